"""How well `summarize` keeps a limit of 3 s on large inputs: python scripts/time_limits.py.

It prints a table in Markdown. Each run has a process of its own, whose memory includes the data.
"""

import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import coclust

_SECONDS = 3
_SEEDS = range(3)
_HOURS_IN_A_YEAR = 8760


def make_floats(seed: int, years: int = 10, variables: int = 50) -> Any:
    """Return hourly series with a daily and a yearly wave, and noise."""
    random = np.random.default_rng(seed)
    hours = np.arange(years * _HOURS_IN_A_YEAR)[:, None]
    values = random.normal(0, 0.1, (len(hours), variables))
    for period in (24, _HOURS_IN_A_YEAR):
        values += np.sin(2 * np.pi * (hours / period + random.random(variables)))
    return values


def make_faulty(seed: int) -> Any:
    """Return the same with two decimals, and with 20 entries that are far off."""
    values = make_floats(seed).round(2)
    faults = np.random.default_rng(seed).choice(values.size, 20)
    values.flat[faults] -= np.sign(values.flat[faults]) * 1.5
    return values.round(2)


def make_clusters(seed: int) -> Any:
    """Return a million rows around 20 centres."""
    random = np.random.default_rng(seed)
    values = random.normal(0, 3, (1_000_000, 12))
    values += random.uniform(0, 100, (20, 12))[random.integers(20, size=len(values))]
    return values


def make_century(seed: int) -> Any:
    """Return one series whose rows are named by their times."""
    values = (10 * make_floats(seed, years=100, variables=1)).round(1)
    times = np.datetime64("1920-01-01T00:00") + np.arange(len(values)).astype("m8[h]")
    return coclust.Matrix(values, tuple(times.astype(str).tolist()))


_CASES: list[tuple[str, Callable[[int], Any], dict[str, Any]]] = [
    ("87,600 × 50, with faults", make_faulty, {"period": 24, "error": "10%", "outliers": 20}),
    ("87,600 × 50, with faults", make_faulty, {"period": 24, "k": 12, "outliers": 20}),
    ("87,600 × 50, all digits", make_floats, {"period": 24, "error": "10%"}),
    ("87,600 × 50, all digits", make_floats, {"period": 24, "k": 12}),
    ("1,000,000 × 12, around 20 centres", make_clusters, {"error": 15}),
    ("a century of hourly times", make_century, {"period": "1d", "error": 3}),
]


def run(case: int, seed: int) -> tuple[float, int, str]:
    """Return the seconds, the MiB and the answer of one run."""
    _, make, question = _CASES[case]
    coclust.warm_up()
    data = make(seed)
    started = time.monotonic()
    found = coclust.summarize(data, time_limit=_SECONDS, **question)
    seconds = time.monotonic() - started
    if found.relative_error is None:
        answer = f"{found.k:,} rows, at least {found.least_k:,}"
    else:
        answer = f"an error of {found.relative_error:.1%}, at least {found.least_error:.1%}"
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10, answer


def main() -> None:
    """Print a line for each case, about the slowest of its runs."""
    print("| data | asked for | seconds | memory, MiB | answer |\n|---|---|--:|--:|---|")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for case, (name, _, question) in enumerate(_CASES):
            seconds, memory, answer = max(pool.submit(run, case, seed).result() for seed in _SEEDS)
            asked = ", ".join(f"{key}={value!r}" for key, value in question.items())
            print(f"| {name} | `{asked}` | {seconds:.1f} | {memory} | {answer} |", flush=True)


if __name__ == "__main__":
    main()
