"""The topological order of the components, which is also the model.

Each component has a *position*, and its mirror image has minus that position. The components with a
positive position are true. So the clause (a or b) agrees with both the order and the model exactly
when position(a) + position(b) > 0. A variable that no clause has needed yet is *unplaced*: it is
false, and its position is 0.

Only the true half is stored, as a linked list of the roots' variables. When there is no room
between two neighbours, the smallest aligned range of positions around them that is sparse enough is
spread out evenly (Bender, Cole, Demaine, Farach-Colton and Zito). That costs amortised O(log n) an
insertion.
"""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch, exposed
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate_if, positive, sign_of, signed_like, variable_of
from inc2sat._engine.storage.nodes import Nodes

ENDS = 0  # the list is a ring, in which variable 0 stands after the last and before the first
_ROOTS_AHEAD = 16


class Order:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self.limit: Long = 1 << 62  # true positions lie strictly between 0 and this power of two
        self._stride: Long = 1 << 32  # the gap left after the last position or before the first
        self.relabelled: Long = 0  # how many positions have been rewritten to make room

    @exposed
    def cramp(self, limit: Long, stride: Long) -> None:
        """For tests: make room run out on small formulas."""
        self.limit, self._stride = limit, stride

    def position(self, root: int) -> Long:
        return signed_like(root, self._nodes.of(root).position)

    def is_placed(self, root: int) -> bool:
        return self._nodes.of(root).position != 0

    def is_true(self, root: int) -> bool:
        return (self._nodes.of(root).position > 0) != sign_of(root)

    def true_side(self, root: int) -> int:
        """Return a root or its negation, whichever is true."""
        return negate_if(root, not self.is_true(root))

    def after(self, variable: int) -> int:
        return self._nodes.at(variable).next

    def before(self, variable: int) -> int:
        return self._nodes.at(variable).previous

    def clear(self) -> None:
        self._join(ENDS, ENDS)

    def remove(self, root: int) -> int:
        """Take a root out of the list, and return the variable before it. It keeps its position."""
        before = self.before(variable_of(root))
        self._join(before, self.after(variable_of(root)))
        return before

    def set_aside(self, literal: int) -> None:
        """Make a new root true while it waits to be inserted."""
        self._nodes.of(literal).position = signed_like(literal, 1)

    def insert(self, before: int, roots: Ints) -> None:
        """Make some roots true, and put them in the given order after the variable `before`."""
        after, count = self.after(before), roots.size
        step = self._make_room(before, after, count)
        if before != ENDS:
            position = self._true_position(before)
        elif after != ENDS:
            position = self._true_position(after) - step * (count + 1)
        else:
            position = (self.limit - step * count) // 2
        for index in range(count):
            self._fetch_ahead(roots, index)
            root = roots.at(index)
            position += step
            self._nodes.of(root).position = signed_like(root, position)
            self._join(before, variable_of(root))
            before = variable_of(root)
        assert position < (self.limit if after == ENDS else self._true_position(after))
        self._join(before, after)

    def _join(self, before: int, after: int) -> None:
        self._nodes.at(before).next = after
        self._nodes.at(after).previous = before

    def _true_position(self, variable: int) -> Long:
        position = self._nodes.at(variable).position
        return max(position, -position)

    def _make_room(self, before: int, after: int, count: Long) -> Long:
        """See that `count` positions fit between two neighbours, and return the gap to leave."""
        if before != ENDS and after != ENDS:
            if self._true_position(after) - self._true_position(before) <= count:
                self._spread(before, count)
            return (self._true_position(after) - self._true_position(before)) // (count + 1)
        if after != ENDS:
            room = self._true_position(after)
        else:
            room = 0 if before == ENDS else self.limit - self._true_position(before)
        if room <= self._stride * count:
            self._recentre(count)
        return self._stride

    def _move(self, variable: int, position: Long) -> None:
        root = self.true_side(positive(variable))
        self._nodes.at(variable).position = signed_like(root, position)
        self.relabelled += 1

    def _spread(self, crowded: int, extra: Long) -> None:
        """Make room for `extra` positions after the variable `crowded`.

        The range doubles until it is at least the square of what it has to hold. Larger ranges must
        be sparser, so a range that has been spread takes many insertions to need it again.
        """
        first = last = crowded
        count = extra + 1
        width: Long = 1
        while True:
            width *= 2
            low = self._true_position(crowded) & -width
            while self.before(first) != ENDS and self._true_position(self.before(first)) >= low:
                first = self.before(first)
                count += 1
            while self.after(last) != ENDS and self._true_position(self.after(last)) < low + width:
                last = self.after(last)
                count += 1
            if (count + 1) * (count + 1) <= width:
                break
        self.limit = max(self.limit, width)
        step = width // (count + 1)
        for _ in range(count - extra):
            low += step
            self._move(first, low)
            if first == crowded:
                low += step * extra
            first = self.after(first)

    def _recentre(self, extra: Long) -> None:
        """Move all positions to the middle, leaving room for at least `extra` more at each end."""
        count: Long = 0
        variable = self.after(ENDS)
        while variable != ENDS:
            count += 1
            variable = self.after(variable)
        needed = 4 * (count + extra + 1)
        while self.limit < needed:
            self.limit *= 2
        self._stride = min(self._stride, self.limit // needed)
        position = (self.limit - self._stride * count) // 2
        variable = self.after(ENDS)
        while variable != ENDS:
            position += self._stride
            self._move(variable, position)
            variable = self.after(variable)

    # Speed only.

    def _fetch_ahead(self, roots: Ints, index: Long) -> None:
        if can_prefetch() and index + _ROOTS_AHEAD < roots.size:
            self._nodes.prefetch(variable_of(roots.at(index + _ROOTS_AHEAD)))

    def prefetch_neighbours(self, root: int) -> None:
        self._nodes.prefetch(self.before(variable_of(root)))
        self._nodes.prefetch(self.after(variable_of(root)))
