"""Which literals imply each other: a union-find forest whose joins can be undone.

The forest is over variables, and each link carries a sign. So a component and its mirror image are
one tree, and `find(not x)` is always `not find(x)`. A component is known by its *root* literal.
Paths are never compressed, so that resetting one parent undoes a join. Joining the smaller tree to
the larger keeps them logarithmic.

A component's variables also form a ring, in which each subtree is a stretch that ends with its top.
The root's newest child comes first after the root.

A component is *stale* if it may hold a gone clause, without which it could fall apart.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
    use_huge_pages,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate_if, positive, sign_of, variable_of
from inc2sat._engine.storage.nodes import Nodes

# What a root has in place of a parent. A literal, and so a real parent, is above all three.
_ALONE = 0
_LEADS_OTHERS = -1
_LEADS_STALE = -2


@record
class _Tree:
    descendants: int = 0  # how many variables lie below this one
    ring: int = 0  # the component's next variable xor this one, so that zero is a ring of one


class Components:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._trees = new_table(_Tree)  # by variable
        self._room: Long = 0
        # After `prepare_for_leaving`: by variable, the one before it in the ring, xor itself.
        self._before = Ints()
        self.can_leave = False
        self.has_merged = False  # whether any component has ever had two members

    def __dealloc__(self) -> None:
        free_table(self._trees)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._trees = grow_table(self._trees, variables + 1, False)
        if self.can_leave:
            self._before.reserve(variables + 1)
        self._room = variables

    @may_raise
    def prepare_for_leaving(self) -> None:
        """Start to keep the rings doubly linked, which taking single members out needs."""
        self._before.reserve(self._room + 1)
        for variable in range(1, self._nodes.variables + 1):
            if not self.is_alone(positive(variable)):
                after = self.next_variable(variable)
                self._before.put(after, variable ^ after)
        self.can_leave = True

    def is_root(self, literal: int) -> bool:
        return self._nodes.of(literal).parent <= _ALONE

    def is_alone(self, literal: int) -> bool:
        return self._nodes.of(literal).parent == _ALONE

    def is_stale(self, root: int) -> bool:
        return self._nodes.of(root).parent == _LEADS_STALE

    def set_stale(self, root: int, is_stale: bool) -> None:
        assert self.is_root(root) and not self.is_alone(root)
        self._nodes.of(root).parent = _LEADS_STALE if is_stale else _LEADS_OTHERS

    def parent_of(self, literal: int) -> int:
        return negate_if(self._nodes.of(literal).parent, sign_of(literal))

    def find(self, literal: int) -> int:
        """Return the root of a literal's component."""
        while not self.is_root(literal):
            literal = self.parent_of(literal)
        return literal

    def size(self, root: int) -> int:
        return self._trees[variable_of(root)].descendants + 1

    def next_variable(self, variable: int) -> int:
        """Step round the ring of a component's variables."""
        return self._trees[variable].ring ^ variable

    def next_member(self, member: int, root: int) -> int:
        """Step round the ring of a component's literals, which leads back to its root."""
        if self.is_alone(member):
            return root
        literal = positive(self.next_variable(variable_of(member)))
        return negate_if(literal, self.find(literal) != root)

    def newest_child(self, root: int) -> int:
        """Return the variable that was attached last to a root that is not alone."""
        newest = positive(self.next_variable(variable_of(root)))
        while not self.is_root(self.parent_of(newest)):
            newest = self.parent_of(newest)
        return variable_of(newest)

    def attach(self, piece: int, leader: int) -> None:
        """Join two components, of which `leader` stays the root."""
        assert self.is_root(piece) and self.is_root(leader)
        self.has_merged = True
        kind: int = min(self._nodes.of(piece).parent, self._nodes.of(leader).parent, _LEADS_OTHERS)
        self._nodes.of(piece).parent = negate_if(leader, sign_of(piece))
        self._nodes.of(leader).parent = kind
        self._trees[variable_of(leader)].descendants += self.size(piece)
        self._cross_rings(variable_of(piece), variable_of(leader))

    def detach(self, piece: int) -> None:
        """Undo the `attach` of a piece to a root."""
        leader = self.parent_of(piece)
        assert self.is_root(leader)
        self._cross_rings(variable_of(piece), self._before_stretch(piece, leader))
        self._trees[variable_of(leader)].descendants -= self.size(piece)
        kind: int = self._nodes.of(leader).parent
        self._make_root(leader, kind)
        self._make_root(piece, kind)

    def _before_stretch(self, piece: int, leader: int) -> int:
        """Return the variable that precedes a child's subtree in the ring.

        That is the leader if the child is its newest, as it always is until a clause is removed.
        """
        variable = variable_of(piece)
        if not self.can_leave:
            return variable_of(leader)
        if self.newest_child(leader) == variable:
            return variable_of(leader)
        for _ in range(self.size(piece)):
            variable ^= self._before.at(variable)
        return variable

    def prune(self, literal: int) -> None:
        """Let a literal's ancestors stop counting its subtree, which is about to be isolated."""
        size = self.size(literal)
        while not self.is_root(literal):
            literal = self.parent_of(literal)
            self._trees[variable_of(literal)].descendants -= size
        self._make_root(literal, self._nodes.of(literal).parent)

    def isolate(self, literal: int) -> None:
        """Make a literal a component of its own. Its descendants must be isolated too."""
        variable = variable_of(literal)
        self._cross_rings(self._before.at(variable) ^ variable, variable)
        self._trees[variable].descendants = 0
        self._nodes.of(literal).parent = _ALONE

    def _make_root(self, literal: int, kind: int) -> None:
        self._nodes.of(literal).parent = kind if self.size(literal) > 1 else _ALONE

    def _cross_rings(self, one: int, other: int) -> None:
        """Swap two variables' successors, which joins two rings or parts one."""
        after_one, after_other = self.next_variable(one), self.next_variable(other)
        self._trees[one].ring = after_other ^ one
        self._trees[other].ring = after_one ^ other
        if self.can_leave:
            self._before.put(after_other, after_other ^ one)
            self._before.put(after_one, after_one ^ other)

    def prefetch(self, literal: int) -> None:
        prefetch(self._trees, variable_of(literal))

    def use_huge_pages(self) -> None:
        use_huge_pages(self._trees)
