"""From a grouping to a `Summary`: its values, and its errors as measured on the user's data."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from coclust.base.labels import numbered
from coclust.matrix import Matrix
from coclust.result import Status
from coclust.summary import exact
from coclust.summary.caveats import list_caveats
from coclust.summary.folding import Layout
from coclust.summary.request import Request
from coclust.summary.summary import Evidence, Outlier, Summary
from coclust.summary.task import Grouping
from coclust.summary.values import Clusters, by_variable
from coclust.support.arrays import Array, Labels

_MOST_SLACK = 10**18  # in place of an infinite one


def summary_of(request: Request, best: Grouping, error_without_slack: Fraction) -> Summary | None:
    """Return the summary, or None if no floats keep the tolerances with this grouping.

    The error is in the units of `Request.error_of`.
    """
    layout = request.layout
    data = request.data
    rows = numbered(best.rows, best.problem.k)
    columns = numbered(best.columns, request.l)
    table = layout.table(data)
    if best.apart.any():
        table = np.where(best.apart, np.nan, table)
    clusters = Clusters(table, rows, columns, len(layout.variables))
    allowed = _allowed(request, clusters, error_without_slack)
    values = clusters.values(allowed)

    # The table had no room for the second value of a time that comes twice.
    repeats = np.flatnonzero(layout.is_repeat)
    restored = layout.restored(values, rows, columns)
    is_apart = np.zeros(data.shape, dtype=bool)
    if best.apart.any():
        is_apart = best.apart[layout.cells]
    for i in repeats:
        distances = exact.largest_distances(data[i, None], restored[i, None])
        is_far = list(map(operator.gt, distances, allowed))
        is_apart[i] = ~np.isnan(data[i]) & (is_far | np.isnan(restored[i]))
    restored[is_apart] = data[is_apart]

    errors = _measure_errors(clusters, values, columns, data[repeats], restored[repeats])
    if request.tolerances and any(map(operator.gt, errors, request.tolerances)):
        return None

    off = np.subtract(restored, data, out=restored)
    off[np.isnan(off)] = 0
    squares = np.einsum("ij,ij->j", off, off)
    known = request.known

    # The second value of a time belongs to its cluster too, unless it is kept apart.
    at, variable = np.nonzero(~is_apart[repeats] & ~np.isnan(data[repeats]))
    joining = repeats[at]
    places = (
        rows[layout.row_of[joining]],
        columns[variable * layout.steps + layout.step_of[joining]],
    )
    low, high, means = clusters.describe_with(data[joining, variable], *places)
    names = tuple(f"R{row}" for row in range(len(values))), _names(layout, columns)

    def name(numbers: Any) -> dict[Any, float]:
        return dict(zip(layout.variables, map(float, numbers), strict=True))

    tolerances = None
    if request.tolerances:
        tolerances = name(map(cache(exact.at_least), request.tolerances))
    bound = best.problem.scale.to_user(best.bound) if request.k else 0
    order = request.consecutive, request.ordered
    summary = Summary(
        values=Matrix(values, *names),
        low=Matrix(low, *names),
        high=Matrix(high, *names),
        means=Matrix(means, *names),
        row_labels=rows,
        column_labels=columns,
        errors=name(map(exact.at_least, errors)),
        outliers=tuple(
            Outlier((i, j)[: len(layout.shape)], float(data[i, j]))
            for i, j in np.argwhere(is_apart).tolist()
        ),
        rms_error=math.sqrt(squares.sum() / known.sum()),
        rms_errors=name(np.sqrt(squares / np.maximum(known, 1))),
        total_changes=name(off.sum(axis=0)),
        tolerances=tolerances,
        _layout=layout,
        _evidence=Evidence(request.fingerprint, request.grid, *order, bound, best.proof),
        **_verdict(request, best, errors),
    )
    return replace(summary, _caveats=tuple(list_caveats(request, summary)))


def _measure_errors(
    clusters: Clusters, values: Array, columns: Labels, repeated: Array, restored: Array
) -> list[Decimal]:
    """Return each variable's worst error, in the clusters and in the rows that repeat a time.

    No entry of a cluster is further from its value than its extremes are.
    """
    variables = repeated.shape[1]
    values = values.take(columns, axis=1)
    # Most rows of a large summary stand for themselves alone, and have no error to measure.
    is_off = ((clusters.column_low < values) | (clusters.column_high > values)).any(axis=1)
    low = by_variable(clusters.column_low[is_off], variables)
    high = by_variable(clusters.column_high[is_off], variables)
    values = by_variable(values[is_off], variables)
    return exact.largest_distances(
        np.concatenate([low, high, repeated]), np.concatenate([values, values, restored])
    )


def _units(request: Request) -> Sequence[Decimal]:
    return request.grid.units if request.grid else [Decimal(1)] * len(request.layout.variables)


def _largest_in_units(
    request: Request, amounts: list[Decimal], report: Callable[[Decimal], Decimal] = lambda x: x
) -> Fraction:
    """Return the largest amount, each in its variable's unit and as it is reported."""
    largest: dict[Decimal, Decimal] = {}
    for amount, unit in zip(amounts, _units(request), strict=True):
        largest[unit] = max(amount, largest.get(unit, amount))
    shares = (Fraction(report(amount)) / Fraction(unit) for unit, amount in largest.items() if unit)
    return max(shares, default=Fraction(0))


def _allowed(request: Request, clusters: Clusters, without_slack: Fraction) -> list[Decimal]:
    """For each variable, the error that its values may have."""
    if request.tolerances is not None:
        return request.tolerances
    if request.grid is None:
        share = Fraction(clusters.measure_widest()) / 2
    else:
        share = _largest_in_units(request, clusters.widths()) / 2
    if request.slack:
        share = max(share, without_slack * (1 + Fraction(min(request.slack, _MOST_SLACK))))
    units = _units(request)
    allowed = {unit: exact.as_decimal(share * Fraction(unit)) for unit in set(units)}
    return [allowed[unit] for unit in units]


def _verdict(request: Request, best: Grouping, errors: list[Decimal]) -> dict[str, Any]:
    """The status, and the bound that it rests on."""
    if request.k is None:
        is_least, facts = best.bound == best.problem.k, {"least_k": best.bound}
    else:
        # The status is about the floats that are reported, which is all that a certificate has.
        error = _largest_in_units(request, errors, lambda x: exact.written(exact.at_least(x)))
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
    if columns[-1] == len(own) - 1:
        return tuple(own)
    ends = np.searchsorted(columns, np.arange(columns.max() + 2)).tolist()
    runs = (own[start:end] for start, end in pairwise(ends))
    return tuple(run[0] + f" to {run[-1]}" * (len(run) > 1) for run in runs)
