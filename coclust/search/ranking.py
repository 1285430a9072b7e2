"""Guessing which lines are hard to place, so that a core can start with them."""

from typing import NamedTuple, Self

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.support.arrays import Array, row_chunks

_BINS, _SAMPLE = 1024, 1 << 15


def rank_lines(problem: Problem, centres: Array) -> Array:
    """A quick guess at the rows: these centres, and then by how near they come to an extreme."""
    smallest, largest = problem.extremes
    margin = np.minimum(largest - problem.high.max(axis=1), problem.low.min(axis=1) - smallest)
    margin[centres] = -1
    return np.argsort(margin, kind="stable")


class Conflicts(NamedTuple):
    """A better guess: by how many other cells a line's cells conflict with.

    Each field is a pair: of the rows, and of the columns.
    """

    scores: tuple[Array, Array]
    """All above 0."""
    ranking: tuple[Array, Array]
    """The lines, the highest score first."""

    @classmethod
    def of(cls, search: Search) -> Self:
        """At the cost to decide, or at one where the optimum is likely to be."""
        c = search.problem.scale.between(search.lower, search.upper, 0.25)
        rows, columns = _scores(search, c if search.goal is None else search.goal)
        order = np.argsort(-rows, kind="stable"), np.argsort(-columns, kind="stable")
        return cls((rows + 1e-9, columns + 1e-9), order)

    def weights(self, rows: Array, columns: Array) -> Array:
        """For a search on these lines to start with: about 1 on either side."""
        sides = (side[lines] for side, lines in zip(self.scores, (rows, columns), strict=True))
        return np.concatenate([scores / scores.mean() for scores in sides]) + 0.1


def _scores(search: Search, c: Value) -> tuple[Array, Array]:
    """For each row and each column, about how many conflicts its cells have in all."""
    problem = search.problem
    smallest, span = problem.extremes[0], problem.span

    def bins(values: Array) -> Array:
        shares = np.asarray((values - smallest) / span, dtype=np.float32)
        return (shares * (_BINS - 1)).astype(np.intp)

    sample = np.divmod(np.arange(0, problem.low.size, 1 + problem.low.size // _SAMPLE), problem.n)
    lows, highs = problem.low[sample], problem.high[sample]
    counts = 0.01 + np.bincount(bins(lows[lows <= highs]), minlength=_BINS)
    reach, place = min(int(c / span * (_BINS - 1)), _BINS - 2), np.arange(_BINS)
    below = np.concatenate([np.zeros(reach + 1), counts.cumsum()])[place]
    above = np.concatenate([np.zeros(reach + 1), counts[::-1].cumsum()])[place][::-1]
    rows, columns = np.zeros(problem.m), np.zeros(problem.n)
    for chunk in row_chunks(problem.m, problem.n):
        search.effort.check_time()
        if problem.has_missing:
            scores = below[bins(problem.high[chunk])] + above[bins(problem.low[chunk])]
        else:
            scores = (below + above)[bins(problem.low[chunk])]
        rows[chunk] = scores.sum(axis=1)
        columns += scores.sum(axis=0)
    return rows, columns
