"""Theorem 5: covering points by squares reduces to co-clustering with m = k = 2.

The points are the columns. A column block has cost at most c exactly when its points lie in a
square of side c.
"""

from typing import Any

import numpy as np

from coclust.datasets.synthetic import check_sizes
from coclust.reductions.reduction import Reduction, as_points
from coclust.support.arrays import Array, Labels


def from_box_cover(points: Any, squares: int, side: float = 2) -> Reduction[Array]:
    """The instance that asks whether so many squares of that side can cover the points (x, y).

    A solution maps back to the lower left corner of each square.
    """
    check_sizes(squares=squares)
    array = as_points(points)

    def corners(_: Labels, columns: Labels) -> Array:
        return np.array([array[columns == block].min(axis=0) for block in np.unique(columns)])

    return Reduction(array.T.copy(), 2, min(squares, len(array)), side, False, corners)


def random_box_cover(points: int, width: int, squares: int, seed: int = 0) -> Reduction[Array]:
    """Random points of the grid {0, …, width − 1}², to cover with squares of side 2."""
    check_sizes(points=points, width=width)
    return from_box_cover(np.random.default_rng(seed).integers(width, size=(points, 2)), squares)
