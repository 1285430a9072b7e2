"""The best consecutive row blocks for given column blocks."""

from collections.abc import Iterator
from itertools import islice
from typing import Self

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import block_extremes
from coclust.base.search import Effort
from coclust.support.arrays import Array, Labels

_HALVINGS = 12
_LEAST_LOOK = 16  # rows; numpy takes about as long over fewer


class Strips:
    """The rows as seen through fixed column blocks."""

    def __init__(self, problem: Problem, columns: Labels) -> None:
        self._problem, self._columns = problem, columns
        self._low, self._high = block_extremes(problem.T, columns)

    @classmethod
    def finest(cls, problem: Problem) -> Self:
        """With only those columns together that must be, so that no grouping needs fewer cuts."""
        return cls(problem, np.arange(problem.n) * (problem.l > 1))

    def rows_within(self, c: Value) -> Labels | None:
        """Labels of cost at most c, if there are any."""
        problem = self._problem
        ends = [end for _, end in islice(self._runs(c), problem.k)]
        is_enough = ends[-1] == problem.m
        return np.searchsorted(ends, np.arange(problem.m), side="right") if is_enough else None

    def cheapest_rows(self, low: Value, high: Value, effort: Effort) -> Labels | None:
        """Labels of nearly the least cost, if that is found between these two in time."""
        best = None
        for _ in range(_HALVINGS):
            if best is not None and effort.seconds_left <= 0:
                break
            c = self._problem.scale.between(low, high, 0.5)
            found = self.rows_within(c)
            best, low, high = (best, c, high) if found is None else (found, low, c)
        return best

    def in_the_way(self, c: Value) -> tuple[Array, Array]:
        """If there are no labels of cost c, the rows and the columns of cells that show it.

        They come in pairs that conflict, the lower cell first. Each pair needs a cut of its own,
        and there are k of them; or the last pair lies in one row, where no cut can part it.
        """
        problem, pairs = self._problem, []
        for start, end in islice(self._runs(c), problem.k):
            rows = slice(start, end + 1)
            widths = problem.scale.gaps(self._high[:, rows].max(1), self._low[:, rows].min(1))
            columns = np.flatnonzero(self._columns == widths.argmax())
            cells = problem.low[rows][:, columns].argmin(), problem.high[rows][:, columns].argmax()
            i, j = np.divmod(cells, len(columns))
            pairs.append((start + i, columns[j]))
        found = np.array(pairs)
        return found[:, 0], found[:, 1]

    def _runs(self, c: Value) -> Iterator[tuple[int, int]]:
        """Make each block as long as c allows. Cutting sooner never helps a later block."""
        start, end, length = -1, 0, 1 + 2 * self._problem.m // self._problem.k
        while start < end < self._problem.m:
            start, end = end, self._end_of_block(end, c, length)
            length = _LEAST_LOOK + 2 * (end - start)
            yield start, end

    def _end_of_block(self, start: int, c: Value, length: int) -> int:
        """It looks that far ahead first, and then ever further."""
        problem = self._problem
        while True:
            part = slice(start, start + length)
            high = np.maximum.accumulate(self._high[:, part], axis=1)
            low = np.minimum.accumulate(self._low[:, part], axis=1)
            too_wide = np.asarray(problem.scale.exceeds(high, low, c).any(axis=0))
            if too_wide[-1]:
                return start + int(too_wide.argmax())
            if part.stop >= problem.m:
                return problem.m
            length *= 2


def labels_of_cuts(cuts: Array | tuple[int, ...], size: int) -> Labels:
    """A cut at position p puts a new block after line p."""
    return np.searchsorted(cuts, np.arange(size))
