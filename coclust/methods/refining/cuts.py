"""The search for a low squared error, where blocks are consecutive.

With the cuts of one side fixed, dynamic programming finds the best cuts of the other. The sides
take turns, if both are in order. A long side is cut only at some places: the present cuts, those
near them, and a grid.
"""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import cluster_extremes
from coclust.base.search import Effort
from coclust.base.squares import block_sums, explained, tamed
from coclust.support.arrays import Array, Labels, Solution, run_starts

_GRID, _MOST_PLACES, _MOST_TURNS = 100, 400, 12
_MOST_WORK = 12_000_000  # cells, and clusters weighed
_ALIKE = 1e-9


class Cuts:
    """Holds the best solution so far, so that the time limit loses nothing."""

    def __init__(self, problem: Problem, c: Value, start: Solution, effort: Effort) -> None:
        self._problem, self._c, self._effort = problem, c, effort
        self._work, self._random = 0, np.random.default_rng(effort.options.seed)
        self._known: dict[tuple[int, bytes, bytes, Value], Labels | None] = {}
        self.best, self._explained = start, explained(problem, *start)

    def run(self) -> None:
        """Improve the solution that was given, and then repair and improve least-squares ones."""
        problem = self._problem
        self._alternate(self.best, self._c, first=0)
        if not problem.consecutive:  # the free side would not move with the cuts
            return
        for attempt in range(6):
            if self._work > _MOST_WORK:
                return
            start = (
                _any_cuts(problem.m, problem.k, attempt, self._random),
                _any_cuts(problem.n, problem.l, attempt, self._random),
            )
            free = self._alternate(start, None, first=attempt % 2)
            self._alternate(free, self._c, first=attempt % 2)
        self._alternate(self.best, self._c, first=1)

    def _alternate(self, start: Solution, c: Value, first: int) -> Solution:
        """With c as None, any cost is allowed."""
        labels, unchanged = list(start), 0
        for turn in range(first, first + _MOST_TURNS):
            side = turn % 2
            found = self._recalled_cuts(side, labels[side], labels[1 - side], c)
            unchanged = unchanged + 1 if found is None or (found == labels[side]).all() else 0
            if found is not None:
                labels[side] = found
                if c is not None:
                    self._offer((labels[0], labels[1]))
            if unchanged > 1 or (turn > first and self._work > _MOST_WORK):
                break
        return labels[0], labels[1]

    def _offer(self, solution: Solution) -> None:
        if (share := explained(self._problem, *solution)) > self._explained + _ALIKE:
            self.best, self._explained = solution, share

    def _recalled_cuts(self, side: int, own: Labels, others: Labels, c: Value) -> Labels | None:
        """Different starts often meet, and then need not be followed again."""
        problem = self._problem.turned(side)
        if not problem.in_order[0]:
            return None
        places = _places(own, problem.k)
        key = side, places.tobytes(), others.tobytes(), c
        if key not in self._known:
            self._known[key] = self._best_cuts(problem, places, others, c)
        return self._known[key]

    def _best_cuts(
        self, problem: Problem, places: Array, columns: Labels, c: Value
    ) -> Labels | None:
        """The rows' best labels at cost c for these columns, if they have any."""
        self._effort.check_time()
        if len(places) > _MOST_PLACES:
            return None
        strips = np.searchsorted(places, np.arange(problem.m), side="right") - 1
        gain = self._gains(problem, places, strips, columns, c)
        self._work += 2 * problem.low.size + gain.size * (problem.l + problem.k // 4)
        best, came_from = np.where(np.arange(len(gain)) == 0, 0.0, -np.inf), []
        for _ in range(problem.k):
            reached = best[:, None] + gain
            came_from.append(reached.argmax(axis=0))
            best = reached.max(axis=0)
        if best[-1] == -np.inf:
            return None
        ends = [len(places)]
        for origin in came_from[:0:-1]:
            ends.append(origin[ends[-1]])
        return np.searchsorted(ends[::-1], strips, side="right")

    def _gains(
        self, problem: Problem, places: Array, strips: Labels, columns: Labels, c: Value
    ) -> Array:
        """What one block from each place up to each other explains; −∞ if it costs too much."""
        cells = tamed(problem, slice(None))
        cells = (
            np.where(problem.low <= problem.high, cells, np.nan) if problem.has_missing else cells
        )
        totals, counts = (np.add.reduceat(a, places) for a in block_sums(cells, columns, problem.l))
        totals -= counts * totals.sum() / counts.sum()
        low, high = cluster_extremes(problem, strips, columns)
        gain = np.full((len(places) + 1,) * 2, -np.inf)
        for at in range(len(places)):
            self._effort.check_time()
            length = len(places) - at
            if c is not None:
                most, least = np.maximum.accumulate(high[at:]), np.minimum.accumulate(low[at:])
                length = int((~problem.scale.exceeds(most, least, c).any(axis=1)).sum())
            total, count = (a[at : at + length].cumsum(axis=0) for a in (totals, counts))
            gain[at, at + 1 : at + 1 + length] = (total**2 / np.maximum(count, 1)).sum(axis=1)
        self._work += 1000 * len(places)
        return gain


def _places(labels: Labels, blocks: int) -> Array:
    """Where a block may begin."""
    size, cuts = len(labels), run_starts(labels)
    if size <= _GRID:
        return np.arange(size)
    steps = 2 ** np.arange(min(int(np.log2(size / _GRID)) + 1, _GRID // blocks))
    near = cuts[:, None] + np.concatenate([-steps, [0], steps])
    return np.union1d(near.clip(0, size - 1), np.arange(_GRID) * size // _GRID)


def _any_cuts(size: int, blocks: int, attempt: int, random: np.random.Generator) -> Labels:
    """Even ones for the first two attempts, and then random ones."""
    if attempt < 2:
        return np.arange(size) * blocks // size
    cuts = np.sort(random.choice(np.arange(1, size), blocks - 1, replace=False))
    return np.searchsorted(cuts, np.arange(size), side="right")
