"""Tables computed from the table of runs. A run that was not solved never counts as a time."""

import math
from typing import Any

import polars as pl

from experiments.model import SOLVED, STATUSES, UNPROVED
from experiments.tables.runs import GAVE_UP, INSTANCE

TASK = (*INSTANCE, "c", "time_limit", "memory_limit")

solved = pl.col("status").is_in(SOLVED)
attempted = (pl.col("status") != "skipped") | (pl.col("detail") == GAVE_UP)
"""A run that was given up on counts against its solver; one outside its case does not."""

_certified = pl.col("certificate").str.starts_with("verified")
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
        certified=(_certified & (pl.col("status") == "optimal")).any(),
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
        "certified",
        "proved_by",
    )


def by_solver(runs: pl.DataFrame) -> pl.DataFrame:
    others = [status for status in STATUSES if status not in SOLVED]
    return runs.group_by("solver", maintain_order=True).agg(
        pl.len().alias("runs"),
        solved.sum().alias("solved"),
        *((pl.col("status") == status).sum().alias(status) for status in others),
        _par2.mean().alias("par2_seconds"),
        *([_certified.sum().alias("certified")] if runs["certificate"].count() else []),
    )


def times(runs: pl.DataFrame) -> pl.DataFrame:
    """One row for each task and each solver that attempted it; `time` is null if unsolved."""
    return (
        runs.filter(attempted)
        .group_by(*TASK, "solver", maintain_order=True)
        .agg(median_time().alias("time"))
    )


def side_by_side(runs: pl.DataFrame, first: str, second: str) -> pl.DataFrame:
    """The tasks that both solvers attempted, with their times in `first` and `second`."""
    table = times(runs)
    left, right = (
        table.filter(solver=solver).select(*TASK, pl.col("time").alias(name))
        for name, solver in (("first", first), ("second", second))
    )
    return left.join(right, on=TASK, nulls_equal=True, maintain_order="left")


def ranked_solvers(runs: pl.DataFrame) -> list[str]:
    """The best first: by the number solved, then by the time taken."""
    totals = runs.group_by("solver", maintain_order=True).agg(
        solved.sum().alias("solved"), pl.col("seconds").filter(solved).sum()
    )
    return totals.sort("solved", "seconds", descending=[True, False])["solver"].to_list()


def skipped(runs: pl.DataFrame) -> pl.DataFrame:
    reasons = runs.filter(status="skipped").group_by(
        pl.col("detail").alias("reason"), maintain_order=True
    )
    return reasons.agg(runs=pl.len(), data=pl.col("dataset").unique().sort().str.join(", "))


def by_setting(runs: pl.DataFrame) -> pl.DataFrame:
    """One row for each setting, over its seeds, and one column for each solver."""
    keys = ["dataset", "m", "n", "sigma", "k", "l"]
    keys += ["c"] * runs["c"].is_not_null().any() + ["consecutive"] * runs["consecutive"].any()
    cells = runs.group_by(*keys, "solver", maintain_order=True).agg(
        median_time().alias("time"),
        pl.when(pl.col("detail") == UNPROVED)
        .then(pl.lit("unproved"))
        .otherwise("status")
        .filter(~solved)
        .first()
        .alias("status"),
        pl.col("cost").filter(status="optimal").unique().alias("optima"),
    )
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    for *setting, solver, time, status, optima in cells.rows():
        row = rows.setdefault(tuple(setting), {"optima": set(), "times": {}})
        row["optima"].update(optima)
        row["times"][solver] = status if time is None else f"{time:.3g}"
    table = pl.DataFrame(list(rows), schema=cells.select(keys).schema, orient="row")
    return table.with_columns(
        pl.Series("optimum", [_range(row["optima"]) for row in rows.values()]),
        *(
            pl.Series(f"{solver} ", [row["times"].get(solver, "") for row in rows.values()])
            for solver in runs["solver"].unique(maintain_order=True)
        ),
    )


def _range(values: set[float]) -> str:
    return (
        "–".join(f"{value:.10g}" for value in sorted({min(values), max(values)})) if values else ""
    )


def run_name(cell: dict[str, Any]) -> str:
    size = f"{cell['m']}×{cell['n']} sigma={cell['sigma']} k={cell['k']} l={cell['l']}"
    goal = "" if cell["c"] is None else f" c={cell['c']:g}"
    return f"{cell['solver']} on {cell['dataset']} {size}{goal} seed={cell['seed']}"


def formatted(table: pl.DataFrame) -> list[list[str]]:
    """The cells as text. Costs keep their digits; measurements are cut to three."""
    exact = [
        name.startswith(("cost", "lower_bound", "optim")) or name in ("c", "c1", "c2")
        for name in table.columns
    ]

    def text(value: Any, is_exact: bool) -> str:
        if not isinstance(value, float):
            return "" if value is None else str(value)
        return f"{value:.10g}" if is_exact else f"{value:.0f}" if value >= 100 else f"{value:.3g}"

    return [list(map(text, row, exact)) for row in table.iter_rows()]
