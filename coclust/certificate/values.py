"""The matrix as the verifier sees it: exact numbers, by arithmetic that is not the solver's."""

import hashlib
import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.errors import InvalidCertificate

DECIMAL = "decimal"
"""Each entry is the decimal that it prints as, and differences are exact."""
ROUNDED = "rounded decimal"
"""The same, with each difference rounded to a float64. Only for a matrix of floats."""
BINARY = "float64"
"""Each entry is its binary value, and differences are rounded. Stored certificates may use it."""

_Array = np.ndarray[Any, Any]


class Values:
    """A matrix under one arithmetic, which must be one that the matrix allows."""

    def __init__(self, matrix: _Array, arithmetic: object) -> None:
        self.arithmetic = arithmetic
        self._holds_floats = matrix.dtype.kind == "f" and matrix.dtype.itemsize <= 8
        known = matrix == matrix
        if matrix.dtype == object:
            known &= matrix != None  # noqa: E711
        cells = matrix[known]
        if matrix.dtype.kind not in "biuf":
            cells = np.array([_exact(cell) for cell in cells], dtype=object)
        elif np.isinf(cells).any():
            raise ValueError("the matrix holds an infinite value")
        self._distinct, ranks = np.unique(cells, return_inverse=True)
        self.rank = np.full(matrix.shape, -1, dtype="<i8")
        """Of each cell among the distinct values; -1 if it is missing."""
        self.rank[known] = ranks
        self.shape: tuple[int, ...] = matrix.shape
        if arithmetic != DECIMAL and not (self._holds_floats and arithmetic in (ROUNDED, BINARY)):
            raise InvalidCertificate(f"the arithmetic {arithmetic!r} does not suit this matrix")
        if arithmetic == BINARY and not allows_binary(self._distinct):  # no release wrote that
            raise InvalidCertificate("the arithmetic 'float64' does not suit a matrix of decimals")

    def at(self, row: int, column: int) -> Fraction:
        """The value of a cell, which must not be missing."""
        if self.rank[row, column] < 0:
            raise InvalidCertificate(f"the witness uses the missing cell ({row}, {column})")
        return self._of_rank(self.rank[row, column])

    def difference(self, high: Fraction, low: Fraction) -> Fraction:
        """The cost of a cluster with these extremes. It never falls as they move apart."""
        return high - low if self.arithmetic == DECIMAL else self.as_reported(high - low)

    def as_reported(self, cost: Fraction) -> Fraction:
        """On a matrix of floats a cost is a float too, and one above 0 stays so."""
        if not self._holds_floats or cost == 0 or cost > sys.float_info.max:
            return cost
        return _exact(max(float(cost), math.ulp(0.0)))

    def binary_error(self) -> float:
        """The most by which a cost under `BINARY` differs from the cost under `ROUNDED`."""
        magnitude = float(np.abs(self._distinct).max())
        kind = np.finfo(self._distinct.dtype)
        return 5 * max(float(kind.eps) * magnitude, float(kind.smallest_subnormal))

    def digest(self) -> str:
        """The same for the same numbers, whatever the type or file that held them."""
        content = hashlib.sha256(f"{self.shape}".encode())
        if self.arithmetic == DECIMAL:
            content.update(self._as_fractions().encode())
        else:
            floats = _widened(self._distinct) if self.arithmetic == ROUNDED else self._distinct
            content.update((floats.astype("<f8") + 0.0).tobytes())  # -0.0 + 0.0 is 0.0
        content.update(self.rank.tobytes())
        return content.hexdigest()

    def _as_fractions(self) -> str:
        """The distinct values as `Fraction` prints them. Making one for each is the slow way."""
        if self._distinct.dtype.kind in "iu":
            return " ".join(map(str, self._distinct.tolist()))
        if self._holds_floats and (unit := _decimal_unit(floats := _widened(self._distinct))):
            whole = np.rint(floats * float(unit)).astype(np.int64)
            whole = whole if unit < 2**63 else whole.astype(object)
            common = np.gcd(whole, unit)
            numerators, denominators = (whole // common).tolist(), (unit // common).tolist()
            forms = {below: f"%d/{below}" for below in set(denominators)} | {1: "%d"}
            return " ".join(map(forms.__getitem__, denominators)) % tuple(numerators)
        return " ".join(str(_exact(value)) for value in self._distinct)

    def cost(self, rows: list[int], columns: list[int]) -> Fraction:
        """The cost of these labels, which count from 0."""
        shape = max(rows) + 1, max(columns) + 1
        i, j = np.nonzero(self.rank >= 0)
        cluster = np.array(rows)[i], np.array(columns)[j]
        low, high = np.full(shape, len(self._distinct)), np.full(shape, -1)
        np.minimum.at(low, cluster, self.rank[i, j])
        np.maximum.at(high, cluster, self.rank[i, j])
        ends = zip(high[low < high], low[low < high], strict=True)
        return max((self.gap(*pair) for pair in ends), default=Fraction(0))

    def gap(self, high: int, low: int) -> Fraction:
        """The `difference` of the values with these ranks."""
        return self.difference(self._of_rank(high), self._of_rank(low))

    def _of_rank(self, rank: int) -> Fraction:
        value = self._distinct[rank]
        return Fraction(float(value)) if self.arithmetic == BINARY else _exact(value)


def allows_binary(floats: _Array) -> bool:
    """Tell whether a certificate about this matrix of floats may use `BINARY`."""
    return _decimal_unit(floats[floats == floats]) is None


def _exact(cell: Any) -> Fraction:
    if isinstance(cell, numbers.Integral | np.bool_):
        return Fraction(int(cell))
    if not isinstance(cell, numbers.Real | Decimal) or cell in (math.inf, -math.inf):
        raise ValueError(f"the matrix holds {cell!r}, which is not a finite number")
    if isinstance(cell, float | np.floating):
        return Fraction(np.format_float_scientific(cell))  # the shortest decimal, as it prints
    return Fraction(cell)  # type: ignore[arg-type]


def _widened(floats: _Array) -> _Array:
    """As float64 that print the same."""
    if floats.dtype.itemsize == 8:
        return floats
    return np.array([float(np.format_float_scientific(value)) for value in floats])


def _decimal_unit(floats: _Array) -> int | None:
    """The least power of ten that makes them all whole numbers that their type tells apart."""
    most = 1e15 if floats.dtype == np.float64 else 2.0 ** (np.finfo(floats.dtype).nmant + 1)
    wide = floats.astype(np.float64)
    magnitude = float(np.abs(wide).max(initial=0))
    for decimals in range(23):
        unit: int = 10**decimals
        if magnitude * (factor := float(unit)) > most:
            break
        if np.array_equal((np.rint(wide * factor) / factor).astype(floats.dtype), floats):
            return unit
    return None
