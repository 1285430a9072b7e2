"""The value of each cluster: its mean, moved just far enough to keep an error."""

from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from coclust.base.squares import means_of
from coclust.summary import exact
from coclust.support import floats
from coclust.support.arrays import Array, Labels


class Clusters:
    """The lowest, the highest and the mean of each cluster of a table; NaN where it is empty."""

    def __init__(self, table: Array, rows: Labels, columns: Labels, variables: int) -> None:
        shape = rows.max() + 1, columns.max() + 1
        cluster = (rows[:, None] * shape[1] + columns).ravel()
        self._low, self._high = np.full((2, *shape), np.nan)
        np.fmin.at(self._low.ravel(), cluster, table.ravel())
        np.fmax.at(self._high.ravel(), cluster, table.ravel())
        # Summing from the lowest keeps the digits of values that lie far from 0.
        mean = self._low + means_of(table - self._low[rows][:, columns], rows, columns, *shape)
        self._mean = _without_noise(mean, self._high - self._low)
        self._blocks_of = [np.unique(own) for own in np.split(columns, variables)]

    def widths(self) -> list[Decimal]:
        """For each variable, the range of its widest cluster."""
        return [exact.largest_distance(self._high[:, b], self._low[:, b]) for b in self._blocks_of]

    def values(self, errors: Sequence[Decimal]) -> Array:
        """Each within its variable's error of all its entries, if any float is."""
        values = np.minimum(np.maximum(self._mean, self._low), self._high)
        for error in set(errors):
            own = [b for b, each in zip(self._blocks_of, errors, strict=True) if each == error]
            blocks = np.unique(np.concatenate(own))
            values[:, blocks] = _within(
                values[:, blocks], self._low[:, blocks], self._high[:, blocks], error
            )
        return np.asarray(values)


def _without_noise(means: Array, ranges: Array) -> Array:
    """To ten digits of their clusters' ranges, so that 0.30000000000000004 is written as 0.3."""
    factor = floats.POWERS_OF_TEN[np.searchsorted(-1e11 / floats.POWERS_OF_TEN[1:], -ranges)]
    return np.where(np.abs(means) * factor < 1e15, np.rint(means * factor) / factor, means)


def _within(means: Array, low: Array, high: Array, error: Decimal) -> Array:
    """Exact arithmetic is slow, so it is spent only on the means that may have to move."""
    values, near = means.copy(), float(error) - 2 * floats.slack(high, low) - 1e-15 * float(error)
    near[high == low] = np.inf
    at = high - values >= near
    lowest = _each(lambda top: exact.at_least(exact.EXACTLY.subtract(top, error)), high[at])
    values[at] = np.maximum(values[at], lowest)
    at = values - low >= near
    highest = _each(lambda bottom: exact.at_most(exact.EXACTLY.add(bottom, error)), low[at])
    values[at] = np.minimum(values[at], highest)
    return np.asarray(values + 0.0)  # with no −0


def _each(function: Callable[[Decimal], float], values: Array) -> Array:
    distinct, place = np.unique(values, return_inverse=True)
    return np.array([function(exact.written(value)) for value in distinct.tolist()])[place]
