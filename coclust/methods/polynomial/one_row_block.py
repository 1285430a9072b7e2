"""Theorem 8 (Algorithm 1): with k = 1, any ℓ and c can be decided in O(n(m + log n)) time.

Each column is reduced to its minimum α and maximum β. The column with the smallest α opens a
block, which takes every column whose β is within c of it; and so on with the rest. The columns
that open blocks all conflict, so no solution has fewer blocks.
"""

from typing import Any

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.windows import reach
from coclust.methods.special_case import Case
from coclust.support.arrays import Labels, Solution

# With more columns for each block, counting the blocks is far quicker than labelling the columns.
_COLUMNS_PER_BLOCK = 2000
_HALVINGS = 40


def run(search: Search) -> None:
    """Solve an instance with k = 1 or ℓ = 1."""
    case = Case(search, lambda problem: problem.k == 1, "one_row_block needs k = 1 or l = 1")
    columns = ColumnRanges(case.problem)
    if search.goal is None and case.problem.n > _COLUMNS_PER_BLOCK * case.problem.l:
        for c in columns.bracket_least_cost():
            case.ask(columns.solution_within, c)
    case.settle(columns.solution_within, lambda: np.union1d(columns.alpha, columns.beta))


def fewest_column_blocks(matrix: Any, c: float) -> int | None:
    """The smallest ℓ for which k = 1 allows cost c; None if one column's range is already more."""
    problem = Problem.of(matrix, 1, 1)
    labels = ColumnRanges(problem).fewest_blocks(problem.limit(c))
    return None if labels is None else int(labels.max()) + 1


class ColumnRanges:
    """The columns as intervals [α, β], sorted once for all costs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        alpha, beta = problem.low.min(axis=0), problem.high.max(axis=0)
        # In the order of β, the columns that are left at any time are a suffix.
        self._order = np.argsort(beta, kind="stable")
        self.alpha, self.beta = alpha[self._order], beta[self._order]
        self._smallest_left = np.minimum.accumulate(self.alpha[::-1])[::-1]

    def fewest_blocks(self, c: Value) -> Labels | None:
        """Column labels with the fewest blocks; None if one column is wider than c."""
        scale = self._problem.scale
        if scale.exceeds(self.beta, self.alpha, c).any():
            return None
        block_end = reach(scale, self.beta, self._smallest_left, c)
        opens = np.zeros(len(block_end), dtype=np.int64)
        position = block_end.item(0)
        while position < len(block_end):
            opens[position] = 1
            position = block_end.item(position)
        labels = np.empty_like(opens)
        labels[self._order] = np.cumsum(opens)
        return labels

    def bracket_least_cost(self) -> tuple[Value, Value]:
        """Return a cost that ℓ blocks keep, and one just below it that they are unlikely to."""
        problem = self._problem
        too_low = problem.span * 0
        enough = problem.span
        for _ in range(_HALVINGS):
            c = problem.scale.between(too_low, enough, 0.5)
            position = 0
            for _ in range(problem.l):
                start = self._smallest_left[position : position + 1]
                position = int(reach(problem.scale, self.beta, start, c).max(initial=position))
            if position == problem.n:
                enough = c
            else:
                too_low = c
        return enough, too_low

    def solution_within(self, c: Value) -> Solution | None:
        """A solution of cost at most c, or None if it needs more than ℓ blocks."""
        columns = self.fewest_blocks(c)
        if columns is None or columns.max() >= self._problem.l:
            return None
        return np.zeros(self._problem.m, dtype=np.int64), columns
