"""Long tables that were read as if they were matrices."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from coclust.base.arrays import Array
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.io.table import Table

_SAMPLE, _MOST_ANNOTATIONS, _MOST_TRIED = 20_000, 12, 3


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
    varied = [place for place in data if len(np.unique(table.values[:, place])) > 1]
    triples = [
        (a, b, value)
        for a, b in combinations(sorted(keys), 2)
        if len({*data} - {a, b}) <= 2 and _are_coordinates(keys[a], keys[b], {a, b} <= {*data})
        for value in varied
        if value not in (a, b)
    ]
    # Where all but one column repeat themselves, a cell may have been measured several times.
    labels = sorted(keys.keys() - {*data}, key=lambda place: -keys[place].max())[:2]
    values = [place for place in varied if place not in keys] or varied
    is_index = values == [0] and not table.columns.name(0)
    if len(labels) == 2 and len(values) == 1 and len(varied) <= 2 and not is_index:
        triples.append((min(labels), max(labels), values[0]))
    if triples:
        tried = (_flags_that_work(table, triple, reading) for triple in triples[:_MOST_TRIED])
        reading.doubt(
            "the table looks like (row, column, value) triples, with one cell on each line; "
            f"if so, say {next(filter(None, tried), '--long ROW,COLUMN,VALUE')}"
        )
    return bool(triples)


def _flags_that_work(table: Table, places: tuple[int, int, int], reading: Reading) -> str | None:
    named = f"--long {','.join(map(table.columns.argument, places))}"
    for combine in ({}, {"combine": "mean"}):
        more = _for_a_size_record(table, *places[:2]) | combine
        if reading.works(long=tuple(place + 1 for place in places), row_names=None, **more):
            return named + "".join(f" --{key} {value}" for key, value in more.items())
    return None


def _repeating(table: Table, places: list[int]) -> Iterator[tuple[int, Array]]:
    """The columns of text or whole numbers that repeat themselves, each as codes."""
    for place in places:
        column = table.values[:_SAMPLE, place].astype(float)
        if np.isinf(column).any():
            column = np.array(table.fields(place)[:_SAMPLE])
        elif not (column == np.rint(column)).all() or np.isin(column, (0, 1)).all():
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


def _for_a_size_record(table: Table, a: int, b: int) -> dict[str, Any]:
    """A sparse matrix is often written as its size, and then the cells that are not 0."""
    if table.written is None or table.headings is not None:
        return {}
    size, cells = table.values[0, [a, b]], table.values[1:, [a, b]]
    is_size = np.isfinite(size).all() and np.isin(size - cells.max(axis=0), (0, 1)).all()
    return {"skip": table.written.record_numbers[0], "absent": 0} if is_size else {}
