"""The state of a search for the fewest blocks of rows that keep a given cost."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scoring import score
from coclust.base.search import Effort, KeptProof
from coclust.support.arrays import Labels


class Count:
    """The counterpart of a `Search`: here the cost is fixed, and k is to be made least.

    The matrix must hold whole numbers, and the problem's own k has no meaning. The search starts
    with a block for each row, so the given blocks of columns must keep the cost with those.
    """

    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        c: int,
        columns: Labels,
        on_progress: Callable[["Count"], object],
    ) -> None:
        self.problem = problem
        self.effort = effort
        self.c = int(min(c, problem.span))
        self.rows: Labels = np.arange(problem.m)
        self.columns = columns
        self.upper = problem.m
        """The number of blocks in `rows`."""
        self.lower = 1
        """No solution has fewer."""
        self.proof: KeptProof | None = None
        """What was kept of the proof that one block fewer than `lower` is too few."""
        self._on_progress = on_progress

    @property
    def finished(self) -> bool:
        """Whether the blocks are proved to be the fewest."""
        return self.lower >= self.upper

    def with_blocks(self, k: int) -> Problem:
        """Return the problem with k blocks of rows."""
        return replace(self.problem, k=k)

    def accept(self, rows: Labels, columns: Labels) -> None:
        """Check a solution, and keep it if it has the fewest blocks so far."""
        is_used = np.bincount(rows) > 0
        if is_used.sum() >= self.upper:
            return
        rows = (is_used.cumsum() - 1)[rows]
        if self.problem.side_out_of_order(rows, columns):
            raise RuntimeError("internal error: blocks that must be consecutive are not")
        if score(self.problem, rows, columns) > self.c:
            raise RuntimeError("internal error: a solution costs more than was claimed")
        self.rows = rows
        self.columns = columns
        self.upper = int(is_used.sum())
        self.report()

    def refute(self, k: int, proof: KeptProof | None) -> None:
        """Record that k blocks are too few."""
        if k >= self.lower:
            self.lower = k + 1
            self.proof = proof
            self.report()

    def report(self) -> None:
        """Tell the caller how far the search has got."""
        if self.lower > self.upper:
            raise RuntimeError("internal error: a solution beats a proved bound")
        self._on_progress(self)
