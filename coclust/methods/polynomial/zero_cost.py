"""Observation 1: cost 0, and any matrix with two values, can be decided in O(mn) time.

At cost 0 the rows of a block are identical, so there must be at most k different rows and at most
ℓ different columns. With two values, the only other cost is the whole range. The paper groups the
lines by radix sort; hashing them is linear too.
"""

import numpy as np

from coclust.base.search import Search
from coclust.errors import NotApplicable
from coclust.methods.special_case import Case, require_complete
from coclust.support.arrays import Array, Labels, Solution

_NEEDS = "zero_cost needs c = 0, an optimum of 0, or a matrix with at most two different values"


def run(search: Search) -> None:
    """Decide cost 0, or optimise where that settles the optimum."""
    problem = search.problem
    require_complete(problem, "zero_cost")
    is_binary = problem.small_alphabet(2) is not None
    if not is_binary and search.goal not in (None, 0):
        raise NotApplicable(_NEEDS)
    case = Case(search, lambda _: True, _NEEDS)
    case.ask(lambda _: perfect_solution(problem.low, problem.k, problem.l), 0)
    if not search.finished:
        if not is_binary:
            raise NotApplicable(_NEEDS)
        search.prove(problem.span)


def perfect_solution(values: Array, k: int, l: int) -> Solution | None:
    """The solution of cost 0, or None if there are too many different lines."""
    if (by_rows := _classes(values, k)) is None:
        return None
    rows, representatives = by_rows
    by_columns = _classes(np.ascontiguousarray(values[representatives].T), l)
    return None if by_columns is None else (rows, by_columns[0])


def _classes(lines: Array, most: int) -> tuple[Labels, list[int]] | None:
    """Number the different lines, and name the first of each; None if there are too many."""
    numbers: dict[object, int] = {}
    labels, firsts = np.empty(len(lines), dtype=np.int64), list[int]()
    for index, line in enumerate(lines):
        content = tuple(line) if line.dtype == object else (line + 0).tobytes()  # -0.0 + 0 is 0.0
        labels[index] = numbers.setdefault(content, len(numbers))
        if len(numbers) > len(firsts):
            firsts.append(index)
            if len(firsts) > most:
                return None
    return labels, firsts
