"""Time stamps in a format that the user gives, written again in one that cannot be misread."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache

from coclust.stamps.splitting import DAY, MONTHS, format_clock, split_stamp, start_of

_EPOCH = "%s"  # Seconds since 1970. C's `strptime` has this, but Python's does not.
_DIRECTIVE = "[aAwdbBmyYHIpMSfzZjUWcxXGuV%]"


def check_format(time_format: str) -> None:
    """Raise `ValueError` unless this is a `strptime` format that gives a date."""
    if time_format == _EPOCH:
        return
    if not _has_any(time_format, "YyGmbBdjcx"):
        raise ValueError(
            f"--time-format {time_format!r} gives no date; it needs fields such as %Y, %m and %d"
        )
    unknown = [x for x in re.findall("%(.?)", time_format) if not re.fullmatch(_DIRECTIVE, x)]
    if unknown:
        raise ValueError(f"--time-format has %{unknown[0]}, which `strptime` does not know")


def has_time_of_day(time_format: str) -> bool:
    """Tell whether the format describes more than a date."""
    return _has_any(time_format, "HIXcs")


def rewrite_stamp(name: str, time_format: str) -> str | None:
    """Return the stamp in ISO form, or as "Mar 05 14:00" if it has no year; None if it is none.

    The format may describe the date alone. A time of day beside it is then found as usual.
    """
    for text, clock in _candidates(name, time_format):
        moment = _parse(text, time_format)
        if moment is None:
            continue
        date = moment.date().isoformat()
        if not _has_year(time_format):
            date = f"{MONTHS[moment.month - 1].title()} {moment.day:02}"
        if clock is not None:
            return f"{date} {format_clock(clock)}"
        if has_time_of_day(time_format):
            return f"{date} {moment.time().isoformat()}"
        return date
    return None


def _candidates(name: str, time_format: str) -> Iterator[tuple[str, int | None]]:
    """Yield the texts that the format may describe, each with any time of day that it lacks."""
    yield name.strip(), None
    start = start_of(name.strip().lower())
    yield start, None
    if not has_time_of_day(time_format):
        stamp = split_stamp(name)
        yield stamp.date, stamp.clock
    elif "%H" in time_format:
        # `strptime` knows no 24:00. Reading the hour as a literal leaves the date to check.
        as_literal = time_format.replace("%H", "24")
        if (moment := _parse(start, as_literal)) and not (moment.minute or moment.second):
            yield moment.strftime(time_format), DAY


@lru_cache(maxsize=64)  # The rows of one day share their date.
def _parse(text: str, time_format: str) -> datetime | None:
    try:
        if time_format == _EPOCH:
            return _from_epoch(float(text))
        if not _has_year(time_format):
            # The default year, 1900, has no 29 February.
            return datetime.strptime(f"2000 {text}", f"%Y {time_format}")
        return datetime.strptime(text, time_format)
    except (ValueError, OverflowError, re.error):  # The last is for a field that comes twice.
        return None


def _from_epoch(count: float) -> datetime:
    """Read seconds or milliseconds. As seconds, the larger counts would lie past the year 5000."""
    return datetime(1970, 1, 1) + timedelta(seconds=count / 1000 if abs(count) > 1e11 else count)


def _has_year(time_format: str) -> bool:
    return _has_any(time_format, "YyGcxs")


def _has_any(time_format: str, letters: str) -> bool:
    return any(letter in letters for letter in re.findall("%(.)", time_format))
