"""Splitting a whole column of time stamps, far more quickly than one by one.

The *shape* of a stamp is its text with every digit made 0. `split_stamp` finds the date and the
time of day by the shape alone. So among stamps of one shape, some digits decide the date and some
the time of day, and each different date and each different time needs to be read only once.
"""

import string
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coclust.stamps.splitting import split_stamp
from coclust.support.arrays import Array

NO_CLOCK = -1
_FEW_STAMPS = 100  # Of one shape. On fewer, finding out which digit is which would not pay.
_MOST_DIGITS = 18  # So many fit in a 64-bit integer.
_TO_SHAPE = bytes.maketrans(string.digits.encode(), b"0" * 10)


class Stamps(NamedTuple):
    """The two halves of each stamp, as in a `Stamp`."""

    dates: list[str]
    clocks: Array
    """It has `NO_CLOCK` in place of None."""


def split_stamps(names: Sequence[str]) -> Stamps:
    """Return what `split_stamp` does for each name."""
    rows_by_shape = defaultdict(list)
    texts = [name.encode(errors="surrogatepass") for name in names]
    for row, text in enumerate(texts):
        rows_by_shape[text.translate(_TO_SHAPE)].append(row)

    dates = np.full(len(names), None)
    clocks = np.full(len(names), NO_CLOCK)
    is_done = np.zeros(len(names), dtype=bool)
    known_dates: dict[tuple[str, int], str] = {}
    for shape, rows in rows_by_shape.items():
        if len(rows) <= _FEW_STAMPS:
            continue
        letters = np.frombuffer(b"".join([texts[row] for row in rows]), dtype=np.uint8)
        letters = letters.reshape(len(rows), len(shape))
        done, own_dates, own_clocks = _split_one_shape(shape, letters, known_dates)
        done = np.array(rows)[done]
        dates[done] = own_dates
        clocks[done] = own_clocks
        is_done[done] = True

    for row in np.flatnonzero(~is_done).tolist():
        stamp = split_stamp(names[row])
        dates[row] = stamp.date
        clocks[row] = NO_CLOCK if stamp.clock is None else stamp.clock
    return Stamps(dates.tolist(), clocks)


def _split_one_shape(
    shape: bytes, letters: Array, known_dates: dict[tuple[str, int], str]
) -> tuple[Array, Array, Array]:
    """Return the rows of `letters` that could be split together, with their dates and clocks."""
    blank = split_stamp(_decode(shape))
    of_date, of_clock = _find_digits(shape)
    if max(len(of_date), len(of_clock)) > _MOST_DIGITS:
        return np.arange(0), np.arange(0), np.arange(0)

    _, firsts, clock_of = _number_rows(letters, of_clock)
    clocks = np.array([_read_clock(letters[row].tobytes()) for row in firsts])[clock_of]
    # A time of day that does not exist becomes part of the date, so its stamp is left out here.
    rows = np.flatnonzero((clocks == NO_CLOCK) == (blank.clock is None))

    numbers, firsts, date_of = _number_rows(letters[rows], of_date)
    dates = []
    for number, row in zip(numbers.tolist(), rows[firsts].tolist(), strict=True):
        # Other shapes may have had this date, with another time of day.
        if (blank.date, number) not in known_dates:
            known_dates[blank.date, number] = split_stamp(_decode(letters[row].tobytes())).date
        dates.append(known_dates[blank.date, number])
    return rows, np.array(dates, dtype=object)[date_of], clocks[rows]


def _find_digits(shape: bytes) -> tuple[list[int], list[int]]:
    """Return the places of the digits that matter to the date, and to the time of day.

    A 1 leaves any time of day valid, so it shows what the date is made of. A 9 also shows the
    tenths of a second, which are rounded.
    """
    blank = split_stamp(_decode(shape))
    of_date = []
    of_clock = []
    for place in np.flatnonzero(np.frombuffer(shape, dtype=np.uint8) == ord("0")).tolist():
        with_1 = split_stamp(_decode(shape[:place] + b"1" + shape[place + 1 :]))
        with_9 = split_stamp(_decode(shape[:place] + b"9" + shape[place + 1 :]))
        if with_1.date != blank.date:
            of_date.append(place)
        if with_1.clock != blank.clock or with_9.clock != blank.clock:
            of_clock.append(place)
    return of_date, of_clock


def _number_rows(letters: Array, places: list[int]) -> tuple[Array, Array, Array]:
    """Read those digits as a number. Return the distinct ones, a row for each, and each row's."""
    numbers = np.zeros(len(letters), dtype=np.int64)
    for place in places:
        numbers = 10 * numbers + (letters[:, place] - ord("0"))
    return np.unique(numbers, return_index=True, return_inverse=True)


def _read_clock(text: bytes) -> int:
    clock = split_stamp(_decode(text)).clock
    return NO_CLOCK if clock is None else clock


def _decode(text: bytes) -> str:
    return text.decode(errors="surrogatepass")
