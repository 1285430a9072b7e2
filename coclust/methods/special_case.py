"""Running a decision algorithm that covers one case, on the instance or on its transpose."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.windows import middle_difference, next_difference
from coclust.errors import NotApplicable
from coclust.support.arrays import Array, Solution

Decider: TypeAlias = Callable[[Value], Solution | None]
"""A solution of cost at most c, or None if there is none."""

# With more rows or columns, finding a middle difference takes seconds, and cannot be cut short.
_MOST_LINES_FOR_SORTING = 100_000
_STEPS_BETWEEN_LAST_ONES = 6


class Case:
    """The instance, turned the way that an algorithm needs it."""

    def __init__(self, search: Search, covers: Callable[[Problem], bool], needs: str) -> None:
        self._search = search
        self._transposed = not covers(search.problem)
        self.problem = search.problem.T if self._transposed else search.problem
        if self._transposed and not covers(self.problem):
            p = search.problem
            raise NotApplicable(f"{needs}; got k = {p.k} and l = {p.l} on a {p.m} × {p.n} matrix")

    def ask(self, decider: Decider, c: Value, ordered: Array | None = None) -> None:
        """Tell the search whether cost c is possible. Any cost is a difference within `ordered`."""
        search = self._search
        if not search.lower <= c < search.upper:
            return
        search.effort.check_time()
        with search.effort.phase("solving"):
            solution = decider(c)
        if solution is None and ordered is not None:  # which spares sorting the whole matrix
            search.prove(next_difference(self.problem.scale, ordered, c))
        elif solution is None:
            search.refute(c)
        else:
            rows, columns = solution[::-1] if self._transposed else solution
            search.accept(rows, columns, c)

    def settle(self, decider: Decider, values: Callable[[], Array] | None = None) -> None:
        """Decide the goal, or optimise by bisecting the differences of sorted `values` (Σ)."""
        search, scale = self._search, self.problem.scale
        if search.goal is not None:
            self.ask(decider, search.goal)
        if search.finished:
            return
        if max(self.problem.m, self.problem.n) > _MOST_LINES_FOR_SORTING:
            self._halve(decider)
            return
        ordered = self.problem.alphabet if values is None else values()
        while not search.finished:
            c = middle_difference(scale, ordered, scale.below(search.lower), search.target)
            if c is None:  # every cost is such a difference
                search.refute(search.target)
            else:
                self.ask(decider, c, ordered)

    def _halve(self, decider: Decider) -> None:
        """Bisect the costs themselves. That takes more steps, but each is short."""
        search = self._search
        for step in itertools.count(1):
            if search.finished:
                return
            # A "no" just below the best cost ends the search, which halving floats would not.
            share = 1 if step % _STEPS_BETWEEN_LAST_ONES == 0 else 0.5
            self.ask(decider, self.problem.scale.between(search.lower, search.target, share))


def require_complete(problem: Problem, method: str) -> None:
    """Raise `NotApplicable` if a cell is missing."""
    if problem.has_missing:
        raise NotApplicable(f"{method} needs a matrix with no missing cells")
