"""The least worst error for a given number of rows."""

import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from coclust.base.scale import as_written
from coclust.base.search import Search
from coclust.methods import table
from coclust.methods.bounds import first_bounds
from coclust.solving import run_search
from coclust.summary import outliers
from coclust.summary.task import Grouping, Task
from coclust.support.arrays import Array, Solution

_ROUNDS = 5  # of choosing cells and solving without them; it seldom gains for longer
# Of the time that is left: for the first solve, and for each one while the cells may still change.
_FIRST_SHARE, _SHARE = 0.5, 0.3
_FIRST_SECONDS = 0.25  # The first solution gets so long, whatever the limit.


def run(task: Task, k: int, most_apart: int) -> None:
    """Solve. With cells to keep apart, alternate between choosing those and solving the rest."""
    nothing = np.zeros(task.table.shape, dtype=bool)
    whole = best = Search(task.problem(k, nothing), task.effort)
    best_apart = nothing

    def solve(search: Search, apart: Array, share: float) -> None:
        def note(_: Search) -> None:
            nonlocal best, best_apart
            if search is best or _cost_of(search) < _cost_of(best):
                best, best_apart = search, apart
                labels = search.rows, search.columns
                ends = search.upper, search.lower
                task.keep(Grouping(apart, search.problem, *labels, *ends, search.proof))

        effort = task.share_of_effort(share)
        if effort.seconds_left < _FIRST_SECONDS and not task.consecutive:
            # However short the limit, the answer should be a real grouping with a bound.
            search.effort = replace(effort, deadline=time.monotonic() + _FIRST_SECONDS)
            first_bounds(search)
        search.effort = effort
        search.on_progress = note
        note(search)
        run_search(search)

    def alternate(labels: Solution, apart: Array | None = None) -> None:
        last = nothing
        for _ in range(_ROUNDS if task.effort.seconds_left > 0 else 0):
            if apart is None:
                apart = outliers.narrowing(task.table, *labels, most_apart)
            if np.array_equal(apart, last) or task.effort.seconds_left <= 0:
                return
            (search := Search(task.problem(k, apart), task.effort)).offer(*labels)
            solve(search, apart, _SHARE)
            # Refining draws the ordinary cells together, so that the next ones to go stand out.
            labels = table.refined(search, search.upper, (search.rows, search.columns))
            last, apart = apart, None

    solve(whole, nothing, _FIRST_SHARE if most_apart else 1)
    if most_apart and whole.upper > 0 and task.effort.seconds_left > 0:
        optimum = whole.rows, whole.columns
        # A wild entry gets a block of its own from any method, so it must go before any grouping.
        m, n = task.table.shape
        in_columns = np.zeros(m, dtype=np.int64), np.arange(n)
        alternate(optimum, outliers.narrowing(task.table, *in_columns, most_apart))
        # The optimum spends its blocks on milder ones too. Least squares leaves them standing out.
        for c in (whole.problem.span, whole.upper):
            if task.effort.seconds_left > 0:
                alternate(table.refined(whole, c, optimum))
        if not best.finished and task.effort.seconds_left > 0:
            solve(best, best_apart, 1)


def _cost_of(search: Search) -> Fraction:
    """Return the best cost in the table's units. Each search has internal units of its own."""
    unit = search.problem.scale.units_per_one
    if unit is None:
        return Fraction(as_written(search.upper))
    return Fraction(int(search.upper), unit)
