"""Row names as times on the clock, and lengths of time such as "1d"."""

import math
import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coclust.stamps.columns import NO_CLOCK, split_stamps
from coclust.stamps.dates import describe_format, is_date, read_dates
from coclust.stamps.formats import rewrite_stamp
from coclust.stamps.splitting import DAY, HOUR, MINUTE, WEEK, split_stamp
from coclust.support.arrays import Array

_UNITS = {"s": 1, "min": MINUTE, "h": HOUR, "d": DAY, "w": WEEK}
_LENGTH = re.compile(r"(\d{1,9}) ?(s|min|h|d|w)", re.IGNORECASE)
_JITTER = 1  # Seconds by which a sensor's stamp may miss its step.
_LEAST_STEP = 5  # Seconds. On shorter steps, nearly any time is within the jitter of one.
SAY_FORMAT = "say how the times are written with --time-format"


class Times(NamedTuple):
    """When each row is, by one reading of the dates."""

    seconds: Array
    """Since the start of 1970."""
    has_years: bool
    """False if the dates have no years, or are those of a typical year and are put in one."""
    order: str
    """Of the year, the month and the day, such as "dmy"."""


class NoTimes(ValueError):
    """The rows are not named by times at all."""


def seconds_in(length: str) -> int | None:
    """The seconds in a length such as "1d" or "12h"; None if it is no such length."""
    found = _LENGTH.fullmatch(length.strip())
    return int(found[1]) * _UNITS[found[2].lower()] if found else None


def read_times(names: Sequence[str] | None) -> list[Times]:
    """Return each plausible reading of the names as times, or raise `ValueError` if none is."""
    if not names or not any(re.search(r"\d.*\d.*\d", name) for name in names[:9]):
        raise NoTimes("the rows are not named by dates and times")
    dates, clock = split_stamps(names)
    has_clocks = bool((clock != NO_CLOCK).any())
    for date in dict.fromkeys(dates):
        if not is_date(date, has_clocks):
            at = dates.index(date)
            cause = f"the name of row {at + 1}, {names[at]!r}, is no date and time"
            error = ValueError if at else NoTimes
            raise error(f"{cause}; if it is one, {SAY_FORMAT}")
    readings = read_dates(dates)
    if not readings:
        raise ValueError(
            f"no order of year, month and day makes a series of all the dates, which begin with "
            f"{names[0]!r}; correct them, or {SAY_FORMAT}"
        )

    clock[clock == NO_CLOCK] = 0
    # Some files end a day with 00:00, where others write 24:00.
    is_same_day = readings[0].days[1:] == readings[0].days[:-1]
    if np.median(np.diff(clock, prepend=0)) > 0:
        clock[1:][is_same_day & (clock[1:] == 0) & (clock[:-1] > DAY // 2)] = DAY
    return [
        Times(_without_jitter(DAY * days.astype(np.int64) + clock), has_years, order)
        for days, has_years, order in readings
    ]


def describe_ambiguity(names: Sequence[str], readings: list[Times]) -> str:
    """Say that the dates have several readings, with the flag that chooses each."""
    days = np.array([times.seconds // DAY for times in readings])
    name = names[int((days != days[0]).any(axis=0).argmax())]
    choices = []
    for times in readings:
        time_format = describe_format(split_stamp(name).date, times.order)
        if all(rewrite_stamp(each, time_format) for each in names):
            date = str(rewrite_stamp(name, time_format))
            date = date.rpartition(" ")[0] if ":" in date else date
            choices.append(f"for {date}, say --time-format {shlex.quote(time_format)}")
    return "; ".join([f"the date of {name!r} is ambiguous", *(choices or [SAY_FORMAT])])


def _without_jitter(seconds: Array) -> Array:
    """Move times that are all within a second of evenly spaced steps onto those steps."""
    gaps = np.diff(np.sort(seconds))
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if len(gaps) < 2:
        return seconds
    usual = int(gaps[counts.argmax()])
    if not (gaps % usual).any():
        return seconds
    steps = range(max(usual - 2 * _JITTER, _LEAST_STEP), usual + 2 * _JITTER + 1)
    for step in sorted(steps, key=_roundness, reverse=True):
        first = int(seconds[0])
        for origin in sorted(range(first - _JITTER, first + _JITTER + 1), key=_roundness)[::-1]:
            nearest = origin + (seconds - origin + step // 2) // step * step
            if np.abs(seconds - nearest).max() <= _JITTER:
                return np.asarray(nearest)
    return seconds


def _roundness(seconds: int) -> int:
    return math.gcd(seconds, DAY)
