"""`solve` and `decide`."""

import math
import numbers
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from coclust.base.labels import numbered
from coclust.base.problem import Problem
from coclust.base.search import Effort, OutOfTime, Search
from coclust.methods import table
from coclust.methods.sat.engine import DEFAULT_ENGINE, check_engine
from coclust.result import Decision, Result, Status, Verdict

_INGREDIENTS = ("branching", "cliques", "local_search", "sat")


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
) -> Result:
    """Split the rows into k blocks and the columns into ℓ, at the lowest possible cost.

    The cost is the largest range (max − min) inside any of the k·ℓ clusters.

    Parameters
    ----------
    matrix
        An array, nested lists, a data frame, a sparse matrix or a `Matrix`. NaN is a missing
        value, which fits any cluster.
    k, l
        The numbers of row blocks and of column blocks.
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
        "cliques", "local_search" or "sat". One of the first and the last must stay.

    Raises
    ------
    NotApplicable
        If the named method does not cover this instance.
    TooLarge
        If the method's encoding would not fit in memory.
    """
    effort = make_effort(time_limit, seed, engine, memory_limit, workers, without)
    search = Search(Problem.of(matrix, k, l, consecutive), effort)
    return run_search(search, method, callback)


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
) -> Decision:
    """Tell whether a cost of at most c is possible. The other arguments are those of `solve`.

    Decimals are compared as decimals: 0.1 and 0.4 may share a cluster at c = 0.3.
    """
    effort = make_effort(time_limit, seed, engine, memory_limit, workers, without)
    problem = Problem.of(matrix, k, l, consecutive)
    search = Search(problem, effort, problem.limit(c))
    best = run_search(search, method, callback)
    facts = best.lower_bound, best.method, best.k, best.l, best.consecutive, best.stats
    if search.upper <= search.goal:
        return Decision(Verdict.YES, c, best.row_labels, best.column_labels, best.cost, *facts)
    verdict = Verdict.NO if search.lower > search.goal else Verdict.UNKNOWN
    return Decision(verdict, c, None, None, None, *facts)


def make_effort(
    time_limit: Any,
    seed: Any = 0,
    engine: str = DEFAULT_ENGINE,
    memory_limit: Any = None,
    workers: Any = 1,
    without: Collection[str] = (),
) -> Effort:
    """Check the options of `solve`, and start its clock."""
    for name, limit in (("time_limit", time_limit), ("memory_limit", memory_limit)):
        if limit is not None and not (isinstance(limit, numbers.Real) and float(limit) >= 0):
            raise ValueError(f"{name} must be None or a number that is at least 0, got {limit!r}")
    for name, number, least in (("seed", seed, 0), ("workers", workers, 1)):
        if not isinstance(number, numbers.Integral) or int(number) < least:
            raise ValueError(f"{name} must be an integer that is at least {least}, got {number!r}")
    off = frozenset([without] if isinstance(without, str) else without)
    if not off <= set(_INGREDIENTS) or {"branching", "sat"} <= off:
        raise ValueError(
            f"without takes some of {', '.join(_INGREDIENTS)}, but not both branching and sat; "
            f"got {without!r}"
        )
    check_engine(engine)
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    return Effort(deadline, memory_limit, engine, int(seed), int(workers), off)


def run_search(search: Search, method: str, callback: Callable[[Result], object] | None) -> Result:
    """Run a method, or the one that "auto" picks, and return what it reached in time."""
    method = table.choose(method, search)
    if callback is not None:
        search.on_progress = lambda _: callback(result_of(search, method))
    with suppress(OutOfTime):
        table.run(method, search)
    search.round_bound_up()
    return result_of(search, method)


def result_of(search: Search, method: str) -> Result:
    """The search's present state, in the user's units."""
    to_user = search.problem.scale.to_user
    return Result(
        row_labels=numbered(search.rows, search.problem.k),
        column_labels=numbered(search.columns, search.problem.l),
        cost=to_user(search.upper),
        lower_bound=to_user(search.lower),
        status=Status.OPTIMAL if search.lower == search.upper else Status.FEASIBLE,
        method=method,
        k=search.problem.k,
        l=search.problem.l,
        consecutive=bool(search.problem.consecutive),
        stats=replace(search.effort.stats),
    )
