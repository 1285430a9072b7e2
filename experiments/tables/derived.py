"""Tables computed from the table of runs. A run that was not solved never counts as a time."""

import math

import polars as pl

from experiments.model import SOLVED, STATUSES
from experiments.tables.runs import GAVE_UP, INSTANCE

solved = pl.col("status").is_in(SOLVED)
attempted = (pl.col("status") != "skipped") | (pl.col("detail") == GAVE_UP)
"""A run that was given up on counts against its solver; one outside its case does not."""

_time = pl.when(solved).then("seconds").when(attempted).then(math.inf)
_par2 = pl.when(solved).then("seconds").when(attempted).then(2 * pl.col("time_limit"))


def _if_finite(value: pl.Expr) -> pl.Expr:
    return pl.when(value.is_finite()).then(value)


def median_time() -> pl.Expr:
    """The median with unsolved runs as infinitely slow; null if that decides it."""
    return _if_finite(_time.median())


def timing(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance and solver, the times of its repetitions."""
    limits = "time_limit", "memory_limit"
    return runs.group_by(*INSTANCE, "c", "solver", *limits, maintain_order=True).agg(
        status=pl.col("status").unique(maintain_order=True).str.join("/"),
        runs=pl.len(),
        solved=solved.sum(),
        median_seconds=median_time(),
        min_seconds=_if_finite(_time.min()),
        max_seconds=_if_finite(_time.max()),
        iqr_seconds=_if_finite(_time.quantile(0.75, "linear") - _time.quantile(0.25, "linear")),
        par2_seconds=_par2.mean(),
        peak_mib=pl.col("peak_mib").max(),
        sat_calls=pl.col("sat_calls").max(),
    )


def optimal_cost(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance, the best cost and bound of any solver, and the optimum if they meet."""
    trusted = pl.col("status") != "wrong"
    table = runs.group_by(*INSTANCE, maintain_order=True).agg(
        cost=pl.col("cost").min(),
        lower_bound=pl.col("lower_bound").filter(trusted).max(),
        proved_by=pl.col("solver")
        .filter(status="optimal")
        .unique(maintain_order=True)
        .str.join(" "),
    )
    proved = ((pl.col("cost") == pl.col("lower_bound")) | (pl.col("cost") == 0)).fill_null(False)
    return table.select(
        *INSTANCE,
        pl.when(proved).then("cost").alias("optimal_cost"),
        "cost",
        "lower_bound",
        proved.alias("proved"),
        "proved_by",
    )


def by_solver(runs: pl.DataFrame) -> pl.DataFrame:
    others = [status for status in STATUSES if status not in SOLVED]
    return runs.group_by("solver", maintain_order=True).agg(
        pl.len().alias("runs"),
        solved.sum().alias("solved"),
        *((pl.col("status") == status).sum().alias(status) for status in others),
        _par2.mean().alias("par2_seconds"),
    )
