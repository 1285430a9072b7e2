"""Naming the rows by a time that is spread over several columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coclust.io.advice import Advice, Unreadable
from coclust.io.reading import Reading
from coclust.io.table import Table
from coclust.stamps.dates import is_date, month_number, read_dates, with_century
from coclust.stamps.formats import has_time_of_day, rewrite_stamp
from coclust.stamps.splitting import DAY, HOUR, MINUTE, format_clock, split_stamp
from coclust.support.arrays import Array

HEADINGS = {
    "year": r"#?(year|yr|yy|yyyy|jahr|año|ano|année)",
    "month": r"month|mon|mo|mm|mnth|monat|mes|mois",
    "day": r"day|dy|dd|day.?of.?month|tag|d[ií]a|jour",
    "day of the year": r"doy|yday|jday|day.?of.?year|julian.?day",
    "hour": r"hours?|hr|hh|he|hour.?(ending|beginning|of.?day)|stunde|h?ora|heure",
    "minute": r"minutes?|min|mn",
}
"""By what they are parts of a time. A heading never decides alone: the numbers must agree."""

CLOCK = re.compile(
    r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?(\s*[-–]\s*\d\d?:\d\d.*)?|\d\d?\.\d\d\.00"
)
HOURS = re.compile(r"(\d\d?)\s*[-–]\s*\d\d?")
"""An interval of whole hours, such as 07 - 08."""

_CLOCK_CHANGE = 2 * HOUR  # When clocks are taken to change, if only the steps' numbers show it.
# Clocks go forward on a Sunday between these days: in America and Europe, and in the south.
_WEEKS_OF_CHANGE = (("03-08", "03-31"), ("09-24", "10-07"))


@dataclass(frozen=True)
class TimeColumns:
    """Where the time is, by the places of columns in the table."""

    date: dict[str, int]
    """By the keys of `HEADINGS`. Under any other keys they hold a date as text, in that order."""
    clock: Sequence[int] = ()
    """One with the time of day or its step, or else the hour, the minute and the second."""

    @property
    def places(self) -> list[int]:
        """All of them."""
        return [*self.date.values(), *self.clock]


def part_named(table: Table, place: int) -> str | None:
    """Return the part of a time that the column's heading names, if any."""
    heading = table.columns.name(place).lower()
    return next((part for part, words in HEADINGS.items() if re.fullmatch(words, heading)), None)


def whole_numbers(table: Table, place: int) -> Array:
    """Return a column with -1 for each field that is no small whole number and no month's name."""
    column = table.values[:, place].astype(float)
    if np.isinf(column[0]) and month_number(table.fields(place)[0]):
        column = np.array([month_number(field) or -1 for field in table.fields(place)], dtype=float)
    is_usable = (column == np.rint(column)) & (column >= 0) & (column < 10_000)
    return np.where(is_usable, column, -1).astype(np.int64)


def numbers_on_dates(table: Table, place: int, dates: Sequence[str]) -> Array:
    """Return `whole_numbers`, with -1 also in rows that have no date, such as one of totals."""
    undated = {date for date in set(dates) if not _has_digit(date)}
    numbers = whole_numbers(table, place)
    if undated:
        numbers[[date in undated for date in dates]] = -1
    return numbers


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))


def holds_halves(table: Table, place: int) -> bool:
    """Tell whether the column says AM or PM."""
    is_text = np.isinf(table.values[0, place])
    return bool(is_text) and {*map(str.upper, table.fields(place))} <= {"AM", "PM", ""}


def count_substeps(numbers: Array) -> int | None:
    """Return how many equal steps an hour has, if these numbers count them from 1."""
    steps = int(numbers.max())
    counts = set(numbers[numbers >= 0].tolist()) == set(range(1, steps + 1))
    return steps if counts and steps in (2, 4, 6, 12) else None


def arrange_columns(table: Table, places: list[int], reading: Reading) -> TimeColumns:
    """Work out which part of the time each of the columns that `--time` names holds."""
    if time_format := reading.options.time_format:
        count = _count_date_columns(table, places, time_format)
        return TimeColumns({str(place): place for place in places[:count]}, places[count:])
    if len(places) == 2 and CLOCK.fullmatch(table.fields(places[0])[0]):
        places = places[::-1]
    if len(places) == 1 or is_date(split_stamp(table.fields(places[0])[0]).date, has_clock=True):
        return TimeColumns({"stamp": places[0]}, places[1:])

    parts = [part_named(table, place) for place in places]
    date = {part: place for part, place in zip(parts, places, strict=True) if part}
    date = {part: place for part, place in date.items() if part not in ("hour", "minute")}
    has_day = {"month", "day"} <= date.keys() or {"year", "day of the year"} <= date.keys()
    if not has_day or parts.count("month") > 1:
        date = _arrange_by_position(table, places)
    clock = [place for place in places if place not in date.values()]
    clock.sort(key=lambda place: part_named(table, place) == "minute")
    return TimeColumns(date, clock)


