"""Theorem 11: with k = 2 and three values α < β < γ, any ℓ and c can be decided in O(mn) time.

Case 1: only α and γ must be kept apart. A column block is then one of four types, by which row
block may hold γ. Columns with no γ, or with no α, fill blocks that suit any row partition, and
what is left is a (2, 2) instance.

Case 2: β must also be kept apart from one of them, or both. Merging the values that may share a
cluster leaves an instance of cost 0.
"""

from functools import partial

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.errors import NotApplicable
from coclust.methods.polynomial.one_row_block import ColumnRanges
from coclust.methods.polynomial.two_by_two import two_by_two
from coclust.methods.polynomial.zero_cost import perfect_solution
from coclust.methods.special_case import Case, require_complete
from coclust.support.arrays import Array, Solution

_WINDOWS = np.array([0, 1]), np.array([1, 2])  # {α, β} and {β, γ}, by first and last rank


def run(search: Search) -> None:
    """Solve an instance with three values, no missing cell, and k = 2 or ℓ = 2."""
    require_complete(search.problem, "ternary")
    case = Case(search, lambda p: p.k == 2, "ternary needs k = 2 or l = 2")
    if (alphabet := search.problem.small_alphabet(3)) is None:
        raise NotApplicable("ternary needs a matrix with at most three different values")
    ranks = case.problem.ranks(alphabet)[0]
    decider = partial(_solution_within, case.problem, alphabet, ranks, search.effort)
    case.settle(decider, lambda: alphabet)


def _solution_within(
    problem: Problem, alphabet: Array, ranks: Array, effort: Effort, c: Value
) -> Solution | None:
    apart = problem.scale.exceeds(alphabet[1:], alphabet[:-1], c)
    if apart.any():
        merged = np.concatenate([[0], np.cumsum(apart)]).astype(np.int8)
        return perfect_solution(merged[ranks], 2, problem.l)
    if problem.l == 1:
        transposed = ColumnRanges(problem.T).solution_within(c)
        return None if transposed is None else (transposed[1], transposed[0])
    no_gamma, no_alpha = ranks.max(axis=0) < 2, ranks.min(axis=0) > 0
    options: list[list[Array]] = [[]]
    if problem.l >= 3:
        options = [[no_gamma], [no_alpha]] if problem.l == 3 else [[no_gamma, no_alpha]]
    for free_blocks in options:
        if (solution := _with_free_blocks(ranks, free_blocks, effort)) is not None:
            return solution
    return None


def _with_free_blocks(ranks: Array, free_blocks: list[Array], effort: Effort) -> Solution | None:
    columns = np.zeros(ranks.shape[1], dtype=np.int64)
    for block, members in enumerate(free_blocks, start=2):
        columns[members] = block
    left = np.flatnonzero(columns == 0)
    if len(left) == 0:
        return np.zeros(len(ranks), dtype=np.int64), columns
    rest = ranks.take(left, axis=1)
    if (solution := two_by_two(rest, rest, *_WINDOWS, effort)) is None:
        return None
    columns[left] = solution[1]
    return solution[0], columns
