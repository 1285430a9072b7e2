"""The procedure of the paper's Section 4.1, as it is written there.

It computes c1 and c2, and then builds a fresh formula for each cost from c1 + c2 downwards. It
stops at the first "no", or after the lower bound max(c1, c2).

`direct` uses the same formula and is stronger. It scores the solutions that it has, asks only about
costs below the best of them, and keeps one formula throughout. None of that may be added here,
since the verdicts on the paper's claims rest on this module.
"""

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.windows import next_difference, previous_difference
from coclust.methods.sat.descent import one_sided_optimum
from coclust.methods.sat.direct import PairwiseEncoding
from coclust.methods.sat.formula import Formula


def run(search: Search) -> None:
    """Decide the goal with one formula, or optimise with one formula for each cost."""
    if search.goal is not None:
        _ask(search, search.goal)
        return

    problem = search.problem
    with search.effort.phase("bounds"):
        c1 = one_sided_optimum(problem, search)
        c2 = one_sided_optimum(problem.T, search)

    c = _upper_bound(problem, c1, c2)
    while _ask(search, c) and c > max(c1, c2):
        # A cost is a difference of two entries, so only those give a new formula.
        c = previous_difference(problem.scale, problem.alphabet, c)


def _upper_bound(problem: Problem, c1: Value, c2: Value) -> Value:
    """Return c1 + c2, or what takes its place where the paper's proof of it does not apply."""
    if problem.has_missing:
        # The proof compares two entries by way of a third, which may be missing.
        return problem.span
    if problem.scale.noise:
        # Both costs were rounded to floats, so their sum could fall just short of the bound.
        rounded_up = problem.scale.above(c1) + problem.scale.above(c2)
        return min(rounded_up, problem.span)
    return c1 + c2


def _ask(search: Search, c: Value) -> bool:
    """Build and solve the formula for cost c, tell the search the answer, and return it."""
    problem = search.problem
    with Formula(search.effort) as formula:
        with search.effort.phase("encoding"):
            encoding = PairwiseEncoding(problem, formula)
            encoding.lower_cost(c)
        if formula.solve():
            rows, columns = formula.labels(encoding.x, encoding.y)
            search.accept(rows, columns, c)
            return True
    search.prove(next_difference(problem.scale, problem.alphabet, c))
    return False
