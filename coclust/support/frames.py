"""pandas and polars data frames. Reading one imports neither."""

from collections import Counter
from collections.abc import Callable
from datetime import date, time, timedelta, timezone
from typing import Any

import numpy as np

from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS, widened

Names = tuple[str, ...] | None
_NAME_TYPES = (date, time, timedelta)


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
        row_names = _names(columns.pop(0), is_pandas)
    if is_pandas and _says_more(frame.index, has_names=row_names is not None):
        row_names = _names(frame.index, is_pandas)
    arrays = [_values(column, is_pandas) for column in columns]
    if len({array.dtype for array in arrays}) > 1:
        arrays = list(map(_widened, arrays))
    values = np.column_stack(arrays) if arrays else np.empty((0, 0))
    return values, row_names, tuple(_name(column.name) for column in columns)


def make_pandas_frame(values: Array, row_names: Names, column_names: Names) -> Any:
    """Return a pandas frame with a copy of the values."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_pandas needs pandas: install it, or use to_polars") from None
    index = None if row_names is None else list(row_names)
    columns = None if column_names is None else list(column_names)
    return pd.DataFrame(values, index=index, columns=columns, copy=True)


def make_polars_frame(values: Array, row_names: Names, column_names: Names) -> Any:
    """Return a polars frame with a copy of the values, after a column of any row names."""
    import polars as pl

    names = list(column_names or (f"column_{j}" for j in range(values.shape[1])))
    *names, heading = _make_distinct([*names, "name"])
    columns = [] if row_names is None else [pl.Series(heading, row_names, dtype=pl.String)]
    for name, column in zip(names, values.T, strict=True):
        if values.dtype != object:
            columns.append(pl.Series(name, column.copy(), nan_to_null=True))
            continue
        cells = [None if cell != cell else cell for cell in column.tolist()]
        try:
            series = pl.Series(name, cells)
        except (TypeError, OverflowError, RuntimeError):
            series = None
        if series is None or series.to_list() != cells:  # No type of polars holds them exactly.
            series = pl.Series(name, cells, dtype=pl.Object)
        columns.append(series)
    return pl.DataFrame({column.name: column for column in columns})


def _make_distinct(names: list[str]) -> list[str]:
    """Number the names that come again, such that none clashes with another."""
    taken = set(names)
    counts: Counter[str] = Counter()
    distinct = []
    for name in names:
        counts[name] += 1
        own = name
        if counts[name] > 1:
            while (own := f"{name} ({counts[name]})") in taken:
                counts[name] += 1
            taken.add(own)
        distinct.append(own)
    return distinct


def _holds_names(column: Any) -> bool:
    """By its first cell, so that one stray word among numbers is an error."""
    if not len(column):
        return False
    first = column.head(1).to_list()[0]
    if isinstance(first, str):
        return not all(map(_reads_as_number, column.to_list()))
    return isinstance(first, _NAME_TYPES) or type(first).__name__ in ("Period", "Interval")


def _says_more(index: Any, has_names: bool) -> bool:
    """Unnamed numbers may be only what a filter left of the row numbers."""
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return True
    is_default = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
    return not (has_names or is_default)


def _names(column: Any, is_pandas: bool) -> tuple[str, ...]:
    if str(column.dtype).lower().startswith("datetime"):
        names = _name_times(column, is_pandas)
        if names is not None:
            return names
    return tuple(map(_name, column.to_list()))


def _name_times(column: Any, is_pandas: bool) -> tuple[str, ...] | None:
    """Do as `_name` does, many times as quickly. Return None unless all are whole seconds."""
    if is_pandas:
        has_zone = getattr(column.dtype, "tz", None) is not None
        local = np.asarray(column.array.tz_localize(None))
        universal = np.asarray(column.array.tz_convert(None)) if has_zone else local
    else:
        has_zone = column.dtype.time_zone is not None
        local = column.dt.replace_time_zone(None).to_numpy()
        universal = column.to_numpy()
    seconds = local.astype("M8[s]")
    if not (seconds == local).all():  # A missing time is not equal to itself.
        return None

    days = seconds.astype("M8[D]")
    names = _write_each(days, str)
    clocks = (seconds - days).astype(np.int64)
    if has_zone:
        offsets = (seconds - universal.astype("M8[s]")).astype(np.int64)
        names += _write_each(clocks, _write_clock) + _write_each(offsets, _write_offset)
    else:
        names += _write_each(clocks, lambda clock: _write_clock(clock) if clock else "")
    return tuple(names.tolist())


def _write_each(values: Array, write: Callable[[Any], str]) -> Array:
    distinct, place = np.unique(values, return_inverse=True)
    return np.array(list(map(write, distinct)), dtype=object)[place]


def _write_clock(seconds: int) -> str:
    return f" {seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _write_offset(seconds: int) -> str:
    midnight = time(tzinfo=timezone(timedelta(seconds=int(seconds))))
    return str(midnight).removeprefix("00:00:00")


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
