"""Theorem 12: k = 2 and c = 1 on integers can be decided in O(|Σ|^3ℓ n²m²) time. By Corollary 17
that is fixed-parameter tractable in ℓ and in |Σ|, since each bounds the other.

The two windows of a column block are equal, disjoint or overlapping.

- Equal (Claim 15): the block suits any row partition, so it is filled and the rest has ℓ − 1.
- Disjoint (Claim 16): any column of the block gives the row partition away, and Lemma 13 ends it.
- All overlapping: given the boundary and the height of the first row block, each column has at
  most two blocks worth considering (Lemma 14), and the formula becomes 2-SAT.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.base.windows import can_cover
from coclust.errors import NotApplicable
from coclust.methods.parameterized.row_enumeration import complete, enumerate_rows
from coclust.methods.polynomial.one_row_block import ColumnRanges
from coclust.methods.polynomial.two_sat import choose_blocks
from coclust.methods.polynomial.zero_cost import perfect_solution
from coclust.methods.special_case import Case, require_complete
from coclust.support.arrays import Array, Solution

_NEEDS = "unit_cost needs integer entries and c = 1, or an optimum of at most 1"


def run(search: Search) -> None:
    """Decide cost 1, or optimise where the optimum is at most 1."""
    require_complete(search.problem, "unit_cost")
    case = Case(search, lambda p: p.k == 2, "unit_cost needs k = 2 or l = 2")
    problem = case.problem
    # c ≥ 1 on a constant matrix is a goal of 0.
    if problem.scale.units_per_one != 1 or search.goal not in (None, min(1, problem.span)):
        raise NotApplicable(_NEEDS)
    case.ask(lambda _: solution(problem, search.effort), 1)
    if not search.finished:
        case.ask(lambda _: perfect_solution(problem.low, 2, problem.l), 0)
    if not search.finished:
        raise NotApplicable(f"{_NEEDS}; this matrix has no solution of cost 1")


def solution(problem: Problem, effort: Effort, above: Value = -math.inf) -> Solution | None:
    """A solution of cost 1, or None. Blocks with equal windows must begin above `above`."""
    effort.check_time()
    if not can_cover(problem.scale, problem.alphabet, 1, 2 * problem.l):
        return None
    if problem.l == 1:
        transposed = ColumnRanges(problem.T).solution_within(1)
        return None if transposed is None else (transposed[1], transposed[0])
    if 2**problem.m < len(problem.alphabet) ** problem.l:
        return enumerate_rows(problem, 1, effort)
    return (
        with_equal_bounds(problem, effort, above)
        or with_disjoint_bounds(problem, effort)
        or with_overlapping_bounds(problem, effort)
    )


def with_equal_bounds(
    problem: Problem, effort: Effort, above: Value = -math.inf
) -> Solution | None:
    """Fill a block whose two windows are equal. They ascend, so that no set is tried twice."""
    smallest, largest = problem.low.min(axis=0), problem.low.max(axis=0)
    for u in np.unique(smallest[(largest - smallest <= 1) & (smallest > above)]):
        taken = (smallest >= u) & (largest <= u + 1)
        columns = np.full(problem.n, problem.l - 1)
        if taken.all():
            return np.zeros(problem.m, dtype=np.int64), columns
        rest = replace(problem.part(slice(None), ~taken), l=problem.l - 1)
        if (found := solution(rest, effort, u)) is not None:
            columns[~taken] = found[1]
            return found[0], columns
    return None


def with_disjoint_bounds(problem: Problem, effort: Effort) -> Solution | None:
    """Try the row partition that each column would give away."""
    tried = set()
    for column in problem.low.T:
        # Disjoint windows begin at least 2 apart, and the first holds only the two lowest values.
        smallest = column.min()
        rows = (column > smallest + 1).astype(np.int64)
        if rows.any() and (key := (rows ^ rows[0]).tobytes()) not in tried:
            tried.add(key)
            if (columns := complete(problem, rows, 1, effort)) is not None:
                return rows, columns
    return None


def with_overlapping_bounds(problem: Problem, effort: Effort) -> Solution | None:
    """Try each boundary and each height of the first row block, by 2-SAT."""
    # Gaps of more than 2 are all alike here; closing them keeps the values small.
    values = np.cumsum(np.minimum(np.diff(problem.alphabet, prepend=problem.alphabet[0]), 3))
    values = values.astype(np.int32)
    matrix = values[problem.ranks()[0]]
    adjacent = values[:-1][np.diff(values) == 1].tolist()
    kinds = [(u, u + 1) for u in adjacent] + [(u + 1, u) for u in adjacent]
    if not kinds:
        return None
    for boundary in combinations(kinds, min(problem.l, len(kinds))):
        bounds = np.array(boundary).T
        needed, tried = _rows_needed(matrix, bounds), set()
        for height in range(1, problem.m):
            effort.check_time()
            fits = (needed[0] <= height) & (needed[1] <= problem.m - height)
            if not fits.any(axis=0).all():
                continue
            candidates = _two_candidates(fits, rising=bounds[0] < bounds[1])
            if candidates.tobytes() not in tried:
                tried.add(candidates.tobytes())
                first = bounds[:, candidates]
                if (found := choose_blocks(matrix, matrix, first, first + 1)) is not None:
                    return found[0], candidates[found[1], np.arange(problem.n)]
    return None


def _rows_needed(matrix: Array, bounds: Array) -> Array:
    """By row block, column block and column: the rows that only that row block can take.

    A column with an entry outside both windows needs more rows than there are.
    """
    needed = np.empty((2, bounds.shape[1], matrix.shape[1]), dtype=np.int64)
    for s, pair in enumerate(bounds.T):
        inside = [(matrix == u) | (matrix == u + 1) for u in pair]
        impossible = (~inside[0] & ~inside[1]).any(axis=0)
        for r in (0, 1):
            needed[r, s] = np.where(impossible, len(matrix), (~inside[1 - r]).sum(axis=0))
    return needed


def _two_candidates(fits: Array, rising: Array) -> Array:
    """Lemma 14: for each column, the first fitting block of each direction.

    Where two of one direction fit, both force the same row partition. A column that fits blocks of
    only one direction gets that block twice.
    """
    by_direction = np.stack([fits & rising[:, None], fits & ~rising[:, None]])
    first = by_direction.argmax(axis=1)
    return np.asarray(np.where(by_direction.any(axis=1), first, fits.argmax(axis=0)))
