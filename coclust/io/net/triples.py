"""Long tables that were read as if they were matrices."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from coclust.base.arrays import Array
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.io.table import Table

_SAMPLE, _MOST_ANNOTATIONS = 20_000, 12


def doubt_triples(table: Table, selection: Selection, reading: Reading) -> bool:
    """Doubt a table in which two columns repeat, but never together. Tell whether it did."""
    data, m = selection.column_places, len(table.values)
    if len(data) > 4 or m < 4 or table.values.shape[1] < 3:
        return False
    if (
        selection.rows.names
        and len(set(selection.rows.names)) == m
        and data[1 if table.row_names else 2 :]
    ):
        return False
    keys = dict(_repeating(table, [*selection.annotations[:_MOST_ANNOTATIONS], *data]))
    for a, b in combinations(sorted(keys), 2):
        rest = [place for place in data if place not in (a, b)]
        are_plain_numbers = a in data and b in data
        if 1 <= len(rest) <= 2 and _are_coordinates(keys[a], keys[b], are_plain_numbers):
            named = ",".join(map(table.columns.argument, (a, b, rest[0])))
            flags = f"--long {named}{_for_a_size_record(table, a, b)}"
            reading.doubt(
                "the table looks like (row, column, value) triples, with one cell on each line; "
                f"if so, say {flags}"
            )
            return True
    if len(data) == 1 and len(keys.keys() - set(data)) > 1:
        reading.doubt(
            "the table has one column of values, and looks like (row, column, value) triples; "
            "if so, say --long ROW,COLUMN,VALUE"
        )
        return True
    return False


def _repeating(table: Table, places: list[int]) -> Iterator[tuple[int, Array]]:
    """The columns of text or whole numbers that repeat themselves, each as codes."""
    for place in places:
        column = table.values[:_SAMPLE, place].astype(float)
        if np.isinf(column).any():
            column = np.array(table.fields(place)[:_SAMPLE])
        elif not (column == np.rint(column)).all():
            continue
        kinds, codes = np.unique(column, return_inverse=True)
        if 1 < len(kinds) <= 0.8 * len(column):
            yield place, codes


def _are_coordinates(a: Array, b: Array, are_plain_numbers: bool) -> bool:
    """Whether no pair comes twice, in a way that a matrix of small numbers would hardly match."""
    m = len(a)
    if len(np.unique(a * m + b)) < m:
        return False
    shares = [((np.bincount(codes) / m) ** 2).sum() - 1 / m for codes in (a, b)]
    if m * m / 2 * shares[0] * shares[1] > 6:  # pairs that would come twice by chance
        return True
    if not are_plain_numbers:
        return any(np.count_nonzero(np.diff(codes)) == codes.max() for codes in (a, b)) or m > 5
    is_sorted = ((np.diff((x * m + y)[1:]) > 0).all() for x, y in ((a, b), (b, a)))
    return m > 5 and any(is_sorted)  # but for the first record, which may give the size


def _for_a_size_record(table: Table, a: int, b: int) -> str:
    """A sparse matrix is often written as its size, and then the cells that are not 0."""
    if table.written is None or table.headings is not None:
        return ""
    size, cells = table.values[0, [a, b]], table.values[1:, [a, b]]
    is_size = np.isfinite(size).all() and np.isin(size - cells.max(axis=0), (0, 1)).all()
    return f" --skip {table.written.record_numbers[0]} --absent 0" if is_size else ""
