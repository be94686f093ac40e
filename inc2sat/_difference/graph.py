"""A standing value for each integer, which satisfies all the arcs that are on.

To switch an arc on, push its head later. If an upper bound blocks that, pull its tail as much
earlier as it takes. If a lower bound blocks that in turn, the two paths are a *conflict*. Switching
an arc off moves nothing.
"""

from __future__ import annotations

from collections.abc import Container

from inc2sat._difference.edges import Arcs
from inc2sat._difference.relaxation import NO_MOVE, Pusher
from inc2sat._difference.slack import Slack
from inc2sat._difference.values import ORIGIN, Times
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, edge_of, mirror
from inc2sat._engine.storage.literals import negate, negate_if, positive, variable_of
from inc2sat._native import Big, Long, exposed, may_raise


class Network:
    def __init__(self) -> None:
        self.times = Times()
        self.arcs = Arcs()
        self._pusher = Pusher(self.times, self.arcs)
        self._slack = Slack(self.times, self.arcs)
        self.declare(ORIGIN, 0, 1, [], 0)

    @exposed
    @may_raise
    def declare(
        self,
        variable: int,
        highest: Long,
        step: Long,
        stretches: list[tuple[int, int]],
        value: Long,
    ) -> None:
        self.arcs.reserve_variables(variable)
        self._pusher.reserve_variables(variable)
        self.times.declare(variable, highest, step, stretches)
        if value:
            self.times.set_value(positive(variable), value)
            self.times.note_moved(positive(variable))

    @exposed
    def switch_on(self, arc: int, is_soft: Container[int]) -> list[tuple[list[int], int]]:
        """Return no conflicts, or else change nothing and return some.

        Each is a list of arcs that cannot all hold, and by how much the last of them is missed.
        That last one is 0 if it is the end of an integer's range, or if the others form a cycle.
        Where only bounds in `is_soft` are passed, each gets a conflict. Otherwise just the worst
        does.
        """
        arcs, times, pusher = self.arcs, self.times, self._pusher
        edge = edge_of(arc, 0)
        if variable_of(arcs.target(edge)) == ORIGIN:
            edge = mirror(edge)
        tail, head = arcs.source(edge), arcs.target(edge)
        arcs.link(arc)
        while times.value(tail) + arcs.lag(edge) > times.value(head):
            count = pusher.count
            pusher.begin()
            pusher.place(head, times.value(tail) + arcs.lag(edge), edge, pusher.anchor(tail))
            if pusher.spread():
                break
            arcs.switch_off(arc)
            if pusher.cycle.size or variable_of(tail) == ORIGIN:
                return self._give_up([], is_soft)
            block = self._worst_block(())
            path, latest = self._path_to(block), self._latest_start(block)
            pusher.undo(count)
            pusher.begin()
            pusher.place(negate(tail), -latest, NO_EDGE, NO_MOVE)
            if not pusher.spread():
                return self._give_up(path, is_soft)
            arcs.link(arc)
        pusher.keep()
        return []

    def _give_up(self, earlier: list[int], is_soft: Container[int]) -> list[tuple[list[int], int]]:
        pusher = self._pusher
        if pusher.cycle.size:
            cycle = [clause_of(pusher.cycle.at(index)) for index in range(pusher.cycle.size)]
            conflicts = [([*cycle, 0], max(pusher.cycle_length, 1))]
        else:
            worst = self._worst_block(is_soft)
            blocks = [worst] if worst >= 0 else list(range(0, pusher.blocks.size, 2))
            conflicts = [(earlier + self._path_to(each), self._excess(each)) for each in blocks]
        pusher.undo(0)
        return conflicts

    @may_raise
    def _worst_block(self, is_soft: Container[int]) -> Long:
        """Return where the bound that is passed furthest stands among the blocks, or -1."""
        worst: Long = -1
        for block in range(0, self._pusher.blocks.size, 2):
            is_worse: bool = worst < 0 or self._excess(block) > self._excess(worst)
            if is_worse and clause_of(self._pusher.blocks.at(block + 1)) not in is_soft:
                worst = block
        return worst

    def _excess(self, block: Long) -> Long:
        move, edge = (
            self._pusher.move(self._pusher.blocks.at(block)),
            self._pusher.blocks.at(block + 1),
        )
        if edge == NO_EDGE:
            return move.value - self.times.highest(move.literal)
        return move.value + self.arcs.lag(edge)

    def _path_to(self, block: Long) -> list[int]:
        pusher = self._pusher
        path, move = [clause_of(pusher.blocks.at(block + 1))], pusher.blocks.at(block)
        while pusher.move(move).cause != NO_MOVE:
            path.append(clause_of(pusher.move(move).edge))
            move = pusher.move(move).cause
        return path[::-1]

    def _latest_start(self, block: Long) -> Long:
        """Return the greatest value of a path's first literal at which it passes no bound."""
        move = self._pusher.move(self._pusher.blocks.at(block))
        latest: Long = move.value - self._excess(block)
        while move.cause != NO_MOVE:
            latest = -self.times.rounded_up(negate(move.literal), -latest) - self.arcs.lag(
                move.edge
            )
            move = self._pusher.move(move.cause)
        return latest

    @exposed
    def windows(self, variables: list[int], offsets: list[int]) -> list[tuple[int, int]]:
        """Return the least and greatest value of some integers, each plus its offset."""
        self._spread_from_lowest(0)
        earliest = [self.times.value_of(variable) for variable in variables]
        self._pusher.undo(0)
        self._spread_from_lowest(1)
        windows = []
        for index in range(len(variables)):
            offset: Big = offsets[index]
            latest: Big = self.times.value_of(variables[index])
            windows.append(
                (earliest[index] + offset, latest + offset) if offset else (earliest[index], latest)
            )
        self._pusher.undo(0)
        return windows

    @may_raise
    def _spread_from_lowest(self, sign: int) -> None:
        """Start each literal of one sign at its lower bound, and push until all arcs hold."""
        arcs, times = self.arcs, self.times
        self._pusher.begin()
        for variable in range(1, times.count + 1):
            literal = negate_if(positive(variable), sign)
            if times.value(literal) > times.lowest(literal) or arcs.first(literal) != NO_EDGE:
                self._pusher.place(literal, times.lowest(literal), NO_EDGE, NO_MOVE)
        edge = arcs.first(negate_if(positive(ORIGIN), sign))
        while edge != NO_EDGE:
            if arcs.lag(edge) > times.value(arcs.target(edge)):
                self._pusher.place(arcs.target(edge), arcs.lag(edge), edge, NO_MOVE)
            edge = arcs.next(edge)
        self._pusher.spread()

    @exposed
    def strains(self, swaps: list[tuple[int, int]]) -> list[int]:
        """Estimate how tight the network gets where each arc gives way to another (Taillard).

        The lower the number, the more room is left. It only guides a search.
        """
        self._slack.reserve_variables(self.times.count)
        for sign in range(2):
            self._spread_from_lowest(sign)
            for variable in range(1, self.times.count + 1):
                literal = negate_if(positive(variable), sign)
                self._slack.put(literal, self.times.value(literal))
            self._pusher.undo(0)
        return [self._slack.strain(old, new) for old, new in swaps]
