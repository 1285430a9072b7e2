"""How the variables of a table are weighed against each other: by tolerances, or by ranges."""

import math
import numbers
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from coclust.base.scale import as_written, share_of
from coclust.summary import exact
from coclust.summary.folding import Layout
from coclust.summary.whole_numbers import MOST_ON_GRID, count_decimals, find_extremes, group_columns
from coclust.support.arrays import Array

_FEWEST_POINTS = 1 << 20
# Putting a value on a very fine grid takes exact arithmetic, which is quick enough for so many.
_FEW_VALUES = 20_000
# With more, a grid that rounds is only so large that floats can place nearly all of them. For a
# tolerance it suits 32-bit integers. For a size, it can still prove an error to nine digits.
_MOST_FOR_A_TOLERANCE = 2**29
_MOST_FOR_A_SIZE = 10**12


class Grid(NamedTuple):
    """The arguments of `on_grid` for one table."""

    units: tuple[Decimal, ...]
    points: int
    ranks: int

    @classmethod
    def of(cls, values: Array, units: Sequence[Decimal], keeps_ties: bool = False) -> Self:
        """With so many points that no entry is rounded or, if they are too many, as many as fit."""
        groups = group_columns(units)
        widest = _count_units_in_widest(values, groups)
        # For each variable, the least number of points that rounds nothing; 0 if there is none.
        decimals = np.nan_to_num(count_decimals(values), nan=-1).astype(int).tolist()
        wanted = {
            (Fraction(unit) * 10**places).numerator if places >= 0 else 0
            for unit, places in set(zip(units, decimals, strict=True))
            if unit
        }

        points = _find_common_multiple(wanted, _count_points(MOST_ON_GRID, widest))
        if all(each and points % each == 0 for each in wanted):
            return cls(tuple(units), points, 1)
        most = _count_points(_MOST_FOR_A_TOLERANCE if keeps_ties else _MOST_FOR_A_SIZE, widest)
        # Two short decimals that are over two units apart stay so on any grid that is this fine.
        is_fine_enough = keeps_ties and all(0 < 2 * each <= most for each in wanted)
        if not is_fine_enough and _has_few_values(values, groups):
            most = _count_points(MOST_ON_GRID, widest)
            if keeps_ties:  # such as that of 0.3 with twice 0.15, which 0.30000000000000004 is not
                return cls(tuple(units), values.size * max(most // values.size, 1), values.size)
        points = _find_common_multiple(wanted, most)
        return cls(tuple(units), points * (most // points), 1)


def _count_units_in_widest(values: Array, groups: dict[Decimal, Array]) -> Fraction:
    """Return how many units the grid must hold, for the variable that needs the most."""
    lowest, highest = find_extremes(values, groups)
    ranges = exact.largest_distances(highest[None], lowest[None])
    widest = Fraction(1)
    for (unit, columns), size in zip(groups.items(), ranges, strict=True):
        if unit:
            widest = max(widest, Fraction(size) / Fraction(unit))
        else:
            widest = max(widest, Fraction(1 + 3 * len(np.unique(values[:, columns]))))
    return widest


def _count_points(most_on_grid: int, widest: Fraction) -> int:
    return max(math.floor(most_on_grid / widest), _FEWEST_POINTS)


def _find_common_multiple(numbers: set[int], most: int) -> int:
    """Return a multiple of as many of the numbers as it can be, from the smallest up."""
    multiple = 1
    for number in sorted(numbers - {0}):
        if math.lcm(multiple, number) <= most:
            multiple = math.lcm(multiple, number)
    return multiple


def _has_few_values(values: Array, groups: dict[Decimal, Array]) -> bool:
    """Count the different values of each unit, and stop as soon as they are too many."""
    count = 0
    for columns in groups.values():
        for rows in (slice(2 * _FEW_VALUES // len(columns) + 1), slice(None)):
            distinct = len(np.unique(values[rows, columns]))
            if count + distinct > _FEW_VALUES:
                return False
        count += distinct
    return True


def tolerances_of(
    error: Any, values: Array, layout: Layout, is_one_variable: bool
) -> list[Decimal]:
    """Return exactly how far each variable may be off, from any form of `error`.

    With `is_one_variable` the columns are grouped, so they have one range and one tolerance.
    """
    count = len(layout.variables)
    if not isinstance(error, Mapping):
        if is_one_variable or not isinstance(error, str):
            return [_tolerance(error, exact.ranges_of(values.reshape(-1, 1))[0])] * count
        share = _tolerance(error, Decimal(1))
        return [exact.EXACTLY.multiply(share, size) for size in exact.ranges_of(values)]
    ranges = exact.ranges_of(values)
    given, names = {str(key): own for key, own in error.items()}, list(map(str, layout.variables))
    known = set(names)
    listing = ", ".join(map(repr, layout.variables[:8])) + ", …" * (len(names) > 8)
    if unknown := [key for key in given if key not in known]:
        raise ValueError(f"error: there is no variable {unknown[0]!r}; they are {listing}")
    if lacking := [name for name in names if name not in given]:
        raise ValueError(f"error needs a tolerance for each variable, but {lacking[0]!r} has none")
    found = [_tolerance(given[name], size) for name, size in zip(names, ranges, strict=True)]
    if is_one_variable and len(set(found)) > 1:
        raise ValueError("columns with different tolerances cannot share a value, so leave out l")
    return found


def _tolerance(error: Any, variable_range: Decimal) -> Decimal:
    is_share = isinstance(error, str) and error.strip().endswith("%")
    if is_share and (share := share_of("error", error)) != math.inf:
        return exact.as_decimal(Fraction(share) * Fraction(variable_range))
    is_number = isinstance(error, numbers.Real | Decimal) and not isinstance(error, bool)
    if is_number and 0 <= float(error) < math.inf:
        return exact.as_decimal(Fraction(as_written(error)))
    raise ValueError(
        'error must be a number that is at least 0, a share such as "5%", or a mapping from '
        f"variables to those; got {error!r}"
    )
