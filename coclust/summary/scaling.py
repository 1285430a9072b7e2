"""How the variables of a table are weighed against each other: by tolerances, or by ranges."""

import math
import numbers
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from coclust.base.scale import as_written, share_of
from coclust.base.units import scaled
from coclust.summary import exact
from coclust.summary.folding import Layout
from coclust.support.arrays import Array

_FEWEST_POINTS = 1 << 20


class Grid(NamedTuple):
    """The arguments of `exact.on_grid` for one table."""

    units: tuple[Decimal, ...]
    points: int
    ranks: int

    @classmethod
    def of(cls, values: Array, units: Sequence[Decimal], keeps_ties: bool = False) -> Self:
        """With so many points that no entry is rounded or, if they are too many, as many as fit."""
        wanted, widest = [], Fraction(1)
        if 0 in units:
            widest += 3 * len(np.unique(values[:, [not unit for unit in units]]))
        for unit in sorted(set(units) - {Decimal(0)}):
            own = values[:, [each == unit for each in units]]
            widest = max(widest, Fraction(exact.range_of(own)) / Fraction(unit))
            per_one = scaled(own)[1].units_per_one  # None unless they are short decimals
            wanted.append((Fraction(unit) * per_one).numerator if per_one else 0)
        most, points = max(math.floor(exact.MOST_ON_GRID / widest), _FEWEST_POINTS), 1
        for each in sorted(filter(None, wanted)):
            points = math.lcm(points, each) if math.lcm(points, each) <= most else points
        if all(each and points % each == 0 for each in wanted):
            return cls(tuple(units), points, 1)
        if keeps_ties:  # such as that of 0.3 with twice 0.15, which 0.30000000000000004 is not
            return cls(tuple(units), values.size * max(most // values.size, 1), values.size)
        return cls(tuple(units), points * (most // points), 1)


def tolerances_of(
    error: Any, values: Array, layout: Layout, is_one_variable: bool
) -> list[Decimal]:
    """Return exactly how far each variable may be off, from any form of `error`.

    With `is_one_variable` the columns are grouped, so they have one range and one tolerance.
    """
    if not isinstance(error, Mapping):
        if is_one_variable:
            return [_tolerance(error, values)] * len(layout.variables)
        return [_tolerance(error, column) for column in values.T]
    given, names = {str(key): own for key, own in error.items()}, list(map(str, layout.variables))
    listing = ", ".join(map(repr, layout.variables[:8])) + ", …" * (len(names) > 8)
    if unknown := [key for key in given if key not in names]:
        raise ValueError(f"error: there is no variable {unknown[0]!r}; they are {listing}")
    if lacking := [name for name in names if name not in given]:
        raise ValueError(f"error needs a tolerance for each variable, but {lacking[0]!r} has none")
    found = [_tolerance(given[name], own) for name, own in zip(names, values.T, strict=True)]
    if is_one_variable and len(set(found)) > 1:
        raise ValueError("columns with different tolerances cannot share a value, so leave out l")
    return found


def _tolerance(error: Any, values: Array) -> Decimal:
    is_share = isinstance(error, str) and error.strip().endswith("%")
    if is_share and (share := share_of("error", error)) != math.inf:
        return exact.as_decimal(Fraction(share) * Fraction(exact.range_of(values)))
    is_number = isinstance(error, numbers.Real | Decimal) and not isinstance(error, bool)
    if is_number and 0 <= float(error) < math.inf:
        return exact.as_decimal(Fraction(as_written(error)))
    raise ValueError(
        'error must be a number that is at least 0, a share such as "5%", or a mapping from '
        f"variables to those; got {error!r}"
    )
