"""The value of each cluster: its mean, moved just far enough to keep an error."""

from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from coclust.summary import exact
from coclust.support import floats
from coclust.support.arrays import Array, Labels, row_chunks


class Clusters:
    """The lowest, the highest and the mean of each cluster of a table; NaN where it is empty.

    The labels must use every block.
    """

    def __init__(self, table: Array, rows: Labels, columns: Labels, variables: int) -> None:
        self._columns = columns
        self._variables = variables
        self.column_low = reduce_blocks(np.fmin, table, rows, np.nan)
        """The lowest entry of each column, in each block of rows."""
        self.column_high = reduce_blocks(np.fmax, table, rows, np.nan)
        self._low = self._reduce_columns(np.fmin, self.column_low, np.nan)
        self._high = self._reduce_columns(np.fmax, self.column_high, np.nan)

        # Summing from the lowest keeps the digits of values that lie far from 0.
        above = self._low[:, columns].take(rows, axis=0)
        np.subtract(table, above, out=above)
        is_missing = np.isnan(above)
        above[is_missing] = 0
        totals = reduce_blocks(np.add, above, rows, 0)
        counts = np.repeat(np.bincount(rows)[:, None], table.shape[1], axis=1)
        missing_rows, missing_columns = np.nonzero(is_missing)
        np.subtract.at(counts, (rows[missing_rows], missing_columns), 1)
        totals = self._reduce_columns(np.add, totals, 0)
        self._counts = self._reduce_columns(np.add, counts, 0)
        mean = self._low + totals / np.maximum(self._counts, 1)
        mean = _without_noise(mean, self._high - self._low)
        # Rounding may have taken a mean out of its cluster's range. Adding 0 turns −0 into 0.
        self._mean = np.minimum(np.maximum(mean, self._low), self._high) + 0.0

    def describe_with(self, entries: Array, rows: Array, columns: Array) -> tuple[Array, ...]:
        """Return the lowest, the highest and the mean, if these entries join those clusters."""
        low = self._low.copy()
        high = self._high.copy()
        means = self._mean.copy()
        joined: Counter[tuple[int, int]] = Counter()
        for entry, row, column in zip(
            entries.tolist(), rows.tolist(), columns.tolist(), strict=True
        ):
            cluster = row, column
            joined[cluster] += 1
            means[cluster] += (entry - means[cluster]) / (self._counts[cluster] + joined[cluster])
            low[cluster] = min(low[cluster], entry)
            high[cluster] = max(high[cluster], entry)
        return low, high, means

    def measure_widest(self) -> Decimal:
        """Return the range of the widest cluster."""
        return exact.largest_distances(self._high.reshape(-1, 1), self._low.reshape(-1, 1))[0]

    def widths(self) -> list[Decimal]:
        """Return for each variable the range of its widest cluster."""
        high = by_variable(self._high[:, self._columns], self._variables)
        low = by_variable(self._low[:, self._columns], self._variables)
        return exact.largest_distances(high, low)

    def values(self, errors: Sequence[Decimal]) -> Array:
        """Return values within each variable's error of all their entries, if any floats are.

        Variables that share a cluster must have the same error.
        """
        variable_of = np.empty(self._low.shape[1], dtype=np.int64)
        variable_of[self._columns] = (
            np.arange(len(self._columns)) * len(errors) // len(self._columns)
        )
        distinct = {error: number for number, error in enumerate(dict.fromkeys(errors))}
        error_of = np.array([distinct[error] for error in errors])[variable_of]
        return _move_within(self._mean, self._low, self._high, list(distinct), error_of)

    def _reduce_columns(self, reduce: np.ufunc, table: Array, empty: float) -> Array:
        if np.array_equal(self._columns, np.arange(table.shape[1])):
            return table
        return reduce_blocks(reduce, table.T, self._columns, empty).T


def by_variable(table: Array, variables: int) -> Array:
    """Return a folded table with one column for each variable, in which its steps are stacked."""
    steps = table.shape[1] // variables
    return table.reshape(len(table), variables, steps).swapaxes(1, 2).reshape(-1, variables)


def reduce_blocks(reduce: np.ufunc, table: Array, rows: Labels, empty: float) -> Array:
    """Return one row for each block of rows."""
    reduced = np.full((rows.max() + 1, table.shape[1]), empty, dtype=np.float64)
    places = np.arange(table.shape[1])
    for chunk in row_chunks(*table.shape):
        cells = rows[chunk, None] * table.shape[1] + places
        reduce.at(reduced.ravel(), cells.ravel(), table[chunk].astype(np.float64).ravel())
    return reduced


def _without_noise(means: Array, ranges: Array) -> Array:
    """To ten digits of their clusters' ranges, so that 0.30000000000000004 is written as 0.3."""
    rounded = means.copy()
    is_mixed = ranges > 0  # The mean of any other cluster is one of its entries.
    means = means[is_mixed]
    places = np.searchsorted(-1e11 / floats.POWERS_OF_TEN[1:], -ranges[is_mixed])
    factor = floats.POWERS_OF_TEN[places]
    is_short = np.abs(means) * factor < 1e15
    rounded[is_mixed] = np.where(is_short, np.rint(means * factor) / factor, means)
    return rounded


def _move_within(
    means: Array, low: Array, high: Array, errors: list[Decimal], error_of: Array
) -> Array:
    """Move each mean within its column's error. Only those that may be too far are measured."""
    values = means.copy()
    allowed = np.array(list(map(float, errors)))[error_of]
    slack = floats.slack(np.fmax.reduce(high), np.fmin.reduce(low))
    near = allowed - 2 * slack - 1e-15 * allowed

    def find_limits(limit: Callable[[Decimal, Decimal], float], ends: Array, at: Array) -> Array:
        keys = error_of[np.nonzero(at)[1]] + 1j * ends[at]
        distinct, place = np.unique(keys, return_inverse=True)
        limits = [
            limit(exact.written(key.imag), errors[int(key.real)]) for key in distinct.tolist()
        ]
        return np.array(limits)[place] + 0.0

    at = (high - values >= near) & (high > low)
    values[at] = np.maximum(values[at], find_limits(_find_lowest_value, high, at))
    at = (values - low >= near) & (high > low)
    values[at] = np.minimum(values[at], find_limits(_find_highest_value, low, at))
    return np.asarray(values)


def _find_lowest_value(entry: Decimal, error: Decimal) -> float:
    return exact.at_least(exact.EXACTLY.subtract(entry, error))


def _find_highest_value(entry: Decimal, error: Decimal) -> float:
    return exact.at_most(exact.EXACTLY.add(entry, error))
