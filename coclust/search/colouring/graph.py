"""Which rows fit together at one cost, without the rows that cannot matter."""

from collections.abc import Generator
from typing import Self

import numpy as np

from coclust.search.kernels.graph import drop_dominated, find_fitting
from coclust.search.kernels.jit import turn
from coclust.search.kernels.spans import FROM, TO
from coclust.support.arrays import Array, Labels

MOST_GRAPH_ROWS = 5000
"""The table of a graph has a byte for each pair of rows."""
_MIRRORED_ROWS = 128  # So many are copied across the diagonal at once, which suits the cache.
_WORTH_A_PASS = 0.98  # of the rows; if more are left, another pass would drop few


def fitting(spans: Array) -> Generator[int, None, Array]:
    """Return a table with 1 for two rows that fit, and 0 for a conflict. It yields its work."""
    _, rows, columns = spans.shape
    # Each conflict is between a low cell and a high one, and the kernel starts from the low ones.
    # If the high ones are far fewer, it pays to turn the values upside down.
    is_low = spans[TO] < spans[FROM].max(axis=0)
    is_high = spans[FROM] > spans[TO].min(axis=0)
    if 2 * np.count_nonzero(is_high) < np.count_nonzero(is_low):
        spans = -spans[::-1]
        is_low = is_high
    is_low = np.ascontiguousarray(is_low).view(np.uint8)
    by_row = np.ascontiguousarray(spans)
    by_column = np.ascontiguousarray(spans.swapaxes(1, 2))
    yield 2 * spans.size

    fits = np.ones((rows, rows), dtype=np.uint8)
    step = 1 + 12 * turn() // (rows * columns)
    for start in range(0, rows, step):
        yield find_fitting(by_column, by_row, is_low, fits, start, min(start + step, rows))
    for start in range(0, rows, _MIRRORED_ROWS):
        stop = start + _MIRRORED_ROWS
        both = fits[:stop, start:stop] & fits[start:stop, :stop].T
        fits[:stop, start:stop] = both
        fits[start:stop, :stop] = both.T
        yield 2 * both.size
    return fits


class Graph:
    """The rows that are not *dominated*: no other row's conflicts include all of theirs.

    A dominated row can always join the block of the row that dominates it, its *leader*. So the
    graph has a colouring exactly when all the rows have one.
    """

    def __init__(self, fits: Array) -> None:
        self.fits, self.rows = fits, np.arange(len(fits))
        self._leader = np.arange(len(fits))

    @classmethod
    def of(cls, fits: Array) -> Generator[int, None, Self]:
        """Return the graph for a table from `fitting`. It yields its work."""
        graph = cls(fits)
        yield from graph._reduce()
        return graph

    def _reduce(self) -> Generator[int, None, None]:
        """Drop dominated rows. That can make others dominated, so it takes several passes."""
        while True:
            count = len(self.rows)
            leader, scratch = np.full(count, -1), np.empty(count + 1, dtype=np.int64)
            for start in range(0, count, step := 1 + turn() // (10 * count)):
                yield drop_dominated(self.fits, leader, scratch, start, min(start + step, count))
            is_kept = leader < 0
            self._leader[self.rows[~is_kept]] = self.rows[leader[~is_kept]]
            self.rows, self.fits = self.rows[is_kept], self.fits[is_kept].compress(is_kept, axis=1)
            yield 50_000 + count**2
            if len(self.rows) > _WORTH_A_PASS * count:
                return

    def labels_of_all(self, labels: Labels) -> Labels:
        """From those of `rows`."""
        leader = self._leader
        while (leader[leader] != leader).any():  # a leader may itself have been dropped later
            leader = leader[leader]
        return np.asarray(labels[np.searchsorted(self.rows, leader)])
