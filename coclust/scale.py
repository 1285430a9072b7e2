"""Turning users' numbers into values whose differences compare exactly, and back.

Integers and decimals become whole numbers of one common unit. They are held as float64 while
every difference is exact there, and as Python integers beyond that. Full-precision floats stay
as they are: their rounded difference is monotone in both arguments, which is all that the
algorithms need.
"""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from coclust.arrays import Array, row_chunks

Value: TypeAlias = Any
"""An entry or a cost in internal units: a float, or a Python integer on very wide data."""

_EXACT_IN_FLOAT64 = 2**53
_MOST_DECIMALS = 22  # 10**22 is the last power of ten that float64 holds exactly


@dataclass(frozen=True)
class Scale:
    """How internal units relate to the user's."""

    units_per_one: int | None
    """None for full-precision floats, which are not scaled."""

    integer_input: bool = False

    def to_user(self, cost: Value) -> float:
        if self.units_per_one is None:
            return float(cost)
        if self.integer_input:
            return int(cost)
        try:
            return int(cost) / self.units_per_one
        except OverflowError:  # the range of [-1e308, 1e308] is no float
            return -(-int(cost) // self.units_per_one)

    def from_user(self, c: Any, span: Value) -> Value:
        """The largest internal cost, up to `span`, that is reported as at most c."""
        c = _plain_number(c)
        if self.units_per_one is None:
            return float(min(c, float(span)))
        low, high = 0, int(span)
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.to_user(middle) <= c else (low, middle - 1)
        return low

    def below(self, cost: Value) -> Value:
        """The largest cost smaller than this one."""
        return math.nextafter(cost, -math.inf) if self.units_per_one is None else cost - 1

    def above(self, cost: Value) -> Value:
        """The smallest cost larger than this one."""
        return math.nextafter(cost, math.inf) if self.units_per_one is None else cost + 1

    def between(self, start: Value, end: Value, fraction: float) -> Value:
        """The cost that fraction of the way from start to end."""
        if self.units_per_one is None:
            return end if fraction == 1 else min(start + (end - start) * fraction, end)
        return start + int(end - start) * int(fraction * 2**20) // 2**20


def scaled(values: Array) -> tuple[Array, Scale]:
    """The values in internal units, NaN where missing. May share memory with the input."""
    match values.dtype.kind:
        case "b" | "i" | "u":
            return _scaled_integers(values), Scale(1, integer_input=True)
        case "f":
            return _scaled_floats(values)
        case "O":
            return _scaled_objects(values)
    raise ValueError(f"the matrix must hold real numbers, got dtype {values.dtype}")


def _plain_number(number: Any) -> int | float:
    if isinstance(number, numbers.Integral):
        return int(number)
    return float(str(number) if isinstance(number, np.floating) else number)


def _scaled_integers(values: Array) -> Array:
    smallest, largest = int(values.min()), int(values.max())
    if max(-smallest, largest) < _EXACT_IN_FLOAT64 // 2:
        return values.astype(np.float64, order="C")
    if largest - smallest < _EXACT_IN_FLOAT64:
        return (values - smallest).astype(np.float64, order="C")
    return values.astype(object) - smallest


def _scaled_floats(values: Array) -> tuple[Array, Scale]:
    if values.dtype.itemsize > 8:
        return _scaled_objects(values)
    smallest = float(np.fmin.reduce(values, axis=None))
    largest = float(np.fmax.reduce(values, axis=None))
    if math.isinf(smallest) or math.isinf(largest):
        i, j = np.argwhere(np.isinf(values))[0]
        raise _bad_cell(i, j, values[i, j], "is infinite")
    if math.isinf(largest - smallest):
        return _scaled_objects(values)
    magnitude = 0.0 if math.isnan(largest) else max(-smallest, largest)
    if found := _as_decimals(values, magnitude):
        return found[0], Scale(10 ** found[1])
    return np.ascontiguousarray(values, dtype=np.float64), Scale(None)


def _as_decimals(values: Array, magnitude: float) -> tuple[Array, int] | None:
    """The values times 10**d, for the fewest decimals d that write every value, if any do."""
    # Past these sizes a float no longer tells which decimal was meant.
    most = 1e15 if values.dtype == np.float64 else 2.0 ** (np.finfo(values.dtype).nmant + 1)
    whole = np.empty(values.shape)
    chunks = list(row_chunks(*values.shape))
    for decimals in range(_MOST_DECIMALS + 1):
        factor = 10.0**decimals
        if magnitude * factor > most:
            break
        if _is_decimal(values[:1, :64], factor, whole[:1, :64]) and all(
            _is_decimal(values[rows], factor, whole[rows]) for rows in chunks
        ):
            return whole, decimals
    return None


def _is_decimal(values: Array, factor: float, out: Array) -> bool:
    np.rint(np.multiply(values, factor, out=out, dtype=np.float64), out=out)
    back = (out / factor).astype(values.dtype, copy=False)
    return not (back < values).any() and not (back > values).any()  # NaN passes both


def _scaled_objects(values: Array) -> tuple[Array, Scale]:
    """The slow, general route: every cell as an exact fraction."""
    exact = {(i, j): _fraction(i, j, cell) for (i, j), cell in np.ndenumerate(values)}
    known = {cell: value for cell, value in exact.items() if value is not None}
    unit = math.lcm(*{value.denominator for value in known.values()})
    smallest = min(known.values(), default=0)
    whole = np.full(values.shape, math.nan, dtype=object)
    for cell, value in known.items():
        whole[cell] = int((value - smallest) * unit)
    narrow = (max(known.values(), default=0) - smallest) * unit < _EXACT_IN_FLOAT64
    integers = all(isinstance(values[cell], numbers.Integral) for cell in known)
    return (whole.astype(np.float64) if narrow else whole), Scale(unit, integers)


def _fraction(i: int, j: int, cell: Any) -> Fraction | None:
    if isinstance(cell, numbers.Integral | np.bool_):
        return Fraction(int(cell))
    if cell is not None and not isinstance(cell, numbers.Real | Decimal):
        raise _bad_cell(i, j, cell, "is not a number")
    if cell is None or cell != cell:
        return None
    if cell in (math.inf, -math.inf):
        raise _bad_cell(i, j, cell, "is infinite")
    return Fraction(str(cell))  # the decimal that a float prints as is the one that was meant


def _bad_cell(i: int, j: int, cell: Any, problem: str) -> ValueError:
    shown = repr(cell) if isinstance(cell, str) else str(cell)
    return ValueError(f"the cell in row {i}, column {j} (counted from 0) {problem}: {shown}")
