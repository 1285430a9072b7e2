"""Ways to reduce a table of days to a few typical ones, each measured by the values that it gives.

Each solver makes k rows or, given `error`, as few as it can within that share of the table's range.
The harness scores only labels, so the errors of the values are reported as counters.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster import hierarchy
from sklearn.cluster import KMeans

import coclust

_STEPS = 24  # a table with more columns has several variables side by side
_RESTARTS = 10


class _Days(NamedTuple):
    labels: Any
    restored: Any
    """The table, with each day replaced by its typical one."""


def summary(
    matrix: Any, k: int, l: int, *, seed: int, time_limit: float | None, error: float | None = None
) -> dict[str, Any]:
    """`coclust.summarize`."""
    values, started = _table(matrix, l), time.perf_counter()
    size = {"k": k} if error is None else {"error": _tolerance(values, error)}
    found = coclust.summarize(values, seed=seed, time_limit=time_limit, **size)
    answer = _answer(values, _Days(found.row_labels, found.restore()), started)
    answer["stats"]["is_proved"] = int(found.status == "optimal")
    if error is not None:  # the harness certifies only costs; `own_seconds` leaves this out
        coclust.verify(values, coclust.certify(values, found, shrink_seconds=0))
    if found.least_error is not None:
        answer["lower_bound"] = 2 * found.least_error
    return answer


def k_means(
    matrix: Any, k: int, l: int, *, seed: int, error: float | None = None
) -> dict[str, Any]:
    """The means of scikit-learn's k-means."""
    values = _table(matrix, l)

    def days(count: int) -> _Days:
        model = KMeans(count, n_init=_RESTARTS, random_state=seed).fit(values)
        return _Days(model.labels_, model.cluster_centers_[model.labels_])

    return _best_of([days], values, k, error)


def complete_linkage(matrix: Any, k: int, l: int, *, error: float | None = None) -> dict[str, Any]:
    """SciPy's, by the largest difference, with the middle of each cluster's range as its value."""
    values = _table(matrix, l)

    def days(count: int) -> _Days:
        labels = hierarchy.cut_tree(hierarchy.linkage(values, "complete", "chebyshev"), count)[:, 0]
        groups = (values[labels == block] for block in range(labels.max() + 1))
        return _Days(
            labels, np.array([(g.min(axis=0) + g.max(axis=0)) / 2 for g in groups])[labels]
        )

    return _best_of([days], values, k, error)


def tsam(
    matrix: Any, k: int, l: int, *, seed: int, error: float | None = None, tuned: bool = False
) -> dict[str, Any]:
    """tsam with its defaults or, if `tuned`, with whichever of several settings does best."""
    values = _table(matrix, l)
    if l % _STEPS:
        raise coclust.NotApplicable(f"tsam needs days of {_STEPS} steps")
    np.random.seed(seed)  # noqa: NPY002  # k-maxoids draws from it
    settings = list(_tsam_settings(values, seed))
    return _best_of(settings if tuned else settings[:1], values, k, error)


def _tsam_settings(values: Any, seed: int) -> Iterator[Callable[[int], _Days]]:
    """The default first. Extreme days count among the k."""
    try:
        import pandas as pd
        import tsam
    except ImportError:
        raise coclust.NotApplicable("this needs tsam: install the extra `tsam`") from None
    days, variables = len(values), values.shape[1] // _STEPS
    series = values.reshape(days, variables, _STEPS).swapaxes(1, 2).reshape(-1, variables)
    names = [f"v{number}" for number in range(variables)]
    frame = pd.DataFrame(series, pd.date_range("2001", periods=len(series), freq="h"), names)

    def setting(cluster: Any, extremes: Any = None, keeps_totals: bool = True) -> Any:
        def reduced(count: int) -> _Days:
            own = extremes if count > 2 * variables else None
            with warnings.catch_warnings(action="ignore"):
                found = tsam.aggregate(
                    frame,
                    count - 2 * variables * bool(own),
                    cluster=cluster,
                    extremes=own,
                    preserve_column_means=keeps_totals,
                )
            back = found.reconstructed[names].to_numpy().reshape(days, _STEPS, variables)
            return _Days(found.cluster_assignments, back.swapaxes(1, 2).reshape(days, -1))

        return reduced

    config, means = tsam.ClusterConfig, tsam.KMeans(n_init=_RESTARTS, random_state=seed)
    peaks = tsam.ExtremeConfig(method="new_cluster", max_value=names, min_value=names)
    yield setting(None)
    for cluster in (config("hierarchical", representation="mean"), config(means)):
        yield from (setting(cluster), setting(cluster, peaks, keeps_totals=False))
    yield setting(None, peaks)
    yield setting(config("kmaxoids", representation="mean"))


def _table(matrix: Any, l: int) -> Any:
    values = np.asarray(matrix, dtype=np.float64)
    if l < values.shape[1] or np.isnan(values).any():
        raise coclust.NotApplicable("typical days need l = n, and no missing cell")
    return values


def _tolerance(values: Any, share: float) -> float:
    return float(f"{share * np.ptp(values):.12g}")


def _worst(values: Any, days: _Days) -> float:
    return float(f"{np.abs(days.restored - values).max():.10g}")


def _best_of(
    settings: list[Callable[[int], _Days]], values: Any, k: int, error: float | None
) -> dict[str, Any]:
    """The answer of the best setting, with only the time that this one took."""
    answers = []
    for reduced in settings:
        started = time.perf_counter()
        days = reduced(k) if error is None else _fewest(reduced, values, k, error)
        answers.append(_answer(values, days, started))
    return min(answers, key=lambda a: a["stats"]["worst_error" if error is None else "rows"])


def _fewest(reduced: Callable[[int], _Days], values: Any, most: int, share: float) -> _Days:
    """By bisection. The error does not always fall with more rows, so fewer may do by chance."""
    too_few, enough, best = 0, most, _Days(np.arange(len(values)), values)
    if most < len(values):
        raise coclust.NotApplicable("with a tolerance, k must allow a row for each day")
    while enough - too_few > 1:
        days = reduced(count := (too_few + enough) // 2)
        if _worst(values, days) <= _tolerance(values, share):
            enough, best = count, days
        else:
            too_few = count
    return best


def _answer(values: Any, days: _Days, started: float) -> dict[str, Any]:
    seconds, off = time.perf_counter() - started, days.restored - values
    variables = 1 if values.shape[1] % _STEPS else values.shape[1] // _STEPS
    change, total = (abs(a.reshape(len(a), variables, -1).sum(axis=(0, 2))) for a in (off, values))
    stats = {
        "rows": len(np.unique(days.labels)),
        "worst_error": _worst(values, days),
        "rms_error": float(np.sqrt((off**2).mean())),
        "total_change": float((change / np.where(total > 0, total, 1)).max()),
        "own_seconds": seconds,
    }
    columns = np.arange(values.shape[1])
    return {"row_labels": np.asarray(days.labels), "column_labels": columns, "stats": stats}


def warm_up() -> None:
    """Load each library's code before any run is timed."""
    coclust.warm_up()
    practice = np.random.default_rng(0).random((9, _STEPS))
    summary(practice, 2, _STEPS, seed=0, time_limit=None)
    k_means(practice, 2, _STEPS, seed=0)
    with suppress(coclust.NotApplicable):
        tsam(practice, 2, _STEPS, seed=0)
