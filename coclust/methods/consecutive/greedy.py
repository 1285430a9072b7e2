"""The best consecutive row blocks for given column blocks."""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import block_extremes
from coclust.support.arrays import Array, Labels


class Strips:
    """The rows as seen through fixed column blocks."""

    def __init__(self, problem: Problem, columns: Labels) -> None:
        self._k, self._scale = problem.k, problem.scale
        self._low, self._high = block_extremes(problem.T, columns)

    def rows_within(self, c: Value) -> Labels | None:
        """Make each block as long as c allows. Cutting sooner never helps a later block."""
        m = self._low.shape[1]
        labels, start = np.empty(m, dtype=np.int64), 0
        for block in range(self._k):
            end = self._end_of_block(start, c)
            labels[start:end] = block
            if end in (start, m):
                return labels if end == m else None
            start = end
        return None

    def _end_of_block(self, start: int, c: Value) -> int:
        m = self._low.shape[1]
        length = 1 + 2 * m // self._k
        while True:
            part = slice(start, start + length)
            high = np.maximum.accumulate(self._high[:, part], axis=1)
            low = np.minimum.accumulate(self._low[:, part], axis=1)
            too_wide = np.asarray(self._scale.exceeds(high, low, c).any(axis=0))
            if too_wide[-1]:
                return start + int(too_wide.argmax())
            if part.stop >= m:
                return int(m)
            length *= 2


def labels_of_cuts(cuts: Array | tuple[int, ...], size: int) -> Labels:
    """A cut at position p puts a new block after line p."""
    return np.searchsorted(cuts, np.arange(size))
