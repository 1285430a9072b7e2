"""Theorem 10: k = 2 with ℓ = n can be decided in O(nm²) time.

Every column is a block of its own, so what remains is to 2-colour the graph of conflicting rows.
"""

from functools import cache

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.methods.bounds import RowDistances
from coclust.methods.special_case import Case
from coclust.support.arrays import Array, Labels, Solution
from coclust.support.memory import require_memory


def run(search: Search) -> None:
    """Solve an instance with k = 2 and ℓ = n, or the other way round."""
    needs = "one_sided needs k = 2 and l = n, or l = 2 and k = m"
    case = Case(search, lambda p: p.k == 2 and p.l == p.n, needs)
    problem, effort = case.problem, search.effort
    distances = cache(lambda: RowDistances(problem, effort))

    def solution_within(c: Value) -> Solution | None:
        require_memory(
            80 * problem.m**2, "the graph of conflicting rows", effort.options.memory_limit
        )
        rows = _two_colouring(distances().conflicts(c))
        return None if rows is None else (rows, np.arange(problem.n))

    case.settle(solution_within)


def _two_colouring(conflicts: Array) -> Labels | None:
    """Node i says "row i is red" and m + i "blue". An odd cycle connects the two."""
    edges = csr_array(conflicts)
    component = connected_components(block_array([[None, edges], [edges, None]]), directed=False)[1]
    red, blue = component.reshape(2, -1)
    return None if (red == blue).any() else (red > blue).astype(np.int64)
