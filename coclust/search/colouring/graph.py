"""Which rows fit together at one cost, without the rows that cannot matter."""

from collections.abc import Generator
from typing import Self

import numpy as np

from coclust.search.kernels.graph import drop_dominated, find_fitting
from coclust.search.kernels.jit import turn
from coclust.support.arrays import Array, Labels

MOST_GRAPH_ROWS = 5000
"""The table of a graph has a byte for each pair of rows."""
_WORTH_A_PASS = 0.98  # of the rows; if more are left, another pass would drop few


def fitting(spans: Array) -> Generator[int, None, Array]:
    """For each two rows, 1 if they fit together and 0 if they conflict. It yields its work."""
    begin, end = np.ascontiguousarray(spans.swapaxes(1, 2))
    rows = begin.shape[1]
    fits, step = np.zeros((rows, rows), dtype=np.uint8), 1 + 8 * turn() // begin.size
    for start in range(0, rows, step):
        find_fitting(begin, end, fits, start, stop := min(start + step, rows))
        yield (stop - start) * (len(begin) + 8) * (stop + 100) // 8
    return np.asarray(fits | fits.T)


class Graph:
    """The rows that are not *dominated*: no other row's conflicts include all of theirs.

    A dominated row can always join the block of the row that dominates it, its *leader*. So the
    graph has a colouring exactly when all the rows have one.
    """

    def __init__(self, fits: Array) -> None:
        self.fits, self.rows = fits, np.arange(len(fits))
        self._leader = np.arange(len(fits))

    @classmethod
    def of(cls, spans: Array) -> Generator[int, None, Self]:
        """For rows with these spans. It yields its work."""
        graph = cls((yield from fitting(spans)))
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
