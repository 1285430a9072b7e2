"""The optimal cost over a grid of (k, ℓ), and what a higher cost would buy."""

import numbers
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from coclust.base.old_results import restate
from coclust.base.options import Options
from coclust.base.problem import Problem
from coclust.base.scale import Value, at_most
from coclust.base.scoring import labels_of, score
from coclust.base.search import Effort, Search
from coclust.matrix import as_matrix
from coclust.result import Result, name_sides_in_order
from coclust.solving import refined_result, result_of, run_search

Pair = tuple[int, int]
_SHOWN_IN_HTML = 20, 20  # Values of k and of ℓ.


@dataclass(frozen=True, repr=False)
class Frontier:
    """What `frontier` returns: a result for each pair of its grid."""

    results: dict[Pair, Result]
    """By (k, ℓ)."""

    def minimal_pairs(self, max_cost: float) -> list[Pair]:
        """The (k, ℓ) that reach `max_cost` and lie above no other pair of the grid that does.

        After a time limit, a smaller pair whose bound is at most `max_cost` may reach it too.
        """
        enough = [pair for pair, result in self.results.items() if at_most(result.cost, max_cost)]
        return [a for a in enough if not any(a != b and _within(b, a) for b in enough)]

    def __repr__(self) -> str:
        if not self.results:
            return "Frontier(no pairs)"
        ends = [
            f"{self.results[pair].cost} at {pair}"
            for pair in (min(self.results), max(self.results))
        ]
        proved = sum(result.status == "optimal" for result in self.results.values())
        return f"Frontier({len(self.results)} pairs, {proved} optimal, cost {ends[0]} to {ends[1]})"

    def _repr_html_(self) -> str:
        from coclust.screen import previews

        ks = sorted({k for k, _ in self.results})
        ls = sorted({l for _, l in self.results})

        def write_cell(i: int, j: int) -> str:
            result = self.results.get((ks[i], ls[j]))
            if result is None:
                return ""
            cost = previews.write_number(result.cost)
            if result.status == "optimal":
                return cost
            return f"{previews.write_number(result.lower_bound)} to {cost}"

        names = [f"k = {k}" for k in ks], [f"ℓ = {l}" for l in ls]
        cells = previews.take_corner((len(ks), len(ls)), _SHOWN_IN_HTML, *names, write_cell)
        title = "Optimal cost for k row blocks and ℓ column blocks, to six digits"
        for result in list(self.results.values())[:1]:
            if in_order := name_sides_in_order(result):
                title += f", with the {in_order} in order"
        heading = previews.write_html_paragraph(title, is_bold=True)
        return previews.write_html(heading, previews.write_html_table(cells))


def frontier(
    matrix: Any,
    k: int | Iterable[int],
    l: int | Iterable[int],
    *,
    consecutive: bool = False,
    ordered: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int = 1,
    callback: Callable[[Pair, Result], object] | None = None,
) -> Frontier:
    """Solve for every pair of a grid. More blocks never cost more, so neighbours help each other.

    Each pair starts from the best solution of the smaller ones, so the costs never rise with k or
    ℓ, even under a time limit. The labels are not refined.

    Parameters
    ----------
    k, l
        The numbers of blocks to try; a single number stands for 1 up to it.
    time_limit
        Seconds for each pair.
    callback
        Called with each pair and its result as it is done.
    """
    options = replace(Options.among(locals()), refine=False)
    ks, ls = _axis("k", k), _axis("l", l)
    data = as_matrix(matrix)
    problem = Problem.of(data, ks[-1], ls[-1], consecutive, ordered)
    pairs = list(product(ks, ls))
    searches: dict[Pair, tuple[Search, str]] = {}
    # The largest pair goes first: its bound holds for all, and often shows a plateau.
    for pair in (pairs[-1], *pairs[:-1]):
        search = Search(replace(problem, k=pair[0], l=pair[1]), Effort.starting(options))
        search.matrix = data
        _borrow(search, pair, searches)
        searches[pair] = search, run_search(search)
        if callback is not None:
            callback(pair, result_of(*searches[pair], explains=False))
    # What later pairs found may close an open one. From the smallest up, so that no cost rises.
    for pair in pairs:
        _borrow(searches[pair][0], pair, searches)
    return Frontier({pair: result_of(*searches[pair]) for pair in pairs})


def trade_off(
    matrix: Any, result: Result, *, steps: int = 8, seed: int = 0, time_limit: float | None = None
) -> list[Result]:
    """Refine a result within ever higher costs, up to plain least squares.

    Each result of the list costs more than the one before, and explains more of the variance. The
    first has the cost of the one that is given.

    Parameters
    ----------
    steps
        How many costs to try between the two ends.
    time_limit
        Seconds for all of them.
    """
    if result.row_labels is None:
        raise ValueError("there are no labels to start from: the answer is not 'yes'")
    if not (isinstance(steps, numbers.Integral) and steps >= 0):
        raise ValueError(f"steps must be an integer that is at least 0, got {steps!r}")
    result = restate(result, matrix)
    data = as_matrix(matrix)
    problem = Problem.of(data, result.k, result.l, result.consecutive, result.ordered)
    search = Search(problem, Effort.starting(Options.among(locals())))
    search.matrix = data
    labels = labels_of(problem, result.row_labels, result.column_labels)
    least = search.offer(*labels)
    if problem.scale.to_user(least) != result.cost:
        raise ValueError("the labels do not have the result's cost on this matrix")
    search.prove(problem.scale.bound_from_user(result.lower_bound, problem.span))

    def within(allowed: Value, start: Result) -> Result:
        return refined_result(
            search, result.method, allowed, (start.row_labels, start.column_labels)
        )

    found = [within(least, result)]
    free = within(problem.span, found[0])
    most = max(least, score(problem, free.row_labels, free.column_labels))
    # The first few percent buy the most, so the steps there are short.
    between = {
        problem.scale.between(least, most, (i / (steps + 1)) ** 2) for i in range(1, steps + 1)
    }
    for allowed in sorted(between - {least}):
        found.append(within(allowed, found[-1]))
    if search.effort.seconds_left <= 0:
        warnings.warn(
            "the time limit cut the trade-off short, so it shows too little", stacklevel=2
        )
    kept: list[Result] = []
    for candidate in sorted([*found, free], key=lambda r: (r.cost, -(r.explained_variance or 0))):
        if (
            not kept
            or (candidate.explained_variance or 0) > (kept[-1].explained_variance or 0) + 1e-9
        ):
            kept.append(candidate)
    return kept


def _borrow(search: Search, pair: Pair, others: dict[Pair, tuple[Search, str]]) -> None:
    smaller = [other for known, (other, _) in others.items() if _within(known, pair)]
    if smaller and (best := min(smaller, key=lambda other: other.upper)).upper < search.upper:
        search.offer(best.rows, best.columns)
    for known, (other, _) in others.items():
        if _within(pair, known):
            search.prove(other.lower)


def _within(a: Pair, b: Pair) -> bool:
    return a[0] <= b[0] and a[1] <= b[1]


def _axis(name: str, given: Any) -> list[int]:
    values = sorted(set(given) if isinstance(given, Iterable) else range(1, given + 1))
    if not values or not all(isinstance(v, numbers.Integral) and int(v) >= 1 for v in values):
        raise ValueError(f"{name} must be one or more integers that are at least 1, got {given!r}")
    return list(map(int, values))
