"""PySAT's calls that a `Search` has nothing for. It ignores those that tune, and refuses others."""

from __future__ import annotations

from typing import NoReturn

from inc2sat._base.errors import UnsupportedError

_PROPAGATORS = "a Search has no place for an external propagator"
_VARIABLES = "a Search makes no variables"
_BUDGETS = "use conf_budget or prop_budget"
_PREPROCESSING = "a Search does no preprocessing; use pysat.process.Processor"


def _refuse(call: str, advice: str) -> NoReturn:
    raise UnsupportedError(f"inc2sat.pysat cannot honour {call}: {advice}")


def refuse_atmost() -> NoReturn:
    _refuse("add_atmost", "encode it as clauses, for instance with pysat.card.CardEnc")


class Ignored:
    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: every start is warm."""

    def configure(self, parameters: object) -> None:
        """Do nothing: these parameters only tune."""

    def set_activities(self, activities: object = None) -> None:
        """Do nothing: activities only tune."""

    def apply_jw(self) -> None:
        """Do nothing: scores only tune."""

    def set_rnd_seed(self, seed: object) -> None:
        """Do nothing: no choice is random."""

    def set_rnd_freq(self, freq: object) -> None:
        """Do nothing: no choice is random."""

    def set_rnd_pol(self, to_enable: object) -> None:
        """Do nothing: no choice is random."""

    set_rnd_init_act = set_rnd_first_descent = set_rnd_pol


class Refused:
    def supports_atmost(self) -> bool:
        """Return False, since cardinality constraints must be given as clauses."""
        return False

    def add_atmost(
        self, lits: object, k: object, weights: object = (), no_return: bool = True
    ) -> NoReturn:
        refuse_atmost()

    def activate_atmost(self) -> NoReturn:
        _refuse(
            "activate_atmost", "encode cardinality constraints as clauses, with pysat.card.CardEnc"
        )

    def add_xor_clause(self, lits: object, value: bool = True) -> NoReturn:
        _refuse("add_xor_clause", "encode it as clauses")

    def propagator_active(self) -> bool:
        """Return False, since no propagator can be connected."""
        return False

    def connect_propagator(self, propagator: object) -> NoReturn:
        _refuse("connect_propagator", _PROPAGATORS)

    def disconnect_propagator(self) -> NoReturn:
        _refuse("disconnect_propagator", _PROPAGATORS)

    def enable_propagator(self) -> NoReturn:
        _refuse("enable_propagator", _PROPAGATORS)

    def disable_propagator(self) -> NoReturn:
        _refuse("disable_propagator", _PROPAGATORS)

    def observe(self, var: object) -> NoReturn:
        _refuse("observe", _PROPAGATORS)

    def ignore(self, var: object) -> NoReturn:
        _refuse("ignore", _PROPAGATORS)

    def reset_observed(self) -> NoReturn:
        _refuse("reset_observed", _PROPAGATORS)

    def is_decision(self, lit: object) -> NoReturn:
        _refuse("is_decision", _PROPAGATORS)

    def attach_vpool(self, vpool: object = None) -> NoReturn:
        _refuse("attach_vpool", _VARIABLES)

    def sync_vars(self) -> NoReturn:
        _refuse("sync_vars", _VARIABLES)

    def sync_vpool(self) -> NoReturn:
        _refuse("sync_vpool", _VARIABLES)

    def dec_budget(self, budget: object) -> NoReturn:
        _refuse("dec_budget", _BUDGETS)

    def time_budget(self, budget: object) -> NoReturn:
        _refuse("time_budget", _BUDGETS)

    def get_activities(self, variables: object = ()) -> NoReturn:
        _refuse("get_activities", "a Search keeps no activities")

    def flip_bits(
        self, assumptions: object = (), preferences: object = None, budget: int = 100_000
    ) -> NoReturn:
        _refuse("flip_bits", "a Search does no local search; use set_phases and solve")

    def process(self, *given: object, **named: object) -> NoReturn:
        _refuse("process", _PREPROCESSING)

    def restore(self, model: object) -> NoReturn:
        _refuse("restore", _PREPROCESSING)
