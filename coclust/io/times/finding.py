"""Finding the columns that give each row's time, where the user has not named them."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial

import numpy as np

from coclust.io.table import Table
from coclust.io.times.naming import (
    CLOCK,
    HOURS,
    TimeColumns,
    count_steps,
    count_substeps,
    holds_halves,
    is_military_time,
    numbers_on_dates,
    part_named,
    whole_numbers,
)
from coclust.stamps.dates import days_of, is_date, read_dates, with_century
from coclust.stamps.splitting import HOUR, MINUTE, split_stamp
from coclust.support.arrays import Array

_MOST_SEARCHED = 12  # Columns at each end of the table. A time stands at one of the two.
_LEAST_SHARE = 0.9  # Of the rows, that must agree. This leaves room for totals, gaps and notes.
_YEARS = range(1700, 2201)
_USUAL_STEPS = (24, 48, 96, 144, 288, 1440)  # In a day. Other counts need a heading as well.
_STEP = re.compile(r"(?i).*(period|interval|step|slot|hour|time).*")
_ORDERS = (
    ("year", "month", "day"),
    ("day", "month", "year"),
    ("month", "day", "year"),
    ("month", "day"),
    ("day", "month"),
    ("year", "day of the year"),
    ("year", "month"),
)


def find_calendar(table: Table, places: Sequence[int]) -> TimeColumns | None:
    """Return those of the columns that form a calendar, such as year, month, day and hour."""
    if len(table.values) < 2:
        return None
    places = _at_the_ends(places)
    numbers = cache(partial(whole_numbers, table))
    usable = [place for place in places if _mostly(numbers(place) >= 0)]
    for date, is_named in _candidates(table, usable):
        is_dated = np.min([numbers(place) for place in date.values()], axis=0) >= 0
        parts = {part: numbers(place)[is_dated] for part, place in date.items()}
        days = _days_of_parts(parts, is_named)
        if days is None or not _is_calendar(days, parts, is_named):
            continue
        dates = np.full(len(is_dated), "", dtype="U10")
        dates[is_dated] = np.datetime_as_string(days)
        others = [place for place in places if place not in date.values()]
        has_days = date.keys() != {"year", "month"}
        clock = find_clock(table, dates.tolist(), others) if has_days else []
        return TimeColumns(date, clock)
    return _find_digit_stamps(table, places)


def _find_digit_stamps(table: Table, places: list[int]) -> TimeColumns | None:
    """Find times that are written as one number, such as 20230323 or 2023032314."""
    found = []
    for place in places:
        if not 10**7 < table.values[0, place] < 10**14:
            continue
        stamps = list(map(split_stamp, table.fields(place)))
        dates = [stamp.date for stamp in stamps]
        for days, _, _ in read_dates(dates):
            jumps = np.diff(days.astype(int))
            if _mostly(np.abs(jumps[jumps != 0]) == 1):
                found.append((place, dates, stamps[0].clock is not None))
    if not found:
        return None
    place, dates, has_clock = found[0]
    if has_clock:  # Any other is the end of an interval.
        return TimeColumns({"stamp": place}, [other for other, _, _ in found[1:]])
    others = [other for other in places if other != place]
    return TimeColumns({"stamp": place}, find_clock(table, dates, others))


def _at_the_ends(places: Sequence[int]) -> list[int]:
    return sorted({*places[:_MOST_SEARCHED], *places[-_MOST_SEARCHED:]})


def _mostly(agrees: Array) -> bool:
    return len(agrees) > 0 and bool(agrees.mean() >= _LEAST_SHARE)


def _candidates(table: Table, places: list[int]) -> Iterator[tuple[dict[str, int], bool]]:
    """Yield columns that may be the parts of a date, and whether their headings say so."""
    named = {part_named(table, place): place for place in reversed(places)}
    for order in _ORDERS:
        if all(part in named for part in order):
            yield {part: named[part] for part in order}, True
        for start in places:
            run = range(start, start + len(order))
            if all(place in places for place in run):
                yield dict(zip(order, run, strict=True)), False


def _days_of_parts(parts: dict[str, Array], is_named: bool) -> Array | None:
    """Return the dates that the parts give, or None if one does not exist."""
    ones = np.ones_like(next(iter(parts.values())))
    if len(ones) < 2:
        return None
    year = parts.get("year", 2000 * ones)
    if is_named and year.max() < 100:
        year = with_century(year)
    if not is_named and not (year.min() in _YEARS and year.max() in _YEARS):
        return None
    days = days_of(year, parts.get("month", ones), parts.get("day", ones))
    if days is None or "day of the year" not in parts:
        return days
    counted = parts["day of the year"]
    return days + (counted - 1) if counted.min() >= 1 and counted.max() <= 366 else None


def _is_calendar(days: Array, parts: dict[str, Array], is_named: bool) -> bool:
    """Tell whether dates that exist are more than chance: most follow the one before."""
    if is_named:  # But a "day" from 1 to 7, in no order, is that of the week.
        is_in_order = (days[1:] >= days[:-1]).all()
        return bool(is_in_order or "day" not in parts or parts["day"].max() > 7)
    months = days.astype("datetime64[M]")
    is_monthly = parts.keys() == {"year", "month"}
    jumps = np.diff((months if is_monthly else days).astype(int))
    if not _mostly(np.abs(jumps[jumps != 0]) == 1):
        return False
    if len(parts) == 3:
        return True
    # Two columns may be a group and a count within it, unless the count wraps as a calendar does.
    unit = "datetime64[Y]" if "year" in parts else "datetime64[M]"
    wraps = np.diff(days.astype(unit).astype(int)) != 0
    return bool((wraps & (np.abs(jumps) == 1)).any())


def find_clock(table: Table, dates: Sequence[str], places: Sequence[int]) -> list[int]:
    """Return those of the columns that give the time of day, for rows that have these dates."""
    places = _at_the_ends(places)
    halves = [place for place in places if holds_halves(table, place)][:1]
    for place in places:
        if np.isinf(table.values[0, place]) and _holds_clocks(table.fields(place)):
            return [place, *halves]  # Of a start and an end, the first is the start.
    for place in sorted(places, key=lambda place: part_named(table, place) != "hour"):
        numbers = numbers_on_dates(table, place, dates)
        if not _mostly(numbers >= 0):
            continue
        is_hour = part_named(table, place) == "hour" and _are_hours(numbers, dates)
        if is_hour or _runs_through_days(numbers, dates, table.columns.name(place)):
            finer = _find_finer(table, dates, place, places)
            return [place, *finer, *(halves if numbers.max() <= 12 else [])]
    return []


def _stays_on_the_day(dates: Sequence[str]) -> Array:
    """Tell, for each row but the first, whether it has the date of the row before."""
    days = np.array(dates)
    return np.asarray(days[1:] == days[:-1])


def _are_hours(numbers: Array, dates: Sequence[str]) -> bool:
    """Tell hours of the day from hours worked: they rise through a day, or recur on every day."""
    rises = np.diff(numbers)[_stays_on_the_day(dates)]
    pairs = set(zip(dates, numbers.tolist(), strict=True))
    recur = 4 * len(pairs) >= 3 * len(set(dates)) * len(np.unique(numbers))
    return bool(numbers.max() <= 25) and (recur or _mostly(rises[rises != 0] > 0))


def _holds_clocks(fields: list[str]) -> bool:
    for pattern in (CLOCK, HOURS):
        if pattern.fullmatch(fields[0]) and all(map(pattern.fullmatch, set(fields) - {""})):
            return pattern is CLOCK or len(set(fields)) >= 24  # Not ages such as 20-29.
    return False


def _runs_through_days(numbers: Array, dates: Sequence[str], heading: str) -> bool:
    """Tell whether the numbers rise through each day, as its steps or its times do."""
    rises = np.diff(numbers)[_stays_on_the_day(dates)]
    if is_military_time(numbers):
        return _mostly(rises > 0) and len(np.unique(numbers)) * 2 <= len(numbers)
    steps = count_steps(numbers, dates)
    # An hour stays the same while its minutes go by.
    if steps is None or not _mostly(np.abs(rises[rises != 0] if steps == 24 else rises) == 1):
        return False
    return steps in _USUAL_STEPS or (steps > 1 and _STEP.fullmatch(heading) is not None)


def _find_finer(table: Table, dates: Sequence[str], hour: int, places: list[int]) -> list[int]:
    """Return the columns of minutes and of seconds that follow a column of hours."""
    finer: list[int] = []
    numbers = numbers_on_dates(table, hour, dates)
    if numbers.max() > 24:
        return finer
    is_same = _stays_on_the_day(dates)
    for place in (hour + 1, hour + 2):
        if place not in places:
            break
        is_same &= np.diff(numbers) == 0
        numbers = numbers_on_dates(table, place, dates)
        if not _mostly(numbers >= 0) or numbers.max() > 60:
            break
        if not _divides_the_hour(table, place, numbers, np.diff(numbers)[is_same]):
            break
        finer.append(place)
    return finer


def _divides_the_hour(table: Table, place: int, numbers: Array, rises: Array) -> bool:
    """Tell whether a column holds minutes or seconds, given how it rises within each hour."""
    heading = table.columns.name(place)
    is_rising = _mostly(rises > 0)
    # The numbers of stations rise within an hour too, but do not fill it.
    if is_rising and numbers.max() + np.median(rises) >= 60:
        return True
    if _STEP.fullmatch(heading) and count_substeps(numbers):
        return True
    is_named = heading == "mm" or part_named(table, place) == "minute"
    return is_named and (is_rising or bool(np.ptp(numbers) == 0))


def are_times(names: Sequence[str] | None) -> bool:
    """Tell whether the names begin as dates do, with or without a time of day."""
    stamps = map(split_stamp, (names or [""])[:3])
    return all(is_date(stamp.date, stamp.clock is not None) for stamp in stamps)


def find_date_and_clock(table: Table, names: int, places: Sequence[int]) -> TimeColumns | None:
    """If dates or times of day name the rows, and repeat, find the columns that tell them apart."""
    fields = table.fields(names)
    date = names
    if _holds_clocks(fields):
        text = (place for place in places if place != names and np.isinf(table.values[0, place]))
        date = next((place for place in text if are_times(table.fields(place))), names)
    if not are_times(table.fields(date)) or len(set(fields)) == len(fields):
        return None
    dates = table.fields(date)
    if any(split_stamp(each).clock for each in set(dates[:100])):
        return None
    clock = find_clock(table, dates, [place for place in places if place != date])
    return TimeColumns({"stamp": date}, clock) if clock else None


def find_repeated_parts(table: Table, names: Sequence[str], places: Collection[int]) -> list[int]:
    """Return the columns that only repeat a part of the times in the names, such as their hour."""
    named = {place: part for place in places if (part := part_named(table, place))}
    if not named:
        return []
    stamps = list(map(split_stamp, names))
    clock = np.array([stamp.clock or 0 for stamp in stamps])
    repeats = []
    for days, _, _ in read_dates([stamp.date for stamp in stamps])[:1]:
        months = days.astype("datetime64[M]")
        years = days.astype("datetime64[Y]")
        parts = {
            "year": years.astype(int) + 1970,
            "month": (months - years).astype(int) + 1,
            "day": (days - months).astype(int) + 1,
            "day of the year": (days - years).astype(int) + 1,
            "hour": clock // HOUR,
            "minute": clock % HOUR // MINUTE,
        }
        for place, part in named.items():
            if np.array_equal(whole_numbers(table, place), parts[part]):
                repeats.append(place)
    return repeats
