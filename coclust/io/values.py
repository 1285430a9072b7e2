"""The exact values of some rows and columns of a table."""

from decimal import Decimal

import numpy as np

from coclust.io.reading import Reading
from coclust.io.table import Table, Written
from coclust.io.text.causes import refusal
from coclust.io.text.cells import plain_number, split_unit
from coclust.matrix import as_matrix
from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS


def values_of(table: Table, rows: list[int], columns: list[int], reading: Reading) -> Array:
    """With the user's marks made missing. A field that is no number raises `ValueError`."""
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
        raise refusal(table, rows[i], columns[j], columns)
    if table.written and largest >= WHOLE_AMONG_FLOATS:
        return _with_large_integers(values, table.written, rows, columns)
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


def _with_large_integers(
    values: Array, written: Written, rows: list[int], columns: list[int]
) -> Array:
    """Keep every digit of a whole number, whatever the other cells hold."""
    known = values == values
    all_whole = (values == np.rint(values))[known].all()
    to_reread = known if all_whole else np.abs(values) >= WHOLE_AMONG_FLOATS
    cells, places = values.astype(object), np.flatnonzero(to_reread.any(axis=0))
    for j, fields in zip(places, written.columns([columns[j] for j in places]), strict=True):
        for i in np.flatnonzero(to_reread[:, j]):
            exact = Decimal(plain_number(split_unit(fields[rows[i]])[0], written.decimal) or "")
            # Among decimals, 1.234567890123456789e+20 is a float that was printed at length.
            if all_whole or exact.as_tuple().exponent == 0:
                cells[i, j] = int(exact) if exact == int(exact) else exact
    return as_matrix(cells).values
