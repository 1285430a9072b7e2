"""Row names as times on the clock, and lengths of time such as "1d"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coclust.support.arrays import Array

HOUR, DAY, WEEK = 3600, 86_400, 604_800
_UNITS = {"s": 1, "min": 60, "h": HOUR, "d": DAY, "w": WEEK}
_LENGTH = re.compile(r"(\d{1,9}) ?(s|min|h|d|w)", re.IGNORECASE)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTH = re.compile(rf"({_MONTHS})[a-z]*")
# A time zone is passed over: a day's pattern follows the clock on the wall.
_ZONE = r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
_CLOCK = r"(\d\d?)(?::(\d\d))?(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])m)?"
# Each gives three parts of a date, the hour, minute and second, and the half of the day.
_FORMS = (
    re.compile(rf"(\d{{1,4}})[-/. ](\d\d?)[-/. ](\d{{1,4}})(?:[t ,_]+{_CLOCK})?{_ZONE}"),
    re.compile(rf"(\d{{4}})(\d\d)(\d\d)[t :]?(\d\d)(\d\d)?(\d\d)?(){_ZONE}"),
    re.compile(rf"(\d\d?)[/.](\d\d?)(\d{{4}})?\.? +(?=\d+:){_CLOCK}"),  # with no year
)


class Times(NamedTuple):
    """When each row is."""

    seconds: Array
    """Since the start of 1970."""
    has_years: bool
    """False for a typical year, whose months are from different years and are put in one."""


def seconds_in(length: str) -> int | None:
    """The seconds in a length such as "1d" or "12h"; None if it is no such length."""
    found = _LENGTH.fullmatch(length.strip())
    return int(found[1]) * _UNITS[found[2].lower()] if found else None


def times_of(names: Sequence[str] | None) -> Times:
    """Each name must be a date, with or without a time of day, or this raises `ValueError`."""
    if not names:
        raise ValueError("the rows are not named by dates and times")
    texts = [name.strip().lower() for name in names]
    if _MONTH.search(" ".join(texts[:9])):
        texts = [_MONTH.sub(lambda found: str(_MONTHS.index(found[1]) // 4 + 1), t) for t in texts]
    form = max(_FORMS, key=lambda form: sum(bool(form.fullmatch(t)) for t in texts[:9]))
    found = list(map(form.fullmatch, texts))
    if None in found:
        at = found.index(None)
        raise ValueError(f"the name of row {at + 1}, {names[at]!r}, is no date and time")
    *fields, halves = zip(*(match.groups("0") for match in found if match), strict=True)
    first, second, third, hour, minute, seconds = (np.array(list(map(int, f))) for f in fields)
    half = np.char.lower(np.array(halves))
    hour = np.where(np.isin(half, ("a", "p")), hour % 12 + 12 * (half == "p"), hour)
    clock = HOUR * hour + 60 * minute + seconds
    # Some files end a day with 00:00, where others write 24:00.
    is_same_day = (np.diff([first, second, third]) == 0).all(axis=0)
    if np.median(np.diff(clock, prepend=0)) > 0:
        clock[1:][is_same_day & (clock[1:] == 0) & (clock[:-1] > DAY // 2)] = DAY
    year = np.where(third < 100, third + 2000, third)
    orders = [(first, second, third)] if len(fields[0][0]) == 4 else []
    orders = orders or [(year, second, first), (year, first, second)]
    readings = [times for order in orders if (times := _times(*order, clock)) is not None]
    if not readings or (clock > DAY).any():
        raise ValueError("some of the rows' dates or times do not exist")
    # If both the day and the month could be first, the wrong reading jumps from month to month.
    best = min(readings, key=lambda times: np.abs(np.diff(times.seconds)).sum())
    return best._replace(has_years=best.has_years and form is not _FORMS[2])


def _times(year: Array, month: Array, day: Array, clock: Array) -> Times | None:
    if (seconds := _seconds(year, month, day, clock)) is None:
        return None
    if (np.diff(year) < 0).any():
        one_year = 2000 if ((month == 2) & (day == 29)).any() else 2001
        typical = _seconds(np.full_like(year, one_year), month, day, clock)
        if typical is not None and (np.diff(typical) > 0).all():
            return Times(typical, has_years=False)
    return Times(seconds, has_years=True)


def _seconds(year: Array, month: Array, day: Array, clock: Array) -> Array | None:
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    is_valid = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return DAY * days.astype(np.int64) + clock if is_valid.all() else None
