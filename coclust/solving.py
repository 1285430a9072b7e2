"""`solve` and `decide`."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from coclust.base.clusters import shrunk
from coclust.base.labels import numbered
from coclust.base.options import DEFAULT_ENGINE, Options
from coclust.base.problem import Problem
from coclust.base.scale import Value, share_of
from coclust.base.scoring import labels_of, score
from coclust.base.search import Effort, OutOfTime, Search
from coclust.base.squares import fit_means, means_of
from coclust.matrix import as_matrix
from coclust.methods import table
from coclust.methods.sat.engine import check_engine
from coclust.result import Decision, Result, Status, Verdict
from coclust.support.arrays import Solution

# Cells. On so few, slack often buys less than the search loses by chance, so it goes on from the
# answer without slack.
_REFINED_TWICE = 2000
_REFINING_SHARE, _REFINING_SECONDS = 0.1, 0.4  # the most of a time limit that is kept for it


def solve(
    matrix: Any,
    k: int,
    l: int,
    method: str = "auto",
    consecutive: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    engine: str = DEFAULT_ENGINE,
    memory_limit: float | None = None,
    workers: int = 1,
    callback: Callable[[Result], object] | None = None,
    without: Collection[str] = (),
    refine: bool | None = None,
    slack: float | str = 0,
    keep_proof: bool = False,
    start: tuple[Any, Any] | None = None,
    ordered: str | None = None,
) -> Result:
    """Split the rows into k blocks and the columns into ℓ, at the lowest possible cost.

    The cost is the largest range (max − min) inside any of the k·ℓ clusters.

    Parameters
    ----------
    matrix
        An array, nested lists, a data frame, a sparse matrix or a `Matrix`. NaN is a missing
        value, which fits any cluster.
    k
        The number of row blocks.
    l
        The number of column blocks.
    method
        One of `METHODS`. A method asked for by name runs that algorithm and no other.
    consecutive
        Whether each block must be a run of neighbouring rows or columns.
    time_limit
        Seconds, after which the best solution and bound so far are returned as "feasible".
    seed
        With one worker and no time limit, the seed fixes the result.
    engine
        The SAT solver, one of `ENGINES`.
    memory_limit
        MiB above which an encoding is refused. By default, the memory that is available.
    workers
        Threads for `lazy` to use.
    callback
        Called with the result so far whenever the cost falls or the bound rises; with several
        workers, from any of their threads, but never from two at once.
    without
        Ingredients of `lazy` to switch off, to study what they contribute: "branching",
        "cliques", "local_search" or "sat". Not both "branching" and "sat" can go. Beside
        branching, SAT runs only on small sparse instances. "cliques" includes the fractional
        cover.
    refine
        Whether to look, among the labels that cost no more, for those with the least squared error
        around the cluster means. That search is heuristic, and changes no cost or bound. By
        default it runs for "auto", and not for a method that is asked for by name.
    slack
        Refine within that much more than the best cost: 0.05 or "5%". If it is used, the status is
        "feasible", and `best_cost` is the cost without it.
    keep_proof
        Keep the search's proof of the lower bound in the result, so that `certify` need not search
        again. A long search takes a little longer, and holds up to 350 MiB more.
    start
        Row labels and column labels to start from, with at most k and ℓ different values. The
        answer never costs more than they do, even with slack.
    ordered
        "rows" or "columns": the blocks of that side are runs of neighbours, numbered in order,
        while the other side is grouped freely. It suits a side that is time.

    Raises
    ------
    NotApplicable
        If the named method does not cover this instance.
    TooLarge
        If the method's encoding would not fit in memory.
    """
    options = Options.among(locals())
    effort, share = Effort.starting(options), share_of("slack", slack)
    data = as_matrix(matrix)
    search = Search(Problem.of(data, k, l, consecutive, ordered), effort)
    search.matrix = data
    most = _start_from(search, start)
    method = run_search(search, callback)
    if not options.refines:
        return result_of(search, method)
    allowed = search.problem.scale.times(search.upper, 1 + share, most)
    labels = search.rows, search.columns
    if share and search.problem.low.size <= _REFINED_TWICE:
        labels = table.refined(search, search.upper, labels)
    return refined_result(search, method, allowed, labels)


def decide(
    matrix: Any,
    k: int,
    l: int,
    c: float,
    method: str = "auto",
    consecutive: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    engine: str = DEFAULT_ENGINE,
    memory_limit: float | None = None,
    workers: int = 1,
    callback: Callable[[Result], object] | None = None,
    without: Collection[str] = (),
    refine: bool | None = None,
    keep_proof: bool = False,
    start: tuple[Any, Any] | None = None,
    ordered: str | None = None,
) -> Decision:
    """Tell whether a cost of at most c is possible. The other arguments are those of `solve`.

    Decimals are compared as decimals: 0.1 and 0.4 may share a cluster at c = 0.3. A "yes" is
    refined within c.
    """
    effort = Effort.starting(Options.among(locals()))
    data = as_matrix(matrix)
    problem = Problem.of(data, k, l, consecutive, ordered)
    search = Search(problem, effort, problem.limit(c))
    search.matrix = data
    allowed = min(search.goal, _start_from(search, start))
    method = run_search(search, callback)
    is_yes = search.upper <= search.goal
    if is_yes and effort.options.refines:
        best = refined_result(search, method, allowed, (search.rows, search.columns))
    else:
        best = result_of(search, method, explains=is_yes)
    facts = best.lower_bound, best.method, best.k, best.l, best.consecutive, best.stats
    if is_yes:
        yes = Decision(Verdict.YES, c, best.row_labels, best.column_labels, best.cost, *facts)
        return replace(yes, explained_variance=best.explained_variance, ordered=ordered)
    verdict = Verdict.NO if search.lower > search.goal else Verdict.UNKNOWN
    return Decision(verdict, c, None, None, None, *facts, ordered=ordered, _proof=search.proof)


def _start_from(search: Search, start: Any) -> Value:
    """Check the user's labels and offer them. Returns the most that an answer may now cost."""
    problem = search.problem
    if start is None:
        return problem.span
    if not isinstance(start, Collection) or len(start) != 2:
        raise ValueError("start must be a pair: (row_labels, column_labels)")
    try:
        sides = labels_of(problem, *start)
    except (TypeError, ValueError) as error:
        raise ValueError(f"start: {error}") from None
    for name, labels, blocks in zip(("row", "column"), sides, (problem.k, problem.l), strict=True):
        if (used := labels.max() + 1) > blocks:
            raise ValueError(f"start has {used} {name} blocks, but only {blocks} are allowed")
    if side := problem.side_out_of_order(*sides):
        raise ValueError(f"the {side} blocks of start are not consecutive")
    search.offer(numbered(sides[0], problem.k), numbered(sides[1], problem.l))
    return score(problem, *sides)