def _count_date_columns(table: Table, places: list[int], time_format: str) -> int:
    """Count the columns that the format describes. Any after them give the time of day."""
    fields = [table.fields(place)[0] for place in places]
    for count in range(1, len(places)):
        if rewrite_stamp(" ".join(fields[:count]), time_format):
            return count
    return len(places)


def _arrange_by_position(table: Table, places: list[int]) -> dict[str, int]:
    if whole_numbers(table, places[0]).max() > 31 or part_named(table, places[0]) == "year":
        return dict(zip(("year", "month", "day"), places, strict=False))
    formats = ("%y %m %d", "%d %m %Y", "%m %d %Y", "%m %d")
    raise Unreadable(
        f"--time: {table.columns.label(places[0])} holds no date, and may not be the year",
        Advice("say which it is, as with {}", *({"time_format": each} for each in formats)),
    )


def name_rows(table: Table, columns: TimeColumns, reading: Reading) -> list[str]:
    """Return each row's date and time of day as one text."""
    dates = _write_dates(table, columns.date)
    time_format = reading.options.time_format
    if not columns.clock or (time_format and has_time_of_day(time_format)):
        return dates
    if halves := [place for place in columns.clock if holds_halves(table, place)]:
        others = [table.fields(place) for place in columns.clock if place not in halves]
        others = others[:1] if others and ":" in others[0][0] else others
        rows = zip(dates, *others, table.fields(halves[0]), strict=True)
        return [f"{date} {':'.join(clock)} {half}" for date, *clock, half in rows]
    stamps = {date: split_stamp(date) for date in set(dates)}
    if any(stamp.clock for stamp in stamps.values()):
        return dates  # The other columns can only repeat the time, or give its end.
    if any(stamp.clock == 0 for stamp in stamps.values()):  # Spreadsheets add this to a date.
        dates = [stamps[date].date for date in dates]
    clocks = _write_clocks(table, columns.clock, dates, reading)
    if "stamp" in columns.date and split_stamp(f"{dates[0]} 1").clock == HOUR:
        # The user's own text makes the better name, wherever it says the same.
        pairs = zip(table.fields(columns.clock[0]), clocks, strict=True)
        clocks = [field if f"{field:0>2}:00" == clock else clock for field, clock in pairs]
    pairs = zip(dates, clocks, strict=True)
    return [f"{date} {clock}".strip() if _has_digit(date) else date for date, clock in pairs]


def _write_dates(table: Table, places: dict[str, int]) -> list[str]:
    """Write parts in ISO form. A row that has a word instead, such as "Total", keeps that."""
    written = zip(*map(table.fields, places.values()), strict=True)
    if not places.keys() <= HEADINGS.keys():
        return [" ".join(fields).strip() for fields in written]
    texts = [next((field for field in fields if field[:1].isalpha()), "") for fields in written]
    numbers = {part: whole_numbers(table, place) for part, place in places.items()}
    rows = np.flatnonzero(np.min(list(numbers.values()), axis=0) >= 0)
    numbers = {part: own[rows] for part, own in numbers.items()}
    if "year" in numbers and len(rows) and numbers["year"].max() < 100:
        numbers["year"] = with_century(numbers["year"])
    lists = (own.tolist() for own in numbers.values())
    for row, own in zip(rows.tolist(), zip(*lists, strict=True), strict=True):
        texts[row] = _write_date(dict(zip(numbers, own, strict=True)))
    return texts


def _write_date(parts: dict[str, int]) -> str:
    if "year" not in parts:
        date = f"{parts['month']} {parts['day']}"
        return rewrite_stamp(date, "%m %d") or date
    year = f"{parts['year']:04}"
    if "day of the year" in parts and "month" not in parts:
        days_passed = np.timedelta64(parts["day of the year"] - 1, "D")
        return str(np.datetime64(f"{year}-01-01") + days_passed)
    if "day" not in parts:
        return f"{year}-{parts['month']:02}"
    return f"{year}-{parts['month']:02}-{parts['day']:02}"


