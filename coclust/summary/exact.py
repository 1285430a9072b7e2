"""The exact arithmetic of summaries. A float counts as the decimal that it prints as."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from coclust.support import floats
from coclust.support.arrays import Array

MOST_ON_GRID = 10**14
"""Whole numbers up to here are quick to solve with."""
EXACTLY = Context(prec=1500)  # enough for a product and a quotient of any floats
_ROUNDING = Fraction(1, 10**9)


def written(value: float) -> Decimal:
    """The decimal that a float prints as."""
    return Decimal(repr(float(value)))


def as_decimal(number: Fraction) -> Decimal:
    """Return the number with more digits than any sum of floats has."""
    return EXACTLY.divide(number.numerator, number.denominator)


def at_most(number: Decimal | Fraction) -> float:
    """The largest float that prints as no more than this number."""
    nearest = float(number)
    return nearest if written(nearest) <= number else math.nextafter(nearest, -math.inf)


def at_least(number: Decimal | Fraction) -> float:
    """The least float that prints as no less than this number."""
    nearest = float(number)
    return nearest if written(nearest) >= number else math.nextafter(nearest, math.inf)


def largest_distance(first: Array, second: Array) -> Decimal:
    """Between two entries at the same place. Places where either is NaN do not count."""
    high, low = np.maximum(first, second).ravel(), np.minimum(first, second).ravel()
    high, low = high[high > low], low[high > low]
    gap, slack = high - low, floats.slack(high, low)
    contends = gap + slack >= (gap - slack).max(initial=0)
    pairs = np.unique(high[contends] + 1j * low[contends]).tolist()
    distances = (EXACTLY.subtract(written(pair.real), written(pair.imag)) for pair in pairs)
    return max(distances, default=Decimal(0))


def range_of(values: Array) -> Decimal:
    """The largest of them less the smallest; 0 if all are missing."""
    return largest_distance(*(ends.reduce(values, axis=None) for ends in (np.fmax, np.fmin)))


def is_least(error: Fraction, bound: Fraction) -> bool:
    """Whether an error meets its lower bound, but for the rounding of the values to floats."""
    return error <= bound * (1 + _ROUNDING)


def before_rounding(cost: Fraction) -> Fraction:
    """Return the least that a difference can have been, if it was rounded to this float."""
    # Among subnormal numbers, the spacing of floats is fixed, and no longer a share of their size.
    spacing = max(cost / 2**52, Fraction(math.ulp(0.0)))
    return max(cost - spacing, Fraction(0))


def on_grid(table: Array, units: Sequence[Decimal], points: int, ranks: int) -> tuple[Array, int]:
    """The table as whole numbers, with that many points to a unit; and the most that was rounded.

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
    unit_of = np.repeat(np.array(units, dtype=object), table.shape[1] // len(units))
    grid, rounding = np.where(table == table, 0.0, np.nan), 0
    for unit in set(units):
        own = (unit_of == unit) & (table == table)
        distinct, place = np.unique(table[own], return_inverse=True)
        whole = np.arange(len(distinct)).astype(object) * 3 * points
        if unit:
            whole, is_rounded = _in_points(
                list(map(written, distinct.tolist())), unit, points, ranks
            )
            rounding = 2 * ranks - 1 if is_rounded else rounding
        grid = grid.astype(object) if whole.max(initial=0) > 2 * MOST_ON_GRID else grid
        grid[own] = whole[place]
    return grid, rounding


def _in_points(
    ordered: list[Decimal], unit: Decimal, points: int, ranks: int
) -> tuple[Array, bool]:
    above = (EXACTLY.subtract(value, ordered[0]) for value in ordered)
    parts = [EXACTLY.divmod(EXACTLY.multiply(x, points // ranks), unit) for x in above]
    rests = sorted({rest for _, rest in parts})
    rank = {rest: at * ranks // len(rests) for at, rest in enumerate(rests)}
    whole = [int(times) * ranks + rank[rest] for times, rest in parts]
    return np.array(whole, dtype=object), len(rests) > 1
