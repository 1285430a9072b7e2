"""Long tables that were read as if they were matrices."""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from coclust.io.advice import Advice, Fix
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.io.table import Table
from coclust.io.times.finding import are_times
from coclust.support.arrays import Array

_SAMPLE, _MOST_ANNOTATIONS, _MOST_TRIED = 20_000, 12, 3


def doubt_triples(table: Table, selection: Selection, reading: Reading) -> bool:
    """Doubt a table in which two columns repeat, but never together. Tell whether it did."""
    data, m = selection.column_places, len(table.values)
    if m < 4 or table.values.shape[1] < 3 or len(data) > _MOST_ANNOTATIONS:
        return False
    if len(data) > 4:  # Columns that never vary only say what the whole file is about.
        data = [j for j in data if (table.values[:, j] != table.values[0, j]).any()]
    if len(data) > 4:
        return False
    names = selection.rows.names or ()
    are_months = bool(names) and re.fullmatch(r"\d{4}-\d\d", names[0]) is not None
    is_series = (are_months or are_times(names)) and len(
        set(names)
    ) >= 0.9 * m  # Clocks go back once a year.
    if is_series or (len(set(names)) == m and data[1 if table.row_names else 2 :]):
        return False
    keys = dict(_repeating(table, [*selection.annotations[:_MOST_ANNOTATIONS], *data]))
    columns = {place: table.values[:_SAMPLE, place].astype(str) for place in data}
    varied = [place for place in data if len(set(columns[place])) > 1]
    measured = [place for place in varied if place not in keys] or varied
    # Where all but one column repeat themselves, a cell may have been measured several times.
    labels = sorted(keys.keys() - {*data}, key=lambda place: -keys[place].max())[:2]
    once: list[tuple[int, int, int]] = []
    often = []
    for a, b in combinations(sorted(keys), 2):
        if len({*data} - {a, b}) > 2:
            continue
        if _are_coordinates(keys[a], keys[b], {a, b} <= {*data}):
            values = [place for place in varied if place not in (a, b)]
            values.sort(key=lambda j: _is_fixed_by(columns[j], keys[a], keys[b]))
            row, column = (b, a) if _numbers_occasions(table, a, b) else (a, b)
            once += [(row, column, value) for value in values[:1]]
        elif len(measured) == 1 and (measured[0] or table.columns.name(0)):  # not R's row numbers
            counts = np.unique(keys[a] * m + keys[b], return_counts=True)[1]
            is_full = np.ptp(counts) == 0 and len(counts) > keys[a].max() + keys[b].max() + 1
            if measured[0] not in (a, b) and ({a, b} == {*labels} or (is_full and len(keys) > 2)):
                often.append((a, b, measured[0]))
    if triples := once + sorted(often, key=lambda triple: {*triple[:2]} != {*labels}):
        tried = (_advise(table, triple, reading) for triple in triples[:_MOST_TRIED])
        reading.doubt(
            "the table looks like (row, column, value) triples, with one cell on each line",
            *next(filter(None, tried), []),
        )
    return bool(triples)


def _is_fixed_by(column: Array, *keys: Array) -> bool:
    """Whether it only describes one of the keys, as a subject's age does."""
    return any(len(set(zip(codes, column, strict=True))) == codes.max() + 1 for codes in keys)


def _numbers_occasions(table: Table, a: int, b: int) -> bool:
    """Tell whether key a counts occasions 1, 2, 3, … and b has the IDs that are met on each.

    The subjects then make better rows than the occasions do.
    """
    occasions, subjects = (np.unique(table.values[:, place]) for place in (a, b))
    is_complete = len(occasions) * len(subjects) == len(table.values)
    counts = np.array_equal(occasions, np.arange(1, len(occasions) + 1))
    return is_complete and counts and bool(subjects[-1] > 100 * len(subjects))


def _advise(table: Table, places: tuple[int, int, int], reading: Reading) -> list[Advice]:
    """Return the advice to read these columns as a long table, or none if that fails."""
    fix: Fix = {"long": list(map(table.columns.reference, places))}
    fix |= _for_a_size_record(table, *places[:2])
    working = reading.works(fix)
    if working is None:
        return []
    if "combine" in working:
        wording = "if so, pairs repeat: keep one kind of line or, if all measure the same, say {}"
        return [Advice(wording, working)]
    return [Advice("if so, say {}", working)]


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


def _for_a_size_record(table: Table, a: int, b: int) -> Fix:
    """A sparse matrix is often written as its size, and then the cells that are not 0."""
    if table.written is None or table.headings is not None:
        return {}
    size, cells = table.values[0, [a, b]], table.values[1:, [a, b]]
    is_size = np.isfinite(size).all() and np.isin(size - cells.max(axis=0), (0, 1)).all()
    return {"skip": table.written.record_numbers[0], "absent": 0} if is_size else {}
