"""Means and squared errors. A missing cell counts in none of them."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import labels_of
from coclust.support.arrays import Array, Labels, row_chunks

_CHUNK_CELLS = 1 << 18
_FEW_BLOCKS = 16  # up to here, a product of matrices sums a block faster than sorting it out does


def explained_variance(matrix: Any, row_labels: Any, column_labels: Any) -> float:
    """The share of the variance that the means of the clusters explain, from 0 to 1.

    That is 1 − (squares around the cluster means) / (squares around the mean). It is 1 if all
    known cells are equal. The arguments are those of `cost`.
    """
    problem = Problem.of(matrix, 1, 1)
    return explained(problem, *labels_of(problem, row_labels, column_labels))


def explained(problem: Problem, rows: Labels, columns: Labels) -> float:
    """The same for an instance."""
    return fit_means(problem, rows, columns)[1]


def fit_means(problem: Problem, rows: Labels, columns: Labels) -> tuple[Array, float]:
    """Return the means of the clusters in the user's units, and the variance that they explain."""
    if not problem.low.flags.c_contiguous and problem.low.flags.f_contiguous:
        means, share = fit_means(problem.T, columns, rows)
        return means.T, share
    k, l = int(rows.max()) + 1, int(columns.max()) + 1
    totals, counts, squares = np.zeros(k * l), np.zeros(k * l), 0.0
    sum_up, step = _Summer(columns), 1 + _CHUNK_CELLS // problem.n
    for chunk in (slice(start, start + step) for start in range(0, problem.m, step)):
        cells, cluster = tamed(problem, chunk), (rows[chunk, None] * l + np.arange(l)).ravel()
        if problem.has_missing:
            is_known = problem.low[chunk] <= problem.high[chunk]
            cells = np.where(is_known, cells, 0)
            counts += np.bincount(cluster, sum_up(is_known.astype(float)).ravel(), k * l)
        totals += np.bincount(cluster, sum_up(cells).ravel(), k * l)
        squares += float(np.vdot(cells, cells))
    if not problem.has_missing:
        counts += np.outer(np.bincount(rows), np.bincount(columns)).ravel()
    means = _untame(problem, totals, np.where(counts > 0, counts, np.nan)).reshape(k, l)
    if not problem.span > 0:
        return means, 1.0
    mean = totals.sum() / counts.sum()
    between = ((totals - mean * counts) ** 2 / np.maximum(counts, 1)).sum()
    return means, min(float(between / (squares - mean * totals.sum())), 1.0)


def tamed(problem: Problem, rows: slice) -> Array:
    """Some rows as floats, moved and scaled if their squares would overflow or lose digits."""
    shift, factor = _choose_taming(problem)
    cells = problem.low[rows] - shift if shift else problem.low[rows]
    return np.asarray(cells if factor == 1 else cells / factor, dtype=np.float64)


def _choose_taming(problem: Problem) -> tuple[Value, Value]:
    """Return what to subtract from the cells, and what to divide them by."""
    smallest, largest = problem.extremes
    if problem.span > 0 and (problem.low.dtype == object or not 1e-100 < problem.span < 1e100):
        return smallest, problem.span
    return (smallest if max(smallest, -largest) > problem.span else 0), 1


def _untame(problem: Problem, totals: Array, counts: Array) -> Array:
    """Return the means in the user's units, from the totals of `tamed` cells."""
    shift, factor = _choose_taming(problem)
    scale = problem.scale
    unit = scale.units_per_one
    if unit is not None and factor == 1 and not scale.origin:
        # With whole numbers only the division rounds, so a mean of 0.3 comes out as 0.3.
        return np.asarray((totals + shift * counts) / (counts * _as_float(Fraction(unit))))
    start = _as_float(scale.origin + Fraction(shift) / (unit or 1))
    # A range may be past the largest float where its half is not.
    half_step = _as_float(Fraction(factor) / (2 * (unit or 1)))
    with np.errstate(over="ignore", invalid="ignore"):
        half = half_step * (totals / counts)
        return np.asarray(start + 2 * half if half_step < 1e300 else start + half + half)


def _as_float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


class _Summer:
    """Sums each row's cells by the blocks of the columns."""

    def __init__(self, columns: Labels) -> None:
        self._columns, self._l = columns, int(columns.max()) + 1
        self._member = np.eye(self._l)[columns] if self._l <= _FEW_BLOCKS else None

    def __call__(self, cells: Array) -> Array:
        if self._member is not None:
            return cells @ self._member
        place = (np.arange(len(cells))[:, None] * self._l + self._columns).ravel()
        return np.bincount(place, cells.ravel(), len(cells) * self._l).reshape(-1, self._l)


def block_sums(values: Array, columns: Labels, blocks: int) -> tuple[Array, Array]:
    """For each row and each block of columns, the total and the number of its known cells."""
    totals, counts = np.zeros((2, len(values), blocks))
    sum_up, used = _Summer(columns), np.s_[: columns.max() + 1]
    for chunk in row_chunks(*values.shape):
        is_known = values[chunk] == values[chunk]
        totals[chunk, used] = sum_up(np.where(is_known, values[chunk], 0))
        counts[chunk, used] = sum_up(is_known.astype(float))
    return totals, counts


def means_of(values: Array, rows: Labels, columns: Labels, k: int, l: int) -> Array:
    """The mean of each cluster of floats; NaN where it has no known cell."""
    totals, counts = (block_sums(part.T, rows, k)[0].T for part in block_sums(values, columns, l))
    return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def errors_in_blocks(values: Array, columns: Labels, means: Array) -> Array:
    """For each row and block of rows, its squared error there, less a constant of its own."""
    totals, counts = block_sums(values, columns, means.shape[1])
    centre = np.nanmean(means) if np.isfinite(means).any() else 0
    centred = np.nan_to_num(means - centre)
    return np.asarray(counts @ (centred**2).T - 2 * (totals - centre * counts) @ centred.T)
