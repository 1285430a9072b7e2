"""How time grows with the size of the matrix, next to what the theorems say."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from experiments.tables.axes import described, series
from experiments.tables.derived import median_time, not_run

# A fit takes the largest instances that were solved, since on small ones the time is all overhead.
FITTED_POINTS = 3
# How far an exponent may lie above its theorem's before we say so. Noise, and a matrix that
# outgrows the CPU's caches, can each add a tenth.
_TOLERANCE = 0.25
# Every run takes a few milliseconds whatever its size, which flattens a fit to shorter runs.
_LEAST_SECONDS = 0.1


def exponents(runs: pl.DataFrame, theorems: Mapping[str, Any]) -> pl.DataFrame:
    """Fit time ∼ cells^e for each series and solver. `theorems` gives the e that is proved."""
    rows = []
    for one in series(runs.with_columns(size=pl.col("m") * pl.col("n")), along="size"):
        for (solver,), own in one.runs.group_by("solver", maintain_order=True):
            times = own.group_by("size").agg(time=median_time()).drop_nulls().sort("size")
            if times.is_empty():
                continue
            row: dict[str, Any] = {"grid": one.grid, "solver": solver}
            row["theorem_exponent"] = float(theorems[solver]) if solver in theorems else None
            row |= _fit(*times.tail(FITTED_POINTS).to_numpy().T)
            row["not_run"] = len(own.filter(not_run))
            if runs.filter(grid=one.grid).height > one.runs.height:
                costs = {"c": own["c"][0]} if own["c"].count() else {}
                row["series"] = f"{one.data} {described(costs | one.fixed)}".strip()
            rows.append(row)
    return pl.DataFrame(rows, infer_schema_length=None)


def answer(table: pl.DataFrame) -> str:
    """Say how many fits stay within their theorems, and what the linear cases come to."""
    fits = table.drop_nulls(["theorem_exponent", "fitted_exponent"])
    if fits.is_empty():
        return ""
    above = fits.filter(pl.col("fitted_exponent") > pl.col("theorem_exponent") + _TOLERANCE)
    sentences = [
        f"In {len(fits) - len(above)} of {len(fits)} fits of time against size, the exponent is at "
        f"most {_TOLERANCE} above the theorem's."
    ]
    if len(above):
        names = ", ".join(above["solver"].unique(maintain_order=True))
        sentences.append(f"It is higher for {names}.")
    if linear := fits.filter(theorem_exponent=1)["fitted_exponent"].to_list():
        sentences.append(f"The linear cases fit {min(linear):.2f} to {max(linear):.2f}.")
    if too_short := len(fits.filter(pl.col("seconds") < _LEAST_SECONDS)):
        sentences.append(
            f"In {too_short} of the fits no run took {_LEAST_SECONDS} s, so the exponent says "
            "more about overhead than about growth."
        )
    return " ".join(sentences)


def fit_exponent(quantity: Any, time: Any) -> float:
    """Return the e for which time ∼ quantity^e fits best on logarithmic scales."""
    slope = np.polyfit(np.log(np.asarray(quantity)), np.log(np.asarray(time)), 1)[0]
    return round(float(slope), 2)


def _fit(size: Any, time: Any) -> dict[str, Any]:
    can_fit = len(size) > 1
    return {
        "fitted_exponent": fit_exponent(size, time) if can_fit else None,
        "largest_cells": int(size[-1]),
        "seconds": time[-1],
        "last_step_cells": round(size[-1] / size[-2], 1) if can_fit else None,
        "last_step_time": round(time[-1] / time[-2], 1) if can_fit else None,
    }
