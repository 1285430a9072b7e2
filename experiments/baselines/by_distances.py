"""Two usual ways to group rows by their largest difference in any column. They prove nothing."""

from typing import Any

import numba
import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import coclust


def complete_linkage(matrix: Any, k: int, l: int) -> tuple[Any, Any]:
    """SciPy's, on the rows and on the columns. It merges the groups whose union is narrowest."""
    values = np.asarray(matrix, dtype=np.float64)
    return _linked(values, k), _linked(values.T, l)


def greedy_colouring(matrix: Any, k: int, l: int) -> tuple[Any, Any]:
    """Brélaz's DSATUR on the graph of conflicting rows, bisecting on the cost."""
    values = np.asarray(matrix, dtype=np.float64)
    if l < values.shape[1]:
        if k < len(values):
            raise coclust.NotApplicable("greedy_colouring needs l = n or k = m")
        return greedy_colouring(values.T, l, k)[::-1]
    distances = _distances(values)
    costs, table = np.union1d(distances, 0), squareform(distances)
    failed, reached, best = -1, len(costs) - 1, np.zeros(len(values), dtype=np.int64)
    while reached - failed > 1:
        middle = (failed + reached) // 2
        if (labels := _coloured(table > costs[middle], k)).min() < 0:
            failed = middle
        else:
            reached, best = middle, labels
    return best, np.arange(l)


def count_greedy_rows(matrix: Any, error: float) -> int:
    """Return how many rows the same greedy colouring needs to keep a tolerance."""
    conflicts = squareform(_distances(np.asarray(matrix, dtype=np.float64)) > 2 * error)
    return int(_coloured(conflicts, len(conflicts)).max()) + 1


def warm_up() -> None:
    """Compile before any run is timed."""
    greedy_colouring(np.eye(3), 2, 3)


def _linked(values: Any, blocks: int) -> Any:
    if blocks == len(values):
        return np.arange(blocks)
    return hierarchy.fcluster(hierarchy.complete(_distances(values)), blocks, "maxclust")


def _distances(values: Any) -> Any:
    """Of each two rows, in SciPy's condensed form. A missing cell differs from nothing."""
    if not np.isnan(values).any():
        distances = pdist(values, "chebyshev")
    else:
        later = (np.abs(values[row + 1 :] - own) for row, own in enumerate(values))
        distances = np.concatenate([np.fmax.reduce(gaps, axis=1, initial=0) for gaps in later])
    # Decimals that are equal must not be told apart by the rounding of their differences.
    largest = float(np.fmax.reduce(np.abs(values), axis=None, initial=1e-290))
    return distances.round(12 - int(np.log10(largest)))


@numba.njit
def _coloured(conflicts: Any, k: int) -> Any:
    """The row with the most closed blocks goes next, into its first open one; -1 if it has none."""
    labels, is_closed = np.full(len(conflicts), -1), np.zeros((k, len(conflicts)), np.bool_)
    priority = conflicts.sum(axis=1) / len(conflicts)  # below 1, so that it only breaks ties
    for _ in range(len(conflicts)):
        row = priority.argmax()
        block = is_closed[:, row].argmin()
        if is_closed[block, row]:
            break
        labels[row], priority[row] = block, -np.inf
        for other in range(len(conflicts)):
            priority[other] += conflicts[row, other] > is_closed[block, other]
            is_closed[block, other] |= conflicts[row, other]
    return labels
