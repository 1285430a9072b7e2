"""Typical days for ten years at a tolerance of 10%, in 10 s each: python scripts/ten_years.py.

Each series repeats a real year ten times, with noise that lasts for some hours, so that no two days
are the same. It prints a table in Markdown.
"""

import time
from typing import Any

import numpy as np
from scipy.signal import lfilter

import coclust

_YEARS, _MEMORY = 10, 0.97  # the share of an hour's noise that is left in the next
_NOISES = 0.02, 0.05  # their deviations, as shares of the range


def series(name: str, noise: float) -> Any:
    """To four digits of its range, and never below 0 if the real year is not."""
    year = np.asarray(coclust.datasets.load(name)).ravel()
    shocks = np.random.default_rng(0).normal(0, noise * np.ptp(year), _YEARS * len(year))
    values = np.tile(year, _YEARS) + lfilter([(1 - _MEMORY**2) ** 0.5], [1, -_MEMORY], shocks)
    values = values.clip(0 if year.min() >= 0 else None)
    return values.round(3 - int(np.log10(np.ptp(year))))


if __name__ == "__main__":
    coclust.warm_up()
    print("| data | noise | rows | at least | above that | seconds |\n|---|--:|--:|--:|--:|--:|")
    for name in ("load", "temperature", "greensboro", "sun", "wind"):
        for noise in _NOISES:
            data, started = series(name, noise), time.monotonic()
            found = coclust.summarize(data, error="10%", period=24, time_limit=10)
            seconds, above = time.monotonic() - started, found.k / (found.least_k or 1) - 1
            cells = f"{noise:.0%} | {found.k} | {found.least_k} | {above:.0%} | {seconds:.1f}"
            print(f"| `{name}` | {cells} |", flush=True)
