"""The numeric attributes of features, whose totals can be made least."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import MAX_PREC, Context, Decimal
from typing import Any, NamedTuple

from inc2sat._apps.explorer.subject import Row

_EXACT = Context(prec=MAX_PREC)


class Cost(NamedTuple):
    """One attribute, counted in units of its last decimal place, since a goal takes integers."""

    attribute: str
    amounts: dict[str, int]  # by the names of the features that have it
    decimals: int

    def total(self, product: Any) -> str:
        units = sum(amount for name, amount in self.amounts.items() if product[name])
        return f"{Decimal(units).scaleb(-self.decimals, _EXACT):,f}"


def costs_of(rows: Iterable[Row]) -> list[Cost]:
    numbers: dict[str, dict[str, Decimal]] = {}
    for row in rows:
        for attribute, value in row.attributes.items():
            is_number = type(value) is int or (type(value) is float and math.isfinite(value))
            if is_number and row.name is not None:
                exact = Decimal(value if type(value) is int else repr(value))
                numbers.setdefault(attribute, {})[row.name] = exact
    return [_in_units(attribute, values) for attribute, values in numbers.items()]


def _in_units(attribute: str, values: dict[str, Decimal]) -> Cost:
    exponents = (int(value.normalize(_EXACT).as_tuple().exponent) for value in values.values())
    decimals = -min(0, *exponents)
    amounts = {name: int(value.scaleb(decimals, _EXACT)) for name, value in values.items()}
    return Cost(attribute, amounts, decimals)
