"""`summarize`."""

import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from coclust.base.clusters import number
from coclust.base.labels import numbered
from coclust.base.options import Options
from coclust.base.problem import check_order, sides_in_order
from coclust.base.scale import Value, as_written, share_of
from coclust.base.scoring import score
from coclust.base.search import Effort, Search
from coclust.certificate.summary_claim import digest
from coclust.matrix import Matrix
from coclust.methods import table as methods
from coclust.result import Status
from coclust.summary import by_size, by_tolerance, exact
from coclust.summary.folding import folded
from coclust.summary.scaling import Grid, tolerances_of
from coclust.summary.summary import Outlier, Summary
from coclust.summary.task import Grouping, Task
from coclust.summary.values import Clusters
from coclust.support.arrays import Labels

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


class Evidence(NamedTuple):
    """What `certify` needs of a summary, beyond what users see."""

    digest: str
    """Of the data."""
    grid: Grid | None
    """None if the table was solved as it is."""
    consecutive: bool
    ordered: str | None
    bound: float
    """Given a size, the lower bound on the cost, in the units of the grid."""
    proof: Any

    @property
    def rows_in_order(self) -> bool:
        """Whether only neighbouring rows share a value."""
        return sides_in_order(self.consecutive, self.ordered)[0]


class Summarizer:
    """One call of `summarize`, in two steps, so that an interrupted search still has an answer."""

    def __init__(
        self, data: Any, k: Any, l: Any, error: Any, period: Any, outliers: Any, options: Options
    ) -> None:
        self._effort, self._slack = Effort.starting(options), share_of("slack", options.slack)
        if (k is None) == (error is None):
            raise ValueError("give either k, the number of rows, or error, the tolerance")
        if error is not None and self._slack:
            raise ValueError(
                "a tolerance says how much error is allowed, so it cannot go with slack"
            )
        check_order(False, options.ordered)
        self._values, self.layout = folded(data, period)
        self._table, self._digest = self.layout.table(self._values), digest(self._values)
        (m, n), is_folded = self._table.shape, period is not None
        is_several = is_folded and len(self.layout.variables) > 1
        if is_several and l is not None:
            raise ValueError(
                "the steps of several variables stay ungrouped: leave out l, or pick one variable"
            )
        self._k = k if k is None else _count("k", k, 1, m, "periods" if is_folded else "rows")
        self._l = n if l is None else _count("l", l, 1, n, "steps" if is_folded else "columns")
        self._outliers = _count("outliers", outliers, 0, self._values.size, "entries")
        self._tolerances, self._grid, table, self._is_exact = None, None, self._table, True
        if error is not None:
            self._tolerances = tolerances_of(error, self._values, self.layout, self._l < n)
            self._grid = Grid.of_tolerances(self._values, self._tolerances)
        elif is_several:
            self._grid = Grid.of(self._values, [exact.range_of(own) for own in self._values.T])
        if self._grid is not None:
            table, self._is_exact = exact.on_grid(table, self._grid.units, self._grid.points)
        # Steps that are grouped are neighbours. An order means nothing on a side that is not.
        sides = {options.ordered, "columns" if is_folded else None} - {None}
        sides -= {"columns"} if self._l == n else set()
        order = (True, None) if len(sides) == 2 else (False, next(iter(sides), None))
        finishing = min(_FINISHING_SHARE * (options.time_limit or 0), _FINISHING_SECONDS)
        searching = self._effort.with_options(refine=False, slack=0)
        searching.deadline -= finishing
        self._task = Task(table, self._l, *order, searching)

    def search(self, on_progress: Callable[[str], object] = lambda _: None) -> None:
        """Find the grouping. `on_progress` is told how far that has got."""
        self._task.on_progress = lambda best: on_progress(self._progress(best))
        if self._k is not None:
            by_size.run(self._task, self._k, self._outliers)
            return
        assert self._grid is not None
        try:
            by_tolerance.run(self._task, 2 * self._grid.points, self._outliers)
        except by_tolerance.TooFewColumns as cause:
            raise self._too_few_columns(cause, self._grid) from None

    @property
    def has_an_answer(self) -> bool:
        """Whether the search has got far enough for `summary`."""
        return self._task.best is not None

    def _progress(self, best: Grouping) -> str:
        if self._k is None:
            return f"{best.problem.k:,} rows; at least {best.bound:,} are needed"
        error, bound = (self._error_of(best, c) for c in (score(*best[1:4]), best.bound))
        return f"error {float(error):.6g}, lower bound {float(bound):.6g}"

    def _error_of(self, grouping: Grouping, cost: Value) -> Fraction:
        """Half of a cost, in the user's units or, on a grid, in those of the grid."""
        error = Fraction(as_written(grouping.problem.scale.to_user(cost))) / 2
        return error / self._grid.points if self._grid else error

    def _too_few_columns(self, cause: by_tolerance.TooFewColumns, grid: Grid) -> Exception:
        what = f"{self._l} {'columns' if self.layout.period is None else 'runs of steps'}"
        if not cause.is_proved:
            return TimeoutError(f"no {what} that keep the error were found in time; allow more")
        least = Fraction(int(cause.least) - (not self._is_exact), 2 * grid.points)
        shown = f"{exact.at_most(least * Fraction(grid.units[0])):.10g}"
        rest = " on the entries that were not kept apart" * bool(self._outliers)
        return ValueError(
            f"no summary with {what} keeps an error of {number((self._tolerances or [0])[0])}: "
            f"however many rows it has, it errs by at least {shown}{rest}; raise l or the error"
        )

    def summary(self, refines: bool = True) -> Summary:
        """From the best grouping so far."""
        best = cast(Grouping, self._task.best)
        problem, rows, columns = best.problem, best.rows, best.columns
        cost = score(problem, rows, columns)
        allowed = problem.scale.times(cost, 1 + self._slack, problem.span)
        if self._k is None and self._grid is not None:
            allowed = min(2 * self._grid.points, problem.span)
        if refines:
            rows, columns = methods.refined(Search(problem, self._effort), allowed, (rows, columns))
        summary = self._with_values(best, rows, columns, cost)
        if self._tolerances and any(map(float.__gt__, summary.errors.values(), self._tolerances)):
            return self._with_a_margin(best, refines)
        return summary

    def _with_a_margin(self, best: Grouping, refines: bool) -> Summary:
        """Entries can be so nearly two tolerances apart that no float is within one of both.

        The search is then repeated at a slightly lower cost. The bound is that of the first.
        """
        grid = cast(Grid, self._grid)
        spacings = np.spacing(np.nan_to_num(np.abs(self._values)).max(axis=0))
        margin = max(Fraction(s) / Fraction(u) for s, u in zip(spacings, grid.units, strict=True))
        c = max(math.floor(grid.points * (2 - 4 * margin)) - 1, 0)
        table = np.where(best.apart, np.nan, self._task.table)
        task = replace(self._task, table=table, on_progress=lambda _: None)
        try:
            by_tolerance.run(task, c, 0)
        except by_tolerance.TooFewColumns:
            raise ValueError("floats cannot keep this error exactly; allow a little more") from None
        found = cast(Grouping, task.best)
        labels = found.rows, found.columns
        if refines:
            search = Search(found.problem, self._effort)
            labels = methods.refined(search, min(c, found.problem.span), labels)
        return self._with_values(best._replace(problem=found.problem), *labels, c)

    def _with_values(self, best: Grouping, rows: Labels, columns: Labels, cost: Value) -> Summary:
        layout, data, variables = self.layout, self._values, self.layout.variables
        rows, columns = numbered(rows, best.problem.k), numbered(columns, self._l)
        clusters = Clusters(
            np.where(best.apart, np.nan, self._table), rows, columns, len(variables)
        )
        allowed = self._allowed(clusters.widths(), self._error_of(best, cost))
        values = clusters.values(allowed)
        restored = layout.restored(values, rows, columns)
        is_apart = best.apart[layout.cells] & ~layout.is_repeat[:, None]
        for i, j in np.argwhere(layout.is_repeat[:, None] & (data == data)):
            distance = exact.largest_distance(data[i, j], restored[i, j])
            is_apart[i, j] = distance > allowed[j] or np.isnan(restored[i, j])
        restored[is_apart] = data[is_apart]
        errors = [exact.largest_distance(*own) for own in zip(data.T, restored.T, strict=True)]
        off, known = np.nan_to_num(restored - data), (data == data).sum(axis=0)

        def by_variable(numbers: Any) -> dict[Any, float]:
            return dict(zip(variables, map(float, numbers), strict=True))

        task, bound = self._task, best.problem.scale.to_user(best.bound) if self._k else 0
        return Summary(
            values=Matrix(values, tuple(f"R{r}" for r in range(len(values))), self._names(columns)),
            row_labels=rows,
            column_labels=columns,
            errors=by_variable(map(exact.at_least, errors)),
            outliers=tuple(
                Outlier((i, j)[: len(layout.shape)], float(data[i, j]))
                for i, j in np.argwhere(is_apart).tolist()
            ),
            rms_error=math.sqrt((off**2).sum() / known.sum()),
            rms_errors=by_variable(np.sqrt((off**2).sum(axis=0) / np.maximum(known, 1))),
            total_changes=by_variable(off.sum(axis=0)),
            tolerances=(self._tolerances and by_variable(self._tolerances)) or None,
            _layout=layout,
            _evidence=Evidence(
                self._digest, self._grid, task.consecutive, task.ordered, bound, best.proof
            ),
            **self._verdict(best, errors),
        )

    def _allowed(self, widths: list[Decimal], best: Fraction) -> list[Decimal]:
        """For each variable, the error that its values may have. `best` is that without slack."""
        if self._tolerances is not None:
            return list(map(exact.written, self._tolerances))
        units = list(map(Fraction, self._grid.units)) if self._grid else [Fraction(1)] * len(widths)
        pairs = zip(widths, units, strict=True)
        share = max((Fraction(width) / 2 / unit for width, unit in pairs if unit), default=best)
        if self._slack:
            share = max(share, best * (1 + Fraction(min(self._slack, 10**18))))
        errors = (share * unit for unit in units)
        return [exact.EXACTLY.divide(error.numerator, error.denominator) for error in errors]

    def _verdict(self, best: Grouping, errors: list[Decimal]) -> dict[str, Any]:
        if self._k is None:
            is_least = best.bound == best.problem.k
            return {
                "status": Status.OPTIMAL if is_least else Status.FEASIBLE,
                "least_k": best.bound,
            }
        least = self._error_of(best, max(best.bound - (not self._is_exact), 0))
        least = least if best.problem.scale.units_per_one else exact.before_rounding(least)
        error, relative = Fraction(max(errors)), None
        if self._grid is not None:
            pairs = zip(errors, self._grid.units, strict=True)
            error = max((Fraction(e) / Fraction(unit) for e, unit in pairs if unit), default=error)
            relative = exact.at_least(error)
        status = Status.OPTIMAL if exact.is_least(error, least) else Status.FEASIBLE
        return {"status": status, "least_error": exact.at_most(least), "relative_error": relative}

    def _names(self, columns: Labels) -> tuple[str, ...]:
        """Of the blocks of columns. A run is named by its ends, and any other group by a number."""
        layout = self.layout
        own = [v if isinstance(v, str) else f"column {v + 1}" for v in layout.variables]
        if layout.period is not None:
            lead = [f"{name} " for name in own] if len(own) > 1 else [""]
            own = [variable + step for variable in lead for step in layout.step_names]
        if (np.diff(columns) < 0).any():
            return tuple(f"C{block}" for block in range(self._l))
        ends = np.searchsorted(columns, np.arange(self._l + 1)).tolist()
        runs = (own[start:end] for start, end in pairwise(ends))
        return tuple(run[0] + f" to {run[-1]}" * (len(run) > 1) for run in runs)


def _count(name: str, given: Any, least: int, most: int, of: str) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise ValueError(f"{name} must be an integer, got {given!r}")
    if not least <= int(given) <= most:
        raise ValueError(
            f"{name} must be between {least} and the number of {of}, {most}; got {given}"
        )
    return int(given)
