"""The stage that refutes a cost by k + 1 mutually conflicting rows, or ℓ + 1 columns."""

from collections.abc import Generator
from itertools import compress

import numpy as np

from coclust.base.scale import Value
from coclust.methods.bounds import separation
from coclust.methods.lazy.stage import Stage, has_many_blocks
from coclust.search import Context, Core, find_cliques
from coclust.support.arrays import Array

_FIRST_STEPS, _MOST_STEPS = 100, 6400  # of one search; longer ones seldom find more
_BISECTIONS = 5  # for each number of steps; they get within 3% of the gap


class Cliques:
    """Finds cliques among the most promising lines, and proves the bounds that they give."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._core = Core.wide(context.search.problem, context.ranking)
        self.work = 0

    def find(self, c: Value, steps: int) -> tuple[Array, Array]:
        """Many rows, and many columns, that all conflict at c."""
        search = self._context.search
        found, self.work = find_cliques(self._core, c, steps, self._context.random)
        for side, clique in zip((search.problem, search.problem.T), found, strict=True):
            if len(clique) > side.k:
                search.prove(separation(side, clique))
        return found


def to_start_from(
    context: Context, core: Core, c: Value, steps: int
) -> Generator[int, None, Array]:
    """Lines for a proof to place first: a clique of each side that has many blocks.

    They have no choice of block. Without them the proof would try every way to fit too many lines
    into those blocks, since it cannot count as the pigeonhole principle does.
    """
    problem = core.problem
    has_many = [has_many_blocks(side) for side in (problem, problem.T)]
    if not any(has_many) or "cliques" in context.effort.options.without:
        return np.arange(0)
    (rows, columns), work = find_cliques(core, c, steps, context.random)
    yield work
    return np.concatenate(list(compress((rows, problem.m + columns), has_many)))


def stage(context: Context) -> Stage:
    """Bisect for the highest cost that a clique refutes, with ever longer searches."""
    search, finder, steps = context.search, Cliques(context), _FIRST_STEPS
    while steps <= _MOST_STEPS:
        too_high = c = search.target
        for _ in range(1 if search.goal is not None else _BISECTIONS):
            finder.find(c, steps)
            yield finder.work
            too_high = c if search.lower <= c else too_high
            if search.lower >= too_high:
                break
            c = search.problem.scale.between(search.lower, too_high, 0.5)
        steps *= 4
