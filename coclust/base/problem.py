"""An instance, in the form that every algorithm works on."""

import numbers
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from coclust.base.scale import Scale, Value
from coclust.base.units import scaled
from coclust.matrix import as_matrix
from coclust.support.arrays import Array, row_chunks

SIDES = ("rows", "columns")
TINY_ALPHABET = 8
"""Up to this many values, one pass over the matrix for each is quicker than sorting it."""
_NARROW = 64  # columns; along fewer, numpy spends more time starting loops than in them
_MOST_SORTED = 1 << 21  # cells; about 10 ms
_FEW_VALUES, _SAMPLE = 1 << 14, 1 << 12  # a search of Σ takes 2 ms; the sample shows such repeats


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix in internal units, with the numbers of blocks.

    Cells p and q *conflict* at cost c when ``high[p] - low[q] > c``, as `scale` subtracts. A known
    cell has its value in both arrays. A missing cell has the matrix's minimum in `high` and its
    maximum in `low`, so it conflicts with nothing and the algorithms need no special case for it.
    """

    low: Array
    high: Array
    k: int
    l: int
    scale: Scale
    consecutive: bool = False
    ordered: str | None = None
    """The one side whose blocks must be consecutive: "rows" or "columns"."""

    @classmethod
    def of(
        cls, matrix: Any, k: int, l: int, consecutive: bool = False, ordered: str | None = None
    ) -> Self:
        """The instance for anything that `solve` accepts. Bad input raises `ValueError`."""
        check_order(consecutive, ordered)
        values = as_matrix(matrix).values
        _check_blocks("k", k, values.shape[0], "rows")
        _check_blocks("l", l, values.shape[1], "columns")
        values, scale = scaled(values)
        missing = values != values
        if not missing.any():
            return cls(values, values, int(k), int(l), scale, consecutive, ordered)
        if values.dtype == object or missing.all():
            known = values[~missing]
            smallest, largest = min(known, default=0), max(known, default=0)
        else:
            smallest, largest = np.nanmin(values), np.nanmax(values)
        low, high = values.copy(), values.copy()
        low[missing], high[missing] = largest, smallest
        return cls(low, high, int(k), int(l), scale, consecutive, ordered)

    @property
    def m(self) -> int:
        """The number of rows."""
        return int(self.low.shape[0])

    @property
    def n(self) -> int:
        """The number of columns."""
        return int(self.low.shape[1])

    @property
    def has_missing(self) -> bool:
        """Whether any cell is missing. If none is, `low` and `high` are one array."""
        return self.low is not self.high

    @property
    def is_ungrouped(self) -> tuple[bool, bool]:
        """Whether each row can have a block of its own, and each column. That is never worse."""
        return self.k == self.m, self.l == self.n

    @property
    def in_order(self) -> tuple[bool, bool]:
        """Whether the blocks of the rows must be consecutive, and those of the columns."""
        return sides_in_order(self.consecutive, self.ordered)

    @property
    def cut_side(self) -> int | None:
        """The ordered side, as 0 or 1, unless its blocks are so few or so many that any will do."""
        if self.ordered is None:
            return None
        side = SIDES.index(self.ordered)
        return side if 1 < (self.k, self.l)[side] < self.low.shape[side] else None

    @property
    def free(self) -> Self:
        """With no side in order. A lower bound of that holds for this one too."""
        return replace(self, consecutive=False, ordered=None)

    def turned(self, side: int) -> Self:
        """With that side as the rows."""
        return self.T if side else self

    def side_out_of_order(self, rows: Array, columns: Array) -> str | None:
        """The word "row" or "column", if its blocks must be consecutive and these are not."""
        for word, labels, must in zip(
            ("row", "column"), (rows, columns), self.in_order, strict=True
        ):
            if must and np.count_nonzero(np.diff(labels)) >= len(np.unique(labels)):
                return word
        return None

    @cached_property
    def T(self) -> Self:
        """The same instance with rows and columns exchanged."""
        low = self.low.T
        high = self.high.T if self.has_missing else low
        ordered = self.ordered and SIDES[1 - SIDES.index(self.ordered)]
        return replace(self, low=low, high=high, k=self.l, l=self.k, ordered=ordered)

    @property
    def long_way(self) -> Self:
        """The same instance, laid out so that numpy's inner loops run along the longer side."""
        is_narrow = self.n <= _NARROW and self.m >= 2 * self.n and not self.low.flags.f_contiguous
        return self._column_major if is_narrow else self

    @cached_property
    def _column_major(self) -> Self:
        low = np.asfortranarray(self.low)
        return replace(
            self, low=low, high=np.asfortranarray(self.high) if self.has_missing else low
        )

    def sides_of(self, lines: Array) -> tuple[Array, Array]:
        """The rows and the columns among lines, which are numbered rows first."""
        return lines[lines < self.m], lines[lines >= self.m] - self.m

    def part(self, rows: Array | slice, columns: Array | slice) -> Self:
        """The instance on a submatrix, whose missing cells hold its own extremes."""
        low = self.low[rows][:, columns]
        if not self.has_missing:
            return replace(self, low=low, high=low)
        high = self.high[rows][:, columns]
        missing, largest = low > high, high.max()
        smallest = min(low.min(), largest)  # with no known cell, any one value will do
        return replace(
            self, low=np.where(missing, largest, low), high=np.where(missing, smallest, high)
        )

    @cached_property
    def extremes(self) -> tuple[Value, Value]:
        """The smallest and the largest known value."""
        return self.low.min(), self.high.max()

    @cached_property
    def span(self) -> Value:
        """The cost of putting everything in one cluster."""
        return self.scale.difference(self.extremes[1], self.extremes[0])

    @cached_property
    def alphabet(self) -> Array:
        """Σ, sorted."""
        few = self.small_alphabet(TINY_ALPHABET)
        return np.unique(self.low) if few is None else few

    @cached_property
    def has_few_values(self) -> bool:
        """Whether values repeat so much that Σ is quick to list and to search."""
        if self.low.size > _MOST_SORTED:
            return False
        sample = self.low.flat[:: 1 + self.low.size // _SAMPLE]
        return len(np.unique(sample)) < 0.9 * len(sample) and len(self.alphabet) <= _FEW_VALUES

    def ranks(self, alphabet: Array | None = None) -> tuple[Array, Array]:
        """`low` and `high` as positions in Σ, in the narrowest type."""
        ordered = self.alphabet if alphabet is None else alphabet

        def positions(values: Array) -> Array:
            if len(ordered) > TINY_ALPHABET:
                return np.searchsorted(ordered, values).astype(np.int32)
            found = np.zeros_like(values, dtype=np.int8)
            for value in ordered[1:]:
                found += values >= value
            return np.ascontiguousarray(found)

        low = positions(self.low)
        return low, positions(self.high) if self.has_missing else low

    def small_alphabet(self, most: int) -> Array | None:
        """Σ if it has at most `most` values, else None. Takes linear time."""
        found = np.unique(self.low[:8, :8])
        low = self.low if self.low.flags.c_contiguous else self.low.T
        for rows in row_chunks(*low.shape):
            if len(found) > most:
                break
            unseen = np.ones(low[rows].shape, dtype=bool)
            for value in found:
                unseen &= low[rows] != value
            found = np.union1d(found, low[rows][unseen])
        return found if len(found) <= most else None

    def limit(self, c: Any) -> Value:
        """The user's cost bound c in internal units."""
        if isinstance(c, bool) or not isinstance(c, numbers.Number) or isinstance(c, complex):
            raise ValueError(f"c must be a number, got {c!r}")
        if c != c or c < 0:  # type: ignore[operator]
            raise ValueError(f"c must be at least 0, got {c}")
        return self.scale.from_user(c, self.span)


def sides_in_order(consecutive: bool, ordered: str | None) -> tuple[bool, bool]:
    """Whether these options make the blocks of the rows consecutive, and those of the columns."""
    return bool(consecutive or ordered == "rows"), bool(consecutive or ordered == "columns")


def check_order(consecutive: bool, ordered: Any) -> None:
    """Raise `ValueError` unless these options can go together."""
    if ordered is not None and not (isinstance(ordered, str) and ordered in SIDES):
        raise ValueError(f'ordered must be "rows", "columns" or None, got {ordered!r}')
    if ordered and consecutive:
        raise ValueError("consecutive keeps both sides in order and ordered only one: choose one")


def _check_blocks(name: str, blocks: Any, size: int, side: str) -> None:
    if isinstance(blocks, bool) or not isinstance(blocks, numbers.Integral):
        raise ValueError(f"{name} must be an integer, got {blocks!r}")
    if not 1 <= int(blocks) <= size:
        raise ValueError(f"{name} must be between 1 and the number of {side}, {size}; got {blocks}")
