"""Bounds from rows alone or columns alone.

Two rows *conflict* at c if some column differs by more than c. They cannot share a block, so
k + 1 mutually conflicting rows refute c.
"""

from dataclasses import dataclass

import numpy as np

from coclust.arrays import Array, Labels, row_chunks
from coclust.memory import require_memory
from coclust.problem import Problem
from coclust.scale import Value
from coclust.search import Effort, Search


def distances(problem: Problem, row: int) -> Array:
    """The Chebyshev distance from one row to every row. At most 0 where nothing is known."""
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


def distance_matrix(problem: Problem, effort: Effort) -> Array:
    require_memory(10 * problem.m**2, "the table of row distances", effort.memory_limit)
    table = np.empty((problem.m, problem.m), dtype=problem.low.dtype)
    for row in range(problem.m):
        effort.check_time()
        table[row] = distances(problem, row)
    return table


def separation(problem: Problem, rows: Array) -> Value:
    """The smallest distance between two of these rows: they all conflict below it."""
    part = problem.part(rows, slice(None))
    return min(distances(part, row)[row + 1 :].min() for row in range(len(rows) - 1))


@dataclass(frozen=True)
class Traversal:
    """Rows grouped around far-apart centres, and a cost that no k row blocks can beat."""

    labels: Labels
    centres: Array
    bound: Value


def farthest_first(problem: Problem, effort: Effort) -> Traversal:
    """Gonzalez's traversal. The k centres and the next candidate are pairwise `bound` apart."""
    if problem.k >= problem.m:
        return Traversal(np.arange(problem.m), np.arange(0), problem.span * 0)
    centres = [int(problem.high.max(axis=1).argmax())]
    labels = np.zeros(problem.m, dtype=np.int64)
    nearest = distances(problem, centres[0])
    while True:
        centres.append(int(nearest.argmax()))
        bound = nearest[centres[-1]]
        if bound == 0:
            return Traversal(labels, np.array(centres[:-1]), bound)
        if len(centres) > problem.k:
            return Traversal(labels, np.array(centres), bound)
        effort.check_time()
        distance = distances(problem, centres[-1])
        labels[distance < nearest] = len(centres) - 1
        np.minimum(nearest, distance, out=nearest)


def first_bounds(search: Search) -> tuple[Traversal, Traversal]:
    """Give the search a first solution and a first bound."""
    by_rows = farthest_first(search.problem.long_way, search.effort)
    search.prove(by_rows.bound)
    by_columns = farthest_first(search.problem.long_way.T, search.effort)
    search.prove(by_columns.bound)
    search.offer(by_rows.labels, by_columns.labels)
    return by_rows, by_columns
