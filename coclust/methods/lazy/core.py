"""The few rows and columns that a search really works on.

Any submatrix is a relaxation: if it has no solution of cost c, the matrix has none.
"""

import numpy as np

from coclust.base.arrays import Array
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.windows import reach
from coclust.methods.bounds import Traversal

_WHOLE_SIDE = 256  # up to here, taking every line costs less than finding out which matter
_FIRST_LINES = 32  # beyond one for each block; more take fewer rounds, each of them slower
_WIDEST_UNRANKED = 2**28  # so that a value plus c stays well within the kernels' int32


def rank_lines(problem: Problem, traversal: Traversal) -> Array:
    """The rows: first the traversal's centres, then by how near they come to an extreme."""
    smallest, largest = problem.extremes
    margin = np.minimum(largest - problem.high.max(axis=1), problem.low.min(axis=1) - smallest)
    margin[traversal.centres] = -1
    return np.argsort(margin)


class Core:
    """A submatrix that starts with the best ranked lines, and grows by those that misfit."""

    def __init__(self, problem: Problem, ranking: tuple[Array, Array], at_least: int = 0) -> None:
        self._problem = problem
        self.rows, self.columns = (
            ranked if len(ranked) <= _WHOLE_SIDE else ranked[: max(_FIRST_LINES + blocks, at_least)]
            for ranked, blocks in zip(ranking, (problem.k, problem.l), strict=True)
        )
        self._cut_out()

    @property
    def shape(self) -> tuple[int, int]:
        """Its numbers of rows and of columns."""
        return len(self.rows), len(self.columns)

    def add(self, cells: Array) -> None:
        """Append the lines of these cells, given as flat indices."""
        self.add_lines(*np.divmod(cells.ravel(), self._problem.n))

    def add_lines(self, rows: Array, columns: Array) -> None:
        """Append these rows and columns."""
        self.rows, self.columns = _appended(self.rows, rows), _appended(self.columns, columns)
        self._cut_out()

    def spans(self, c: Value) -> Array:
        """The cells at cost c, in the form of `kernels.spans`."""
        if self._alphabet is None:
            return np.array([self._high, self._low + int(c)])
        last = reach(self._problem.scale, self._alphabet, self._alphabet, c) - 1
        return np.array([self._high, last.astype(np.int32)[self._low]])

    def _cut_out(self) -> None:
        problem, cells = self._problem, np.ix_(self.rows, self.columns)
        values = np.stack([problem.low[cells], problem.high[cells]])
        self._alphabet: Array | None = None
        if problem.scale.units_per_one is not None and problem.span < _WIDEST_UNRANKED:
            codes = values - problem.extremes[0]
        else:  # ranks compare like the values, and `reach` applies the exact test
            self._alphabet, codes = np.unique(values, return_inverse=True)
        self._low, self._high = codes.astype(np.int32)


def _appended(lines: Array, more: Array) -> Array:
    new = sorted(set(more.tolist()).difference(lines.tolist()))
    return np.concatenate([lines, new]) if new else lines
