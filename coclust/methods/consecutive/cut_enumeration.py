"""Section 3.3: for constant k and ℓ, consecutive blocks can be found in polynomial time by trying
the O(m^k n^ℓ) consecutive partitions.

The cuts of one side are enumerated. For each choice, one greedy O(mn) pass stands for all the
cuts of the other side.
"""

import math
from itertools import combinations

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.strips import Strips, labels_of_cuts
from coclust.methods.special_case import Case
from coclust.support.arrays import Solution


def run(search: Search) -> None:
    """Enumerate the cuts of the side that has fewer partitions."""
    case = Case(search, lambda p: column_partitions(p) <= column_partitions(p.T), "")
    problem = case.problem

    def solution_within(c: Value) -> Solution | None:
        for cuts in combinations(range(problem.n - 1), problem.l - 1):
            search.effort.check_time()
            columns = labels_of_cuts(cuts, problem.n)
            if (rows := Strips(problem, columns).rows_within(c)) is not None:
                return rows, columns
        return None

    case.settle(solution_within)


def column_partitions(problem: Problem) -> int:
    """In how many ways the columns can be cut into ℓ runs."""
    return math.comb(problem.n - 1, problem.l - 1)
