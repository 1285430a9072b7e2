"""Picking the matrix out of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coclust.io.advice import Advice
from coclust.io.axis import Axis
from coclust.io.guesses.totals import find_totals
from coclust.io.reading import LeftOut, Reading, Rule, by_rule
from coclust.io.roles import divide_columns
from coclust.io.table import Table
from coclust.io.text.causes import rows_of_words
from coclust.io.values import values_of
from coclust.support.arrays import Array


@dataclass(frozen=True)
class Selection:
    """A matrix, and where its rows and columns are in the table that the user points at."""

    values: Array
    rows: Axis
    columns: Axis
    row_places: list[int]
    column_places: list[int]
    annotations: Sequence[int] = ()

    def side(self, axis: int) -> tuple[Axis, list[int], Array]:
        """The rows or the columns: how to name them, their places, and their values as rows."""
        if axis:
            return self.columns, self.column_places, self.values.T
        return self.rows, self.row_places, self.values

    def names(self, axis: int) -> tuple[str, ...] | None:
        """The names of the matrix's rows or columns."""
        lines, places, _ = self.side(axis)
        return None if lines.names is None else tuple(map(lines.name, places))

    def without(self, axis: int, reasons: dict[int, str], reading: Reading) -> "Selection":
        """With the lines at those places of the table left out."""
        lines, places, _ = self.side(axis)
        kept = [at for at, place in enumerate(places) if place not in reasons]
        leave_out(lines, reasons, reading)
        if len(kept) == len(places):
            return self
        values, rest = self.values.take(kept, axis), [places[at] for at in kept]
        if axis:
            return replace(self, values=values, column_places=rest)
        return replace(self, values=values, row_places=rest)


def select(table: Table, reading: Reading) -> Selection:
    """Pick the columns of data, without the rows that are none."""
    places, naming, names, annotations = divide_columns(table, reading)
    rows = Axis("row", len(table.values), names)
    columns = table.columns
    leave_out(columns, {j: why for j, why in annotations.items() if j not in naming}, reading)
    if not places:
        raise ValueError(
            "no column of numbers is left: each holds text, names the rows or is dropped"
        )
    leave_out(rows, others := table.other_rows | dropped_rows(rows, reading), reading)
    kept = [row for row in range(rows.size) if row not in others]
    try:
        values = values_of(table, rows, kept, places, reading)
    except ValueError:
        if words := rows_of_words(table, kept, places):
            fix = {"drop_rows": rows.references(words)}
            reading.cures.append(Advice("if such rows are not data, say {}", fix))
        raise
    return Selection(values, rows, columns, kept, places, list(annotations))


def without_totals(selection: Selection, reading: Reading) -> Selection:
    """Leave out each row and column that is named as a total and is one."""
    for axis in (0,) if reading.options.columns else (0, 1):  # A column that is picked is data.
        _, places, lines = selection.side(axis)
        found = find_totals(lines, list(selection.names(axis) or ()))
        reasons = {places[at]: by_rule(Rule.TOTALS, why) for at, why in found.items()}
        selection = selection.without(axis, reasons, reading)
    return selection


def dropped_rows(rows: Axis, reading: Reading) -> dict[int, str]:
    """The rows that the user leaves out."""
    given = reading.options.drop_rows
    return {row: "--drop-row says so" for name in given for row in rows.find(name, "--drop-row")}


def leave_out(lines: Axis, reasons: dict[int, str], reading: Reading) -> None:
    """Put on record that those lines are not in the matrix."""
    for place, why in sorted(reasons.items()):
        reading.left_out.append(LeftOut(lines.side, lines.name(place), place + 1, why))


def as_whole_numbers(selection: Selection) -> Selection:
    """Text such as 3.0 is read as 3, if all of it is whole."""
    values = selection.values
    # The first row nearly always tells, and spares a pass over the rest.
    if values.dtype != np.float64 or not (values[0] == np.rint(values[0])).all():
        return selection
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    return replace(selection, values=integers) if (integers == values).all() else selection
