"""Parquet and Feather, with the index that pandas describes in them."""

import io
import json
import re
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from coclust.io.formats.libraries import read_as
from coclust.io.limits import check_bytes, check_cells
from coclust.io.packing import File
from coclust.io.processor import can_run_polars
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table, Written
from coclust.io.text.cells import Numbers
from coclust.io.text.digits import is_rounded

if TYPE_CHECKING:
    import polars as pl

_UNNAMED = "__index_level_"
_STREAM = re.compile(rb"\xff\xff\xff\xff...\0.\0\0\0", re.DOTALL)


def matches(file: File) -> bool:
    """By its first bytes. A text may begin with "PAR1" too."""
    is_marked = file.data.startswith((b"PAR1", b"ARROW1")) or bool(_STREAM.match(file.data))
    return is_marked and b"\0" in file.data[:1000]


def read(file: File, reading: Reading) -> Table:
    """The columns of an index come first, as they do in the frame that was saved."""
    kind = "Parquet" if file.data.startswith(b"PAR1") else "Feather"
    if not can_run_polars():
        raise ValueError(
            f"this is {kind}, which needs a polars that runs on this processor: run "
            "`pip install 'polars[rtcompat]'`, or save the matrix as CSV"
        )
    import polars as pl

    reading.notes.append(kind)
    with read_as(kind):
        frame = _frame(file.data)
        stored = _pandas_index(file.data)
        index = [name for name in stored if isinstance(name, str) and name in frame.columns]
        index = index or [name for name in frame.columns if name.startswith(_UNNAMED)]
        frame = frame.select(frame[name] for name in dict.fromkeys([*index, *frame.columns]))
        if frame.is_empty():
            raise ValueError("it has no rows or no columns")
        words = [c for c in frame if not (c.dtype.is_numeric() or c.dtype == pl.Boolean)]
        size = sum(_as_text(column).str.len_bytes().cast(pl.Int64).sum() for column in words)
        check_bytes(int(size), "the unpacked text")
        table = _table(frame, Numbers(reading.cells, "."))
    # An index without a name may be only what was left of the row numbers after a filter.
    named = [at for at, name in enumerate(index) if not name.startswith(_UNNAMED)]
    if named or any(frame[name].dtype == pl.String for name in index):
        annotations = dict.fromkeys(range(len(index)), "it is the index")
        table.roles = Roles(annotations, 0 if len(index) == 1 else None, is_complete=False)
    table.name_rows_by_levels(len(index))
    if not index and stored and (names := _range_names(stored[0], frame.height)):
        table.row_names = names
    return table


def _frame(data: bytes) -> "pl.DataFrame":
    import polars as pl

    if _STREAM.match(data):
        check_cells(*(frame := pl.read_ipc_stream(io.BytesIO(data))).shape)
        return frame
    lazy = (pl.scan_parquet if data.startswith(b"PAR1") else pl.scan_ipc)(io.BytesIO(data))
    check_cells(lazy.select(pl.len()).collect().item(), len(lazy.collect_schema()))
    return lazy.collect()


def _pandas_index(data: bytes) -> list[Any]:
    """polars does not show a Feather file's metadata, but both formats store it as plain JSON."""
    for found in reversed(list(re.finditer(rb'"index_columns": ?(?=\[)', data))):
        with suppress(ValueError):
            text = data[found.end() : found.end() + 100_000].decode(errors="replace")
            return list(json.JSONDecoder().raw_decode(text)[0])
    return []


def _range_names(index: Any, size: int) -> list[str] | None:
    """pandas stores evenly spaced labels, such as years, as a range."""
    if not isinstance(index, dict) or index.get("kind") != "range":
        return None
    labels = range(index["start"], index["stop"], index["step"])
    is_telling = labels != range(size) or index.get("name") is not None
    return list(map(str, labels)) if is_telling and len(labels) == size else None


def _table(frame: "pl.DataFrame", numbers: Numbers) -> Table:
    import polars as pl

    columns, kept = frame.get_columns(), {}
    values = np.empty(frame.shape, order="F")
    for place, column in enumerate(columns):
        if column.dtype.is_numeric() or column.dtype == pl.Boolean:
            is_decimal = column.dtype in (pl.Float32, pl.Decimal)  # 0.1 must stay 0.1
            floats = (_as_text(column).replace("", None) if is_decimal else column).cast(pl.Float64)
            values[:, place] = floats.to_numpy()
            if column.dtype == pl.Decimal:
                numbers.has_rounded |= any(map(is_rounded, _as_text(column)))
            for row in np.flatnonzero(np.isinf(values[:, place])):
                values[row, place] = numbers[str(values[row, place])]
        else:
            kept[place] = _as_text(column).to_list()
            values[:, place] = list(map(numbers.__getitem__, kept[place]))

    def read(places: list[int]) -> list[list[str]]:
        return [_as_text(columns[place]).to_list() for place in places]

    written = Written(
        range(1, frame.height + 1), read, kept, record="row", has_rounded=numbers.has_rounded
    )
    return Table(values, list(map(_heading, frame.columns)), written=written)


def _as_text(column: "pl.Series") -> "pl.Series":
    import polars as pl

    if type(column.dtype).__name__ == "Extension":
        return _pandas_own(column)
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration, pl.Object):
        texts = ("" if cell is None else str(cell)[:100] for cell in column.to_list())
        return pl.Series(texts, dtype=pl.String)
    text = column.cast(pl.Int8 if column.dtype == pl.Boolean else column.dtype).cast(pl.String)
    if column.dtype == pl.Datetime:
        text = text.str.replace(r"\.0+$", "").str.strip_suffix(" 00:00:00")
    return text.fill_null("")


def _pandas_own(column: Any) -> "pl.Series":
    """An interval is stored as its two ends, and a period as a count of such since 1970."""
    import polars as pl

    found = re.search(r'"freq": ?"(\w+)', column.dtype.ext_metadata() or "")
    unit = found[1] if found else ""

    def text(cell: Any) -> str:
        if isinstance(cell, dict):
            return " to ".join(map(str, cell.values()))
        if cell is not None and unit == "Q":
            return f"{1970 + cell // 4}Q{cell % 4 + 1}"
        if cell is not None and unit in ("Y", "M", "D", "h", "s"):
            return str(np.array(cell).astype(f"datetime64[{unit}]"))
        return "" if cell is None else f"period {cell}"

    return pl.Series(map(text, column.ext.storage().to_list()), dtype=pl.String)


def _heading(name: str) -> str:
    """pandas writes the levels of a column as a tuple."""
    if name.startswith(_UNNAMED):
        return ""
    if re.fullmatch(r"\('[^']*'(, '[^']*')+\)", name):
        return " ".join(filter(None, re.findall("'([^']*)'", name)))
    return name
