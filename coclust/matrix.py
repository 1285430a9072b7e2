"""Matrices as users bring them."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from coclust.arrays import Array
from coclust.frames import frame_parts, is_frame
from coclust.memory import require_memory


@dataclass(frozen=True, eq=False)
class Matrix:
    """Values with optional row and column names. Accepted wherever a matrix is."""

    values: Array
    row_names: tuple[str, ...] | None = None
    column_names: tuple[str, ...] | None = None
    reading: str | None = None
    """How `read_matrix` understood the file."""

    def __post_init__(self) -> None:
        for names, size, side in zip(
            (self.row_names, self.column_names), self.shape, ("row", "column"), strict=True
        ):
            if names is not None and len(names) != size:
                raise ValueError(f"got {len(names)} {side} names for {size} {side}s")

    @property
    def shape(self) -> tuple[int, int]:
        m, n = self.values.shape
        return m, n

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)


def as_matrix(data: Any) -> Matrix:
    """Convert an array, nested lists, a data frame or a sparse matrix. No value changes."""
    if isinstance(data, Matrix):
        _check_shape(data.values)
        return data
    if is_frame(data):
        return as_matrix(Matrix(*frame_parts(data)))
    values = _to_array(data)
    _check_shape(values)
    return Matrix(values)


def _to_array(data: Any) -> Array:
    # Whoever holds a sparse matrix has imported scipy already; nobody else should pay for it.
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(data):
        require_memory(8 * int(np.prod(data.shape, dtype=object)), "the matrix in dense form")
        return np.asarray(data.toarray())
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), None, data.data.astype(object))  # type: ignore[call-overload,no-any-return]
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise ValueError("the rows of the matrix must all have the same length") from error
    from_lists = isinstance(data, list | tuple)
    if from_lists and values.dtype == np.float64 and (np.abs(values) >= 2**53).any():
        return np.array(data, dtype=object)  # numpy may have rounded large Python integers
    return values


def _check_shape(values: Array) -> None:
    if values.ndim != 2:
        raise ValueError(f"the matrix must have two dimensions, got shape {values.shape}")
    if values.size == 0:
        raise ValueError(f"the matrix is empty: its shape is {values.shape}")
