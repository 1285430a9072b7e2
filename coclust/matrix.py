"""Matrices as users bring them."""

import numbers
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS
from coclust.support.frames import frame_parts, is_frame, make_pandas_frame, make_polars_frame
from coclust.support.memory import require_memory

_NARROW_FLOATS = {np.float16, np.float32}
_LARGE_INTEGER = np.float64(WHOLE_AMONG_FLOATS)  # typed, or a float16 array would overflow on it
_SHOWN_IN_TEXT = 5, 6  # Rows and columns.
_SHOWN_IN_HTML = 12, 12


@dataclass(frozen=True, eq=False, repr=False)
class Matrix:
    """Values with optional row and column names. Accepted wherever a matrix is."""

    values: Array
    row_names: tuple[str, ...] | None = None
    column_names: tuple[str, ...] | None = None
    reading: str | None = None
    """How `read_matrix` understood the file."""
    # The flags of the command line for what `prepare` and `discretize` have done to the values.
    _preparation: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for names, size, side in zip(
            (self.row_names, self.column_names), self.shape, ("row", "column"), strict=True
        ):
            if names is not None and len(names) != size:
                raise ValueError(f"got {len(names)} {side} names for {size} {side}s")

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        m, n = self.values.shape
        return m, n

    def to_pandas(self) -> Any:
        """Return a copy as a pandas data frame, with the names as its index and its columns."""
        return make_pandas_frame(self.values, self.row_names, self.column_names)

    def to_polars(self) -> Any:
        """Return a copy as a polars data frame, whose first column has any names of the rows.

        That column is called "name". A missing cell becomes null. polars needs all columns to have
        different names, so one that comes again gets a number, as in "x (2)".
        """
        return make_polars_frame(self.values, self.row_names, self.column_names)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __iter__(self) -> Iterator[Array]:
        """Yield the rows, as an array does. pandas takes no table that cannot."""
        return iter(self.values)

    def __repr__(self) -> str:
        from coclust.screen import previews

        corner = previews.write_text_table(self._take_corner(_SHOWN_IN_TEXT))
        return f"Matrix of {self.shape[0]:,} × {self.shape[1]:,}\n{corner}"

    def _repr_html_(self) -> str:
        from coclust.screen import previews

        return previews.write_html(self._write_html("Matrix"))

    def _write_html(self, title: str) -> str:
        from coclust.screen import previews

        heading = previews.write_html_paragraph(f"{title}, {self.shape[0]:,} × {self.shape[1]:,}")
        return heading + previews.write_html_table(self._take_corner(_SHOWN_IN_HTML))

    def _take_corner(self, most: tuple[int, int]) -> list[list[str]]:
        from coclust.screen import previews

        def write_cell(i: int, j: int) -> str:
            return previews.write_number(self.values[i, j])

        return previews.take_corner(self.shape, most, self.row_names, self.column_names, write_cell)


def as_matrix(data: Any) -> Matrix:
    """An array, nested lists, a data frame or a sparse matrix, as `solve` reads it.

    No value changes. A masked cell becomes NaN among floats, and None among other numbers.
    """
    if not isinstance(data, Matrix) and is_frame(data):
        data = Matrix(*frame_parts(data))
    given = data.values if isinstance(data, Matrix) else data
    values = _to_array(given)
    _check_shape(values)
    if values.dtype == object:
        values = _as_floats_if_possible(_with_none_for_missing(values))
    if not isinstance(data, Matrix):
        return Matrix(values)
    return data if values is given else replace(data, values=values)


def _to_array(data: Any) -> Array:
    # Whoever holds a sparse matrix has imported scipy already; nobody else should pay for it.
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(data):
        require_memory(8 * int(np.prod(data.shape, dtype=object)), "the matrix in dense form")
        return np.asarray(data.toarray())
    if isinstance(data, np.ma.MaskedArray):
        return _unmasked(data)
    is_nested = isinstance(data, list | tuple)
    if is_nested and any(isinstance(row, np.ma.MaskedArray) for row in data):
        data = [_unmasked(np.ma.asarray(row)) for row in data]
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise ValueError("the rows of the matrix must all have the same length") from error
    if is_nested and values.ndim == 2 and values.size and _may_have_changed(data, values):
        return np.array([list(row) for row in data], dtype=object)
    return values


def _unmasked(data: Any) -> Array:
    mask, values = np.ma.getmaskarray(data), np.asarray(data.data)
    if not mask.any():
        return values
    missing: Any = np.nan if values.dtype.kind == "f" else None
    return np.where(mask, missing, values)


def _may_have_changed(rows: Any, values: Array) -> bool:
    """numpy rounds large integers among floats, and widens a float32 0.1 to 0.10000000149."""
    if values.dtype.kind != "f":
        return values.dtype.kind == "O"
    # Types are slow to look up, so rows that cannot hold either are left out.
    with np.errstate(over="ignore"):
        suspect = (values.astype(np.float32) == values) | (np.abs(values) >= _LARGE_INTEGER)
    types: set[type] = set()
    for i in np.flatnonzero(suspect.any(axis=1)):
        row = rows[i]
        types.update([row.dtype.type] if isinstance(row, np.ndarray) else map(type, row))
    if (types & _NARROW_FLOATS) - {values.dtype.type}:
        return True
    has_integers = any(issubclass(kind, numbers.Integral) for kind in types)
    return has_integers and bool((np.abs(values) >= _LARGE_INTEGER).any())


def _with_none_for_missing(values: Array) -> Array:
    """pandas' NA and numpy's `masked` mean what None does."""
    absent = [type(cell).__name__ in ("NAType", "MaskedConstant") for cell in values.flat]
    missing: Any = None
    return np.where(np.reshape(absent, values.shape), missing, values) if any(absent) else values


def _as_floats_if_possible(values: Array) -> Array:
    """Floats stay floats in an array of objects, so that a None beside them changes nothing."""
    has_floats, cells = False, []
    for cell in values.flat:
        if type(cell) in _NARROW_FLOATS:
            cell = float(np.format_float_scientific(cell))
        if isinstance(cell, float):
            has_floats |= cell == cell
        elif cell is not None and not (
            isinstance(cell, numbers.Integral) and abs(int(cell)) < WHOLE_AMONG_FLOATS
        ):
            return values
        cells.append(cell)
    return np.array(cells, dtype=np.float64).reshape(values.shape) if has_floats else values


def _check_shape(values: Array) -> None:
    if values.ndim != 2:
        raise ValueError(f"the matrix must have two dimensions, got shape {values.shape}")
    if values.size == 0:
        raise ValueError(f"the matrix is empty: its shape is {values.shape}")
