"""From a grouping to a `Summary`: its values, and its errors as measured on the user's data."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from coclust.base.labels import numbered
from coclust.certificate.summary_claim import digest
from coclust.matrix import Matrix
from coclust.result import Status
from coclust.summary import exact
from coclust.summary.folding import Layout
from coclust.summary.request import Request
from coclust.summary.summary import Evidence, Outlier, Summary
from coclust.summary.task import Grouping
from coclust.summary.values import Clusters
from coclust.support.arrays import Labels

_MOST_SLACK = 10**18  # in place of an infinite one


def summary_of(request: Request, best: Grouping, error_without_slack: Fraction) -> Summary:
    """The error is in the units of `Request.error_of`."""
    layout, data = request.layout, request.data
    rows, columns = numbered(best.rows, best.problem.k), numbered(best.columns, request.l)
    table = np.where(best.apart, np.nan, layout.table(data))
    clusters = Clusters(table, rows, columns, len(layout.variables))
    allowed = _allowed(request, clusters.widths(), error_without_slack)
    values = clusters.values(allowed)

    restored, is_repeat = layout.restored(values, rows, columns), layout.is_repeat[:, None]
    is_apart = best.apart[layout.cells] & ~is_repeat
    for i, j in np.argwhere(is_repeat & (data == data)):  # the table had no room for these
        distance = exact.largest_distance(data[i, j], restored[i, j])
        is_apart[i, j] = distance > allowed[j] or np.isnan(restored[i, j])
    restored[is_apart] = data[is_apart]
    errors = [exact.largest_distance(*own) for own in zip(data.T, restored.T, strict=True)]
    off, known = np.nan_to_num(restored - data), (data == data).sum(axis=0)

    def by_variable(numbers: Any) -> dict[Any, float]:
        return dict(zip(layout.variables, map(float, numbers), strict=True))

    tolerances = None
    if request.tolerances:
        tolerances = by_variable(map(exact.at_least, request.tolerances))
    bound = best.problem.scale.to_user(best.bound) if request.k else 0
    order = request.consecutive, request.ordered
    return Summary(
        values=Matrix(values, tuple(f"R{r}" for r in range(len(values))), _names(layout, columns)),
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
        tolerances=tolerances,
        _layout=layout,
        _evidence=Evidence(digest(data), request.grid, *order, bound, best.proof),
        **_verdict(request, best, errors),
    )


def _units(request: Request) -> list[Fraction]:
    count = len(request.layout.variables)
    return list(map(Fraction, request.grid.units)) if request.grid else [Fraction(1)] * count


def _largest_in_units(request: Request, amounts: list[Decimal]) -> Fraction:
    pairs = zip(amounts, _units(request), strict=True)
    return max((Fraction(amount) / unit for amount, unit in pairs if unit), default=Fraction(0))


def _allowed(request: Request, widths: list[Decimal], without_slack: Fraction) -> list[Decimal]:
    """For each variable, the error that its values may have."""
    if request.tolerances is not None:
        return request.tolerances
    share = _largest_in_units(request, widths) / 2
    if request.slack:
        share = max(share, without_slack * (1 + Fraction(min(request.slack, _MOST_SLACK))))
    return [exact.as_decimal(share * unit) for unit in _units(request)]


def _verdict(request: Request, best: Grouping, errors: list[Decimal]) -> dict[str, Any]:
    """The status, and the bound that it rests on."""
    if request.k is None:
        is_least, facts = best.bound == best.problem.k, {"least_k": best.bound}
    else:
        # The status is about the floats that are reported, which is all that a certificate has.
        reported = [exact.written(exact.at_least(error)) for error in errors]
        error = _largest_in_units(request, reported)
        least = exact.at_most(request.least_error(best.problem, best.bound))
        is_least = exact.is_least(error, Fraction(exact.written(least)))
        facts = {"least_error": least}
        facts["relative_error"] = exact.at_least(error) if request.grid else None
    return facts | {"status": Status.OPTIMAL if is_least else Status.FEASIBLE}


def _names(layout: Layout, columns: Labels) -> tuple[str, ...]:
    """Of the blocks of columns. Runs are named by their ends, and other groups by a number."""
    own = layout.variable_names
    if layout.period is not None:
        leads = [f"{name} " for name in own] if len(own) > 1 else [""]
        own = [lead + step for lead in leads for step in layout.step_names]
    if (np.diff(columns) < 0).any():
        return tuple(f"C{block}" for block in range(columns.max() + 1))
    ends = np.searchsorted(columns, np.arange(columns.max() + 2)).tolist()
    runs = (own[start:end] for start, end in pairwise(ends))
    return tuple(run[0] + f" to {run[-1]}" * (len(run) > 1) for run in runs)
