"""What only some questions need. A solver that is never asked one never builds it."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import SIDE_ANSWER
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.consequences import Consequences
from inc2sat._engine.query.trial import TrialModel


class Queries:
    def __init__(self, engine: Engine) -> None:
        self.aside = Answer(engine, SIDE_ANSWER)  # for questions that leave the last answer alone
        self.trial = TrialModel(engine.graph)
        self.consequences = Consequences(engine, self.trial)
