"""Suggesting how to prepare a matrix whose cost says little about most of its cells."""

import math
import warnings
from argparse import Namespace
from fractions import Fraction

import numpy as np

from coclust.base.clusters import drawable, names
from coclust.base.scale import share_of
from coclust.matrix import Matrix
from coclust.support.arrays import Array
from coclust.text import printable

_SAMPLE, _FEWEST_CELLS = 250_000, 30
_WIDER, _MOST_WIDE = 4, 0.2  # lines that spread so much more than the middle one, and their share
_PERCENTS, _FAR = (1, 2, 5, 10), 3  # to clip: the least that leaves no entry so far from the rest
# Rows differ by a factor if large ones are so many times the small ones, and if that spread is so
# many times what is left without it. Fewer rows than the last number show nothing.
_LEAST_FACTOR = 3
_SIZES_OVER_REST = 1.1
_FEWEST_LINES = 6


def advice(matrix: Matrix, cost: float, options: Namespace) -> str | None:
    """Say what to try, beyond these options, if a column, a row or a few entries set the cost."""
    values, unit = drawable(matrix.values)
    if unit or not cost or np.count_nonzero(values == values) < _FEWEST_CELLS:
        return None
    is_changed = options.shares or options.log or options.standardize or options.discretize
    if not is_changed and (side := _find_side_of_sizes(values)):
        return (
            f"The {side} differ mainly by a factor, so they are grouped by size. To compare their "
            f"proportions, try --shares {side}."
        )
    with warnings.catch_warnings(action="ignore"):  # a line with no known cell has no spread
        for lines, side, own in zip(
            (values.T, values), ("column", "row"), names(matrix)[::-1], strict=True
        ):
            if options.standardize != f"{side}s" and len(wide := _wide_lines(lines, cost)):
                others = f", like {len(wide) - 1} more," if len(wide) > 1 else ""
                return (
                    f"The {side} {printable(own[wide[0]])!r}{others} spreads far more than the "
                    f"rest. If the units differ, try --standardize {side}s."
                )
    known = values[values == values]
    sample = np.sort(known[:: 1 + len(known) // _SAMPLE])
    tails = [math.ceil(percent * len(sample) / 100) for percent in _PERCENTS]
    ranges = [sample[-tail - 1] - sample[tail] for tail in tails]
    at = next((i for i, own in enumerate(ranges) if own <= _FAR * ranges[-1]), 0)
    is_skewed = known.min() >= 0 and np.median(sample) - sample[tails[0]] < ranges[0] / 10
    at = at if ranges[-1] else 0
    tail, inner = tails[at], ranges[at]
    has_tails = is_skewed or inner <= np.ptp(known) / 2
    if not (has_tails and 0 < inner <= cost and inner < np.ptp(known)):
        return None
    flags = []
    if share_of("clip", options.clip) < Fraction(_PERCENTS[at], 100):
        flags.append(f"--clip {_PERCENTS[at]}%")
    # The logarithm is taken first, so the values here tell of it only if nothing changed them.
    if is_skewed and not (options.log or options.standardize or options.clip or options.discretize):
        flags.append("--log --log-offset 1" if known.min() == 0 else "--log")
    to_try = f" Try {' or '.join(flags)}." if flags else ""
    return (
        f"A few entries set the cost: all but {2 * tail / len(sample):.0%} lie between "
        f"{sample[tail]:.4g} and {sample[-tail - 1]:.4g}, and could share one cluster.{to_try}"
    )


def _find_side_of_sizes(values: Array) -> str | None:
    """Return the side whose lines are like counts of differently large wholes, if there is one."""
    if np.nanmin(values) < 0 or min(values.shape) < 2:
        return None
    m, n = values.shape
    # Parties differ in size as districts do, so the longer side is asked first.
    if n > m and _differ_by_a_factor(values.T):
        return "columns"
    return "rows" if _differ_by_a_factor(values) else None


def _differ_by_a_factor(values: Array) -> bool:
    """Compare the spread of the rows' sizes with that of the rest, on a logarithmic scale."""
    sample = values[:: 1 + values.size // _SAMPLE]
    if len(sample) < _FEWEST_LINES or np.mean(sample > 0) < 0.5:
        return False
    logarithms = np.log(np.where(sample > 0, sample, np.nan))
    with warnings.catch_warnings(action="ignore"):  # A line may have no positive entry.
        logarithms -= np.nanmedian(logarithms, axis=0)
        sizes = np.nanmean(logarithms, axis=1, keepdims=True)
        of_sizes = np.ptp(np.nanquantile(sizes, [0.1, 0.9]))
        of_rest = np.ptp(np.nanquantile(logarithms - sizes, [0.1, 0.9]))
    return bool(of_sizes >= math.log(_LEAST_FACTOR) and of_sizes >= _SIZES_OVER_REST * of_rest)


def _wide_lines(lines: Array, cost: float) -> Array:
    """The few lines, if any, that vary throughout as much as the cost allows. The widest first."""
    sample = lines[:, :: 1 + lines.size // _SAMPLE]
    if sample.shape[1] < 5:
        return np.zeros(0, dtype=np.int64)
    quantile = np.nanquantile if np.isnan(sample).any() else np.quantile
    spread = np.nan_to_num(np.ptp(quantile(sample, [0.25, 0.75], axis=1), axis=0))
    usual = np.sort(spread)[(len(spread) - 1) // 2]
    is_wide = (spread > _WIDER * usual) & (spread > cost / 3)
    rest = sample[~is_wide]
    is_few = is_wide.sum() <= max(1, _MOST_WIDE * len(lines))
    sets_cost = np.nanmax(np.nanmax(rest, axis=1) - np.nanmin(rest, axis=1)) < cost
    count = is_wide.sum() if usual > 0 and is_few and sets_cost else 0
    return np.argsort(-spread, kind="stable")[:count]
