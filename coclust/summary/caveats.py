"""What would make a summary mean less than it seems to. Each caveat is a sentence or two."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from coclust.matrix import Matrix
from coclust.screen.numbers import rounded, rounded_up
from coclust.summary import exact
from coclust.summary.request import Request
from coclust.summary.summary import Summary
from coclust.summary.values import by_variable
from coclust.support.arrays import Array
from coclust.text import printable

_NOTABLE_CHANGE = 0.02  # Of a total.
_NOTABLE_GAP = 0.01  # Of a total, between the data's entries and weights × values.
# A total near 0 changes by a large share very easily, so a change must also be this share of the
# sum of the entries' magnitudes.
_LEAST_CHANGE = 0.001
_NEARLY_ZERO = 0.1  # Of that sum. A share of a smaller total would say nothing.
_NEARLY_HALF = 0.4  # Of a range. A single constant is within half of it.
_MOST_NAMED = 3
_DIGITS = 4


def list_caveats(request: Request, summary: Summary) -> Iterator[str]:
    """Yield the caveats, those about the guarantee first."""
    yield from _describe_outliers(request, summary)
    yield from _describe_weak_guarantee(request, summary)
    yield from _describe_totals(request, summary)
    yield from _describe_weights(request, summary)
    yield from _describe_empty_values(summary)


def _describe_outliers(request: Request, summary: Summary) -> Iterator[str]:
    count = len(summary.outliers)
    if not count:
        if request.outliers:
            yield "No entry is kept apart, since none was found that would help."
        return
    entries = "1 entry is" if count == 1 else f"{count:,} entries are"
    yield (
        f"{entries} kept apart. The error and the proof are about the rest, and another choice of "
        "entries might do better."
    )
    if request.has_shares or summary.relative_error is not None:
        yield (
            "The ranges behind the percentages include what is kept apart. To avoid that, give "
            "--error in the data's own units."
        )


def _describe_weak_guarantee(request: Request, summary: Summary) -> Iterator[str]:
    lowest = _reduce_variables(np.fmin, summary, summary.low)
    highest = _reduce_variables(np.fmax, summary, summary.high)
    ranges = highest - lowest
    errors = np.array(list(summary.errors.values()))
    why = "so the guarantee says little: one constant would be within 50%."
    if summary.outliers:
        why = f"without what is kept apart, {why}"

    if len(errors) > 1 and (summary._layout.period is not None or _has_own_tolerances(summary)):
        weak = np.flatnonzero((errors >= _NEARLY_HALF * ranges) & (errors > 0))
        if len(weak):
            least = (errors[weak] / ranges[weak]).min()
            share = f"{least:.0%}" if len(weak) == 1 else f"about {least:.0%} or more"
            yield f"The worst error is {share} of the range of {_name(summary, weak)}, {why}"
        return

    whole = np.nanmax(highest, initial=-np.inf) - np.nanmin(lowest, initial=np.inf)
    if summary.error > 0 and summary.error >= _NEARLY_HALF * whole:
        yield f"The worst error is {summary.error / whole:.0%} of the data's range, {why}"
    if request.k and request.k > 1 and summary.l == len(errors):
        varying = ranges[ranges > 0]
        count = int((varying / 2 < summary.error).sum())
        if 2 * count > len(varying):
            yield (
                f"The error is over half the range of {count:,} of the columns, so it guarantees "
                "little there. If their units differ, give a share instead, as in --error 5%."
            )


def _describe_totals(request: Request, summary: Summary) -> Iterator[str]:
    totals = request.totals
    changes = np.array(list(summary.total_changes.values()))
    # The means of grouped columns keep only the total of all of them together.
    is_pooled = summary._layout.period is None and summary.l < len(totals)
    if is_pooled:
        totals = totals.sum(keepdims=True)
        changes = changes.sum(keepdims=True)
    is_moved = np.abs(changes) > _NOTABLE_CHANGE * np.abs(totals)
    if not is_moved.any():
        return
    sizes = request.magnitudes.sum(keepdims=True) if is_pooled else request.magnitudes
    moved = np.flatnonzero(is_moved & (np.abs(changes) > _LEAST_CHANGE * sizes))
    if not len(moved):
        return

    moved = _put_largest_first(moved, changes, totals)
    named = moved[:_MOST_NAMED]
    errors = _measure_means(summary, None if is_pooled else named)
    means = "The means, with what is kept apart," if summary.outliers else "The means"
    if is_pooled or len(totals) == 1:
        direction = "raise" if changes[0] > 0 else "lower"
        amount = _write_change(changes[0], totals[0], sizes[0]).lstrip("+-")
        yield (
            f"The values {direction} the total by {amount}. {means} keep it, but their worst "
            f"error is {errors[0]}."
        )
        return
    names = _list_names(summary, named)
    amounts = [_write_change(changes[each], totals[each], sizes[each]) for each in named]
    listing = [f"{name} by {amount}" for name, amount in zip(names, amounts, strict=True)]
    if len(moved) > len(named):
        listing.append(f"{len(moved) - len(named):,} more")
    worst = [f"{error} for {name}" for error, name in zip(errors, names, strict=True)]
    yield (
        f"The values change the total of {_join(listing)}. {means} keep every total, but their "
        f"worst error is {_join(worst)}."
    )


def _describe_weights(request: Request, summary: Summary) -> Iterator[str]:
    """A weight counts whole rows, while the stated total counts the entries that there are."""
    layout = summary._layout
    has_gaps = request.known < len(summary.row_labels) * layout.steps
    if not (has_gaps.any() or summary.outliers):
        return
    by_step = summary.weights @ np.nan_to_num(summary.values.values)[:, summary.column_labels]
    weighted = by_step.reshape(-1, layout.steps).sum(axis=1)
    stated = request.totals + np.array(list(summary.total_changes.values()))
    gaps = weighted - stated
    sizes = request.magnitudes
    off = np.flatnonzero(np.abs(gaps) > _NOTABLE_GAP * np.maximum(np.abs(stated), sizes))
    if not len(off):
        return

    worst = _put_largest_first(off, gaps, stated)[0]
    amount = _write_change(gaps[worst], stated[worst], sizes[worst]).lstrip("+-")
    direction = "above" if gaps[worst] > 0 else "below"
    of = f" of {_name(summary, np.array([worst]))}" if len(gaps) > 1 else ""
    effect = f"so weights × values is {amount} {direction} the stated total{of}."
    causes = []
    if has_gaps[worst] and layout.period is None:
        causes.append("a row with missing entries still has a weight of 1")
    elif has_gaps[worst]:
        causes.append("a period that is short or has gaps still has a weight of 1")
    if any((*place, 0)[1] == worst for place, _ in summary.outliers):
        causes.append("the values leave out what is kept apart")
    if not causes:
        causes.append("a time that occurs twice has only one value")
    yield f"{', and '.join(causes).capitalize()}, {effect}"


def _describe_empty_values(summary: Summary) -> Iterator[str]:
    empty = np.argwhere(np.isnan(summary.values.values))
    if not len(empty):
        return
    row, column = empty[0]
    place = f"R{row} at {printable((summary.values.column_names or ())[column])}"
    if len(empty) == 1:
        which = f"1 value is empty, in {place}, since it stands"
    else:
        which = f"{len(empty):,} values are empty, first in {place}, since they stand"
    yield f"{which} for no known entry. Fill such cells of values.csv before a model reads it."


def _has_own_tolerances(summary: Summary) -> bool:
    return len(set((summary.tolerances or {}).values())) > 1


def _by_variable(summary: Summary, table: Matrix | None) -> Array:
    return by_variable(cast(Matrix, table).values[:, summary.column_labels], len(summary.errors))


def _reduce_variables(reduce: np.ufunc, summary: Summary, table: Matrix | None) -> Array:
    by_column = reduce.reduce(cast(Matrix, table).values)[summary.column_labels]
    return np.asarray(reduce.reduce(by_column.reshape(len(summary.errors), -1), axis=1))


def _measure_means(summary: Summary, variables: Array | None) -> list[str]:
    """Return the worst error of the means as text, for these variables or else for all together."""
    low, high, means = (
        _by_variable(summary, table) for table in (summary.low, summary.high, summary.means)
    )
    ends = np.concatenate([low, high])
    means = np.concatenate([means, means])
    if variables is None:
        errors = exact.largest_distances(ends.reshape(-1, 1), means.reshape(-1, 1))
    else:
        errors = exact.largest_distances(ends[:, variables], means[:, variables])
    return [rounded_up(exact.at_least(error), _DIGITS) for error in errors]


def _put_largest_first(variables: Array, changes: Array, totals: Array) -> Array:
    with np.errstate(divide="ignore"):
        shares = np.abs(changes[variables] / totals[variables])
    return np.asarray(variables[np.argsort(-shares, kind="stable")])


def _write_change(change: float, total: float, size: float) -> str:
    """Write it as a signed share of the total, or as an amount if the entries nearly cancel out."""
    sign = "+" if change > 0 else "-"
    if abs(total) <= _NEARLY_ZERO * size:
        return sign + rounded(abs(change), _DIGITS)
    percent = 100 * abs(change / total)
    return f"{sign}{percent:.0f}%" if percent >= 10 else f"{sign}{percent:.1f}%"


def _list_names(summary: Summary, variables: Array) -> list[str]:
    names = summary._layout.variable_names
    return [printable(names[each]) for each in variables]


def _name(summary: Summary, variables: Array) -> str:
    names = _list_names(summary, variables[:_MOST_NAMED])
    if len(variables) > _MOST_NAMED:
        names.append(f"{len(variables) - _MOST_NAMED:,} more")
    return _join(names)


def _join(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
