"""The matrix as the verifier sees it: exact numbers, by arithmetic that is not the solver's."""

import hashlib
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.errors import InvalidCertificate

Number = Any
"""A Fraction, or a float under float64 arithmetic."""


class Values:
    """Under "decimal" arithmetic each entry is the decimal that it prints as, and differences are
    exact. Under "float64", for full-precision floats, a difference is the rounded one.
    """

    def __init__(self, matrix: np.ndarray[Any, Any], arithmetic: object) -> None:
        if arithmetic != "decimal" and (arithmetic != "float64" or matrix.dtype.kind != "f"):
            raise InvalidCertificate(f"the arithmetic {arithmetic!r} does not suit this matrix")
        self._is_decimal = arithmetic == "decimal"
        matrix = matrix.astype(np.int8) if matrix.dtype == bool else matrix
        known = (matrix == matrix) & (matrix != None)  # noqa: E711
        cells = matrix[known]
        if matrix.dtype == object:
            cells = np.array([Fraction(str(cell)) for cell in cells], dtype=object)
        self._distinct, ranks = np.unique(cells, return_inverse=True)
        self.rank = np.full(matrix.shape, -1, dtype="<i8")
        """Of each cell among the distinct values; -1 if it is missing."""
        self.rank[known] = ranks
        if not self._is_decimal and _are_short_decimals(self._distinct):
            # Rounding could then pass 0.4 - 0.1 off as more than 0.3.
            raise InvalidCertificate("the arithmetic 'float64' does not suit a matrix of decimals")

    def of_rank(self, rank: int) -> Number:
        return (
            Fraction(str(self._distinct[rank])) if self._is_decimal else float(self._distinct[rank])
        )

    def at(self, row: int, column: int) -> Number:
        if self.rank[row, column] < 0:
            raise InvalidCertificate(f"the witness uses the missing cell ({row}, {column})")
        return self.of_rank(self.rank[row, column])

    def parse(self, text: str) -> Number:
        return Fraction(text) if self._is_decimal else float(text)

    def digest(self) -> str:
        """The same for the same numbers, whatever the type or file that held them."""
        content = hashlib.sha256(f"{self.rank.shape}".encode())
        if self._is_decimal:
            content.update(
                " ".join(str(self.of_rank(r)) for r in range(len(self._distinct))).encode()
            )
        else:
            content.update((self._distinct.astype("<f8") + 0.0).tobytes())
        content.update(self.rank.tobytes())
        return content.hexdigest()

    def cost(self, rows: list[int], columns: list[int]) -> Number:
        cluster = np.add.outer(np.array(rows) * (max(columns) + 1), columns)[self.rank >= 0]
        ranks, count = self.rank[self.rank >= 0], (max(rows) + 1) * (max(columns) + 1)
        low, high = np.full(count, len(self._distinct)), np.full(count, -1)
        np.minimum.at(low, cluster, ranks)
        np.maximum.at(high, cluster, ranks)
        return max(
            (self.of_rank(b) - self.of_rank(a) for a, b in zip(low, high, strict=True) if a <= b),
            default=0,
        )


def _are_short_decimals(floats: np.ndarray[Any, Any]) -> bool:
    """Whether they fit one decimal format with digits to spare."""
    digits = np.finfo(floats.dtype).precision - 1
    before_point = Decimal(str(np.abs(floats).max(initial=0))).adjusted() + 1
    finest = -min(digits - before_point, 20)
    return all(Decimal(str(value)).scaleb(-finest) % 1 == 0 for value in floats) and finest <= 0
