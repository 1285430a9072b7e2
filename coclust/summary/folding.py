"""Folding a series into a table with a row for each period, and a column for each step of it."""

import math
import numbers
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.errors import DoubtfulReading
from coclust.matrix import Matrix, as_matrix
from coclust.stamps.splitting import DAY, HOUR, WEEK
from coclust.summary.times import (
    SAY_FORMAT,
    NoTimes,
    Times,
    describe_ambiguity,
    read_times,
    seconds_in,
)
from coclust.support.arrays import Array
from coclust.support.floats import WHOLE_AMONG_FLOATS, widened

_MOST_CELLS_PER_ENTRY = 100  # beyond, the table would be little but gaps
_LARGEST = 1e150  # The square of a larger entry could overflow.
_LIKE_A_TIME = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
_SAY_STEPS = (
    ". Give the period in steps instead, such as --period 24 for the days of an hourly series"
)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each entry of the data lies in the table. Its variables stand side by side.

    Data that is not folded has periods of one step, and each of its columns is a variable.
    """

    shape: tuple[int, ...]
    """Of the data as it was given."""
    variables: tuple[str, ...] | tuple[int, ...]
    """By name, or else by index."""
    period: int | str | None
    row_of: Array
    """For each row of the data, its row of the table."""
    step_of: Array
    row_names: tuple[str, ...] | None
    step_names: tuple[str, ...] = ("",)
    dates: Array | None = None
    """Of the table's rows, if the data is named by times."""
    notes: tuple[str, ...] = ()
    """What was irregular about the series, and what was done about it."""

    @property
    def steps(self) -> int:
        """In one period."""
        return len(self.step_names)

    @property
    def variable_names(self) -> list[str]:
        """As people are shown them."""
        return [v if isinstance(v, str) else f"column {v + 1}" for v in self.variables]

    @property
    def cells(self) -> tuple[Array, Array]:
        """The row and the column of the table for each entry, as arrays that broadcast."""
        first = self.steps * np.arange(len(self.variables))
        return self.row_of[:, None], first + self.step_of[:, None]

    @property
    def is_repeat(self) -> Array:
        """For each row of the data, whether an earlier one has its place, as when clocks change."""
        places = self.row_of * self.steps + self.step_of
        if (places[1:] > places[:-1]).all():
            return np.zeros(len(places), dtype=bool)
        is_repeat = np.ones(len(places), dtype=bool)
        is_repeat[np.unique(places, return_index=True)[1]] = False
        return is_repeat

    def name_columns(self, count: int) -> str:
        """Return how messages name so many columns of a summary."""
        plural = "s" if count > 1 else ""
        return f"{count} column{plural}" if self.period is None else f"{count} run{plural} of steps"

    def table(self, values: Array) -> Array:
        """The data, folded. It has NaN where the series has no step, and none of the repeats.

        It may share its memory with the data.
        """
        if self.period is None:
            return values
        table = np.full((self.row_of.max() + 1, len(self.variables), self.steps), np.nan)
        is_first = ~self.is_repeat
        table[self.row_of[is_first], :, self.step_of[is_first]] = values[is_first]
        return table.reshape(len(table), -1)

    def restored(self, values: Array, row_labels: Array, column_labels: Array) -> Array:
        """For each entry of the data, the value of its cluster."""
        by_step = values[:, column_labels].reshape(len(values), len(self.variables), self.steps)
        return np.asarray(by_step[row_labels[self.row_of], :, self.step_of])


def folded(data: Any, period: Any, needs_dates: bool = False) -> tuple[Array, Layout]:
    """Return the data as a matrix of float64, and its layout. Bad input raises `ValueError`.

    Dates that can be read in several ways do no harm if each way folds the rows alike. But with
    `needs_dates`, a period that is a length of time refuses them, since it will be named by a date.
    """
    matrix, shape = _as_columns(data)
    values, names = _as_floats(matrix.values), matrix.row_names
    own, count = matrix.column_names, values.shape[1]
    is_named = own is not None and len(set(own) - {""}) == count
    variables = own if own and is_named else tuple(range(count))
    rows, period = np.arange(len(values)), _checked(period)
    plain = Layout(shape, variables, period, rows, 0 * rows, names)
    if period is None:
        return values, plain
    readings: list[Times] = []
    try:
        readings = read_times(names)
        return values, _by_any_reading(plain, readings, period, needs_dates)
    except ValueError as error:
        if isinstance(period, str):
            advice = _SAY_STEPS if needs_dates and isinstance(error, NoTimes) else ""
            if (
                len(readings) == 1
                and readings[0].order != "ymd"
                and _is_sparse(readings[0].seconds)
            ):
                advice = f"; if the dates are misread, {SAY_FORMAT}"
            raise ValueError(f"the rows cannot be folded by their times: {error}{advice}") from None
        if _may_be_uneven(names, readings, period):
            message = (
                "the rows are folded by position, so after a gap values would stand at the wrong "
                f"step: {error}"
            )
            warnings.warn(message, DoubtfulReading, stacklevel=5)
    return values, by_position(plain, period)


