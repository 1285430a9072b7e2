"""Discretising a matrix to a small alphabet."""

from dataclasses import replace
from typing import Any

import numpy as np

from coclust.base.units import scaled
from coclust.datasets.synthetic import check_sizes
from coclust.matrix import Matrix, as_matrix
from coclust.support.arrays import Array

DISCRETIZATIONS = ("width", "quantile", "deviation")
"""The ways in which `discretize` can choose its bins."""


def discretize(matrix: Any, sigma: int, by: str = "width") -> Matrix:
    """Replace each entry by a level from 0 to sigma − 1. Names and missing cells stay.

    Parameters
    ----------
    by
        "width": equally wide bins over the matrix's range. "quantile": bins with equally many
        entries, as far as ties allow. "deviation": bins one standard deviation wide, centred on
        each column's mean, with the outer two open-ended.
    """
    check_sizes(sigma=sigma)
    if by not in DISCRETIZATIONS:
        raise ValueError(f"unknown discretisation {by!r}; choose from {', '.join(DISCRETIZATIONS)}")
    original = as_matrix(matrix)
    # As whole numbers, decimals on the edge of a bin fall on the side that they should.
    values = scaled(original.values)[0].astype(np.float64)
    known = ~np.isnan(values)
    levels = _levels(values, known, sigma, by) if known.any() else values
    levels = np.clip(levels, 0, sigma - 1)
    levels = levels.astype(np.int64) if known.all() else np.where(known, levels, np.nan)
    flags = [f"--discretize {sigma}"]
    if by != "width":
        flags.append(f"--discretize-by {by}")
    return replace(original, values=levels, _preparation=(*original._preparation, *flags))


def _levels(values: Array, known: Array, sigma: int, by: str) -> Array:
    if by == "quantile":
        distinct, counts = np.unique(values[known], return_counts=True)
        middle_rank = np.cumsum(counts) - counts / 2  # ties go together, where most of them belong
        level = np.floor(middle_rank * sigma / counts.sum())
        return np.asarray(level[np.searchsorted(distinct, np.where(known, values, distinct[0]))])
    shifted = values - values[known].min()
    if by == "width":
        return np.asarray(np.floor(shifted * sigma / (shifted[known].max() or 1)))
    count = np.maximum(known.sum(axis=0), 1)
    centred = shifted - np.nansum(shifted, axis=0) / count
    deviation = np.sqrt(np.nansum(centred**2, axis=0) / count)
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    return np.asarray(np.floor(centred / np.where(varies, deviation, np.inf) + sigma / 2))
