"""How time grows with the size of the matrix, next to what the theorems say."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from experiments.tables.derived import median_time, not_run

_FITTED_SIZES = 3  # the largest that were solved; on small ones the time is all overhead


def exponents(runs: pl.DataFrame, theorems: Mapping[str, Any]) -> pl.DataFrame:
    """Fit time ∼ cells^e for each grid and solver. `theorems` gives e for a solver's own grids."""
    times = (
        runs.group_by(
            "grid", "solver", (pl.col("m") * pl.col("n")).alias("size"), maintain_order=True
        )
        .agg(median_time().alias("time"))
        .drop_nulls()
    )
    rows = []
    for (grid, solver), series in times.group_by("grid", "solver", maintain_order=True):
        size, time = series.sort("size").tail(_FITTED_SIZES).select("size", "time").to_numpy().T
        can_fit = len(size) > 1
        rows.append(
            {
                "grid": grid,
                "solver": solver,
                "theorem_exponent": float(theorems[solver]) if solver in theorems else None,
                "fitted_exponent": round(np.polyfit(np.log(size), np.log(time), 1)[0], 2)
                if can_fit
                else None,
                "largest_cells": int(size[-1]),
                "seconds": time[-1],
                "last_step_cells": round(size[-1] / size[-2], 1) if can_fit else None,
                "last_step_time": round(time[-1] / time[-2], 1) if can_fit else None,
                "not_run": len(runs.filter(not_run, grid=grid, solver=solver)),
            }
        )
    return pl.DataFrame(rows, infer_schema_length=None)
