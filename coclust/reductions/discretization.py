"""Theorem 6: optimal discretisation reduces to consecutive co-clustering on {0, 1, 2} with c = 1.

Rows are the different y and columns the different x, both ascending. A point is 0 or 2 by its
colour, and every other cell is 1. Cuts between blocks then keep the colours apart.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coclust.datasets.synthetic import check_sizes
from coclust.reductions.reduction import Reduction, as_points
from coclust.support.arrays import Array, Labels
from coclust.support.memory import require_memory


@dataclass(frozen=True, eq=False)
class CutLines:
    """The y of each horizontal cut and the x of each vertical one, midway between points."""

    horizontal: Array
    vertical: Array


def cut_lines(
    points: Any, colors: Any, horizontal: int, vertical: int, **options: Any
) -> CutLines | None:
    """Axis-parallel cuts that leave no region with points of both colours; None if impossible.

    Parameters
    ----------
    points
        Pairs (x, y).
    colors
        For each point, one of two labels.
    horizontal, vertical
        How many cuts of each direction to use, if there are that many gaps between points.
    options
        As for `decide`. `TimeoutError` is raised if a time limit leaves the question open.
    """
    return from_discretization(points, colors, horizontal, vertical).solve(**options)


def from_discretization(
    points: Any, colors: Any, horizontal: int, vertical: int
) -> Reduction[CutLines]:
    """The instance behind `cut_lines`."""
    array, (kinds, colour) = as_points(points), np.unique(colors, return_inverse=True)
    if colour.shape != (len(array),) or len(kinds) > 2:
        raise ValueError(f"colors must give one of two labels to each of the {len(array)} points")
    if min(horizontal, vertical) < 0:
        raise ValueError("the numbers of cuts must be at least 0")
    (xs, column), (ys, row) = (np.unique(axis, return_inverse=True) for axis in array.T)
    require_memory(8 * len(xs) * len(ys), "the matrix")
    matrix = np.ones((len(ys), len(xs)), dtype=np.int64)
    matrix[row, column] = 2 * colour
    if (clash := matrix[row, column] != 2 * colour).any():
        raise ValueError(f"the point {tuple(array[clash][0].tolist())} has both colours")

    def cuts(rows: Labels, columns: Labels) -> CutLines:
        return CutLines(_midpoints(ys, rows), _midpoints(xs, columns))

    return Reduction(
        matrix, min(horizontal + 1, len(ys)), min(vertical + 1, len(xs)), 1, True, cuts
    )


def _midpoints(coordinates: Array, labels: Labels) -> Array:
    before = np.flatnonzero(np.diff(labels))
    return np.asarray(coordinates[before] / 2 + coordinates[before + 1] / 2)


def random_discretization(points: int, k: int, l: int, seed: int = 0) -> Reduction[CutLines]:
    """Points in general position with random colours, for k − 1 and ℓ − 1 cuts to separate."""
    check_sizes(points=points, k=k, l=l)
    random = np.random.default_rng(seed)
    places = np.column_stack([np.arange(points), random.permutation(points)])
    return from_discretization(places, random.integers(2, size=points), k - 1, l - 1)