def run_search(search: Search, callback: Callable[[Result], object] | None = None) -> str:
    """Run the method, or the one that "auto" picks, as far as it gets in time. Returns its name."""
    effort = search.effort
    check_engine(effort.options.engine)
    method = table.choose(effort.options.method, search)
    if callback is not None:
        search.on_progress = lambda _: callback(result_of(search, method, explains=False))
    deadline = effort.deadline
    if effort.options.refines:
        effort.deadline -= min(_REFINING_SHARE * effort.seconds_left, _REFINING_SECONDS)
    with suppress(OutOfTime):
        table.run(method, search)
    search.round_bound_up()
    effort.deadline = deadline
    return method


def refined_result(search: Search, method: str, allowed: Value, start: Solution) -> Result:
    """The result of refining labels that cost at most `allowed`, within that cost."""
    labels = table.refined(search, allowed, start)
    is_unchanged = all(map(np.array_equal, labels, (search.rows, search.columns)))
    cost = search.upper if is_unchanged else search.offer(*labels)
    if cost > allowed:
        raise RuntimeError("internal error: refining raised the cost past what is allowed")
    return _result(search, method, labels, cost, explains=True)


def result_of(search: Search, method: str, explains: bool = True) -> Result:
    """The search's present state, in the user's units."""
    return _result(search, method, (search.rows, search.columns), search.upper, explains)


def _result(search: Search, method: str, labels: Solution, cost: Value, explains: bool) -> Result:
    problem, to_user = search.problem, search.problem.scale.to_user
    rows = numbered(labels[0], problem.k)
    columns = numbered(labels[1], problem.l)
    means, share = fit_means(problem, rows, columns) if explains else (None, None)
    data = search.matrix
    if means is not None and data is not None and problem.has_missing and not problem.span > 0:
        # Where all entries are equal, a problem does not tell them from the missing ones.
        is_empty = np.isnan(means_of(shrunk(data.values)[0], rows, columns, problem.k, problem.l))
        means[is_empty] = np.nan
    return Result(
        row_labels=rows,
        column_labels=columns,
        cost=to_user(cost),
        lower_bound=to_user(search.lower),
        status=Status.OPTIMAL if search.lower == cost else Status.FEASIBLE,
        method=method,
        k=problem.k,
        l=problem.l,
        consecutive=bool(problem.consecutive),
        stats=replace(search.effort.stats),
        explained_variance=share,
        best_cost=to_user(search.upper),
        ordered=problem.ordered,
        _proof=search.proof,
        _names=(None, None) if data is None else (data.row_names, data.column_names),
        _means=means,
    )
