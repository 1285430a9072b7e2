"""pandas and polars data frames, read without importing either."""

from datetime import date, time, timedelta
from typing import Any

import numpy as np

from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS, widened

Names = tuple[str, ...] | None
_NAME_TYPES = (str, date, time, timedelta)


def is_frame(data: Any) -> bool:
    """Whether this is a pandas or a polars data frame."""
    kind = type(data)
    if kind.__module__.partition(".")[0] not in ("pandas", "polars"):
        return False
    if kind.__name__ == "LazyFrame":
        raise ValueError("a LazyFrame has no values yet; pass the result of its collect()")
    return hasattr(data, "columns")


def frame_parts(frame: Any) -> tuple[Array, Names, Names]:
    """Values, row names and column names.

    The rows are named by an index that has a name or is not numbers; else by a first column of text
    or dates; else by any index but 0, 1, 2, …. Such a first column is never data.
    """
    is_pandas = hasattr(frame, "iloc")
    columns = [column for _, column in frame.items()] if is_pandas else list(frame)
    row_names: Names = None
    if len(columns) > 1 and _holds_names(columns[0]):
        row_names = tuple(map(_name, columns.pop(0).to_list()))
    if is_pandas and _says_more(frame.index, has_names=row_names is not None):
        row_names = tuple(map(_name, frame.index))
    arrays = [_values(column, is_pandas) for column in columns]
    if len({array.dtype for array in arrays}) > 1:
        arrays = list(map(_widened, arrays))
    values = np.column_stack(arrays) if arrays else np.empty((0, 0))
    return values, row_names, tuple(_name(column.name) for column in columns)


def _holds_names(column: Any) -> bool:
    """By its first cell, so that one stray word among numbers is an error."""
    is_name = any(
        isinstance(cell, _NAME_TYPES) or type(cell).__name__ in ("Period", "Interval")
        for cell in column.head(1).to_list()
    )
    return is_name and not all(map(_reads_as_number, column.to_list()))


def _says_more(index: Any, has_names: bool) -> bool:
    """Unnamed numbers may be only what a filter left of the row numbers."""
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return True
    is_default = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
    return not (has_names or is_default)


def _name(label: Any) -> str:
    """The levels of a MultiIndex are joined, and a date has no time of day unless it needs one."""
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return str(label).removesuffix(" 00:00:00") if isinstance(label, date) else str(label)


def _reads_as_number(cell: Any) -> bool:
    return isinstance(cell, str) and "." in cell and cell.replace(".", "", 1).lstrip("-").isdigit()


def _values(column: Any, is_pandas: bool) -> Array:
    kind = str(column.dtype).lower()
    array: Array = np.array([None]) if "int128" in kind else column.to_numpy()
    # With a gap in them, integers come out as floats, whatever type of column held them.
    may_be_rounded = array.dtype == np.float64 and "float" not in kind
    if array.dtype == object or may_be_rounded:
        absent = column.isna() if is_pandas else column.is_null()
        cells = [None if gap else cell for cell, gap in zip(column.to_list(), absent, strict=True)]
        fits = all(
            cell is None or (isinstance(cell, int | float) and abs(cell) < WHOLE_AMONG_FLOATS)
            for cell in cells
        )
        array = np.array(cells, dtype=np.float64 if fits else object)
    if array.dtype.kind not in "biufO" or (
        array.dtype == object and any(isinstance(cell, str) for cell in array)
    ):
        raise ValueError(f"the column {column.name!r} holds {column.dtype}, not numbers")
    return array


def _widened(array: Array) -> Array:
    """In a type that columns can share, with no value changed."""
    if array.dtype in (np.float16, np.float32):
        return widened(array[:, None]).ravel()
    if array.dtype.kind in "iu" and (np.abs(array.astype(np.float64)) >= WHOLE_AMONG_FLOATS).any():
        return array.astype(object)
    return array
