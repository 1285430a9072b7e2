"""Which columns are data: first by what the user says, then by the format, and then by guesses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coclust.io.axis import Axis, listed
from coclust.io.doubts.columns import doubt_columns
from coclust.io.guesses.columns import best_names, find_annotations
from coclust.io.reading import Reading, Rule, by_rule
from coclust.io.table import Roles, Table
from coclust.io.times.finding import (
    are_times,
    find_calendar,
    find_date_and_clock,
    find_repeated_parts,
)
from coclust.io.times.naming import TimeColumns, arrange_columns, name_rows


class Division(NamedTuple):
    """What becomes of each column of a table."""

    data: list[int]
    """In the order of the matrix."""
    naming: list[int]
    """Those that name the rows."""
    row_names: Sequence[str] | None
    annotations: dict[int, str]
    """All that are not data, each with the reason."""


def dropped_columns(columns: Axis, reading: Reading) -> dict[int, str]:
    """Return the columns that the user leaves out."""
    given = reading.options.drop
    return {place: "--drop says so" for name in given for place in columns.find(name, "--drop")}


def divide_columns(table: Table, reading: Reading) -> Division:
    """Divide the columns into data, the names of the rows, and the rest."""
    options = reading.options
    columns = table.columns
    dropped = dropped_columns(columns, reading)
    picked = columns.find_all(options.columns, "--columns")
    roles = _stated_roles(table, dropped, reading)
    # A column that is picked is data, so no guess may take it for the time.
    free = [place for place in range(columns.size) if place not in dropped and place not in picked]
    may_guess = not (table.roles and table.roles.is_complete)

    time = _find_time(table, roles, free if may_guess else [], reading)
    doubts = len(reading.doubts)
    text = _guess_roles(table, roles, dropped, time, reading)
    if time and not options.time and _has_own_names(table, roles, text, time, reading):
        time = None
    if time is None and roles.names is not None:
        candidates = [place for place in free if may_guess or place in roles.annotations]
        time = _join_date_and_clock(table, roles, candidates, reading)

    naming, names = _name_rows(table, roles, time, picked, reading)
    if may_guess and not picked and options.name_columns is None and names and are_times(names):
        unclaimed = [place for place in free if place not in roles.annotations]
        repeats = find_repeated_parts(table, names, unclaimed)
        _claim(table, roles, repeats, by_rule(Rule.CALENDAR, "it repeats a part of the time"))

    if picked:
        del reading.doubts[doubts:]  # No other column can be read, or be lost, by mistake.
        data = [place for place in picked if place not in dropped]
        others = dict.fromkeys(range(columns.size), "--columns does not pick it")
        others |= roles.annotations
        for place in data:
            del others[place]
        return Division(data, naming, names, others)
    doubt_columns(table, roles, text if may_guess else [], naming, reading)
    data = [place for place in range(columns.size) if place not in roles.annotations]
    return Division(data, naming, names, roles.annotations)


def _stated_roles(table: Table, dropped: dict[int, str], reading: Reading) -> Roles:
    """Return what the format and the user say, to which the guesses then add."""
    options = reading.options
    declared = table.roles or Roles()
    roles = Roles(declared.annotations | dropped)
    if declared.names not in dropped:
        roles.names = declared.names
    if options.name_columns is not None and table.written:
        # The count begins at the table, which in a sheet may not be at the edge.
        start = table.first_column
        counted = range(start, min(start + options.name_columns, table.columns.size))
        roles.annotations |= dict.fromkeys(counted, "--name-columns says so")
        roles.names = counted[-1] if counted else None
    if options.row_names is not None:
        roles.names = table.columns.find_one(options.row_names, "--row-names")
        roles.annotations[roles.names] = "--row-names says so"
    return roles


def _find_time(table: Table, roles: Roles, free: list[int], reading: Reading) -> TimeColumns | None:
    """Return the columns that `--time` names, or else those of a calendar; and claim them."""
    options = reading.options
    if options.time:
        places = table.columns.find_all(options.time, "--time")
        roles.annotations |= dict.fromkeys(places, "--time says so")
        return arrange_columns(table, places, reading)
    calendar = find_calendar(table, free) if options.name_columns is None else None
    why = by_rule(Rule.CALENDAR, "it is a part of the time")
    if calendar is None or not _claim(table, roles, calendar.places, why):
        return None
    return calendar


def _claim(table: Table, roles: Roles, places: list[int], why: str) -> bool:
    """Make the columns annotations, unless no other has numbers. Tell whether that was done."""
    rest = (place for place in range(table.columns.size) if place not in roles.annotations)
    if not any(table.has_numbers(place) for place in rest if place not in places):
        return False
    roles.annotations = dict.fromkeys(places, why) | roles.annotations
    return True


def _guess_roles(
    table: Table, roles: Roles, dropped: dict[int, str], time: TimeColumns | None, reading: Reading
) -> list[int]:
    """Add the other annotations to the roles, and choose the names. Return those that are text."""
    options = reading.options
    declared = table.roles
    timing = time.places if time else []
    text = [place for place in roles.annotations if place not in dropped]
    if not (declared and declared.is_complete):
        rest = [place for place in range(table.columns.size) if place not in roles.annotations]
        if options.name_columns == 0 and 0 in rest:
            rest.remove(0)  # It is said to be data, so a word in it is an error.
        guess_keys = declared is None and options.name_columns is None
        found, text = find_annotations(table, rest, reading, guess_keys, timing)
        roles.annotations |= found
    if roles.names is None and options.name_columns is None and table.row_names is None:
        candidates = [j for j in roles.annotations if j not in dropped and j not in timing]
        roles.names = best_names(table, candidates, text)
    return text


def _has_own_names(
    table: Table, roles: Roles, text: list[int], calendar: TimeColumns, reading: Reading
) -> bool:
    """Tell whether the rows have names that say more than the calendar would."""
    if table.row_names is not None or reading.options.row_names is not None:
        return True
    if roles.names is None or roles.names not in text:
        return False
    names = table.fields(roles.names)
    times = len(np.unique(table.values[:, calendar.places], axis=0))
    return len(set(names)) == len(names) or 2 * times <= len(names)


def _join_date_and_clock(
    table: Table, roles: Roles, free: list[int], reading: Reading
) -> TimeColumns | None:
    if roles.names is None or not table.written:
        return None
    time = find_date_and_clock(table, roles.names, free)
    why = by_rule(Rule.DATE_AND_TIME, "it is a part of the time")
    if time is None or not _claim(table, roles, time.places, why):
        return None
    return time


def _name_rows(
    table: Table, roles: Roles, time: TimeColumns | None, picked: list[int], reading: Reading
) -> tuple[list[int], Sequence[str] | None]:
    """Return the columns that name the rows, and the names. The account is told of both."""
    options = reading.options
    columns = table.columns
    if time is not None:
        shown = listed([columns.name(place) or place + 1 for place in time.places])
        noun = "column" if len(time.places) == 1 else "columns"
        reading.notes.append(f"times from the {noun} {shown}")
        if not options.time:
            rule = Rule.DATE_AND_TIME if "stamp" in time.date else Rule.CALENDAR
            reading.guess(rule, f"the rows are named by the {noun} {shown}")
        return time.places, name_rows(table, time, reading)

    if roles.names is None or (roles.names in picked and options.row_names is None):
        if table.written:
            reading.notes.append("names from the index" if table.row_names else "no name column")
        return [], table.row_names
    is_declared = table.roles is not None and table.roles.names == roles.names
    if options.row_names is None and options.name_columns is None and not is_declared:
        reading.guess(Rule.BEST_NAMES, f"{columns.label(roles.names)} names the rows")
    heading = columns.name(roles.names)
    reading.notes.append(f"1 name column, {heading[:40]!r}" if heading else "1 name column")
    return [roles.names], table.fields(roles.names)
