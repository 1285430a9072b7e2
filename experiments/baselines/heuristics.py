"""Two heuristics from scikit-learn. They have other objectives and prove nothing.

Each is restarted with new seeds, and keeps the labels that are best by our cost or, with
`best_by: variance`, by the variance that they explain.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.cluster import KMeans, SpectralBiclustering

import coclust


def spectral(
    matrix: Any,
    k: int,
    l: int,
    *,
    seed: int,
    time_limit: float | None,
    restarts: int = 9,
    best_by: str = "cost",
    report: Callable[..., None] | None = None,
) -> tuple[Any, Any]:
    """`SpectralBiclustering` on the matrix shifted above 0, with each normalisation in turn."""
    if min(np.shape(matrix)) < 3:
        raise coclust.NotApplicable("spectral needs at least three rows and three columns")
    if l > len(matrix):  # scikit-learn compares both numbers with the rows
        same: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "restarts": restarts}
        turned = report and (lambda labels: report(labels[::-1]))
        return spectral(matrix.T, l, k, best_by=best_by, report=turned, **same)[::-1]
    values = _complete(matrix)
    positive = values - values.min() + 1

    def attempt(number: int) -> tuple[Any, Any]:
        components = min(6, min(values.shape) - 1)
        model = SpectralBiclustering(
            (k, l),
            method=("bistochastic", "log", "scale")[number % 3],
            n_components=components,
            n_best=min(3, components),
            n_init=3,
            random_state=seed + number,
        ).fit(positive)
        return model.row_labels_, model.column_labels_

    return _best_of(attempt, matrix, restarts, time_limit, best_by, report)


def k_means(
    matrix: Any,
    k: int,
    l: int,
    *,
    seed: int,
    time_limit: float | None,
    restarts: int = 30,
    best_by: str = "cost",
    report: Callable[..., None] | None = None,
) -> tuple[Any, Any]:
    """k-means on the rows, and on the columns."""
    values = _complete(matrix)

    def attempt(number: int) -> tuple[Any, Any]:
        return (
            KMeans(k, random_state=seed + number).fit_predict(values),
            KMeans(l, random_state=seed + number).fit_predict(values.T),
        )

    return _best_of(attempt, matrix, restarts, time_limit, best_by, report)


def warm_up() -> None:
    """Load scikit-learn's compiled code before any run is timed."""
    k_means(np.eye(3), 2, 2, seed=0, time_limit=None, restarts=1)


def _complete(matrix: Any) -> Any:
    values = np.asarray(matrix, dtype=np.float64)
    return np.where(np.isnan(values), np.nanmean(values), values)


def _best_of(
    attempt: Callable[[int], tuple[Any, Any]],
    matrix: Any,
    restarts: int,
    time_limit: float | None,
    best_by: str,
    report: Callable[..., None] | None,
) -> tuple[Any, Any]:
    if best_by not in ("cost", "variance"):
        raise ValueError(f"best_by must be cost or variance, got {best_by!r}")
    started, found = time.perf_counter(), []
    for number in range(restarts):
        labels = attempt(number)
        if best_by == "cost":
            found.append((coclust.cost(matrix, *labels), number, labels))
        else:
            found.append((-coclust.explained_variance(matrix, *labels), number, labels))
        if report and min(found)[1] == number:
            report(labels)
        if time_limit is not None and time.perf_counter() - started > time_limit / 2:
            break
    return min(found)[2]
