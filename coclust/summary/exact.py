"""The exact arithmetic of summaries. A float counts as the decimal that it prints as."""

import math
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from coclust.support import floats
from coclust.support.arrays import Array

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


def largest_distances(first: Array, second: Array) -> list[Decimal]:
    """Return for each column the largest distance between two entries at the same place.

    Places where either is NaN do not count. Floats rule out most places, and the rest are measured
    exactly.
    """
    gap = np.abs(first - second)
    magnitudes = np.fmax.reduce(np.fmax(np.abs(first), np.abs(second)), initial=0)
    surely_reached = np.fmax.reduce(gap, initial=0) - 2 * floats.slack(magnitudes, magnitudes)
    contends = (gap > 0) & (gap >= surely_reached)
    high = np.maximum(first[contends], second[contends])
    low = np.minimum(first[contends], second[contends])
    pairs, pair_of = np.unique(high + 1j * low, return_inverse=True)
    distances = [
        EXACTLY.subtract(written(pair.real), written(pair.imag)) for pair in pairs.tolist()
    ]

    ordered = sorted({Decimal(0), *distances})
    rank_of = {distance: rank for rank, distance in enumerate(ordered)}
    ranks = np.array([rank_of[distance] for distance in distances], dtype=np.int64)
    largest = np.zeros(gap.shape[1], dtype=np.int64)
    np.maximum.at(largest, np.nonzero(contends)[1], ranks[pair_of])
    return [ordered[rank] for rank in largest.tolist()]


def ranges_of(values: Array) -> list[Decimal]:
    """Return for each column its largest entry less its smallest; 0 if all are missing."""
    return largest_distances(np.fmax.reduce(values)[None], np.fmin.reduce(values)[None])


def is_least(error: Fraction, bound: Fraction) -> bool:
    """Whether an error meets its lower bound, but for the rounding of the values to floats."""
    return error <= bound * (1 + _ROUNDING)


def before_rounding(cost: Fraction) -> Fraction:
    """Return the least that a difference can have been, if it was rounded to this float."""
    # Among subnormal numbers, the spacing of floats is fixed, and no longer a share of their size.
    spacing = max(cost / 2**52, Fraction(math.ulp(0.0)))
    return max(cost - spacing, Fraction(0))
