"""Row names as times on the clock, and lengths of time such as "1d"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coclust.support.arrays import Array

HOUR, DAY, WEEK = 3600, 86_400, 604_800
_UNITS = {"s": 1, "min": 60, "h": HOUR, "d": DAY, "w": WEEK}
_LENGTH = re.compile(r"(\d{1,9}) ?(s|min|h|d|w)", re.IGNORECASE)
# A time zone is passed over: a day's pattern follows the clock on the wall.
_ZONE = r" ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?"
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])m)?"
_FORMS = (
    re.compile(
        rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}})(?:[T ,_]+{_CLOCK})?{_ZONE}", re.IGNORECASE
    ),
    re.compile(rf"(\d{{4}})(\d\d)(\d\d)[T :]?(\d\d)(\d\d)(\d\d)?(){_ZONE}"),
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


def times_of(names: Sequence[str] | None) -> Times | None:
    """None unless each name is a date, with or without a time of day. 24:00 ends its day."""
    form = next((form for form in _FORMS if names and form.fullmatch(names[0].strip())), None)
    found = [form.fullmatch(name.strip()) for name in names or ()] if form else [None]
    if not all(found):
        return None
    *fields, halves = zip(*(match.groups("0") for match in found if match), strict=True)
    first, second, third, hour, minute, seconds = (np.array(list(map(int, f))) for f in fields)
    half = np.char.lower(np.array(halves))
    hour = np.where(np.isin(half, ("a", "p")), hour % 12 + 12 * (half == "p"), hour)
    clock = HOUR * hour + 60 * minute + seconds
    if (clock > DAY).any():
        return None
    year = np.where(third < 100, third + 2000, third)
    orders = [(first, second, third)] if len(fields[0][0]) == 4 else []
    orders = orders or [(year, second, first), (year, first, second)]
    readings = [times for order in orders if (times := _times(*order, clock)) is not None]
    # If both the day and the month could be first, the wrong reading jumps from month to month.
    return min(readings, key=lambda times: np.abs(np.diff(times.seconds)).sum(), default=None)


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
