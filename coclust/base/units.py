"""Turning a user's matrix into internal units, and choosing its `Scale`.

Whole numbers are held as float64 while every difference is exact there, and as Python integers
beyond that.
"""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.base.scale import EXACT_IN_FLOAT64, Entries, Scale, as_written
from coclust.support import floats
from coclust.support.arrays import Array, row_chunks

_FIRST_LOOK = 64  # cells that rule out most numbers of decimals before the matrix is read


def scaled(values: Array) -> tuple[Array, Scale]:
    """The values in internal units, NaN where missing. May share memory with the input."""
    match values.dtype.kind:
        case "b" | "i" | "u":
            whole, origin = _scaled_integers(values)
            return whole, Scale(1, Entries.INTEGERS, origin=origin)
        case "f" if values.dtype.itemsize <= 8:
            return _scaled_floats(floats.widened(values))
        case "f" | "O":
            return _scaled_objects(values)
    raise ValueError(f"the matrix must hold real numbers, got dtype {values.dtype}")


def _scaled_integers(values: Array) -> tuple[Array, int]:
    smallest, largest = int(values.min()), int(values.max())
    if max(-smallest, largest) < EXACT_IN_FLOAT64 // 2:
        return values.astype(np.float64, order="C"), 0
    if largest - smallest < EXACT_IN_FLOAT64:
        return (values - smallest).astype(np.float64, order="C"), smallest
    return values.astype(object) - smallest, smallest


def _scaled_floats(values: Array) -> tuple[Array, Scale]:
    smallest = float(np.fmin.reduce(values, axis=None))
    largest = float(np.fmax.reduce(values, axis=None))
    if math.isnan(largest):
        return values, Scale(1, Entries.FLOATS)
    # An infinite cell is named there, and a range that overflows is exact there.
    if not math.isfinite(largest - smallest) or math.isinf(floats.difference(largest, smallest)):
        return _scaled_objects(values)
    magnitude = max(-smallest, largest)
    if found := _as_decimals(values, magnitude):
        return found[0], Scale(found[1], Entries.FLOATS)
    return values, Scale(None, Entries.FLOATS, floats.SLACK * magnitude + floats.LEAST_SLACK)


def _as_decimals(values: Array, magnitude: float) -> tuple[Array, int] | None:
    """The values times the least power of ten that makes all of them whole, and that power."""
    whole = np.empty(values.shape)
    parts: list[Any] = [np.s_[:1, :_FIRST_LOOK], *row_chunks(*values.shape)]
    for factor in floats.POWERS_OF_TEN.tolist():
        if magnitude * factor > 10**floats.SURE_DIGITS:
            break
        if all(_is_decimal(values[part], factor, whole[part]) for part in parts):
            return whole, int(factor)
    return None


def _is_decimal(values: Array, factor: float, out: Array) -> bool:
    back = np.rint(np.multiply(values, factor, out=out), out=out) / factor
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
    narrow = (max(known.values(), default=0) - smallest) * unit < EXACT_IN_FLOAT64
    entries = _entries({type(values[cell]) for cell in known}, values.dtype)
    return (whole.astype(np.float64) if narrow else whole), Scale(unit, entries, origin=smallest)


def _entries(types: set[type], dtype: np.dtype[Any]) -> Entries:
    if dtype == np.float64:
        return Entries.FLOATS
    if any(issubclass(kind, float | np.floating) for kind in types):
        return Entries.MIXED
    are_whole = all(issubclass(kind, numbers.Integral | np.bool_) for kind in types)
    return Entries.INTEGERS if are_whole else Entries.FRACTIONS


def _fraction(i: int, j: int, cell: Any) -> Fraction | None:
    if cell is not None and not isinstance(cell, numbers.Real | Decimal | np.bool_):
        raise _bad_cell(i, j, cell, "is not a number")
    if cell is None or cell != cell:
        return None
    if cell in (math.inf, -math.inf):
        raise _bad_cell(i, j, cell, "is infinite")
    return Fraction(as_written(cell))


def _bad_cell(i: int, j: int, cell: Any, problem: str) -> ValueError:
    shown = repr(cell) if isinstance(cell, str) else str(cell)
    return ValueError(f"the cell in row {i}, column {j} (counted from 0) {problem}: {shown}")
