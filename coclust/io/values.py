"""The exact values of some rows and columns of a table."""

import re
from decimal import Decimal
from typing import cast

import numpy as np

from coclust.io.axis import Axis
from coclust.io.reading import Reading
from coclust.io.table import Table, Written
from coclust.io.text.causes import refusal
from coclust.io.text.cells import plain_number, split_unit
from coclust.io.text.digits import is_rounded
from coclust.matrix import as_matrix
from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS

_TOO_SMALL = re.compile(r"e-0*[1-9]\d{3}")  # Every other cell would need thousands of digits too.


def values_of(
    table: Table, all_rows: Axis, rows: list[int], columns: list[int], reading: Reading
) -> Array:
    """Return the values at those rows and columns, in that order, with the user's marks missing.

    A field that is no number raises `ValueError`, whose advice names its row as `all_rows` does.
    """
    if not rows:
        raise ValueError("no row is left")
    values = np.ascontiguousarray(table.values[_as_index(rows)][:, _as_index(columns)])
    marks = reading.options.missing_numbers
    # Among what was text, an infinity stands for a field that is no number.
    values = _with_missing(values, [m for m in marks if np.isfinite(m) or not table.written])
    if values.dtype.kind != "f":
        return values
    largest = max(np.fmax.reduce(values, axis=None), -np.fmin.reduce(values, axis=None))
    if np.isinf(largest):
        i, j = divmod(int(np.isinf(values).argmax()), len(columns))
        raise refusal(table, all_rows, rows[i], columns[j], columns)
    if table.written and (table.written.has_rounded or largest >= WHOLE_AMONG_FLOATS):
        return _with_all_digits(values, table, rows, columns, reading)
    return values


def _as_index(places: list[int]) -> slice | list[int]:
    """Return a slice if the places count up by one, since a slice spares numpy a copy."""
    start = places[0]
    stop = start + len(places)
    if places == list(range(start, stop)):
        return slice(start, stop)
    return places


def _with_missing(values: Array, marks: list[float]) -> Array:
    kind = values.dtype if values.dtype.kind == "f" else None
    if not marks or not (marked := np.isin(values, np.array(marks, dtype=kind))).any():
        return values
    is_wide = kind is None and np.abs(values.astype(float)).max() >= WHOLE_AMONG_FLOATS
    return np.where(marked, np.nan, values.astype(object) if is_wide else values)


def _with_all_digits(
    values: Array, table: Table, rows: list[int], columns: list[int], reading: Reading
) -> Array:
    """Read again, as integers and decimals, the numbers that lost digits as floats."""
    written = cast(Written, table.written)
    known = values == values
    all_whole = (values == np.rint(values))[known].all()
    is_large = np.abs(values) >= WHOLE_AMONG_FLOATS
    suspects = known if written.has_rounded or all_whole else is_large
    places = np.flatnonzero(suspects.any(axis=0))
    texts = {}
    for j, fields in zip(places, written.columns([columns[j] for j in places]), strict=True):
        for i in np.flatnonzero(suspects[:, j]):
            texts[i, j] = plain_number(split_unit(fields[rows[i]])[0], written.decimal) or ""

    # One number that is no float shows that the others, too, mean their digits as they stand.
    is_exact = any(is_rounded(text) for text in texts.values() if not text.lstrip("+-").isdigit())
    if not (is_exact or is_large.any()):
        return values  # The long numbers are in lines that were left out.
    cells = values.astype(object)
    for (i, j), text in texts.items():
        if _TOO_SMALL.search(text):
            where = f"{table.record(rows[i])}, {table.columns.label(columns[j])}"
            raise ValueError(f"{where}: {text[:40]!r} is too small to compute with; write 0")
        exact = Decimal(text)
        # Among decimals, 1.234567890123456789e+20 is a float that was printed at length.
        if is_exact or all_whole or (is_large[i, j] and exact.as_tuple().exponent == 0):
            cells[i, j] = int(exact) if exact == int(exact) else exact
    if is_exact:
        reading.notes.append("all digits kept, though floats would not hold them")
    return as_matrix(cells).values
