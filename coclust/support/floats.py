"""Floats as the decimals that they print as.

The difference of two floats is the exact difference of those decimals, rounded to the nearest
float64. So 0.4 − 0.1 is 0.3, whatever else the matrix holds. Rounding is monotone in both
arguments, which is all that the algorithms need.
"""

import math
from decimal import Context, Decimal

import numpy as np

from coclust.support.arrays import Array, row_chunks

SLACK = 2.0**-49
"""Plain subtraction misses that difference by less than this share of the larger magnitude…"""
LEAST_SLACK = 4 * math.ulp(0.0)
"""…plus this, which matters only among subnormal numbers."""

SURE_DIGITS = 15
"""Two decimals with this many digits never share a float64."""
POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
"""All that float64 holds exactly."""
WHOLE_AMONG_FLOATS = 2**52
"""Integers below this in magnitude can be held as floats, and so can their differences."""

_EXACTLY = Context(prec=700)  # any two floats are within 650 digits of each other
_FEW_PAIRS = 8  # up to here, Python's decimals are quicker than setting up arrays
# By the exponent bits e of a float32, whose spacing is 2**(e - 150). With these, its product with
# the factor is exact in float64, even after another factor of ten.
_COARSE_FACTORS = np.full(256, np.nan)
_COARSE_FACTORS[111:150] = [10 ** (len(str(2 ** (150 - e))) - 1) for e in range(111, 150)]


def difference(high: float, low: float) -> float:
    """high − low. It is 0 only if the two are equal."""
    exact = _EXACTLY.subtract(Decimal(repr(float(high))), Decimal(repr(float(low))))
    if float(exact) == 0 and exact != 0:
        return math.copysign(math.ulp(0.0), exact)
    return float(exact)


def differences(high: Array, low: Array) -> Array:
    """`difference` for each pair of two flat arrays."""
    if len(high) <= _FEW_PAIRS:
        return _one_by_one(high, low)
    # Short decimals become whole numbers of a common unit, and then only the division rounds.
    magnitude = np.maximum(np.abs(high), np.abs(low))
    factor = POWERS_OF_TEN[np.searchsorted(-1e15 / POWERS_OF_TEN[1:], -magnitude)]
    whole_high, whole_low = np.rint(high * factor), np.rint(low * factor)
    found: Array = (whole_high - whole_low) / factor
    is_long = (whole_high / factor != high) | (whole_low / factor != low) | (magnitude > 1e15)
    is_long &= high != low
    # Where there are many near-ties, few values are behind them.
    pairs, place = np.unique(high[is_long] + 1j * low[is_long], return_inverse=True)
    found[is_long] = _one_by_one(pairs.real, pairs.imag)[place]
    return found


def _one_by_one(high: Array, low: Array) -> Array:
    return np.array(list(map(difference, high.tolist(), low.tolist())), dtype=np.float64)


def slack(high: Array, low: Array) -> Array:
    """How far `high - low` may be from `differences(high, low)`."""
    return np.asarray(SLACK * np.maximum(np.abs(high), np.abs(low)) + LEAST_SLACK)


def widened(values: Array) -> Array:
    """A matrix as float64 that print as its floats do: float32's 0.1 becomes 0.1."""
    if values.dtype.itemsize == 8:
        return np.ascontiguousarray(values, dtype=np.float64)
    wide = np.empty(values.shape)
    if values.dtype.itemsize == 4:
        for rows in row_chunks(*values.shape):
            wide[rows] = _shortest_decimals(values[rows].astype(np.float32, copy=False))
    else:
        wide[:] = np.nan
    rest = np.isnan(wide) & ~np.isnan(values)
    distinct, place = np.unique(values[rest], return_inverse=True)
    wide[rest] = np.array(list(map(np.format_float_scientific, distinct)), np.float64)[place]
    return wide


def _shortest_decimals(narrow: Array) -> Array:
    """Fifty times quicker than printing. NaN for a float32 that is very large or very small.

    Take the finest power of ten that is coarser than the spacing of the floats at a value. At
    most one of its multiples rounds to the value, and that one is then the shortest decimal.
    Otherwise the shortest is the nearest multiple of the next power.
    """
    factor = _COARSE_FACTORS.take((narrow.view(np.uint32) >> 23).astype(np.uint8))
    coarse = np.rint(narrow * factor) / factor
    factor *= 10
    fine = np.rint(narrow * factor) / factor
    return np.asarray(np.where(coarse.astype(np.float32) == narrow, coarse, fine))
