"""How marks on components are packed into a variable's record. No other module knows.

A *mark* owns two adjacent bits: the lower one marks the positive root, and the upper one its
negation. Marks can be combined with `|`. Whoever puts a mark keeps a list of where, and wipes it
from that list, so there is no time stamp that could wrap. A `Reach` also marks literals that are no
roots.
"""

from __future__ import annotations

from inc2sat._engine.storage.literals import sign_of
from inc2sat._engine.storage.nodes import Nodes

NO_MARK = 0
FIRST_SIDE = 1 << 0  # one of the two searches that take turns to add or remove a clause
SECOND_SIDE = 1 << 2  # the other one
LAST_ANSWER = 1 << 4  # where the model of the last `solve` departs from the standing one
SIDE_ANSWER = 1 << 6  # the same for a question that leaves the last answer alone
IMPLIED = 1 << 8  # what some literals imply
FORCED = 1 << 10  # the backbone, while it is worked out afresh
TRIAL_WALK = 1 << 12  # the walk within a trial model
SETTLED = 1 << 14  # the roots that need no further try in a trial model
FLIPPED = 1 << 16  # where a trial model differs from the standing one
LEAVING = 1 << 18  # the members that a removal takes out of their component
BACKBONE = 1 << 20  # the trail of forced literals
PROPAGATED = 1 << 22  # the trail of what the unit clauses imply
FIRST_REACH = 1 << 24  # the searches that extend those trails
SECOND_REACH = 1 << 26
BACKWARD_REACH = 1 << 28
_BOTH_SIGNS = 0b11


class Marks:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes

    def on(self, root: int) -> int:
        """Return what is on a root, to be tested against a mark with `&`."""
        return self._nodes.of(root).marks >> sign_of(root)

    def has(self, root: int, mark: int) -> bool:
        return self.on(root) & mark != 0

    def has_either(self, root: int, mark: int) -> bool:
        """Whether a root or its negation has a mark."""
        return self._nodes.of(root).marks & _BOTH_SIGNS * mark != 0

    def put(self, root: int, mark: int) -> None:
        self._nodes.of(root).marks |= mark << sign_of(root)

    def wipe(self, root: int, mark: int) -> None:
        self._nodes.of(root).marks &= ~(mark << sign_of(root))

    def toggle_both(self, root: int, mark: int) -> None:
        self._nodes.of(root).marks ^= _BOTH_SIGNS * mark

    def wipe_both(self, root: int, mark: int) -> None:
        self._nodes.of(root).marks &= ~(_BOTH_SIGNS * mark)
