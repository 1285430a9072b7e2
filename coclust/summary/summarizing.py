"""`summarize`."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np

from coclust.base.clusters import number
from coclust.base.options import Options
from coclust.base.search import Effort, Search
from coclust.methods import table as methods
from coclust.summary import by_size, by_tolerance, exact
from coclust.summary.assembling import summary_of
from coclust.summary.reporting import Reporter
from coclust.summary.request import Request
from coclust.summary.scaling import Grid
from coclust.summary.summary import Summary
from coclust.summary.task import Grouping, Task

# The share of a time limit that is kept for refining, up to so many seconds.
_REFINING_SHARE = 0.1
_MOST_REFINING_SECONDS = 1.0
# What assembling the summary takes for each entry and for each variable, and the most of a limit
# that is kept for it.
_SECONDS_PER_ENTRY = 4e-8
_SECONDS_PER_VARIABLE = 1e-5
_MOST_ASSEMBLING_SHARE = 0.5
_MOST_SPARE_SECONDS = 0.5  # Of both, which the search may take back for its first good solution.
# The same for each value of the summary. It shortens only the searches that start later.
_SECONDS_PER_VALUE = 2e-7
_MOST_SHARE_FOR_VALUES = 0.25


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
    callback: Callable[[Summary], object] | None = None,
) -> Summary:
    """Replace a table by a small one, such that the worst error is as small as it can be.

    Give either `k` or `error`. Each value is the mean of its cluster, moved just far enough to keep
    the error. That can change totals, so the answer also has the plain `means`, and the `low` and
    `high` of each cluster. Read its `notes` before you use it in a model.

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
    callback
        Called with the summary so far, not yet refined, whenever that or its bound improves. Each
        takes a pass over the data, so on a large table the calls are spaced out.

    Raises
    ------
    ValueError
        On bad input, and if no summary with `l` columns keeps the tolerance.
    TimeoutError
        If the time ran out before any `l` columns were found that keep it.
    """
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function that takes a Summary, got {callback!r}")
    summarizer = Summarizer(data, k, l, error, period, outliers, Options.among(locals()))
    if callback is None:
        summarizer.search()
    else:
        reporter = Reporter(summarizer.peek, callback)
        summarizer.search(reporter.note_progress, reporter.report_if_due)
    return summarizer.summary()


class Summarizer:
    """One call of `summarize`, in two steps, so that an interrupted search still has an answer."""

    def __init__(
        self, data: Any, k: Any, l: Any, error: Any, period: Any, outliers: Any, options: Options
    ) -> None:
        self._effort = Effort.starting(options)
        self._request = asked = Request.of(data, k, l, error, period, outliers, options)
        # Assembling the summary cannot be cut short, so time is kept for it.
        limit = options.time_limit or 0
        variables = asked.data.shape[1]
        assembling = _SECONDS_PER_ENTRY * asked.data.size + _SECONDS_PER_VARIABLE * variables
        assembling = min(assembling, _MOST_ASSEMBLING_SHARE * limit)
        refining = min(_REFINING_SHARE * limit, _MOST_REFINING_SECONDS)
        self._effort.deadline -= assembling
        searching = self._effort.with_options(refine=False, slack=0)
        searching.deadline -= refining
        searching.spare_seconds = min(assembling + refining, _MOST_SPARE_SECONDS)
        self._task = Task(asked.table, asked.l, asked.consecutive, asked.ordered, searching)

    def search(
        self,
        on_progress: Callable[[], object] | None = None,
        after_turn: Callable[[], object] | None = None,
    ) -> None:
        """Find the grouping. `on_progress` is called whenever it or its bound improves."""
        request, task = self._request, self._task
        task.effort.after_turn = after_turn
        methods.expect_refining(task.table.size, self._effort)
        deadline = task.effort.deadline
        limit = task.effort.options.time_limit or 0

        def note(best: Grouping) -> None:
            # A summary that is nearly as large as the data takes longer to assemble.
            for_values = _SECONDS_PER_VALUE * best.problem.k * best.problem.l
            task.effort.deadline = deadline - min(for_values, _MOST_SHARE_FOR_VALUES * limit)
            if on_progress is not None:
                on_progress()

        task.on_progress = note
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
        best = cast(Grouping, self._task.best)
        if refines:
            best = self._refined(best)
        summary = self._assemble(best) or self._assemble(self._with_a_margin(best))
        if summary is None:
            raise RuntimeError("internal error: a summary breaks its tolerance")
        return summary

    def peek(self) -> Summary | None:
        """Return the summary so far with no further search, or None if that takes one."""
        return self._assemble(cast(Grouping, self._task.best))

    def _assemble(self, grouping: Grouping) -> Summary | None:
        """Return None if no floats keep the tolerance with this grouping."""
        error = Fraction(1)
        if self._request.slack:
            error = self._request.error_of(grouping.problem, grouping.cost)
        return summary_of(self._request, grouping, error)

    @property
    def _two_tolerances(self) -> int:
        """The widest that a cluster may be, on the grid."""
        return 2 * cast(Grid, self._request.grid).points

    def _refined(self, best: Grouping) -> Grouping:
        if self._effort.seconds_left <= 0:
            return best
        problem = best.problem
        if self._request.tolerances is None:
            c = problem.scale.times(best.cost, 1 + self._request.slack, problem.span)
        else:
            c = min(self._two_tolerances, problem.span)
        search = Search(problem, self._effort)
        rows, columns = methods.refined(search, c, (best.rows, best.columns))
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
        # The decimals that two neighbouring floats print as are at most two spacings apart.
        c = max(math.floor(grid.points * (2 - 2 * margin)) - grid.ranks, 0)
        table = np.where(best.apart, np.nan, self._task.table)
        task = replace(self._task, table=table, on_progress=lambda _: None)
        try:
            by_tolerance.run(task, c, 0, near=best.rows)
        except by_tolerance.TooFewColumns:
            raise ValueError("floats cannot keep this error exactly; allow a little more") from None
        found = cast(Grouping, task.best)
        return best._replace(problem=found.problem, rows=found.rows, columns=found.columns)

    def describe_progress(self) -> str:
        """Say in a line how far the search has got."""
        best = cast(Grouping, self._task.best)
        if self._request.k is None:
            return f"rows {best.problem.k:,}, lower bound {best.bound:,}"
        costs = best.cost, best.bound
        error, bound = (float(self._request.error_of(best.problem, cost)) for cost in costs)
        return f"error {error:.6g}, lower bound {bound:.6g}"

    def _too_few_columns(self, best: Grouping) -> Exception:
        request = self._request
        what = request.layout.name_columns(request.l)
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
