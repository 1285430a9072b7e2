"""Reading a column of dates whose format nobody has given.

One date such as 01/02/03 can be read in three ways, but a column seldom can. Each order of year,
month and day is tried on all of it. Those that remain are returned, so no caller has to guess.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coclust.stamps.splitting import MONTHS, WEEKDAY
from coclust.support.arrays import Array, run_starts

# The orders in which each pattern of fields is commonly written. In a pattern, Y is a number of
# four digits, n is one of one or two, and M is the name of a month.
_ORDERS = {
    "Ynn": ["ymd"],
    "YMn": ["ymd"],
    "nnY": ["dmy", "mdy"],
    "nMY": ["dmy"],
    "MnY": ["mdy"],
    "nnn": ["dmy", "mdy", "ymd"],
    "nMn": ["dmy", "ymd"],
    "Mnn": ["mdy"],
    "nn": ["dm", "md"],
    "nM": ["dm"],
    "Mn": ["md"],
}
_TOKEN = re.compile(r"\d+|[^\W\d_]+", re.IGNORECASE)
_FILLER = re.compile(rf"{WEEKDAY}|st|nd|rd|th|of|[年月日년월일]")
_COMPACT = re.compile(r"(1[7-9]\d\d|20\d\d|2100)(\d\d)(\d\d)")
_ONE_SEPARATOR = re.compile(r"\D*\d+(\D+)\d+\1\d+\D*")
_LAST_SHORT_YEAR = 2068  # POSIX and `strptime` read 69 as 1969, and 68 as 2068.
_COMMON_YEAR = 2001  # Dates with no year of their own are put in this one, if they allow it.
_LEAP_YEAR = 2000
_DAYS_KEPT = 1 << 16  # Each date of a column is looked at more than once.


class Dates(NamedTuple):
    """One way to read a column of dates."""

    days: Array
    """As `datetime64[D]`."""
    has_years: bool
    """False if the years are made up: the dates have none, or are those of a typical year."""
    order: str
    """Such as "dmy"."""


class _Fields(NamedTuple):
    pattern: str
    numbers: tuple[int, ...]


def is_date(text: str, has_clock: bool = False) -> bool:
    """Tell whether the date of a `Stamp` has the fields of one, be they in range or not."""
    fields = _fields_of(text)
    if fields is None:
        return False
    # Alone, 03-05 may be any code. And in 05mar21:14:00, the 21 may be a year or an hour.
    if len(fields.pattern) == 2:
        return (has_clock or "M" in fields.pattern) and ":" not in text
    return True


def read_dates(texts: Sequence[str]) -> list[Dates]:
    """Return each plausible reading of these dates of `Stamp`s. There may be none, or several."""
    fields = {text: _fields_of(text) for text in set(texts)}
    known = {text: own for text, own in fields.items() if own}
    patterns = {own.pattern for own in known.values()}
    if len(known) < len(fields) or len(patterns) != 1:
        return []
    pattern = patterns.pop()
    place = {text: at for at, text in enumerate(known)}
    places = np.fromiter(map(place.__getitem__, texts), dtype=np.int64)
    numbers = np.array([own.numbers for own in known.values()])[places]

    readings: list[Dates] = []
    for order in _ORDERS[pattern]:
        reading = _read_in_order(numbers, order, has_century="Y" in pattern)
        if reading and not any(np.array_equal(reading.days, each.days) for each in readings):
            readings.append(reading)
    if "Y" in pattern and len(readings) == 1:
        return readings

    # In the wrong order, a series leaps by months or by years, or goes back and forth.
    best = [each for each in readings if _is_in_order(each.days) and _is_regular(each.days)]
    return best or [each for each in readings if _is_in_order(each.days) or _is_regular(each.days)]


def describe_format(text: str, order: str) -> str:
    """Return the `strptime` format by which this date is read in that order."""
    parts = iter(order)

    def directive(found: re.Match[str]) -> str:
        token = found[0]
        if re.fullmatch(WEEKDAY, token):
            return "%a" if len(token) == 3 else "%A"
        if _FILLER.fullmatch(token):
            return token
        part = next(parts)
        if not token.isdecimal():
            return "%b" if len(token) == 3 else "%B"
        return "%Y" if len(token) == 4 else f"%{part}"

    return _TOKEN.sub(directive, text)


def month_number(word: str) -> int | None:
    """Return the month, from 1, whose English name begins as this word does."""
    start = word[:3].lower()
    return MONTHS.index(start) + 1 if word.isalpha() and start in MONTHS else None


def days_of(year: Array, month: Array, day: Array) -> Array | None:
    """Return the dates as `datetime64[D]`, or None if one of them does not exist."""
    if not ((year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12)).all():
        return None
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days: Array = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    return days if (days.astype("datetime64[M]") == months).all() else None


def with_century(years: Array) -> Array:
    """Complete years of two digits, such that a series runs on from 99 to 00."""
    running = np.unwrap(years, period=100)
    return np.asarray(running + 100 * ((_LAST_SHORT_YEAR - running.max()) // 100))


@lru_cache(maxsize=_DAYS_KEPT)
def _fields_of(text: str) -> _Fields | None:
    if compact := _COMPACT.fullmatch(text):
        return _Fields("Ynn", tuple(map(int, compact.groups())))
    pattern = ""
    numbers = []
    for token in _TOKEN.findall(text):
        if token.isdecimal() and len(token) in (1, 2, 4):
            pattern += "Y" if len(token) == 4 else "n"
            numbers.append(int(token))
        elif month := month_number(token):
            pattern += "M"
            numbers.append(month)
        elif not _FILLER.fullmatch(token):
            return None
    if pattern == "nnn" and not _ONE_SEPARATOR.fullmatch(text):
        return None  # In 03-05 14, the last number is more likely an hour than a year.
    return _Fields(pattern, tuple(numbers)) if pattern in _ORDERS else None


def _read_in_order(numbers: Array, order: str, has_century: bool) -> Dates | None:
    month = numbers[:, order.index("m")]
    day = numbers[:, order.index("d")]
    if "y" not in order:
        days = _days_without_years(month, day)
        return None if days is None else Dates(days, False, order)

    year = numbers[:, order.index("y")]
    days = days_of(year if has_century else with_century(year), month, day)
    if days is None:
        return None
    if (np.diff(days.astype("datetime64[Y]").astype(int)) < 0).any():
        # A typical year takes each of its months from another year.
        typical = _days_in_one_year(month, day)
        if typical is not None and _rises_with(typical, days):
            return Dates(typical, False, order)
    return Dates(days, True, order)


def _rises_with(typical: Array, days: Array) -> bool:
    """Tell whether the first dates go forward wherever the second change."""
    changes = days[1:] != days[:-1]
    return bool((typical[1:] > typical[:-1])[changes].all())


def _days_in_one_year(month: Array, day: Array) -> Array | None:
    has_leap_day = ((month == 2) & (day == 29)).any()
    return days_of(np.full_like(month, _LEAP_YEAR if has_leap_day else _COMMON_YEAR), month, day)


def _days_without_years(month: Array, day: Array) -> Array | None:
    """Make up years, which have a 29 February only where the dates have one."""
    year = (np.unwrap(month, period=12) - month) // 12  # A new one begins after December.
    year -= year.min()
    if year.any():
        # From 2097 on, seven years in a row have no leap day.
        for first in (2001, 2002, 2003, 2004, 2097):
            days = days_of(first + year, month, day)
            if days is not None and _is_in_order(days) and not _lacks_leap_day(days):
                return days
    return _days_in_one_year(month, day)


def _lacks_leap_day(days: Array) -> bool:
    absent = np.setdiff1d(np.arange(days.min(), days.max()), days)
    return bool(np.char.endswith(np.datetime_as_string(absent), "-02-29").any())


def _is_in_order(days: Array) -> bool:
    return bool((days[1:] >= days[:-1]).all() or (days[1:] <= days[:-1]).all())


def _is_regular(days: Array) -> bool:
    """Tell whether they are at least half of all days, or one in each month for a year or more."""
    distinct = np.unique(days[run_starts(days)])
    if 2 * len(distinct) > np.ptp(distinct.astype(int)):
        return True
    months = distinct.astype("datetime64[M]").astype(int)
    return len(months) >= 12 and bool((np.diff(months) == 1).all())
