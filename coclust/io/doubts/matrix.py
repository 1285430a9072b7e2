"""All checks of the finished matrix, which hold however it was read."""

import numpy as np

from coclust.io.advice import Advice
from coclust.io.doubts.fill_values import doubt_fill_values
from coclust.io.doubts.strays import doubt_strays
from coclust.io.doubts.sums import doubt_sums
from coclust.io.doubts.triples import doubt_triples
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.io.table import Table


def doubt_matrix(table: Table, selection: Selection, reading: Reading) -> None:
    """Record each sign that this is the wrong matrix."""
    options = reading.options
    is_picked = bool(options.columns)  # Then no column is there by mistake.
    may_be_long = not (is_picked or options.long or options.time or reading.is_series)
    if not (may_be_long and doubt_triples(table, selection, reading)):
        _doubt_lines(table, selection, reading)
    doubt_fill_values(selection.values, reading)


def _doubt_lines(table: Table, selection: Selection, reading: Reading) -> None:
    options = reading.options
    if not options.long and _doubt_padding(table, selection, reading):
        return  # The padding would distort every other sign.
    doubted = doubt_sums(selection, reading)
    if not options.columns:
        codes = table.written.with_zeros if table.written and not options.long else ()
        doubt_strays(selection, codes, doubted, reading)


def _doubt_padding(table: Table, selection: Selection, reading: Reading) -> bool:
    """Doubt last rows that only repeat one number, as instruments fill up a table of fixed size."""
    values = selection.values
    m, n = values.shape
    if table.written is None or table.written.record != "line":
        return False
    if n < 3 or values.dtype.kind != "f" or not np.isnan(values[-1, 1:]).all():
        return False
    is_padding = np.isnan(values[:, 1:]).all(axis=1) & (values[:, 0] == values[-1, 0])
    count = int(is_padding[::-1].argmin())
    if count < 2:
        return False
    last = table.written.record_numbers[selection.row_places[m - count]] - 1
    reading.doubt(
        f"the last {count} rows hold nothing but {values[-1, 0]:g} in their first column",
        Advice("if they only pad the table, say {}", {"last_line": last}),
    )
    return True
