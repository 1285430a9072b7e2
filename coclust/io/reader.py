"""`read_matrix`, and the account that it gives of a reading."""

import warnings
from collections.abc import Iterable, Sequence
from os import PathLike

import numpy as np

from coclust.errors import DoubtfulReading
from coclust.io.axis import listed
from coclust.io.options import Options, Reference
from coclust.io.packing import load_file
from coclust.io.reading import Reading
from coclust.io.steps import read_and_advise
from coclust.matrix import Matrix
from coclust.support.arrays import Array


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
    row_names: Reference | None = None,
    drop: Reference | Iterable[Reference] = (),
    drop_rows: Reference | Iterable[Reference] = (),
    long: str | Sequence[Reference] | None = None,
    absent: float | None = None,
    transpose: bool = False,
    last_line: int | None = None,
    combine: str | None = None,
    columns: Reference | Iterable[Reference] = (),
    time: Reference | Iterable[Reference] = (),
    time_format: str | None = None,
) -> Matrix:
    """Read a matrix from a text file, a workbook or another known format; "-" is stdin.

    What is not given is worked out from the file, and `reading` on the result says how. A doubt is
    a `ValueError` or, where reading can go on, a `DoubtfulReading` warning. Either names the place
    and the flag that settles it, which is a keyword here. Rows and columns are those of the file,
    and are given by name, or by number from 1.

    Parameters
    ----------
    header
        Whether the table begins with column names.
    name_columns
        How many columns on the left hold names. The last of them names the rows.
    separator
        Between the fields of a text file. " " means any run of spaces.
    decimal
        Its decimal mark.
    encoding
        Its character encoding.
    skip
        Records to ignore at the top. A record is what an editor numbers, or a row of a sheet.
    last_line
        The last record to read.
    sheet
        Which of several to read: a workbook's sheet, an array, a layer, or a file of an archive.
    missing
        Values that mark a missing cell, besides an empty one, NA, NaN and the like.
    keep_totals
        Whether to keep a row or column that is named as a total and does hold the sums.
    row_names
        The column that names the rows.
    columns
        The only columns of data to read, in this order.
    time
        The columns that give each row's time, and so name the rows: a stamp or an interval, a date
        and a step of the day, or the year, month, day, hour and minute.
    time_format
        How the times are written, as for `datetime.strptime`. The rows then get names in ISO form.
    drop
        Columns to leave out.
    drop_rows
        Rows to leave out.
    long
        For a table with one cell in each record: the columns that give its row, column and value.
    absent
        The value of the cells that a long table lacks. By default they are missing.
    combine
        For a cell that it gives several times: "mean", "median", "sum", "min" or "max".
    transpose
        Whether to swap rows and columns, after all else.
    """
    keywords = {key: value for key, value in locals().items() if key != "path"}
    return accepted(path, *examine(path, Options.of(**keywords)))


def accepted(path: str | PathLike[str], matrix: Matrix, reading: Reading) -> Matrix:
    """Raise the doubts, or warn of them."""
    if stop := reading.first_stop:
        raise ValueError(f"{_name(path)}: {stop.message}")
    for doubt in reading.doubts:
        warnings.warn(f"{_name(path)}: {doubt.message}", DoubtfulReading, stacklevel=3)
    return matrix


def examine(
    path: str | PathLike[str],
    options: Options,
    standardized: str | None = None,
    is_series: bool = False,
) -> tuple[Matrix, Reading]:
    """The matrix and the full account of how it was read. No doubt stops this."""
    reading = Reading(options, standardized, is_series)
    try:
        selection = read_and_advise(load_file(path), reading)
    except ValueError as error:
        raise ValueError(f"{_name(path)}: {error}") from None
    values, names = selection.values, [selection.names(0), selection.names(1)]
    if options.transpose:
        values, names = np.ascontiguousarray(values.T), names[::-1]
    return Matrix(values, names[0], names[1], _summary(values, reading)), reading


def _name(path: str | PathLike[str]) -> str:
    return "standard input" if path == "-" else str(path)


def _summary(values: Array, reading: Reading) -> str:
    m, n = values.shape
    notes = [f"{m} row{'s' * (m != 1)} × {n} column{'s' * (n != 1)}", *reading.notes]
    for side in ("column", "row"):
        # Empty columns around a table are not worth a word here.
        lines = [x for x in reading.left_out if x.side == side and (x.name or "empty" not in x.why)]
        if lines and side == "column" and reading.options.columns:
            notes.append("only the columns that were picked")
        elif lines:
            names = listed([line.name or line.number for line in lines])
            notes.append(f"left out the {side}{'s' * (len(lines) > 1)} {names}")
    if reading.options.transpose:
        notes.append("transposed")
    if gaps := np.count_nonzero(values != values):
        notes.append(f"{gaps} missing")
    if doubts := len(reading.doubts):
        notes.append(f"{doubts} doubt{'s' * (doubts > 1)}")
    return "; ".join(notes)
