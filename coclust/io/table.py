"""From records of text fields to a matrix with names."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from coclust.base.arrays import Array
from coclust.base.floats import WHOLE_AMONG_FLOATS
from coclust.io.cells import (
    PLAIN_CHARACTERS,
    Cells,
    decimal_mark,
    is_infinite,
    is_number,
    plain_number,
)
from coclust.io.layout import Layout, find_layout
from coclust.io.records import Options, Record, Source
from coclust.matrix import Matrix, as_matrix


def read_table(source: Source, options: Options) -> Matrix:
    """Find the layout, then parse the numbers. A bad one raises `ValueError` with its place."""
    cells = Cells(options.missing)
    layout = find_layout(source, options, cells)

    def body() -> Iterator[Record]:
        for number, fields in source.records():
            if number in layout.record_numbers:
                yield Record(number, fields[: layout.end])

    decimal = options.decimal or decimal_mark(body(), layout.first, source.separator)
    values = np.empty((len(layout.record_numbers), layout.end - layout.first))
    for row, record in zip(values, body(), strict=True):
        row[:] = _quickly(record, layout, decimal) or _carefully(
            record, layout, decimal, cells, float
        )
    matrix: Array = values
    if np.isinf(values).any():
        number = sorted(layout.record_numbers)[np.isinf(values).any(axis=1).argmax()]
        raise ValueError(f"line {number}: a number is too large for floating point")
    if (np.abs(values) >= WHOLE_AMONG_FLOATS).any():
        exactly = partial(_carefully, layout=layout, decimal=decimal, cells=cells, kind=Decimal)
        matrix = _with_large_integers(values, body(), exactly)
    elif (values == np.rint(values)).all():
        matrix = values.astype(np.int64)
    notes = [source.description, "decimal commas"] if decimal == "," else [source.description]
    return Matrix(matrix, layout.row_names, layout.column_names, "; ".join(notes + layout.notes))


def _with_large_integers(
    values: Array, records: Iterable[Record], exactly: Callable[[Record], list[Any]]
) -> Array:
    """Keep every digit of a whole number, whatever the other cells hold."""
    known = values == values
    all_whole = (values == np.rint(values))[known].all()
    to_reread = known if all_whole else np.abs(values) >= WHOLE_AMONG_FLOATS
    cells = values.astype(object)
    for i, record in enumerate(records):
        row = exactly(record) if to_reread[i].any() else []
        for j in np.flatnonzero(to_reread[i]):
            # Among decimals, 1.234567890123456789e+20 is a float that was printed at length.
            if all_whole or row[j].as_tuple().exponent == 0:
                cells[i, j] = int(row[j]) if row[j] == int(row[j]) else row[j]
    return as_matrix(cells).values


def _quickly(record: Record, layout: Layout, decimal: str) -> list[float] | None:
    fields = record.fields[layout.first :]
    if decimal == "." and PLAIN_CHARACTERS.fullmatch("".join(fields)):
        try:
            return list(map(float, fields))
        except ValueError:
            return None
    return None


def _carefully(record: Record, layout: Layout, decimal: str, cells: Cells, kind: Any) -> list[Any]:
    row = []
    for column, text in enumerate(record.fields[layout.first :]):
        if (number := plain_number(text, decimal)) is not None:
            row.append(kind(number))
        elif cells.is_missing(text):
            row.append(np.nan)
        else:
            place = f"line {record.number}, column {layout.first + column + 1}"
            place += f" ({layout.column_names[column][:40]!r})" if layout.column_names else ""
            raise ValueError(f"{place}: {_cause(text, decimal, column)}")
    return row


def _cause(text: str, decimal: str, column: int) -> str:
    if is_infinite(text):
        return f"{text!r}: infinity is not allowed"
    if is_number(text):
        return f"{text!r} is not a number with {decimal!r} as the decimal mark, which others use"
    cure = ", or --name-columns if this column holds names" if column < 3 else ""
    return f"{text[:40]!r} is not a number; use --missing if it marks a missing value{cure}"
