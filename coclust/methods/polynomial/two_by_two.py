"""Theorem 9: k = ℓ = 2 can be decided in O(|Σ|² mn) time.

One cluster holds the smallest value and one the largest, which fixes two of the four windows of
the boundary. For each of the O(|Σ|²) choices of the other two, the formula is 2-SAT.
"""

import numpy as np

from coclust.base.problem import TINY_ALPHABET
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.base.windows import maximal_windows
from coclust.methods.polynomial.two_sat import choose_blocks
from coclust.methods.special_case import Case
from coclust.support.arrays import Array, Solution

# With the lowest window in cluster 0, the highest is beside it, below it or opposite.
_PLACES = ((0, 1, 2, 3), (0, 2, 1, 3), (0, 2, 3, 1))
_FEW_BOUNDARIES = 16  # up to here, trying a range as a whole seldom saves a test


def run(search: Search) -> None:
    """Solve an instance with k = ℓ = 2."""
    case = Case(search, lambda p: p.k == p.l == 2, "two_by_two needs k = 2 and l = 2")
    problem, alphabet = case.problem, case.problem.alphabet
    is_small = len(alphabet) <= TINY_ALPHABET  # then ranks are quick to find, and to compare
    low, high = problem.ranks() if is_small else (problem.low, problem.high)
    values = np.arange(len(alphabet)) if is_small else alphabet

    def solution_within(c: Value) -> Solution | None:
        first, last = maximal_windows(problem.scale, alphabet, c)
        return two_by_two(low, high, values[first], values[last], search.effort)

    case.settle(solution_within)


def two_by_two(
    low: Array, high: Array, first: Array, last: Array, effort: Effort
) -> Solution | None:
    """A solution in which each cluster lies in one of the windows [first, last]."""
    top = len(first) - 1
    pending = [(places, (0, top), (0, top)) for places in _PLACES]
    while pending:
        effort.check_time()
        places, third, fourth = pending.pop()
        ranges = np.array([(0, 0), (top, top), third, fourth])[list(places)].reshape(2, 2, 2)
        count = (third[1] - third[0] + 1) * (fourth[1] - fourth[0] + 1)
        # A range of windows is tried as one wide window; if that fails, all of them do.
        if count == 1 or count > _FEW_BOUNDARIES:
            solution = choose_blocks(low, high, first[ranges[..., :1]], last[ranges[..., 1:]])
            if solution is None:
                continue
            if count == 1:
                return solution
        if third[1] - third[0] >= fourth[1] - fourth[0]:
            pending += [(places, half, fourth) for half in _halves(*third)]
        else:
            pending += [(places, third, half) for half in _halves(*fourth)]
    return None


def _halves(start: int, end: int) -> tuple[tuple[int, int], tuple[int, int]]:
    middle = (start + end) // 2
    return (start, middle), (middle + 1, end)
