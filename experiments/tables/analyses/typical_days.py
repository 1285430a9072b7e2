"""The errors of typical days, from the counters of `experiments/baselines/typical_days.py`."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.model import FAILED

_OURS = "summary"
_COUNTERS = ("rows", "worst_error", "rms_error", "total_change", "own_seconds")


def _measured(runs: pl.DataFrame, by_tolerance: bool) -> pl.DataFrame:
    """Means over the seeds, for the runs with a tolerance or for the others."""
    if not {*_COUNTERS, "solver.error"} <= set(runs.columns):
        return pl.DataFrame()
    return (
        runs.filter(pl.col("rows").is_not_null(), ~pl.col("status").is_in(FAILED))
        .filter(pl.col("solver.error").is_not_null() == by_tolerance)
        .group_by(
            "dataset", "k", tolerance="solver.error", solver="solver.name", maintain_order=True
        )
        .agg(pl.col(_COUNTERS).mean())
    )


def errors(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """A row for each data set, size and solver."""
    table = _measured(runs, by_tolerance=False)
    return (
        table.drop("tolerance", "rows").with_columns(pl.col(pl.Float64).round_sig_figs(4))
        if len(table)
        else table
    )


def by_solver(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """Each solver's errors as multiples of ours, over the settings that all of them have."""
    if not len(table := _measured(runs, by_tolerance=False)) or _OURS not in table["solver"]:
        return pl.DataFrame()
    setting = "dataset", "k"
    shared = table.filter(pl.len().over(setting) == table["solver"].n_unique())
    worst, rms = (
        (pl.col(name) / pl.col(name).filter(solver=_OURS).first().over(setting))
        for name in ("worst_error", "rms_error")
    )
    return (
        shared.with_columns(worst=worst, rms=rms)
        .group_by("solver", maintain_order=True)
        .agg(
            settings=pl.len(),
            worst_from=pl.col("worst").min(),
            worst_to=pl.col("worst").max(),
            rms_from=pl.col("rms").min(),
            rms_to=pl.col("rms").max(),
            total_percent=(100 * pl.col("total_change")).max(),
            own_seconds=pl.col("own_seconds").median(),
        )
        .with_columns(pl.col(pl.Float64).round(2))
    )


def rows_needed(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """A row for each data set and tolerance, a column for each solver, and if ours are fewest."""
    if not len(table := _measured(runs, by_tolerance=True)):
        return table
    named = table.with_columns(pl.col("rows").round().cast(pl.Int64))
    setting = ["dataset", "tolerance"]
    days = named.pivot("solver", index=setting, values="rows", aggregate_function="min")
    if "is_proved" not in runs:
        return days
    proved = runs.group_by("dataset", tolerance="solver.error").agg(
        proved_fewest=(pl.col("is_proved") == 1).any()
    )
    return days.join(proved, on=setting, how="left", maintain_order="left")


def answer(table: pl.DataFrame) -> str:
    """Where ours is ahead, and where it loses."""
    others = table.filter(pl.col("solver") != _OURS)
    if others.is_empty() or table["solver"].is_duplicated().any():
        return ""
    worst = others.select(pl.col("worst_from").min(), pl.col("worst_to").max()).row(0)
    solver, rms = others.sort("rms_from", maintain_order=True)["solver", "rms_from"].row(0)
    total = table.filter(solver=_OURS)["total_percent"][0]
    return (
        f"The worst errors of the others are {worst[0]:g} to {worst[1]:g} times that of {_OURS}. "
        f"The RMS error of {solver} goes down to {rms:g} times that of {_OURS}. "
        f"With {_OURS}, a variable's total is off by up to {total:g}%."
    )
