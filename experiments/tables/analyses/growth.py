"""How time grows with the size of the matrix, next to what the theorems say."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from experiments.tables.axes import described, series
from experiments.tables.derived import median_time, not_run

_FITTED_SIZES = 3  # the largest that were solved; on small ones the time is all overhead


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
            row |= _fit(*times.tail(_FITTED_SIZES).to_numpy().T)
            row["not_run"] = len(own.filter(not_run))
            if runs.filter(grid=one.grid).height > one.runs.height:
                costs = {"c": own["c"][0]} if own["c"].count() else {}
                row["series"] = f"{one.data} {described(costs | one.fixed)}".strip()
            rows.append(row)
    return pl.DataFrame(rows, infer_schema_length=None)


def answer(table: pl.DataFrame) -> str:
    """How many fits stay within their theorems."""
    fits = table.drop_nulls(["theorem_exponent", "fitted_exponent"])
    if fits.is_empty():
        return ""
    above = fits.filter(pl.col("fitted_exponent") > pl.col("theorem_exponent"))
    names = ", ".join(above["solver"].unique(maintain_order=True))
    return (
        f"In {len(fits) - len(above)} of {len(fits)} fits, the time grew no faster than its "
        "theorem allows." + f" It grew faster for {names}." * bool(names)
    )


def _fit(size: Any, time: Any) -> dict[str, Any]:
    can_fit = len(size) > 1
    slope = np.polyfit(np.log(size), np.log(time), 1)[0] if can_fit else None
    return {
        "fitted_exponent": None if slope is None else round(slope, 2),
        "largest_cells": int(size[-1]),
        "seconds": time[-1],
        "last_step_cells": round(size[-1] / size[-2], 1) if can_fit else None,
        "last_step_time": round(time[-1] / time[-2], 1) if can_fit else None,
    }
