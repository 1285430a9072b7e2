"""Picking the matrix out of a table: first by what the user says, then the format, then guesses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coclust.io.axis import Axis
from coclust.io.guesses.columns import best_names, doubt_split, doubt_text_columns, find_annotations
from coclust.io.guesses.totals import find_totals
from coclust.io.reading import LeftOut, Reading, Rule, by_rule
from coclust.io.table import Roles, Table
from coclust.io.text.causes import DATE, rows_of_words
from coclust.io.values import values_of
from coclust.support.arrays import Array

_DAY = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_HOUR = re.compile(r"hours?|hr|he|hour.?ending", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?")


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
    """The columns of data, without the rows that are none."""
    roles = _roles(table, reading)
    names = table.row_names if roles.names is None else table.fields(roles.names)
    naming = _date_and_time(table, roles, names, reading) or (roles.names,)
    if len(naming) == 2:
        dates, times = (table.fields(place) for place in naming if place is not None)
        names = [f"{date} {time}" for date, time in zip(dates, times, strict=True)]
    rows, columns = Axis("row", len(table.values), names), table.columns
    if table.written or roles.names is not None:
        named = "" if roles.names is None else columns.name(roles.names)
        note = "no name column" if roles.names is None else "1 name column"
        reading.notes.append(
            "names from the index" if names is table.row_names is not None else note
        )
        reading.notes[-1] += f", {named[:40]!r}" if named else ""
        if len(naming) == 2:
            reading.notes[-1] = "names from a column of dates and one of times"
    leave_out(columns, {j: why for j, why in roles.annotations.items() if j not in naming}, reading)
    places = _picked(columns, reading) or [
        j for j in range(columns.size) if j not in roles.annotations
    ]
    if not places:
        raise ValueError(
            "no column of numbers is left: each holds text, names the rows or is dropped"
        )
    leave_out(rows, others := table.other_rows | dropped_rows(rows, reading), reading)
    kept = [row for row in range(rows.size) if row not in others]
    try:
        values = values_of(table, kept, places, reading)
    except ValueError:
        if words := rows_of_words(table, kept, places):
            advice = f"if such rows are not data, say {rows.flags('--drop-row', words)}"
            dropped = *reading.options.drop_rows, *(row + 1 for row in words)
            reading.cures.append((advice, {"drop_rows": dropped}))
        raise
    return Selection(values, rows, columns, kept, places, list(roles.annotations))


def _date_and_time(
    table: Table, roles: Roles, names: Sequence[str] | None, reading: Reading
) -> tuple[int, int] | None:
    """If dates or times of day name the rows, and repeat, the two columns that tell them apart."""
    if not names or not DATE.match(names[0]) or len(set(names)) == len(names):
        return None
    places = sorted(roles.annotations.keys() - dropped_columns(table.columns, reading).keys())
    dates = [j for j in places if all(map(_DAY.fullmatch, table.fields(j)))]
    times = [j for j in places if all(map(_CLOCK.fullmatch, table.fields(j)))]
    hours = (j for j in places if _HOUR.fullmatch(table.columns.name(j)))
    times += [j for j in hours if all(f.isdecimal() and int(f) <= 24 for f in table.fields(j))]
    if not (dates and times and roles.names in (*dates, *times)):
        return None
    date, time = dates[0], times[0]  # of a start and an end, the start
    both = " and ".join(map(table.columns.label, (date, time)))
    reading.guess(Rule.DATE_AND_TIME, f"{both} name the rows together")
    return date, time


def _picked(columns: Axis, reading: Reading) -> list[int]:
    """The columns that the user wants. Commas part several, unless they are in a name."""
    places = []
    for given in reading.options.columns:
        is_one = not isinstance(given, str) or given in (columns.names or ())
        for part in [given] if is_one else str(given).split(","):
            places += columns.find(part, "--columns")
    return list(dict.fromkeys(places))


def without_totals(selection: Selection, reading: Reading) -> Selection:
    """Leave out each row and column that is named as a total and is one."""
    for axis in (0, 1):
        _, places, lines = selection.side(axis)
        found = find_totals(lines, list(selection.names(axis) or ()))
        reasons = {places[at]: by_rule(Rule.TOTALS, why) for at, why in found.items()}
        selection = selection.without(axis, reasons, reading)
    return selection


def dropped_rows(rows: Axis, reading: Reading) -> dict[int, str]:
    """The rows that the user leaves out."""
    given = reading.options.drop_rows
    return {row: "--drop-row says so" for name in given for row in rows.find(name, "--drop-row")}


def dropped_columns(columns: Axis, reading: Reading) -> dict[int, str]:
    """The columns that the user leaves out."""
    given = reading.options.drop
    return {place: "--drop says so" for name in given for place in columns.find(name, "--drop")}


def leave_out(lines: Axis, reasons: dict[int, str], reading: Reading) -> None:
    """Put on record that those lines are not in the matrix."""
    for place, why in sorted(reasons.items()):
        reading.left_out.append(LeftOut(lines.side, lines.name(place), place + 1, why))


def _roles(table: Table, reading: Reading) -> Roles:
    options, columns, declared = reading.options, table.columns, table.roles
    dropped = dropped_columns(columns, reading)
    annotations = dict(declared.annotations if declared else {}) | dropped
    names = declared.names if declared and declared.names not in dropped else None
    if options.name_columns is not None and table.written:
        # The count begins at the table, which in a sheet may not be at the edge.
        filled = (j for j in range(columns.size) if columns.name(j) or any(table.fields(j)))
        start = next(filled, 0)
        counted = range(start, min(start + options.name_columns, columns.size))
        annotations |= dict.fromkeys(counted, "--name-columns says so")
        names = counted[-1] if counted else None
    if options.row_names is not None:
        names = columns.find_one(options.row_names, "--row-names")
        annotations[names] = "--row-names says so"
    text = [place for place in annotations if place not in dropped]
    if not (declared and declared.is_complete):
        said = options.name_columns is not None
        rest = [place for place in range(columns.size) if place not in annotations]
        if options.name_columns == 0 and 0 in rest:
            rest.remove(0)  # it is said to be data, so a word in it is an error
        found, text = find_annotations(table, rest, reading, not (declared or said))
        annotations |= found
    if names is None and options.name_columns is None and table.row_names is None:
        candidates = [place for place in annotations if place not in dropped]
        if (names := best_names(table, candidates, text)) is not None:
            reading.guess(Rule.BEST_NAMES, f"{columns.label(names)} names the rows")
    if picked := _picked(columns, reading):  # these are data, and no other can be lost by mistake
        others = dict.fromkeys(range(columns.size), "--columns does not pick it") | annotations
        kept = {place: why for place, why in others.items() if place not in picked}
        return Roles(kept, None if names in picked else names)
    if not (declared and declared.is_complete):
        doubt_text_columns(table, text, names, reading)
    if options.name_columns is None:
        doubt_split(table, Roles(annotations, names), reading)
    return Roles(annotations, names)


def as_whole_numbers(selection: Selection) -> Selection:
    """Text such as 3.0 is read as 3, if all of it is whole."""
    values = selection.values
    # The first row nearly always tells, and spares a pass over the rest.
    if values.dtype != np.float64 or not (values[0] == np.rint(values[0])).all():
        return selection
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    return replace(selection, values=integers) if (integers == values).all() else selection
