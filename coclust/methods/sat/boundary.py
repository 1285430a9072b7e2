"""The paper's reduction through cluster boundaries (Section 4.1, Lemma 7).

A boundary gives each cluster a window [u, u + c]. For a fixed boundary the clauses are: every
row and column has a block, and ¬x[i, r] ∨ ¬y[j, s] wherever cell (i, j) is outside window (r, s).
The instance has a solution if one of the O(|Σ|^kℓ) boundaries does.

All boundaries share one formula. Each binary clause carries a selector, "cluster (r, s) holds
value v", and a boundary is the assumption that no cluster holds a value outside its window.
"""

from collections.abc import Callable, Iterator
from itertools import permutations
from operator import itemgetter

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.base.windows import maximal_windows
from coclust.methods.sat.descent import descend, one_sided_bounds
from coclust.methods.sat.formula import Formula, block_choices
from coclust.support.arrays import Solution, row_chunks

Strip = tuple[int, ...]
"""The windows of the clusters that one block takes part in."""

# Up to here, testing every permutation costs less than the SAT calls that it saves.
_MOST_PERMUTED = 5


def run(search: Search) -> None:
    """Take the paper's bounds, then descend, trying every boundary for each cost."""
    if search.goal is None:
        one_sided_bounds(search)
    if search.finished:
        return
    with Formula(search.effort) as formula:
        with search.effort.phase("encoding"):
            encoding = _SelectorEncoding(search.problem, formula, search.effort)
        with search.effort.phase("solving"):
            descend(search, encoding.solution_within)


class _SelectorEncoding:
    def __init__(self, problem: Problem, formula: Formula, effort: Effort) -> None:
        self._problem, self._formula, self._effort = problem, formula, effort
        k, l, sigma = problem.k, problem.l, len(problem.alphabet)
        formula.reserve((problem.low.size + 4 * sigma) * k * l, "the boundary encoding")
        self._x = block_choices(formula, problem.m, k)
        self._y = block_choices(formula, problem.n, l)
        # Index v + 1 is value v, so that every window has a neighbour on both sides.
        at_least, at_most = formula.variables(2, sigma + 2, k, l)
        holds = formula.variables(sigma, k, l)
        formula.add(-holds, at_least[1:-1])
        formula.add(-holds, at_most[1:-1])
        formula.add(-at_least[1:], at_least[:-1])
        formula.add(-at_most[:-1], at_most[1:])
        self._at_least, self._at_most = at_least, at_most
        rows, columns = np.nonzero(problem.low == problem.high)
        for cells in row_chunks(len(rows), k * l):
            i, j = rows[cells], columns[cells]
            value = np.searchsorted(problem.alphabet, problem.low[i, j])
            formula.add(-self._x[i][:, :, None], -self._y[j][:, None, :], holds[value])

    def solution_within(self, c: Value) -> Solution | None:
        problem = self._problem
        first, last = maximal_windows(problem.scale, problem.alphabet, c)
        nothing_outside = -np.stack([self._at_most[first], self._at_least[last + 2]], axis=-1)
        if problem.k <= problem.l:
            nothing_outside = nothing_outside.swapaxes(1, 2)
        _, long, short, _ = nothing_outside.shape
        literals = nothing_outside.reshape(len(first), long * short, 2).swapaxes(0, 1)
        clusters = np.arange(long * short)
        for strips in boundaries(len(first), short, long, self._effort.check_time):
            windows = sum(strips, ())
            # Only the end windows hold the smallest and the largest value.
            if windows[0] != 0 or len(first) - 1 not in windows:
                continue
            if self._formula.solve(literals[clusters, windows].ravel().tolist()):
                rows, columns = self._formula.labels(self._x, self._y)
                return rows, columns
        return None


def boundaries(
    windows: int, short: int, long: int, check_time: Callable[[], None]
) -> Iterator[tuple[Strip, ...]]:
    """Tables of `long` strips of `short` window numbers whose smallest entry is 0.

    Of all tables that differ only by permuting blocks, the lexicographically first is given.
    Every prefix of such a table is itself first of its kind, so the others are cut off early.
    When `short` exceeds five, a few equivalent tables get through as well.
    """
    moved = min(short, _MOST_PERMUTED)
    shuffles = [itemgetter(*p, *range(moved, short)) for p in permutations(range(moved))][1:]
    table: list[Strip] = []
    pending = [_strips_from((0,) * short, [True] * (short - 1), windows)]
    while pending:
        check_time()
        del table[len(pending) - 1 :]
        strip = next(pending[-1], None)
        if strip is None or (not table and strip[0] > 0):
            pending.pop()
            continue
        table.append(strip)
        if any(sorted(map(shuffle, table)) < table for shuffle in shuffles):
            continue
        if len(table) == long:
            yield tuple(table)
        else:
            tied = [all(old[p] == old[p + 1] for old in table) for p in range(short - 1)]
            pending.append(_strips_from(strip, tied, windows))


def _strips_from(start: Strip, tied: list[bool], windows: int) -> Iterator[Strip]:
    """Strips from `start` on, in order, that do not fall between positions tied so far."""
    strip = list(start)
    while True:
        yield tuple(strip)
        position = len(strip) - 1
        while position >= 0 and strip[position] == windows - 1:
            position -= 1
        if position < 0:
            return
        strip[position] += 1
        for later in range(position + 1, len(strip)):
            strip[later] = strip[later - 1] if tied[later - 1] else 0
