"""`read_matrix`: find out what kind of file it is from its contents, and read it."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from coclust.base.floats import WHOLE_AMONG_FLOATS
from coclust.io import containers, delimited
from coclust.io.records import MOST_BYTES, Options, too_large
from coclust.io.table import read_table
from coclust.matrix import Matrix

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|all)\W*", re.IGNORECASE)


def read_matrix(
    path: str | PathLike[str],
    *,
    header: bool | None = None,
    name_columns: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    skip: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    keep_totals: bool = False,
) -> Matrix:
    """Read delimited text, xlsx, Parquet, npy or Matrix Market, gzipped or not; "-" is stdin.

    What is left as None is worked out from the file, and `reading` on the result says how. Where
    the file leaves real doubt, or a cell is no number, a `ValueError` names the place.

    Parameters
    ----------
    header
        Whether the table begins with column names.
    name_columns
        How many columns on the left hold names. The last of them names the rows.
    separator, decimal, encoding
        Of a text file. The separator " " means any run of spaces.
    skip
        Records to ignore at the top. A record is what an editor numbers, or a row of a sheet.
    sheet
        The name of a workbook's sheet; by default the first that is not empty.
    missing
        Values that mark a missing cell, besides an empty one, NA, NaN and the like.
    keep_totals
        Whether to keep a last row or column that is named as a total and does hold the sums.
    """
    marks = [missing] if isinstance(missing, str | int | float) else missing
    options = Options(
        header, name_columns, separator, decimal, skip or 0, encoding, sheet, tuple(map(str, marks))
    )
    try:
        matrix = _read(_contents(path), options)
        matrix = _with_missing(
            matrix if keep_totals else _without_totals(matrix), options.missing_numbers
        )
    except ValueError as error:
        raise ValueError(f"{'standard input' if path == '-' else path}: {error}") from None
    (m, n), gaps = matrix.shape, int((matrix.values != matrix.values).sum())
    reading = f"{m} rows × {n} columns; {matrix.reading}"
    return replace(matrix, reading=f"{reading}; {gaps} missing" if gaps else reading)


def _contents(path: str | PathLike[str]) -> bytes:
    if path == "-":
        data = sys.stdin.buffer.read(MOST_BYTES + 1)
    elif Path(path).expanduser().stat().st_size > MOST_BYTES:
        raise too_large("the file")
    else:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip data is damaged or cut short ({error})") from error
    if len(data) > MOST_BYTES:
        raise too_large("the content")
    return data


def _read(data: bytes, options: Options) -> Matrix:
    if data.startswith(b"\x93NUMPY"):
        return containers.read_npy(data)
    if data[:14].lower() == b"%%matrixmarket":
        return containers.read_matrix_market(data)
    if data.startswith(b"PAR1") and b"\0" in data[:1000]:
        named = replace(options, header=True, decimal=".")
        return read_table(containers.parquet_records(data), named)
    if data.startswith(b"PK\x03\x04"):
        return read_table(containers.workbook_records(data, options), options)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or encrypted Excel file; save it as .xlsx or CSV")
    return read_table(delimited.text_records(data, options), options)


def _without_totals(matrix: Matrix) -> Matrix:
    """Sums are far larger than the data, and would decide the optimum alone."""
    for axis, side in enumerate(("row", "column")):
        names = getattr(matrix, f"{side}_names")
        if names and len(names) > 2 and _TOTAL.fullmatch(names[-1]):
            records = np.moveaxis(matrix.values, axis, 0).astype(float)
            if np.allclose(np.nansum(records[:-1], axis=0), np.nan_to_num(records[-1]), rtol=0.01):
                values = np.delete(matrix.values, -1, axis)
                reading = f"{matrix.reading}; ignored the last {side}, which holds totals"
                matrix = replace(
                    matrix, values=values, reading=reading, **{f"{side}_names": names[:-1]}
                )
    return matrix


def _with_missing(matrix: Matrix, marks: list[float]) -> Matrix:
    values = matrix.values
    if (
        marked := np.isin(
            values, np.array(marks, dtype=values.dtype if values.dtype.kind == "f" else None)
        )
    ).any():
        is_wide = (
            values.dtype.kind in "iu" and np.abs(values.astype(float)).max() >= WHOLE_AMONG_FLOATS
        )
        values = np.where(marked, np.nan, values.astype(object) if is_wide else values)
    if values.dtype.kind == "f" and np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0] + 1
        raise ValueError(f"row {row}, column {column}: infinity is not allowed")
    return replace(matrix, values=values)
