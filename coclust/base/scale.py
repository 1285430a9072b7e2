"""How costs compare, and how internal units relate to the user's.

Integers and short decimals become whole numbers of one common unit, which subtract exactly.
Other floats stay as they are, and subtract by the rule in `floats`: plain subtraction settles
every comparison but a near-tie. Methods compare only through a `Scale`, and need not know which.
"""

import math
import numbers
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from coclust.support import floats
from coclust.support.arrays import Array

Value: TypeAlias = Any
"""An entry or a cost in internal units: a float, or a Python integer on very wide data."""

EXACT_IN_FLOAT64 = 2**53


class Entries(Enum):
    """What the user's matrix holds, which decides how a cost is reported."""

    INTEGERS = auto()
    FLOATS = auto()
    FRACTIONS = auto()
    """Decimals and fractions, and perhaps integers."""
    MIXED = auto()
    """Floats beside numbers that float64 cannot stand for."""


@dataclass(frozen=True)
class Scale:
    """The units and the arithmetic of one matrix."""

    units_per_one: int | None
    """None for full-precision floats, which are not scaled."""
    entries: Entries
    noise: float = 0
    """How far plain subtraction of two entries may be off. It is 0 on whole numbers."""
    origin: int | Fraction = field(default=0, compare=False)
    """The user's value that 0 stands for. No cost depends on it."""

    def difference(self, high: Value, low: Value) -> Value:
        """The cost of a cluster with these extremes."""
        return floats.difference(high, low) if self.noise else high - low

    def exceeds(self, high: Value, low: Value, c: Value) -> Array:
        """Where high − low is more than c, for single values or arrays that broadcast."""
        gap = high - low
        if not self.noise:
            return np.asarray(gap > c)
        c = float(c)
        beyond = np.asarray(gap > c + self.noise)
        doubtful = (gap >= c - self.noise) ^ beyond
        if doubtful.any():
            high, low, gap = (side[doubtful] for side in np.broadcast_arrays(high, low, gap))
            is_tie = np.abs(gap - c) <= floats.slack(high, low)
            gap[is_tie] = floats.differences(high[is_tie], low[is_tie])
            beyond[doubtful] = gap > c
        return beyond

    def gaps(self, high: Array, low: Array) -> Array:
        """high − low, exact wherever it could be the largest along the last axis."""
        gap: Array = high - low
        if self.noise:
            slack = floats.slack(high, low)
            with np.errstate(over="ignore"):
                contends = gap + slack >= (gap - slack).max(axis=-1, keepdims=True)
            gap[contends] = floats.differences(high[contends], low[contends])
        return gap

    def to_user(self, cost: Value) -> float:
        """The cost as it is reported. This is monotone, and `from_user` undoes it."""
        if self.units_per_one is None:
            return float(cost)
        exact = Fraction(int(cost), self.units_per_one)
        # The range of [-1e308, 1e308] is no float.
        largest = sys.float_info.max if self.entries is Entries.FLOATS else EXACT_IN_FLOAT64
        if self.entries is Entries.INTEGERS or exact > largest:
            return math.ceil(exact)
        nearest = float(exact)
        if self.entries is Entries.FRACTIONS and _is_short(nearest) and as_written(nearest) < exact:
            return math.nextafter(nearest, math.inf)  # or 1.00000000000000000001 would pass as 1
        return nearest

    def from_user(self, c: Any, span: Value) -> Value:
        """The largest internal cost, up to `span`, that counts as at most c.

        Where c or the entries are floats, that goes by the cost as it is reported.
        """
        written, unit = as_written(c), self.units_per_one
        if unit is None:
            return float(span) if at_most(span, c) else _float_at_most(written)
        if self.entries is Entries.FLOATS or isinstance(c, float | np.floating):
            return _last(span, lambda cost: as_written(self.to_user(cost)) <= written)
        return _last(span, lambda cost: Fraction(cost, unit) <= written)

    def bound_from_user(self, bound: float, span: Value) -> Value:
        """The least that a reported lower bound stands for: several costs may be reported alike."""
        if self.units_per_one is None or bound == 0:
            return self.from_user(bound, span)
        return 1 + _last(span, lambda cost: not at_most(bound, self.to_user(cost)))

    def below(self, cost: Value) -> Value:
        """The largest cost smaller than this one."""
        return math.nextafter(cost, -math.inf) if self.units_per_one is None else cost - 1

    def above(self, cost: Value) -> Value:
        """The smallest cost larger than this one."""
        return math.nextafter(cost, math.inf) if self.units_per_one is None else cost + 1

    def times(self, cost: Value, factor: Fraction | float, span: Value) -> Value:
        """The largest cost, up to `span`, that is at most that multiple of this one."""
        if factor == math.inf:
            return span
        if self.units_per_one is None:
            exact = min(Fraction(as_written(cost)) * Fraction(factor), Fraction(as_written(span)))
            return _float_at_most(exact)
        return min(math.floor(int(cost) * Fraction(factor)), int(span))

    def between(self, start: Value, end: Value, fraction: float) -> Value:
        """The cost that fraction of the way from start to end."""
        if self.units_per_one is None:
            return end if fraction == 1 else min(start + (end - start) * fraction, end)
        return start + int(end - start) * int(fraction * 2**20) // 2**20


def as_written(number: Any) -> Any:
    """A number that compares exactly: a float becomes the decimal that it prints as."""
    if isinstance(number, np.ndarray):
        number = number[()]
    if isinstance(number, float):
        return Decimal(repr(float(number)))
    if isinstance(number, np.floating):
        return Decimal(np.format_float_scientific(number))
    return int(number) if isinstance(number, numbers.Integral | np.bool_) else number


def share_of(name: str, given: Any) -> Fraction | float:
    """A share that is given as 0.05 or as "5%", exactly. It is a float only if it is infinite."""
    text = given.strip() if isinstance(given, str) else ""
    try:
        written = Decimal(text.removesuffix("%")) if text else as_written(given)
        if not isinstance(given, bool) and written >= 0:
            hundredths = 100 if text.endswith("%") else 1
            return math.inf if written == math.inf else Fraction(written) / hundredths
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise ValueError(f'{name} must be a share of at least 0, such as 0.05 or "5%", got {given!r}')


def at_most(cost: Any, c: Any) -> bool:
    """Whether a reported cost is at most c, for numbers of any two types."""
    return bool(c == c and as_written(cost) <= as_written(c))


def _is_short(number: float) -> bool:
    return float(f"{number:.{floats.SURE_DIGITS}g}") == number


def _float_at_most(written: Any) -> float:
    nearest = float(written)
    return nearest if as_written(nearest) <= written else math.nextafter(nearest, -math.inf)


def _last(span: Value, holds: Callable[[int], bool]) -> int:
    """The last whole cost from 0 to `span` that passes a monotone test, which 0 does."""
    low, high = 0, int(span)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if holds(middle) else (low, middle - 1)
    return low
