"""Files that are not plain tables of text: npy, Matrix Market, Parquet and xlsx."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from coclust.io.records import MOST_BYTES, Options, Record, Source, check_cells, too_large
from coclust.matrix import Matrix, as_matrix


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(f"cannot be read as {kind}: {cause}") from error


def read_npy(data: bytes) -> Matrix:
    """An array of real numbers. Its size is checked before it is loaded."""
    with _reading("npy"):
        file = io.BytesIO(data)
        is_first = np.lib.format.read_magic(file) == (1, 0)
        read = (
            np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
        )
        shape = read(file)[0]
        check_cells(math.prod(shape[:1]), math.prod(shape[1:]))
        return _real(np.load(io.BytesIO(data), allow_pickle=False), "npy")


def read_matrix_market(data: bytes) -> Matrix:
    """A Matrix Market file, made dense."""
    from scipy.io import mminfo, mmread

    with _reading("Matrix Market"):
        m, n, entries, *_ = mminfo(io.BytesIO(data))
        check_cells(m, n)
        check_cells(entries, 1)
        return _real(mmread(io.BytesIO(data)), "Matrix Market, with absent entries as 0")


def _real(array: Any, reading: str) -> Matrix:
    values = as_matrix(array).values
    if values.dtype.kind not in "biuf":
        raise ValueError(f"it holds {values.dtype}, not real numbers")
    return Matrix(values, reading=reading)


def parquet_records(data: bytes) -> Source:
    """The table as records of text, with the column names as record 0."""
    import polars as pl

    with _reading("Parquet"):
        lazy = pl.scan_parquet(io.BytesIO(data))
        names = lazy.collect_schema().names()
        check_cells(lazy.select(pl.len()).collect().item(), len(names))
        frame = lazy.collect()
        # pandas stores its index last.
        names.sort(key=lambda name: not name.startswith("__index_level_"))
        columns = [frame[name] for name in names]
        columns = [
            column.cast(pl.Int8) if column.dtype == pl.Boolean else column for column in columns
        ]
        text = pl.DataFrame([column.cast(pl.String).fill_null("") for column in columns])

    def records() -> Iterator[Record]:
        yield Record(0, ["" if name.startswith("__index_level_") else name for name in names])
        yield from (Record(number, list(row)) for number, row in enumerate(text.iter_rows(), 1))

    return Source(records, "Parquet")


def workbook_records(data: bytes, options: Options) -> Source:
    """The records of the sheet that is asked for, or of the first that is not empty."""
    from openpyxl import load_workbook

    with _reading("xlsx"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise too_large("the unpacked workbook")
        books = [
            load_workbook(io.BytesIO(data), read_only=True, data_only=d) for d in (True, False)
        ]
        names = [sheet.title for sheet in books[0].worksheets]
        if options.sheet is not None and str(options.sheet) not in names:
            raise ValueError(f"it has no sheet {options.sheet!r}, only {', '.join(names)}")
        for name in names if options.sheet is None else [str(options.sheet)]:
            rows = _sheet(books[0][name], books[1][name])[options.skip :]
            if any(any(row.fields) for row in rows):
                break
    others = f" (of {len(names)}; choose with --sheet)" if len(names) > 1 else ""
    return Source(lambda: iter(rows), f"xlsx sheet {name!r}{others}")


def _sheet(values: Any, formulas: Any) -> list[Record]:
    values.reset_dimensions()  # some programs store wrong ones
    formulas.reset_dimensions()
    rows, width = [], 0
    for number, (row, written) in enumerate(zip(values.values, formulas.values, strict=True), 1):
        # A formula that was never calculated has no value. It must not pass as a missing cell.
        fields = (
            formula if value is None else value for value, formula in zip(row, written, strict=True)
        )
        rows.append(
            Record(number, ["" if field is None else str(field).strip() for field in fields])
        )
        check_cells(number, width := max(width, len(row)))
    return [Record(number, fields + [""] * (width - len(fields))) for number, fields in rows]
