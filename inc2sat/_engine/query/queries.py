"""What only some questions need. A solver that is never asked one never builds it."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import IMPLIED, SIDE_ANSWER
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.consequences import Consequences
from inc2sat._engine.query.forcing import Forcing
from inc2sat._engine.query.trial import TrialModel


class Queries:
    def __init__(self, engine: Engine) -> None:
        self.aside = Answer(engine, SIDE_ANSWER)  # for questions that leave the last answer alone
        self.trial = TrialModel(engine.graph)
        self.forcing = Forcing(engine, self.trial)
        implied = RootSet(engine.graph, IMPLIED)
        self.forced = Consequences(engine, engine.backbone, self.forcing, implied)
        self.propagated = Consequences(engine, engine.propagated, self.forcing, implied)
