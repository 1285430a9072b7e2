"""Bounds from rows alone or columns alone.

Two rows *conflict* at c if some column differs by more than c. They cannot share a block, so
k + 1 mutually conflicting rows refute c.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.base.strips import Strips
from coclust.support.arrays import Array, Labels, Solution, row_chunks
from coclust.support.memory import require_memory

_NARROWED_FROM = 30  # centres; fewer passes over the matrix do not repay a copy


def rough_distances(problem: Problem, row: int) -> Array:
    """The Chebyshev distance from one row to every row, to within the scale's noise.

    It is 0 exactly where two rows agree in all that is known of both.
    """
    low, high = problem.low, problem.high
    by_columns = not low.flags.c_contiguous  # a transposed view: walk it in memory order
    out = np.zeros(problem.m, dtype=low.dtype)
    own_low, own_high = low[row], high[row]
    for chunk in row_chunks(*(low.T if by_columns else low).shape):
        rows, columns = (slice(None), chunk) if by_columns else (chunk, slice(None))
        gap = high[rows, columns] - own_low[columns]
        if problem.has_missing:
            np.maximum(gap, own_high[columns] - low[rows, columns], out=gap)
        else:
            np.abs(gap, out=gap)
        np.maximum(out[rows], gap.max(axis=1), out=out[rows])
    return out


def _exact_distances(problem: Problem, first: Array, second: Array) -> Array:
    """The distance from each row of `first` to the row of `second` at the same place."""
    found = np.empty(len(first), dtype=problem.low.dtype)
    for pairs in row_chunks(len(first), 2 * problem.n):
        found[pairs] = np.maximum(column_gaps(problem, first[pairs], second[pairs]).max(axis=1), 0)
    return found


def column_gaps(problem: Problem, first: Array | int, second: Array | int) -> Array:
    """How far two rows are apart in each column, exact for the furthest. Also for many pairs."""
    high = np.maximum(problem.high[first], problem.high[second])
    return problem.scale.gaps(high, np.minimum(problem.low[first], problem.low[second]))


class RowDistances:
    """The distance of every two rows, to tell which of them conflict at any cost."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        require_memory(10 * problem.m**2, "the table of row distances", effort.options.memory_limit)
        self._problem, self._effort = problem, effort
        self._table = np.empty((problem.m, problem.m), dtype=problem.low.dtype)
        for row in range(problem.m):
            effort.check_time()
            self._table[row] = rough_distances(problem, row)

    def conflicts(self, c: Value) -> Array:
        """The m × m table of which rows conflict at c."""
        table, noise = self._table, self._problem.scale.noise
        if noise:
            near_ties = np.triu((table >= float(c) - noise) & (table <= float(c) + noise), 1)
            for row in np.flatnonzero(near_ties.any(axis=1)):
                self._effort.check_time()
                others = np.flatnonzero(near_ties[row])
                exact = _exact_distances(self._problem, np.full_like(others, row), others)
                table[row, others] = table[others, row] = exact
        return np.asarray(table > c)


def separation(problem: Problem, rows: Array) -> Value:
    """The smallest distance between two of these rows: they all conflict below it."""
    part, noise = problem.part(rows, slice(None)), problem.scale.noise
    rough = np.concatenate([rough_distances(part, row)[row + 1 :] for row in range(len(rows) - 1)])
    if not noise:
        return rough.min()
    first, second = np.triu_indices(len(rows), 1)
    contends = rough - 2 * noise <= rough.min()
    return _exact_distances(part, first[contends], second[contends]).min()


@dataclass(frozen=True)
class Traversal:
    """Rows grouped around far-apart centres, and a cost that no k row blocks can beat."""

    labels: Labels
    centres: Array
    bound: Value


def farthest_first(problem: Problem, effort: Effort) -> Traversal:
    """Gonzalez's traversal. The k centres and the next candidate are pairwise `bound` apart."""
    if problem.cut_side == 0:  # `cut_anew` has better labels, and `lazy/runs.py` a better bound
        return Traversal(np.zeros(problem.m, dtype=np.int64), np.arange(0), problem.span * 0)
    if problem.k >= problem.m:
        return Traversal(np.arange(problem.m), np.arange(0), problem.span * 0)
    centres = [int(problem.high.max(axis=1).argmax())]
    labels = np.zeros(problem.m, dtype=np.int64)
    quick = _narrowed(problem) if problem.k > _NARROWED_FROM else problem
    is_exact = not problem.scale.noise and quick.low.dtype != np.float32
    nearest = rough_distances(quick, centres[0])
    while True:
        centres.append(int(nearest.argmax()))
        bound = nearest[centres[-1]]
        if bound == 0:
            return Traversal(labels, np.array(centres[:-1]), problem.span * 0)
        if len(centres) > problem.k:
            exact = problem.span * 0 + bound if is_exact else separation(problem, np.array(centres))
            return Traversal(labels, np.array(centres), exact)
        if effort.seconds_left <= 0:  # The centres so far still give a fair solution.
            return Traversal(labels, np.array(centres[:-1]), problem.span * 0)
        distance = rough_distances(quick, centres[-1])
        labels[distance < nearest] = len(centres) - 1
        np.minimum(nearest, distance, out=nearest)


def _narrowed(problem: Problem) -> Problem:
    """In a type and a layout that make a pass several times as quick. float32 may round."""
    if problem.low.dtype == object or not 0 < problem.span < math.inf:
        return problem
    fits = problem.scale.units_per_one is not None and problem.span < 2**15
    kind, unit = (np.int16, 1) if fits else (np.float32, problem.span)

    def narrow(values: Array) -> Array:
        shifted = (values - problem.extremes[0]) / unit
        return np.asarray(shifted, dtype=kind, order="F" if problem.m > problem.n else "C")

    low = narrow(problem.low)
    return replace(problem, low=low, high=narrow(problem.high) if problem.has_missing else low)


def first_bounds(search: Search) -> tuple[Traversal, Traversal]:
    """Give the search a first solution and a first bound."""
    by_rows = farthest_first(search.problem.long_way, search.effort)
    search.prove(by_rows.bound)
    by_columns = farthest_first(search.problem.long_way.T, search.effort)
    search.prove(by_columns.bound)
    search.offer(*cut_anew(search, by_rows.labels, by_columns.labels))
    return by_rows, by_columns


def cut_anew(search: Search, rows: Labels, columns: Labels) -> Solution:
    """The same labels, except that an ordered side gets the runs that suit the other side best."""
    problem, labels = search.problem, [rows, columns]
    if (side := problem.cut_side) is not None:
        strips = Strips(problem.turned(side), labels[1 - side])
        found = strips.cheapest_rows(search.lower, problem.span, search.effort)
        labels[side] = (search.rows, search.columns)[side] if found is None else found
    return labels[0], labels[1]
