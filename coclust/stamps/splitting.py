"""Splitting a time stamp into the text of its date and its time of day.

A time zone is ignored, since a day's pattern follows the clock on the wall. An interval counts as
its start.
"""

import re
from functools import lru_cache
from typing import NamedTuple

MINUTE = 60
HOUR = 3600
DAY = 86_400
WEEK = 604_800

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*"

_OFFSET = r"[+-]\d\d?(?::?\d\d)?(?![-./:\d])"
_ZONE_NAME = rf"(?!{_MONTH})(?:[a-z]+/[a-z_]+|[a-z]{{1,4}}t|utc|z|mes?z|msk|uhr|h)(?![a-z])"
_ZONE = rf"(?:\s*(?:{_OFFSET}|{_ZONE_NAME}|\([^()]*\)|\[[^\[\]]*\]))*"

# A time of day that can stand anywhere, since a colon, an h or am and pm show what it is.
_MARKED_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)(?=[:h]\d|\s*[ap]\.?m\b)"
    r"(?:[:h](?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?)?(?![\d:])"
    rf"(?:\s*(?P<half>[ap])\.?m\b\.?)?{_ZONE}"
)
# One of digits alone, as in 20210301T0530 or 1.3.2021 5, is known by the full date before it.
_FIELD = rf"(?:\d{{1,4}}|{_MONTH})"
_BETWEEN_FIELDS = r"(?:[-/._, 年月]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_FULL_DATE = rf"(?:{WEEKDAY}\W+)?{_FIELD}(?:{_BETWEEN_FIELDS}{_FIELD}){{2}}(?!\d)日?"
_BARE_CLOCK = re.compile(
    rf"(?P<date>\d{{8}}|{_FULL_DATE})[-t ,_:]*(?P<hour>\d\d?)"
    rf"(?:[-._ ]?(?P<minute>\d\d)(?:[-._ ]?(?P<second>\d\d(?:\.\d+)?))?)?(?P<half>){_ZONE}"
)
# Most series are in this form, and it pays to read each of their times of day only once.
_PLAIN_STAMP = re.compile(r"(?P<date>\d+[-/.]\d+[-/.]\d+)[ T](?P<clock>\d\d?:\d\d(?::\d\d)?)")
# In 29dec21:14:00 and in 29/12/21:14:00, what looks like the hour is the end of the date.
_DATE_UP_TO_YEAR = re.compile(rf"{_FIELD}{_BETWEEN_FIELDS}(?:{_MONTH}[-/]?|\d\d?[-/.])")
_AFTER_DATE = re.compile(r"(?<=\d)t$|\bat$|(?<=\d)\s*(?:z|utc|gmt|\+\d\d:?\d\d)$")
_BETWEEN_ENDS = re.compile(r"\s+(?:[-–—]|to)\s+|/(?=\d{4}-)")
_AROUND_DATE = " ,_-–—([)]"


class Stamp(NamedTuple):
    """The two halves of a time stamp."""

    date: str
    """In lower case, and not yet understood. It is whatever is left without the time of day."""
    clock: int | None
    """Seconds since midnight, up to a whole day for 24:00. None if the stamp has no time of day."""


def split_stamp(name: str) -> Stamp:
    """Take the time of day out of a name. One that does not exist stays in, and spoils the date."""
    if plain := _PLAIN_STAMP.fullmatch(name):
        clock = _read_clock(plain["clock"])
        if clock is not None:
            return Stamp(plain["date"], clock)
    text = start_of(name.strip().lower())
    date = text
    if found := _MARKED_CLOCK.search(text):
        if _DATE_UP_TO_YEAR.fullmatch(text[: found.start()]) and found["second"]:
            found = _MARKED_CLOCK.search(text, found.start("minute")) or found
        date = f"{_trim(text[: found.start()])} {_trim(text[found.end() :])}"
    elif found := _BARE_CLOCK.fullmatch(text):
        date = found["date"]
    clock = _seconds_of(found) if found else None
    if clock is None:
        return Stamp(_trim(text), None)
    return Stamp(date.strip(), clock)


@lru_cache(maxsize=DAY // MINUTE)
def _read_clock(text: str) -> int | None:
    found = _MARKED_CLOCK.fullmatch(text)
    return _seconds_of(found) if found else None


def start_of(text: str) -> str:
    """Return the start of an interval in lower case, and any other text as it is."""
    first = _MARKED_CLOCK.search(text)
    if first is None:
        start = _BETWEEN_ENDS.split(text)[0]
        has_date = re.search(rf"\d{{8}}|{_FULL_DATE}", start)
        return start if has_date else text
    second = _MARKED_CLOCK.search(text, first.end())
    if second is None:
        return text
    if re.search(r"\d", text[: first.start()]):
        return text[: first.end()]
    return text[: first.end()] + text[second.end() :]  # The date comes after both times.


def _trim(text: str) -> str:
    return _AFTER_DATE.sub("", text.strip(_AROUND_DATE)).strip(_AROUND_DATE)


def _seconds_of(found: re.Match[str]) -> int | None:
    hour = int(found["hour"])
    minute = int(found["minute"] or 0)
    second = int(float((found["second"] or "0").replace(",", ".")) + 0.5)
    if found["half"] and hour <= 12:
        hour %= 12
        if found["half"] == "p":
            hour += 12
    seconds = HOUR * hour + MINUTE * minute + second
    if minute > 59 or second > 60 or seconds > DAY:  # There are leap seconds.
        return None
    return seconds


def format_clock(seconds: int) -> str:
    """Write a time of day as 05:30, with seconds only if it has any."""
    minutes, second = divmod(seconds, MINUTE)
    hour, minute = divmod(minutes, 60)
    text = f"{hour:02}:{minute:02}"
    return f"{text}:{second:02}" if second else text
