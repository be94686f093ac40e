"""The kind of node that counts its operands."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from inc2sat._problem.language.nodes import (
    Encoded,
    Encoder,
    Fact,
    Goal,
    Node,
    Operator,
    Reasoner,
    ValueOf,
)


class AtMostOne(Operator, saved_as="at most one"):
    """Each item is false, or else all before it are. To fail, it is the other way round.

    With a helper variable for each shared part, that is Sinz's sequential encoding, of linear size.
    Multiplied out, it is a clause for each pair of items.
    """

    __slots__ = ()
    shares_parts = True

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return true_operands <= 1

    def inputs(self, holds: bool) -> list[Goal]:
        return [(item, not holds) for item in self.operands]

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        outer, inner = [encoder.conjunction, encoder.disjunction][:: 1 if holds else -1]
        return outer(list(map(inner, _with_earlier(inputs, outer, encoder))))

    def encode_required(
        self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]
    ) -> list[list[Encoded]]:
        if not holds:
            return super().encode_required(holds, inputs, encoder)
        return list(_with_earlier(inputs, encoder.conjunction, encoder))

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        found = (reasoner.refute((item, not holds)) for item in self.operands)
        reasons = [facts for facts in found if facts is not None]
        enough = 2 if holds else max(len(self.operands) - 1, 0)
        if len(reasons) < enough:
            return None
        return [fact for facts in reasons[:enough] for fact in facts]

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        if not holds:
            if (because := self.refute(holds, reasoner)) is not None:
                reasoner.fail(because)
            return
        for index, chosen in enumerate(self.operands):
            if (because := reasoner.refute((chosen, False))) is not None:
                for other in self.operands[:index] + self.operands[index + 1 :]:
                    reasoner.enforce((other, False), because)
                return

    def cases(self) -> Sequence[Node]:
        return self.operands


def _with_earlier(
    items: list[Encoded], join: Callable[[list[Encoded]], Encoded], encoder: Encoder[Encoded]
) -> Iterator[list[Encoded]]:
    """Pair each item with the join of all before it."""
    earlier = encoder.shared(join([]))
    for item in items:
        yield [earlier, item]
        earlier = encoder.shared(join([earlier, item]))
