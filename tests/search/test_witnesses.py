"""The witnesses that `Search` keeps, each of which shows that a literal is not in the backbone.

The tests run the interpreted source to read them, with limits that make the rare paths common.
"""

import sys

import pytest

from support import oracles
from support.configurator import Session
from support.settings import FAST


def check_witnesses(session):
    """Once the audit has run, each witness that is left gives a model of the clauses."""
    if session.search.backbone(session.choices) is None:
        return
    prober = session.search._search().backbones.prober
    prober._audit.note_moves()
    prober._audit.run()
    witnesses, values = prober.witnesses, prober.decider.model.values(0, session.size + 1)
    overlays = {}
    for entry in map(witnesses._entries.get, range(1, witnesses.size + 1)):
        if witnesses._evidence[entry.witness].size:
            overlays.setdefault(entry.witness, {})[entry.literal // 2] = 1 - entry.literal % 2
    for overlay in overlays.values():
        model = [v if overlay.get(v, values[v]) else -v for v in range(1, session.size + 1)]
        assert oracles.satisfies(model, session.clauses())


@pytest.mark.skipif(not FAST, reason="it runs the source, whichever engine is built")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "limits",
    [
        {"backbones._WORTH_MOVING": 0, "backbones._WORK_AN_OLD_ENTRY": 0},
        {"backbones._WORTH_MOVING": 8, "backbones._ENTRIES_A_LITERAL": 0.15},
        {"witnesses._WORK_AN_ENTRY": 1, "backbones._FEW_NEW_CLAUSES": -(10**6)},
        {"_base.clock._WORK_BETWEEN_CHECKS": 1, "backbones._WORTH_MOVING": 8},
        {"witnesses._MOVES_A_PROBE": 0.2, "backbones._ENTRIES_A_LITERAL": 0.3},
    ],
    ids=["moving", "crowded", "giving up", "hurried", "few left"],
)
def test_no_witness_is_stale_at_the_extremes(source, monkeypatch, limits, seed):
    for name, value in limits.items():
        module, constant = name.rsplit(".", 1)
        monkeypatch.setattr(source(module if "_" in module else f"_cdcl.{module}"), constant, value)
    session = Session(sys.modules["inc2sat"], seed, 25)
    for step in range(100):
        session.step()
        if step % 2:
            check_witnesses(session)
