"""`summarize`."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np

from coclust.base.clusters import number
from coclust.base.options import Options
from coclust.base.scale import Value
from coclust.base.scoring import score
from coclust.base.search import Effort, Search
from coclust.methods import table as methods
from coclust.search import loading
from coclust.summary import by_size, by_tolerance, exact
from coclust.summary.assembling import summary_of
from coclust.summary.folding import Layout
from coclust.summary.request import Request
from coclust.summary.scaling import Grid
from coclust.summary.summary import Summary
from coclust.summary.task import Grouping, Task

_FINISHING_SHARE, _FINISHING_SECONDS = 0.1, 1.0  # the most of a limit for refining and the values


def summarize(
    data: Any,
    k: int | None = None,
    l: int | None = None,
    *,
    error: Any = None,
    period: int | str | None = None,
    ordered: str | None = None,
    outliers: int = 0,
    slack: float | str = 0,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int = 1,
) -> Summary:
    """Replace a table by a small one, such that the worst error is as small as it can be.

    Give either `k` or `error`. Each value is the mean of its cluster, moved just far enough to keep
    the error.

    Parameters
    ----------
    data
        Anything that `solve` accepts, or a single series. Each column is a *variable*.
    k
        The number of rows. The worst error is then made least. If a folded series has several
        variables, each error counts as a share of its variable's range.
    l
        The number of columns or, with `period`, of runs of steps. By default none are grouped.
    error
        The tolerance: a number, a share of each variable's range such as "5%", or a mapping from
        variables to those. The number of rows is then made least. Columns that are grouped count
        as one variable.
    period
        Fold the data, which has a row for each time step, so that each period becomes a row. This
        is a number of steps or, if the rows are named by times, a length such as "1d".
    ordered
        "rows" or "columns": only neighbours on that side may share a value.
    outliers
        How many entries may be kept apart, exactly. They are chosen by a heuristic, and the status
        is about the rest.
    slack
        Allow that much more worst error, as in "5%", for a lower root-mean-square error.
    time_limit
        Seconds, after which the best summary so far is returned. It keeps a tolerance all the same.
    seed
        With one worker and no time limit, the seed fixes the result.
    workers
        Threads for the exact search to use.

    Raises
    ------
    ValueError
        On bad input, and if no summary with `l` columns keeps the tolerance.
    TimeoutError
        If the time ran out before any `l` columns were found that keep it.
    """
    summarizer = Summarizer(data, k, l, error, period, outliers, Options.among(locals()))
    summarizer.search()
    return summarizer.summary()


def columns_in_words(count: int, layout: Layout) -> str:
    """How messages name so many columns of a summary."""
    plural = "s" * (count > 1)
    return f"{count} column{plural}" if layout.period is None else f"{count} run{plural} of steps"


class Summarizer:
    """One call of `summarize`, in two steps, so that an interrupted search still has an answer."""

    def __init__(
        self, data: Any, k: Any, l: Any, error: Any, period: Any, outliers: Any, options: Options
    ) -> None:
        self._effort = Effort.starting(options)
        self._request = asked = Request.of(data, k, l, error, period, outliers, options)
        searching = self._effort.with_options(refine=False, slack=0)
        searching.deadline -= min(_FINISHING_SHARE * (options.time_limit or 0), _FINISHING_SECONDS)
        self._task = Task(asked.table, asked.l, asked.consecutive, asked.ordered, searching)

    def search(self, on_progress: Callable[[str], object] | None = None) -> None:
        """Find the grouping. `on_progress` is told how far that has got."""
        request, task = self._request, self._task
        loading.expect_refining(task.table.size, self._effort)
        if on_progress is not None:
            task.on_progress = lambda best: on_progress(self._progress(best))
        if request.k is not None:
            by_size.run(task, request.k, request.outliers)
            return
        try:
            by_tolerance.run(task, self._two_tolerances, request.outliers)
        except by_tolerance.TooFewColumns as cause:
            raise self._too_few_columns(cause.best) from None

    @property
    def has_an_answer(self) -> bool:
        """Whether the search has got far enough for `summary`."""
        return self._task.best is not None

    def summary(self, refines: bool = True) -> Summary:
        """From the best grouping so far."""
        request, best = self._request, cast(Grouping, self._task.best)
        if request.tolerances is None:
            cost, problem = score(best.problem, best.rows, best.columns), best.problem
            allowed = problem.scale.times(cost, 1 + request.slack, problem.span)
            error = request.error_of(problem, cost)
            return summary_of(request, self._refined(best, allowed) if refines else best, error)
        refined = self._refined(best, self._two_tolerances) if refines else best
        summary = summary_of(request, refined, Fraction(1))
        if self._keeps_the_tolerances(summary):
            return summary
        return summary_of(request, self._with_a_margin(refined), Fraction(1))

    def _keeps_the_tolerances(self, summary: Summary) -> bool:
        """Measure the errors exactly, since those that a summary reports are rounded up."""
        data = self._request.data
        restored = summary.restore().reshape(data.shape)
        errors = map(exact.largest_distance, data.T, restored.T)
        tolerances = cast(list[Decimal], self._request.tolerances)
        return all(map(operator.le, errors, tolerances))

    @property
    def _two_tolerances(self) -> int:
        """The widest that a cluster may be, on the grid."""
        return 2 * cast(Grid, self._request.grid).points

    def _refined(self, best: Grouping, c: Value) -> Grouping:
        search, labels = Search(best.problem, self._effort), (best.rows, best.columns)
        rows, columns = methods.refined(search, min(c, best.problem.span), labels)
        return best._replace(rows=rows, columns=columns)

    def _with_a_margin(self, best: Grouping) -> Grouping:
        """Entries can be so nearly two tolerances apart that no float is within one of both.

        The search then goes on at a slightly lower cost. The bound stays that of the first.
        """
        grid = cast(Grid, self._request.grid)
        spacings = np.spacing(np.nan_to_num(np.abs(self._request.data)).max(axis=0))
        tolerances = cast(list[Decimal], self._request.tolerances)
        margin = max(  # A unit may itself be a little above its tolerance.
            (Fraction(spacing) + Fraction(unit) - Fraction(tolerance)) / Fraction(unit)
            for spacing, unit, tolerance in zip(spacings, grid.units, tolerances, strict=True)
            if unit
        )
        c = max(math.floor(grid.points * (2 - 4 * margin)) - grid.ranks, 0)
        table = np.where(best.apart, np.nan, self._task.table)
        task = replace(self._task, table=table, on_progress=lambda _: None)
        try:
            by_tolerance.run(task, c, 0, near=best.rows)
        except by_tolerance.TooFewColumns:
            raise ValueError("floats cannot keep this error exactly; allow a little more") from None
        found = cast(Grouping, task.best)
        return best._replace(problem=found.problem, rows=found.rows, columns=found.columns)

    def _progress(self, best: Grouping) -> str:
        if self._request.k is None:
            return f"{best.problem.k:,} rows; at least {best.bound:,} are needed"
        costs = score(best.problem, best.rows, best.columns), best.bound
        error, bound = (float(self._request.error_of(best.problem, cost)) for cost in costs)
        return f"error {error:.6g}, lower bound {bound:.6g}"

    def _too_few_columns(self, best: Grouping) -> Exception:
        request = self._request
        what = columns_in_words(request.l, request.layout)
        if best.bound <= self._two_tolerances:
            return TimeoutError(f"the time ran out before any summary with {what} kept the error")
        unit = cast(Grid, request.grid).units[0]
        tolerance = float(unit)
        least = exact.at_most(request.least_error(best.problem, best.bound) * Fraction(unit))
        rest = ", apart from the entries that a heuristic chose" * bool(best.apart.any())
        amount = f"at least {number(least)}" if least > tolerance else "more"
        return ValueError(
            f"no summary with {what} keeps an error of {number(tolerance)}{rest}: with any number "
            f"of rows, it errs by {amount}; raise l or the error"
        )
