"""Long tables, in which each record gives one cell: its row, its column and its value."""

import statistics
from decimal import Decimal
from typing import Any

import numpy as np

from coclust.io.advice import Advice, Unreadable
from coclust.io.axis import Axis
from coclust.io.limits import check_cells
from coclust.io.reading import Reading
from coclust.io.selection import Selection, dropped_rows, leave_out
from coclust.io.table import Table
from coclust.io.values import values_of
from coclust.matrix import as_matrix
from coclust.support.arrays import Array


def pivot(table: Table, reading: Reading) -> Selection:
    """The matrix of the three columns that `long` names."""
    options, columns = reading.options, table.columns
    *keys, value = used = [columns.find_one(given, "--long") for given in options.long]
    if len(set(used)) < 3:
        raise ValueError("--long needs three different columns")
    unused = [place for place in range(columns.size) if place not in used]
    leave_out(columns, dict.fromkeys(unused, "--long does not name it"), reading)
    records = Axis("row", len(table.values), None)
    given = values_of(table, records, list(range(records.size)), [value], reading)[:, 0]
    (row_names, i), (column_names, j) = (_coded(table, place) for place in keys)
    m, n = len(row_names), len(column_names)
    check_cells(m, n)
    if options.combine:
        cells, given = _combined(i * n + j, given, options.combine)
        reading.notes.append(f"the {options.combine} of repeated pairs")
        i, j = np.divmod(cells, n)
    else:
        _check_once_each(i * n + j, table, keys)
    if len(given) < m * n and given.dtype.kind != "f":
        given = given.astype(float if np.abs(given.astype(float)).max() < 2**53 else object)
    values = np.empty((m, n), dtype=given.dtype)
    if len(given) < m * n:
        values[:] = np.nan if options.absent is None else options.absent
    values[i, j] = given
    named = " by ".join(repr(columns.name(place)[:40] or place + 1) for place in keys)
    reading.notes.append(f"a long table of {named}")
    if len(given) < m * n and options.absent is not None:
        reading.notes.append(f"absent pairs as {options.absent:g}")
    rows, across = Axis("row", m, row_names), Axis("column", n, column_names)
    selection = Selection(values, rows, across, list(range(m)), list(range(n)))
    selection = selection.without(0, dropped_rows(rows, reading), reading)
    # The file's other columns are left out anyway, so `drop` may name those of the matrix.
    names = [str(name) for name in options.drop if str(name) in column_names]
    dropped = {place: "--drop says so" for name in names for place in across.find(name, "--drop")}
    for name in (name for name in options.drop if str(name) not in names):
        if set(columns.find(name, "--drop")) & set(used):
            raise ValueError(f"--drop: the column {name!r} is needed by --long")
    selection = selection.without(1, dropped, reading)
    if not selection.values.size:
        raise ValueError("no row or no column is left")
    return selection


def _coded(table: Table, place: int) -> tuple[list[str], Array]:
    """A column's names, in order of size if numbers and else as they come, and each row's place."""
    fields, numbers = table.fields(place), table.values[:, place]
    if "" in fields:
        where = f"{table.record(fields.index(''))}, {table.columns.label(place)}"
        raise ValueError(f"{where} is empty, so --long cannot place that value")
    names = list(dict.fromkeys(fields))
    if np.isfinite(numbers).all():
        names.sort(key=dict(zip(fields, numbers.tolist(), strict=True)).__getitem__)
    codes = {name: code for code, name in enumerate(names)}
    return names, np.array([codes[field] for field in fields])


def _combined(cells: Array, values: Array, how: str) -> tuple[Array, Array]:
    """Each cell once, from its known values. They are decimals, so that 0.1 + 0.2 is 0.3."""
    combine: Any = {"sum": sum, "min": min, "max": max}.get(how) or getattr(statistics, how)
    groups: dict[int, list[Decimal]] = {}
    for cell, value in zip(cells.tolist(), values.tolist(), strict=True):
        groups.setdefault(cell, []).extend([Decimal(str(value))] * (value == value))
    exact = (combine(group) if group else np.nan for group in groups.values())
    are_whole = values.dtype.kind != "f"
    found = [int(x) if are_whole and x % 1 == 0 else float(x) for x in exact]
    return np.array(list(groups)), as_matrix([found]).values[0]


def _check_once_each(cells: Array, table: Table, keys: list[int]) -> None:
    """To sum or to average them would be a choice that only the user can make."""
    order = np.argsort(cells, kind="stable")
    if len(again := np.flatnonzero(np.diff(cells[order]) == 0)):
        first, second = order[again[0] : again[0] + 2]
        pair = " and ".join(repr(table.fields(place)[first][:40]) for place in keys)
        raise Unreadable(
            f"{table.record(first)} and {table.record(second)} both give the cell of {pair}",
            Advice("if both measure the same, say {}", {"combine": "mean"}, {"combine": "sum"}),
            Advice("otherwise filter the table"),
        )
