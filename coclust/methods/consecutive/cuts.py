"""An exact method for consecutive blocks with large k and ℓ, which the paper lacks.

One variable for each possible cut, at most k − 1 and ℓ − 1 of them true. A rectangle whose range
exceeds c must be crossed by a cut, which is one clause. Such clauses are added only when a model
leaves their rectangle whole, and rectangles are shrunk first so that the clauses are short.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Scale, Value
from coclust.base.scoring import cluster_extremes
from coclust.base.search import Search
from coclust.base.strips import Strips, labels_of_cuts
from coclust.methods.sat.descent import descend
from coclust.methods.sat.formula import Formula
from coclust.support.arrays import Array, Labels, Solution

Rectangle = tuple[int, int, int, int]
"""First row, row after the last, first column, column after the last."""

_PER_ROUND = 200  # rectangles; more take fewer SAT calls, and longer to find
_HALVINGS = 12  # of the gap; after that, a descent ends sooner than more halving
_CONFLICTS_PER_TURN = 1000
_WORK_PER_TURN = 10_000_000  # Those conflicts, or one round of rectangles, take roughly 10 ms.


def run(search: Search) -> None:
    """Start from even cuts, halve the gap a few times, then descend to the optimum."""
    problem, method = search.problem, LazyCuts(search)
    _start_evenly(search)
    # Halving the gap gets near the optimum quickly, and a descent then ends on it exactly.
    for _ in range(_HALVINGS if search.goal is None else 0):
        if search.finished:
            return
        c = problem.scale.between(search.lower, search.target, 0.5)
        if (solution := method.solution_within(c)) is None:
            search.refute(c)
        else:
            search.accept(*solution, c)
            _polish(search)
    descend(search, method.solution_within)


def decide_in_turns(search: Search) -> Generator[int, None, None]:
    """Decide the search's goal, and yield the work of each turn."""
    _start_evenly(search)
    if search.finished:
        return
    solution = yield from LazyCuts(search).solve_in_turns(search.goal, _CONFLICTS_PER_TURN)
    if solution is None:
        search.refute(search.goal)
    else:
        search.accept(*solution, search.goal)


