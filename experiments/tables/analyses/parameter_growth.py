"""How time grows with |Σ| or with ℓ at a fixed size, next to what the theorems say."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.errors import UsageError
from experiments.tables.analyses.growth import FITTED_POINTS, fit_exponent
from experiments.tables.axes import series
from experiments.tables.derived import median_time

# For each axis, the quantity whose power the theorem bounds the time by: its name and its value.
_QUANTITIES = {
    "sigma": ("|Σ|", pl.col("distinct").cast(pl.Float64)),
    "l": ("|Σ|^ℓ", pl.col("distinct").cast(pl.Float64).pow(pl.col("l"))),
}


def check_theorems(theorems: Mapping[str, Any]) -> None:
    """Raise `UsageError` unless each solver has exponents for axes that can be fitted."""
    for solver, exponents in theorems.items():
        is_valid = isinstance(exponents, dict) and all(
            axis in _QUANTITIES and type(exponent) in (int, float)
            for axis, exponent in exponents.items()
        )
        if not is_valid:
            raise UsageError(
                f"the analysis parameter_growth takes `{solver}: {{sigma: EXPONENT}}` or "
                f"`{solver}: {{l: EXPONENT}}`, got {exponents!r}"
            )


def fit_exponents(runs: pl.DataFrame, theorems: Mapping[str, Any]) -> pl.DataFrame:
    """Fit each solver of `theorems` on the grids whose longest axis is one that it names there."""
    rows = []
    for one in series(runs):
        for (solver,), own in one.runs.group_by("solver", maintain_order=True):
            proved = theorems.get(solver, {}).get(one.along)
            if proved is None:
                continue
            name, quantity = _QUANTITIES[one.along]
            times = own.group_by(one.along).agg(quantity=quantity.median(), time=median_time())
            fitted = times.drop_nulls().sort(one.along).tail(FITTED_POINTS)
            if len(fitted) < 2:
                continue
            row = {
                "grid": one.grid,
                "solver": solver,
                "power_of": name,
                "theorem_exponent": float(proved),
                "fitted_exponent": fit_exponent(fitted["quantity"], fitted["time"]),
                "axis": one.along,
                "first": fitted[one.along][0],
                "last": fitted[one.along][-1],
                "first_seconds": fitted["time"][0],
                "last_seconds": fitted["time"][-1],
            }
            rows.append(row)
    return pl.DataFrame(rows)
