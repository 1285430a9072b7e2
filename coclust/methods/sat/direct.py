"""The paper's straightforward reduction to CNF-SAT (Section 4.1).

x[i, r] says that row i may go in row block r, and y[j, s] the same for columns. Each pair of
cells more than c apart gives the k·ℓ clauses ¬x[i, r] ∨ ¬x[i', r] ∨ ¬y[j, s] ∨ ¬y[j', s]. That is
km + ℓn variables and O((mn)² kℓ) clauses. As in the paper, no symmetry is broken.
"""

from collections.abc import Iterator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.windows import reach
from coclust.methods.sat.descent import descend, one_sided_bounds
from coclust.methods.sat.formula import Clauses, Formula, block_choices
from coclust.support.arrays import Array, Solution, row_chunks


def run(search: Search) -> None:
    """Take the paper's bounds, then descend on one growing formula."""
    if search.goal is None:
        one_sided_bounds(search)
    if search.finished:
        return
    with Formula(search.effort) as formula:
        with search.effort.phase("encoding"):
            encoding = PairwiseEncoding(search.problem, formula)

        def solution_within(c: Value) -> Solution | None:
            with search.effort.phase("encoding"):
                encoding.lower_cost(c)
            if not formula.solve():
                return None
            rows, columns = formula.labels(encoding.x, encoding.y)
            return rows, columns

        descend(search, solution_within)


class PairwiseEncoding:
    """Lowering c only adds clauses, so one formula serves the whole descent."""

    def __init__(self, problem: Problem, formula: Clauses) -> None:
        self._problem, self._formula = problem, formula
        self.x = block_choices(formula, problem.m, problem.k)
        self.y = block_choices(formula, problem.n, problem.l)
        self._by_high = np.argsort(problem.high, axis=None, kind="stable")
        self._c = problem.span

    def lower_cost(self, c: Value) -> None:
        """Forbid the pairs that conflict at c and did not before."""
        problem = self._problem
        # In the order of `high`, the new partners of a cell are one stretch.
        ordered, lows = problem.high.ravel()[self._by_high], problem.low.ravel()[self._by_high]
        begin, end = (reach(problem.scale, ordered, lows, cost) for cost in (c, self._c))
        pairs = int((end - begin).sum())
        self._formula.reserve(pairs * problem.k * problem.l, "the direct encoding")
        for small, large in _stretches(begin, end, problem.k * problem.l):
            self._forbid(self._by_high[small], self._by_high[large], c)
        self._c = c

    def _forbid(self, small: Array, large: Array, c: Value) -> None:
        low, high = self._problem.low, self._problem.high
        (i, j), (p, q) = np.divmod(small, low.shape[1]), np.divmod(large, low.shape[1])
        not_x, not_y = -self.x[:, :, None], -self.y[:, None, :]
        same = i == p
        self._formula.add(not_x[i[same]], not_y[j[same]], not_y[q[same]])
        same = j == q
        self._formula.add(not_x[i[same]], not_x[p[same]], not_y[j[same]])

        def other_conflicts(cost: Value) -> Array:
            exceeds = self._problem.scale.exceeds
            return exceeds(high[i, q], low[p, j], cost) | exceeds(high[p, j], low[i, q], cost)

        # Both diagonals of a rectangle give the same clauses; only the first to conflict adds them.
        wins_tie = ((i < p) == (j < q)) & ~other_conflicts(self._c)
        new = (i != p) & (j != q) & (~other_conflicts(c) | wins_tie)
        self._formula.add(not_x[i[new]], not_x[p[new]], not_y[j[new]], not_y[q[new]])


def _stretches(begin: Array, end: Array, weight: int) -> Iterator[tuple[Array, Array]]:
    """All pairs (a, b) with begin[a] <= b < end[a], in batches of bounded weight."""
    passed = np.cumsum(end - begin)
    for batch in row_chunks(int(passed[-1]), weight):
        index = np.arange(batch.start, batch.stop)
        owner = np.searchsorted(passed, index, side="right")
        yield owner, end[owner] - (passed[owner] - index)