def _by_any_reading(
    plain: Layout, readings: list[Times], period: int | str, needs_dates: bool
) -> Layout:
    """Fold by the clock, if that does not depend on which reading of the dates is right."""
    if len(readings) == 1:
        return _by_the_clock(plain, readings[0], period)
    names = plain.row_names or ()
    if not (needs_dates and isinstance(period, str)):
        with suppress(ValueError):
            first, *others = (_by_the_clock(plain, times, period) for times in readings)
            places = first.row_of, first.step_of
            if all(np.array_equal(places, (each.row_of, each.step_of)) for each in others):
                starts = np.unique(first.row_of, return_index=True)[1]
                return replace(first, row_names=tuple(names[row] for row in starts), dates=None)
    raise ValueError(describe_ambiguity(names, readings))


def by_position(plain: Layout, steps: int) -> Layout:
    """Fold the data such that each period is its next so many rows."""
    count = len(plain.row_of)
    if steps > count:
        raise ValueError(f"the period has {steps:,} steps, but the series only {count:,}")
    lacking = -count % steps
    return replace(
        plain,
        row_of=np.arange(count) // steps,
        step_of=np.arange(count) % steps,
        row_names=plain.row_names and plain.row_names[::steps],
        step_names=tuple(f"step {step + 1}" for step in range(steps)),
        notes=(f"The last period lacks {lacking} of its {steps} steps.",) * bool(lacking),
    )


def _as_columns(data: Any) -> tuple[Matrix, tuple[int, ...]]:
    """A single series becomes one column."""
    if hasattr(data, "to_frame"):
        matrix = as_matrix(data.to_frame())
        return matrix, matrix.shape[:1]
    is_flat = isinstance(data, list | tuple) and not any(np.ndim(cell) for cell in data[:1])
    if is_flat or getattr(data, "ndim", 2) == 1:
        return as_matrix([[cell] for cell in data] if is_flat else data[:, None]), (len(data),)
    matrix = as_matrix(data)
    return matrix, matrix.shape


def _as_floats(values: Array) -> Array:
    """A summary's values are floats, so those of the data must be too, with no digit lost."""
    if values.dtype.kind == "f" and values.dtype.itemsize <= 8:
        floats = widened(values)
    elif values.dtype.kind in "biu" and np.abs(values.astype(float)).max() < WHOLE_AMONG_FLOATS:
        floats = values.astype(np.float64)
    else:
        floats = np.reshape([_as_float(cell) for cell in values.flat], values.shape)
    magnitude = max(np.fmax.reduce(floats, axis=None), -np.fmin.reduce(floats, axis=None))
    if np.isnan(magnitude):
        raise ValueError("the data has no values: all are missing")
    if magnitude > _LARGEST:
        i, j = np.argwhere(np.abs(floats) > _LARGEST)[0]
        raise ValueError(f"the entry in row {i}, column {j} (from 0) is too large: {floats[i, j]}")
    return floats


def _as_float(cell: Any) -> float:
    if cell is None or cell != cell:
        return np.nan
    with suppress(ArithmeticError, TypeError, ValueError):
        if not isinstance(cell, str) and Fraction(str(cell)) == Fraction(repr(float(cell))):
            return float(cell)
    shown = repr(cell) if isinstance(cell, str) else str(cell)
    raise ValueError(
        f"a summary needs numbers that a float holds exactly, but one is {shown}; "
        "round the data to 15 significant digits"
    )


def _checked(period: Any) -> int | str | None:
    """Return the period as a number of steps, or as a length of time such as "1d"."""
    if isinstance(period, timedelta | np.timedelta64):  # numpy's counts as an integer, too.
        return _as_length(period)
    if period is None or (isinstance(period, str) and seconds_in(period)):
        return period
    if isinstance(period, numbers.Integral) and not isinstance(period, bool) and int(period) > 0:
        return int(period)
    raise ValueError(
        'period must be a number of steps, or a length in s, min, h, d or w such as "1d"; '
        f"got {period!r}"
    )


def _as_length(period: timedelta | np.timedelta64) -> str:
    if isinstance(period, timedelta):
        seconds = period.total_seconds()
    elif np.datetime_data(period.dtype)[0] in ("Y", "M", "generic"):
        seconds = math.nan
    else:
        seconds = float(period / np.timedelta64(1, "s"))
    length = f"{seconds:.0f}s"
    if not (seconds.is_integer() and seconds_in(length)):
        raise ValueError(
            f"period must be a fixed number of whole seconds, above 0 and below 10⁹; got {period!r}"
        )
    return length


