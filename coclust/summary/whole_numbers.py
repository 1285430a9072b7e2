"""Turning a table into whole numbers on a grid, so that all its variables have one unit.

The result is defined by exact arithmetic, in `_place_exactly`. That is slow, so floats place every
entry for which they are sure to give the same result.
"""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from coclust.summary.exact import EXACTLY, written
from coclust.support import floats
from coclust.support.arrays import Array, number_values, row_chunks

MOST_ON_GRID = 10**14
"""Whole numbers up to here are quick to solve with."""
_FIRST_ROWS = 16  # So many rule out most numbers of decimals, before a whole column is read.


def on_grid(table: Array, units: Sequence[Decimal], points: int, ranks: int) -> tuple[Array, int]:
    """Return the table as whole numbers, with that many points to a unit; and the most rounding.

    The variables stand side by side, and each has its own unit.
    Each entry is measured from the lowest with the same unit, and rounded down to a multiple of
    `ranks`, which divides `points`. What was cut off then adds less than `ranks`, by its rank among
    all such rests. So the order is kept, and a whole unit is always `points`. It follows that:

    - two entries that are at most two units apart end up at most 2 × `points` apart. With a rank
      for each rest, no others do.
    - two that end up d apart were at least (d − the rounding) / `points` units apart.

    A lower bound on the grid is therefore one on the data. With a unit of 0, different entries end
    up more than 2 × `points` apart.
    """
    steps = table.shape[1] // len(units)
    groups = group_columns([unit for unit in units for _ in range(steps)])
    lowest, highest = find_extremes(table, groups)
    grid = np.full(table.shape, np.nan)
    is_rounded = ranks == 1 and _place_by_floats(table, groups, points, lowest, highest, grid)

    is_left = np.isnan(grid) & ~np.isnan(table)
    has_some_left = is_left.any(axis=0)
    for (unit, columns), origin in zip(groups.items(), lowest, strict=True):
        if not has_some_left[columns].any():
            continue
        rows, places = np.nonzero(is_left[:, columns])
        cells = rows, columns[places]
        distinct, value_of = number_values(table[cells])
        if unit:
            whole, has_rests = _place_exactly(distinct, origin, unit, points, ranks)
            is_rounded |= has_rests
        else:
            whole = np.arange(len(distinct)).astype(object) * (3 * points)
        if whole.max() > 2 * MOST_ON_GRID:
            grid = grid.astype(object, copy=False)
        grid[cells] = whole.astype(grid.dtype)[value_of]
    return grid, 2 * ranks - 1 if is_rounded else 0


def group_columns(units: Sequence[Decimal]) -> dict[Decimal, Array]:
    """Return the columns that have each unit."""
    groups = defaultdict(list)
    for column, unit in enumerate(units):
        groups[unit].append(column)
    return {unit: np.array(columns) for unit, columns in groups.items()}


def find_extremes(table: Array, groups: dict[Decimal, Array]) -> tuple[Array, Array]:
    """Return the lowest and the highest entry of each group of columns; NaN if it has none."""
    lowest = _reduce_groups(np.fmin, np.fmin.reduce(table), groups)
    highest = _reduce_groups(np.fmax, np.fmax.reduce(table), groups)
    return lowest, highest


def count_decimals(table: Array) -> Array:
    """Return how many decimal places each column needs; NaN if it has more than 15 digits."""
    decimals = np.full(table.shape[1], np.nan)
    for places, factor in enumerate(floats.POWERS_OF_TEN):
        columns = np.flatnonzero(np.isnan(decimals))
        for rows in (slice(_FIRST_ROWS), *row_chunks(*table.shape)):
            if not len(columns):
                break
            values = table[rows] if len(columns) == table.shape[1] else table[rows, columns]
            whole = np.rint(values * factor)
            back = whole / factor
            # A missing entry passes all three tests.
            fails = (back < values) | (back > values) | (np.abs(whole) > 10**floats.SURE_DIGITS)
            if fails.any():
                columns = columns[~fails.any(axis=0)]
        decimals[columns] = places
    return decimals


def _reduce_groups(reduce: np.ufunc, by_column: Array, groups: dict[Decimal, Array]) -> Array:
    sizes = np.array([len(columns) for columns in groups.values()])
    order = np.concatenate(list(groups.values()))
    return np.asarray(reduce.reduceat(by_column[order], sizes.cumsum() - sizes))


def _place_by_floats(
    table: Array,
    groups: dict[Decimal, Array],
    points: int,
    lowest: Array,
    highest: Array,
    grid: Array,
) -> bool:
    """Fill in the entries that floats are sure of, and tell whether any of them was rounded.

    Short decimals become whole numbers with a power of ten. If each step of those is a whole number
    of points, floats are exact. Any other entry is sure if it lies well between two points.
    """
    decimals = _reduce_groups(np.maximum, count_decimals(table), groups)
    magnitudes = np.maximum(np.abs(lowest), np.abs(highest))
    # These are by column. Short decimals get a `power` of ten, and the others the `error` of
    # their estimate. `factor` is the points that one step above the `origin` is worth.
    power, origin, factor, error = np.full((4, table.shape[1]), np.nan)
    for (unit, columns), low, size, places in zip(
        groups.items(), lowest.tolist(), magnitudes.tolist(), decimals.tolist(), strict=True
    ):
        if not unit or np.isnan(size):
            continue
        if size * 10**places <= 10**floats.SURE_DIGITS:
            step = EXACTLY.scaleb(Decimal(points), -int(places))
            if not EXACTLY.remainder(step, unit):
                power[columns] = floats.POWERS_OF_TEN[int(places)]
                origin[columns] = np.rint(low * power[columns])
                factor[columns] = float(EXACTLY.divide(step, unit))
                continue
        origin[columns] = low
        factor[columns] = per_one = float(EXACTLY.divide(points, unit))
        error[columns] = (floats.SLACK * size + floats.LEAST_SLACK) * per_one

    is_exact = ~np.isnan(power)
    is_rounded = False
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in row_chunks(*table.shape):
            values = table[rows]
            if is_exact.any():
                values = np.where(is_exact, np.rint(values * power), values)
            estimate = (values - origin) * factor
            whole = np.floor(estimate)
            rest = estimate - whole
            is_between = (rest > error) & (rest < 1 - error)
            is_sure = (is_between | is_exact | (values == origin)) & (whole <= MOST_ON_GRID)
            grid[rows] = np.where(is_sure, whole, np.nan)
            is_rounded = is_rounded or bool(is_between.any())
    return is_rounded


def _place_exactly(
    values: Array, origin: float, unit: Decimal, points: int, ranks: int
) -> tuple[Array, bool]:
    """Return the values on the grid, as Python's integers, and whether any of them was rounded."""
    start = written(origin)
    parts = []
    for value in values.tolist():
        above = EXACTLY.subtract(written(value), start)
        parts.append(EXACTLY.divmod(EXACTLY.multiply(above, points // ranks), unit))
    rests = sorted({Decimal(0), *(rest for _, rest in parts)})
    rank = {rest: at * ranks // len(rests) for at, rest in enumerate(rests)}
    whole = [int(times) * ranks + rank[rest] for times, rest in parts]
    return np.array(whole, dtype=object), len(rests) > 1
