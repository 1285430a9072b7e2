"""The rows of a whole matrix as spans, at any cost and for any blocks of columns."""

from functools import cached_property

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.search.core import Core
from coclust.search.kernels.spans import FROM, TO
from coclust.support.arrays import Array, Labels, run_starts

# The widest range of whole numbers that are used as they are. Any other values are ranked first,
# which takes a sort. The kernels add two spans in 32 bits.
_WIDEST_RANGE = 2**29


class Spans:
    """Turns the cells of one problem into the form of `kernels/spans.py`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @property
    def needs_ranks(self) -> bool:
        """Whether the values must be sorted first, which is slow and cannot be cut short."""
        return self._problem.scale.units_per_one is None or self._problem.span > _WIDEST_RANGE

    def of_rows(self, c: Value, rows: Array | None = None) -> Array:
        """Return a span for each cell of these rows, or else of all."""
        problem = self._problem
        if self.needs_ranks:
            core = self._ranked if rows is None else Core(problem, rows, np.arange(problem.n))
            return core.spans(c)
        picked = slice(None) if rows is None else rows
        smallest = problem.extremes[0]
        high = problem.high[picked]
        spans = np.empty((2, *high.shape), dtype=np.int32)
        np.subtract(high, smallest, out=spans[FROM], casting="unsafe")
        np.subtract(problem.low[picked], smallest, out=spans[TO], casting="unsafe")
        spans[TO] += int(c)
        return spans

    def in_blocks(self, c: Value, columns: Labels) -> Array | None:
        """Return a span for each row in each block of columns, or None if a row is too wide."""
        spans = self.of_rows(c)
        if self._problem.is_ungrouped[1]:
            return spans
        order = np.argsort(columns, kind="stable")
        starts = run_starts(columns[order])
        begin = np.maximum.reduceat(spans[FROM][:, order], starts, axis=1)
        end = np.minimum.reduceat(spans[TO][:, order], starts, axis=1)
        return None if (begin > end).any() else np.array([begin, end])

    @cached_property
    def _ranked(self) -> Core:
        return Core.whole(self._problem)