def _by_the_clock(plain: Layout, times: Times, period: int | str) -> Layout:
    """Each value goes to the step of its own time."""
    seconds, first, names = times.seconds, int(times.seconds.min()), plain.row_names or ()
    step = _step_of(seconds, names)
    length = (seconds_in(period) or 0) if isinstance(period, str) else period * step
    if length % step:
        raise ValueError(f"the period {period!r} is no whole number of steps of {_length(step)}")
    if isinstance(period, int) and DAY % length and length % (DAY if step < DAY else WEEK):
        raise ValueError(f"{period} steps of {_length(step)} do not fit a day or a week")
    too_long = f"periods of {period!r} would be nearly empty, at steps of {_length(step)}"
    most_steps = _MOST_CELLS_PER_ENTRY * len(seconds)
    if length // step > most_steps:  # This comes first, since numpy's integers could overflow.
        raise ValueError(too_long)
    # Days run from midnight, unless the series itself starts within a step of it, as at 01:00.
    clock = first % DAY
    if isinstance(period, str) and min(clock, DAY - clock) > step:
        first -= clock // step * step
    number, offset = np.divmod(seconds - first, length)
    present, row_of = np.unique(number, return_inverse=True)
    if len(present) * (length // step) > most_steps:
        raise ValueError(too_long)
    starts = (first + length * present + (step if step < DAY <= length else 0)).astype("M8[s]")
    dates = starts.astype("M8[D]")
    texts = np.datetime_as_string(dates if length >= DAY else starts.astype("M8[m]"))
    offsets = range(0, length, step)
    return replace(
        plain,
        row_of=row_of,
        step_of=offset // step,
        row_names=tuple(text.replace("T", " ")[0 if times.has_years else 5 :] for text in texts),
        step_names=tuple(_step_name(at, first % DAY, step, length) for at in offsets),
        dates=dates,
        notes=_notes(seconds - first, names, step, length),
    )


def _step_of(seconds: Array, names: tuple[str, ...]) -> int:
    """The usual time between two rows. Every row must lie on a step, and few on the same one."""
    distinct, place, counts = np.unique(seconds, return_inverse=True, return_counts=True)
    gaps, often = np.unique(np.diff(distinct), return_counts=True)
    step = int(gaps[often.argmax()]) if len(gaps) else DAY
    repeats = np.bincount(distinct // DAY - distinct[0] // DAY, counts - 1)
    if counts.max() > 2 or repeats.max() > max(HOUR // step, 1) or 4 * repeats.sum() > len(seconds):
        name = names[int(counts[place].argmax())]
        raise ValueError(
            f"times repeat more than a change of the clocks explains: {name!r} names "
            f"{counts.max()} rows; pick one series, or give --time all columns of the time"
        )
    if (is_off := np.diff(seconds) % step > 0).any():
        name = names[int(is_off.argmax()) + 1]
        raise ValueError(
            f"the time {name!r} is no whole number of steps of {_length(step)} after the last; "
            "it may be off by a second at most"
        )
    return step


def _step_name(offset: int, start: int, step: int, length: int) -> str:
    if length < DAY:
        return f"step {offset // step + 1}"
    clock = start + offset % DAY
    hours, rest = divmod(clock if clock == DAY and start <= step else clock % DAY, HOUR)
    time = f"{hours:02}:{rest // 60:02}" + f":{rest % 60:02}" * bool(step % 60)
    return (
        " ".join([*[f"day {offset // DAY + 1}"] * (length > DAY), *[time] * (step < DAY)]) or time
    )


def _notes(offsets: Array, names: tuple[str, ...], step: int, length: int) -> tuple[str, ...]:
    distinct, row, counts = np.unique(offsets // step, return_index=True, return_counts=True)
    steps, gaps, notes = length // step, np.diff(distinct) - 1, []
    for which, lacking in (("first", distinct[0] % steps), ("last", -(distinct[-1] + 1) % steps)):
        if lacking:
            notes.append(f"The {which} period lacks {lacking} of its {steps} steps.")
    if gaps.any():
        after = names[row[np.argmax(gaps > 0)]]
        count = (
            "1 step is absent," if gaps.sum() == 1 else f"{gaps.sum():,} steps are absent, first"
        )
        notes.append(f"{count} after {after}. The others keep their times.")
    if twice := int((counts > 1).sum()):
        name = names[row[np.argmax(counts > 1)]]
        notes.append(
            f"{f'{twice} times, from {name}, occur' if twice > 1 else f'{name} occurs'} twice, as "
            "when clocks go back. A second value that its typical period misses is kept apart."
        )
    return tuple(notes)


def _may_be_uneven(names: tuple[str, ...] | None, readings: list[Times], steps: int) -> bool:
    """Tell whether the names look like times, and do not show that folding by position is right."""
    if not readings:
        return any(_LIKE_A_TIME.search(name) for name in (names or ())[:9])
    return all(_is_uneven(times.seconds, steps) for times in readings)


def _is_sparse(seconds: Array) -> bool:
    """Tell whether the steps are months or years, which differ in length."""
    return bool(np.median(np.abs(np.diff(seconds, prepend=0))) >= 28 * DAY)


def _is_uneven(seconds: Array, steps: int) -> bool:
    if steps >= len(seconds) or _is_sparse(seconds):
        return False
    # Each period must repeat the pattern of the first, a fixed time later.
    return len(np.unique(seconds[steps:] - seconds[:-steps])) > 1


def _length(seconds: int) -> str:
    units = ("d", DAY), ("h", HOUR), ("min", 60), ("s", 1)
    return next(f"{seconds // size} {unit}" for unit, size in units if seconds % size == 0)