def _start_evenly(search: Search) -> None:
    problem = search.problem
    with search.effort.phase("bounds"):
        even = [np.arange(p.m) * p.k // p.m for p in (problem, problem.T)]
        search.offer(*even)
        _polish(search)


def _polish(search: Search) -> None:
    """Take the best rows for the columns, and the best columns for the rows, while that helps."""
    before = None
    while before != search.upper and not search.finished:
        before = search.upper
        for flipped, side in enumerate((search.problem, search.problem.T)):
            search.effort.check_time()
            fixed = search.rows if flipped else search.columns
            best = Strips(side, fixed).cheapest_rows(search.lower, search.upper, search.effort)
            if best is not None:
                search.offer(*((fixed, best) if flipped else (best, fixed)))


class LazyCuts:
    """Decides one cost at a time, and remembers the rectangles that were too wide."""

    def __init__(self, search: Search) -> None:
        self._problem, self._effort = search.problem, search.effort
        self.ranges: dict[Rectangle, Value] = {}  # kept from one c to the next

    def solution_within(self, c: Value) -> Solution | None:
        """Consecutive blocks of cost at most c, or None if there are none."""
        turns = self.solve_in_turns(c, math.inf)
        try:
            while True:
                next(turns)
        except StopIteration as end:
            solution: Solution | None = end.value
            return solution

    def solve_in_turns(self, c: Value, conflicts: float) -> Generator[int, None, Solution | None]:
        """Do the same, but pause after each round and after so many conflicts."""
        problem, effort = self._problem, self._effort
        with Formula(effort) as formula:
            with effort.phase("encoding"):
                across = _at_most(formula, problem.m - 1, problem.k - 1)
                down = _at_most(formula, problem.n - 1, problem.l - 1)
            new = [rectangle for rectangle, width in self.ranges.items() if width > c]
            while True:
                with effort.phase("encoding"):
                    for top, bottom, left, right in new:
                        formula.add_clause([*across[top : bottom - 1], *down[left : right - 1]])
                while (is_satisfiable := formula.solve(conflicts=conflicts)) is None:
                    yield _WORK_PER_TURN
                if not is_satisfiable:
                    return None
                with effort.phase("solving"):
                    true = formula.values()
                    rows = labels_of_cuts(np.flatnonzero(true[across]), problem.m)
                    columns = labels_of_cuts(np.flatnonzero(true[down]), problem.n)
                    if (better := Strips(problem, columns).rows_within(c)) is not None:
                        return better, columns
                    if (better := Strips(problem.T, rows).rows_within(c)) is not None:
                        return rows, better
                    new = list(self._conflicts(rows, columns, c))
                yield _WORK_PER_TURN

    def _conflicts(self, rows: Labels, columns: Labels, c: Value) -> Iterator[Rectangle]:
        low, high = cluster_extremes(self._problem, rows, columns)
        violated = np.argwhere(self._problem.scale.exceeds(high, low, c))
        for r, s in violated:
            top, bottom = np.searchsorted(rows, (r, r + 1)).tolist()
            left, right = np.searchsorted(columns, (s, s + 1)).tolist()
            pending, wanted = [(top, bottom, left, right)], 1 + _PER_ROUND // len(violated)
            while pending and wanted:
                self._effort.check_time()
                rectangle = pending.pop(0 if len(pending) < wanted else -1)
                halves = [half for half in _halves(rectangle) if self._exceeds(half, c)]
                pending += halves
                if not halves:
                    rectangle = self._shrunk(rectangle, c)
                    self.ranges[rectangle], wanted = self._range(rectangle), wanted - 1
                    yield rectangle

    def _exceeds(self, rectangle: Rectangle, c: Value) -> bool:
        """Exact subtraction is slow on floats, and only a near-tie needs it."""
        low, high = _cells(self._problem, rectangle)
        excess = max(high.max() - low.min(), 0) - c
        is_clear = abs(excess) > 2 * self._problem.scale.noise
        return bool(excess > 0 if is_clear else self._range(rectangle) > c)

    def _range(self, rectangle: Rectangle) -> Value:
        low, high = _cells(self._problem, rectangle)
        return self._problem.scale.difference(high.max(), low.min())

    def _shrunk(self, rectangle: Rectangle, c: Value) -> Rectangle:
        """A rectangle inside this one that still exceeds c, but not without any outer line."""
        top, _, left, _ = rectangle
        low, high = _cells(self._problem, rectangle)
        scale = self._problem.scale
        start, end = _shortest_stretch(scale, low.min(axis=1), high.max(axis=1), c)
        low, high = low[start:end].min(axis=0), high[start:end].max(axis=0)
        first, last = _shortest_stretch(scale, low, high, c)
        return top + start, top + end, left + first, left + last


def _cells(problem: Problem, rectangle: Rectangle) -> tuple[Array, Array]:
    top, bottom, left, right = rectangle
    return problem.low[top:bottom, left:right], problem.high[top:bottom, left:right]


def _halves(rectangle: Rectangle) -> tuple[Rectangle, Rectangle]:
    top, bottom, left, right = rectangle
    if bottom - top >= right - left:
        middle = (top + bottom) // 2
        return (top, middle, left, right), (middle, bottom, left, right)
    middle = (left + right) // 2
    return (top, bottom, left, middle), (top, bottom, middle, right)


def _shortest_stretch(scale: Scale, low: Array, high: Array, c: Value) -> tuple[int, int]:
    def length(low: Array, high: Array) -> int:
        too_wide = scale.exceeds(np.maximum.accumulate(high), np.minimum.accumulate(low), c)
        return 1 + int(too_wide.argmax())

    end = length(low, high)
    return end - length(low[:end][::-1], high[:end][::-1]), end


def _at_most(formula: Formula, count: int, most: int) -> list[int]:
    """New variables of which at most `most` are true, by Sinz's sequential counter."""
    chosen = formula.variables(count)
    if most < count:
        formula.reserve(2 * count * (most + 1), "the encoding of the cuts")
        reached = formula.variables(count, most + 1)  # [i, j]: more than j among the first i + 1
        formula.add(-chosen, reached[:, 0])
        formula.add(-reached[:-1], reached[1:])
        formula.add(-chosen[1:, None], -reached[:-1, :-1], reached[1:, 1:])
        formula.add(-reached[-1, -1])
    return list(chosen.tolist())
