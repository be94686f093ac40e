"""Moving the standing model towards a list of wishes."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import NO_MARK, SETTLED
from inc2sat._engine.query.trial import TrialModel
from inc2sat._engine.storage.literals import from_dimacs, negate


def grant_wishes(engine: Engine, trial: TrialModel, wishes: list[int]) -> list[int]:
    """Make each DIMACS number true if the earlier ones allow it, and return those refused.

    What a granted wish flips follows from it and is settled, so nothing flips twice. The standing
    model moves only once all is decided, so an interruption changes nothing.
    """
    trial.restart()
    settled = trial.settled
    refused, granted = [], []
    for wish in wishes:
        root = engine.graph.find(from_dimacs(wish))
        if settled.has(negate(root)):
            refused.append(wish)
        elif trial.holds(root):
            if not settled.has(root):
                settled.add(root)
        elif trial.try_flip(root, SETTLED):
            granted.append(root)
        else:
            refused.append(wish)
            settled.add_implied(trial.forced_root(), NO_MARK)
    engine.make_true(granted)
    return refused
