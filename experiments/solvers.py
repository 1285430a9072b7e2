"""The library's methods as solvers of the harness."""

from collections.abc import Callable
from typing import Any

import numpy as np

import coclust

_PRACTICE = np.random.default_rng(0).integers(50, size=(260, 4)) / 10


def method(
    matrix: Any,
    k: int,
    l: int,
    *,
    c: float | None,
    consecutive: bool,
    seed: int,
    time_limit: float | None,
    memory_limit: float | None,
    report: Callable[[Any], None],
    ordered: str | None = None,
    **options: Any,
) -> coclust.Result | coclust.Decision:
    """Call `solve` or, given c, `decide`. The options are the rest of the solver's YAML file.

    Refining would count as solving time, so it is off unless they ask for it.
    """
    options.setdefault("refine", bool(options.get("slack")))
    options |= {
        "consecutive": consecutive,
        "ordered": ordered,
        "seed": seed,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        "callback": report,
    }
    if c is None:
        return coclust.solve(matrix, k, l, **options)
    options.pop("slack", None)  # c says what is allowed
    return coclust.decide(matrix, k, l, c, **options)


def warm_up() -> None:
    """Once for each worker: compile the kernels and fill the caches."""
    coclust.warm_up()
    for name in ("lazy", "direct"):  # first calls fill numpy's caches
        coclust.solve(_PRACTICE, 2, 3, name)
    coclust.solve(_PRACTICE[:8], 2, 2, refine=True)


def rehearse() -> None:
    """In each run's process, before the clock starts: touch the pages that a solve needs."""
    coclust.solve(_PRACTICE, 2, 2, "lazy")
