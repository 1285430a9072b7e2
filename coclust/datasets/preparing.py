"""Changing a matrix's values, so that no unit and no outlier decides the cost alone."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from coclust.base.clusters import names, number
from coclust.base.problem import SIDES
from coclust.base.scale import share_of
from coclust.base.units import scaled
from coclust.matrix import Matrix, as_matrix
from coclust.support.arrays import Array

STANDARDIZATIONS = ("rows", "columns")
# Processors differ in the last digit of a logarithm or a sum, and a certificate is for one matrix.
_DECIMALS = 4


def prepare(
    matrix: Any,
    *,
    shares: str | None = None,
    log: bool = False,
    log_offset: float = 0,
    standardize: str | None = None,
    clip: float | str = 0,
) -> Matrix:
    """Take shares and logarithms, standardise and clip, in that order. Names and gaps stay.

    Logarithms and standardised values are rounded to four decimals. Shares by themselves keep one
    more for each digit of the number of entries that share a sum.

    Parameters
    ----------
    shares
        "rows" or "columns": divide each by the sum of its known entries, which cannot be negative.
    log
        Replace x by log₂(x + log_offset).
    log_offset
        For counts with zeros, this is usually 1.
    standardize
        "rows" or "columns": give each a mean of 0 and a standard deviation of 1. A constant one
        becomes 0.
    clip
        A share, such as 0.01 or "1%". That many of the lowest entries, rounded up, are raised to
        the next one, and as many of the highest are lowered.
    """
    share = share_of("clip", clip)
    if share >= 0.5:
        raise ValueError(f"clip is taken from both ends, so it must be below 50%, got {clip!r}")
    if standardize not in (None, *STANDARDIZATIONS):
        raise ValueError(f"standardize must be 'rows', 'columns' or None, got {standardize!r}")
    if shares not in (None, *SIDES):
        raise ValueError(f"shares must be 'rows', 'columns' or None, got {shares!r}")
    if not isinstance(log, bool | np.bool_):
        raise ValueError(f"log must be True or False, got {log!r}")
    if log_offset and not log:
        raise ValueError("an offset for the logarithm needs the logarithm: say --log too")
    original = as_matrix(matrix)
    values = original.values
    steps = []  # For people, and then as the flags of the command line.
    flags = []
    decimals = _DECIMALS
    if shares:
        values = _divided_by_sums(original, shares)
        steps.append(f"{shares} as shares of their sums")
        flags.append(f"--shares {shares}")
        if not (log or standardize):
            decimals += len(str(values.shape[shares == "rows"]))
    if log:
        values = _logarithm(_floats(values), log_offset)
        steps.append(f"log2(x + {log_offset:g})" if log_offset else "log2")
        flags.append("--log")
        if log_offset:
            flags.append(f"--log-offset={number(float(log_offset))}")
    if standardize:
        values = _standardized(_floats(values), axis=int(standardize == "rows"))
        steps.append(f"{standardize} standardised")
        flags.append(f"--standardize {standardize}")
    if steps:
        values = values.round(decimals) + 0.0  # no −0
    if share:
        values, step = _clipped(values, float(share))
        steps.append(step)
        flags.append(f"--clip {number(float(100 * share))}%")
    if not steps:
        return original
    reading = "; ".join(filter(None, [original.reading, *steps]))
    preparation = (*original._preparation, *flags)
    return replace(original, values=values, reading=reading, _preparation=preparation)


def _divided_by_sums(matrix: Matrix, side: str) -> Array:
    values = _floats(matrix.values)
    row_names, column_names = names(matrix)
    if (values < 0).any():
        i, j = np.argwhere(values < 0)[0]
        raise ValueError(
            f"shares need values that are at least 0, but {row_names[i]!r} has {values[i, j]:g} in "
            f"{column_names[j]!r}; if that marks a gap, read it as missing"
        )
    axis = int(side == "rows")
    largest = np.fmax.reduce(values, axis, keepdims=True)
    if (largest == 0).any():
        name = (column_names, row_names)[axis][int((largest == 0).argmax())]
        flag = ("--drop", "--drop-row")[axis]
        raise ValueError(
            f"{name!r} adds up to 0, so it has no shares; leave it out, as with {flag}"
        )
    values = np.ldexp(values, -np.frexp(np.nan_to_num(largest))[1])  # so that no sum overflows
    # A running sum adds in one order on every processor.
    sums = np.nancumsum(values, axis).take([-1], axis)
    return np.asarray(values / np.where(sums > 0, sums, np.nan))


def _floats(values: Array) -> Array:
    if values.dtype.kind not in "biuf" or np.isinf(values).any():
        scaled(values)  # names a cell that is no finite number
    try:
        return np.asarray(values, dtype=np.float64)
    except OverflowError:
        raise ValueError("a value is past the largest float, and cannot be prepared") from None


def _logarithm(values: Array, offset: float) -> Array:
    if not math.isfinite(offset):
        raise ValueError(f"log_offset must be a finite number, got {offset}")
    shifted = values + offset
    if (shifted <= 0).any():
        row, column = np.unravel_index(np.nanargmin(values), values.shape)
        least = values[row, column]
        raise ValueError(
            f"a logarithm needs values above 0, but row {row + 1}, column {column + 1} is "
            f"{least:g}; add {1 - least:g} first with log_offset (--log-offset {1 - least:g}), "
            "or read it as missing"
        )
    return np.asarray(np.log2(shifted))


def _standardized(values: Array, axis: int) -> Array:
    with warnings.catch_warnings(action="ignore"):  # a line with no known cell stays so
        size = np.nanmax(np.abs(values), axis, keepdims=True)
        shrunk = np.ldexp(values, -np.frexp(np.nan_to_num(size))[1])  # so that no square overflows
        centred = shrunk - np.nanmean(shrunk, axis, keepdims=True)
        varies = np.nanmax(values, axis, keepdims=True) > np.nanmin(values, axis, keepdims=True)
        return np.asarray(
            centred / np.where(varies, np.nanstd(centred, axis, keepdims=True), np.inf)
        )


def _clipped(values: Array, share: float) -> tuple[Array, str]:
    """To entries of the matrix, so that no new value appears and none is rounded."""
    scaled(values)  # names a cell that is no finite number
    is_known = (values == values) & (values != None)  # noqa: E711
    known = values[is_known]
    count = min(math.ceil(round(share * len(known), 9)), (len(known) - 1) // 2)
    if count < 1:
        return values, "nothing clipped"
    least, most = np.partition(known, [count, -count - 1])[[count, -count - 1]]
    if least == most and (known != least).any():
        raise ValueError(f"clipping would make every entry {least}; clip less, or not at all")
    changed, clipped = np.count_nonzero((known < least) | (known > most)), values.copy()
    clipped[is_known] = np.minimum(np.maximum(known, least), most)
    return clipped, f"{changed} of {len(known)} entries clipped to between {least} and {most}"