def _write_clocks(
    table: Table, places: Sequence[int], dates: list[str], reading: Reading
) -> list[str]:
    fields = table.fields(places[0])
    numbers = numbers_on_dates(table, places[0], dates)
    if 2 * np.count_nonzero(numbers < 0) > len(numbers):
        return [found[1] if (found := HOURS.fullmatch(field)) else field for field in fields]

    is_hour = part_named(table, places[0]) == "hour"
    if len(places) > 1:
        seconds = _join_parts([numbers_on_dates(table, place, dates) for place in places])
    elif is_military_time(numbers):
        seconds = HOUR * (numbers // 100) + MINUTE * (numbers % 100)
    else:
        steps = 24 if is_hour and numbers.max() <= 25 else count_steps(numbers, dates)
        if steps is None:
            raise ValueError(
                f"--time: {table.columns.label(places[0])} neither holds times of day, nor counts "
                "equal steps of each day from 0 or 1"
            )
        first = int(numbers[numbers >= 0].min() > 0)
        seconds = (numbers - first) * (DAY // steps)
        if first:  # Numbers from 0 go by the clock, but those from 1 count the steps of the day.
            seconds = _follow_clock_changes(seconds, DAY // steps, dates, reading)
        if is_hour and steps == 24:
            seconds += first * HOUR  # Hours are on the clock already, where 1 means 01:00.
    return [
        format_clock(own) if own >= 0 else field
        for own, field in zip(seconds.tolist(), fields, strict=True)
    ]


def _join_parts(parts: list[Array]) -> Array:
    """Return the seconds of hours, minutes and seconds; -1 where one of them is no number."""
    if len(parts) > 3:
        raise ValueError("--time has more columns than a date, an hour, a minute and a second")
    hours = parts[0]
    if steps := count_substeps(parts[1]):  # Such as the quarters of the hours 1 to 24.
        seconds = HOUR * (hours - hours[hours >= 0].min().clip(max=1))
        seconds += HOUR // steps * (parts[1] - 1)
    else:
        seconds = np.array([HOUR, MINUTE, 1][: len(parts)]) @ np.array(parts)
        if (parts[1] == 60).any():  # As in weather files, where hour 1 has the minutes up to 01:00.
            seconds -= HOUR
    return np.where(np.min(parts, axis=0) >= 0, seconds, -1)


def is_military_time(numbers: Array) -> bool:
    """Tell whether these are times of day without their colon, such as 30, 100 and 2330."""
    known = numbers[numbers >= 0]
    return bool(DAY // MINUTE < known.max() <= 2400 and (known % 100 < 60).all())


def count_steps(numbers: Array, dates: Sequence[str]) -> int | None:
    """Return how many equal steps a day has, if these numbers count them from 0 or from 1."""
    first = int(numbers[numbers >= 0].min())
    last: dict[str, int] = {}
    for date, number in zip(dates, numbers.tolist(), strict=True):
        last[date] = max(last.get(date, 0), number)
    days = Counter(number - first + 1 for number in last.values() if number >= first)
    steps = max(days, key=lambda count: (days[count], (DAY // MINUTE) % count == 0, count))
    # No day may have more, but for one on which the clocks go back.
    is_bounded = 24 * max(days) <= 25 * steps
    return steps if first <= 1 and is_bounded and (DAY // MINUTE) % steps == 0 else None


def _follow_clock_changes(seconds: Array, step: int, dates: list[str], reading: Reading) -> Array:
    """Put numbered steps at their times on the clock, on days that are an hour long or short."""
    if HOUR % step:
        return seconds
    distinct = list(dict.fromkeys(dates))
    place = {date: at for at, date in enumerate(distinct)}
    day = np.array([place[date] for date in dates])
    lengths = np.zeros(len(distinct), dtype=np.int64)
    np.maximum.at(lengths, day, seconds + step)
    is_long = lengths == DAY + HOUR
    # A day can also be short because its last hour is absent, or because the file ends.
    is_short = (lengths == DAY - HOUR) & (np.bincount(day) * step == DAY - HOUR)
    is_short[-1] = False
    if is_short.any():
        is_short &= _may_change_clocks(distinct, reading)
    if count := np.count_nonzero(is_long | is_short):
        days = "1 day" if count == 1 else f"{count} days"
        reading.notes.append(f"on {days} the clocks change, taken to be at 02:00")
    shift = HOUR * (is_short.astype(np.int64) - is_long)
    return np.where(seconds >= _CLOCK_CHANGE, seconds + shift[day], seconds)


def _may_change_clocks(dates: list[str], reading: Reading) -> Array:
    """Tell for each date whether it is a Sunday on which clocks go forward somewhere."""
    if time_format := reading.options.time_format:
        dates = [rewrite_stamp(date, time_format) or date for date in dates]
    readings = read_dates([split_stamp(date).date for date in dates])
    if len(readings) != 1 or not readings[0].has_years:
        return np.zeros(len(dates), dtype=bool)
    days = readings[0].days
    texts = np.array([text[5:] for text in np.datetime_as_string(days)])
    is_in_week = [(first <= texts) & (texts <= last) for first, last in _WEEKS_OF_CHANGE]
    return np.asarray(np.is_busday(days, weekmask="Sun") & np.any(is_in_week, axis=0))
