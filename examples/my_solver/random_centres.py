"""A solver from outside the project: one function, and one YAML file in solver/.

python -m experiments run --config-dir examples/my_solver solver=auto,random_centres
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import coclust


def solve(
    matrix: Any, k: int, l: int, *, seed: int, report: Callable[..., None], tries: int
) -> tuple[Any, Any]:
    """Group rows and columns around random centres, and keep the best try."""
    random = np.random.default_rng(seed)

    def group(lines: Any, blocks: int) -> Any:
        centres = random.choice(lines, blocks, replace=False)
        return np.abs(lines[:, None] - centres).max(axis=2).argmin(axis=1)

    best, best_cost = (np.zeros(len(matrix)), np.zeros(len(matrix.T))), np.inf
    for _ in range(tries):
        labels = group(matrix, k), group(matrix.T, l)
        if (cost := coclust.cost(matrix, *labels)) < best_cost:
            best, best_cost = labels, cost
            report(best)  # kept even if the run is killed
    return best
