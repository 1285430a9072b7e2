"""Tables computed from the table of runs.

A run that was not solved never counts as a time, and one that never ran never counts as unsolved.
"""

import math
from typing import Any

import polars as pl

from experiments.model import SOLVED, STATUSES, UNPROVED
from experiments.tables.runs import GAVE_UP, INSTANCE, NOT_RUN

TASK = (*INSTANCE, "c", "time_limit", "memory_limit")

solved = pl.col("status").is_in(SOLVED)
attempted = pl.col("status") != "skipped"
unsolved = attempted & ~solved
not_run = ~attempted & pl.col("detail").is_in([GAVE_UP, NOT_RUN]).fill_null(False)
"""Given up on, or not reached yet. Hardness is not monotone, so such a run shows nothing."""

PAR2_NOTE = (
    "PAR-2 is the mean time over the runs that ran, with an unsolved one as twice the limit. "
    "It does not compare solvers that ran on different instances."
)

_certified = pl.col("certificate").str.starts_with("verified")
_time = pl.when(solved).then("seconds").when(attempted).then(math.inf)
_penalty = 2 * pl.col("time_limit").fill_null(math.inf)
_par2 = pl.when(solved).then("seconds").when(attempted).then(_penalty)
_COVERAGE = {"ran": attempted.sum(), "not_run": not_run.sum()}


def _if_finite(value: pl.Expr) -> pl.Expr:
    return pl.when(value.is_finite()).then(value)


def median_time() -> pl.Expr:
    """Of the runs that ran, with unsolved ones as infinitely slow; null if that decides it."""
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
        par2_seconds=_if_finite(_par2.mean()),
        peak_mib=pl.col("peak_mib").max(),
        sat_calls=pl.col("sat_calls").max(),
        **_COVERAGE,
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
        **_COVERAGE,
    )
    # From 2**53 on, a cost and a bound that differ can be the same float.
    meet = (pl.col("cost") == pl.col("lower_bound")) & (
        (pl.col("cost") < 2**53) | (pl.col("proved_by") != "")
    )
    proved = (meet | (pl.col("cost") == 0)).fill_null(False)
    return table.select(
        *INSTANCE,
        pl.when(proved).then("cost").alias("optimal_cost"),
        "cost",
        "lower_bound",
        proved.alias("proved"),
        "certified",
        "proved_by",
        *_COVERAGE,
    )


def by_solver(runs: pl.DataFrame) -> pl.DataFrame:
    """Each solver's runs by status. `not_run` is a part of `skipped`, and PAR-2 covers `ran`."""
    others = [status for status in STATUSES if status not in SOLVED]
    return runs.group_by("solver", maintain_order=True).agg(
        pl.len().alias("runs"),
        solved.sum().alias("solved"),
        *((pl.col("status") == status).sum().alias(status) for status in others),
        _if_finite(_par2.mean()).alias("par2_seconds"),
        *([_certified.sum().alias("certified")] if runs["certificate"].count() else []),
        **_COVERAGE,
    )


def tally(solved_count: int, ran: int, not_run_count: int) -> str:
    """A count of solved runs or instances, which never hides those that were not run."""
    if not_run_count:
        return f"solved {solved_count} of {ran} that ran ({not_run_count} not run)"
    return f"solved {solved_count} of {ran}"


def tasks_not_run(runs: pl.DataFrame, *solvers: str) -> int:
    """On how many tasks one of these solvers was to run, and ran no repetition."""
    return (
        runs.filter(pl.col("solver").is_in(solvers), not_run)
        .join(runs.filter(attempted), on=[*TASK, "solver"], how="anti", nulls_equal=True)
        .n_unique(TASK)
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
    """For each reason to skip a run, how many it applies to, and on which data."""
    reasons = runs.filter(status="skipped").group_by(
        pl.col("detail").alias("reason"), maintain_order=True
    )
    return reasons.agg(runs=pl.len(), data=pl.col("dataset").unique().sort().str.join(", "))


def by_setting(runs: pl.DataFrame) -> pl.DataFrame:
    """One row for each setting, over its seeds, and one column for each solver."""
    keys = ["dataset", "m", "n", "sigma", "k", "l"]
    if runs["c"].is_not_null().any():
        keys.append("c")
    if runs["consecutive"].any():
        keys.append("consecutive")
    groups = runs.group_by(*keys, "solver", maintain_order=True).agg(
        median_time().alias("time"),
        pl.when(pl.col("detail") == UNPROVED)
        .then(pl.lit("unproved"))
        .otherwise("status")
        .filter(unsolved)
        .first()
        .alias("failure"),
        pl.col("cost").filter(status="optimal").unique().alias("optima"),
        **_COVERAGE,
    )
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    for *setting, solver, time, failure, optima, ran, not_run_count in groups.rows():
        row = rows.setdefault(tuple(setting), {"optima": set(), "times": {}})
        row["optima"].update(optima)
        row["times"][solver] = _time_or_reason(time, failure, ran, not_run_count)
    table = pl.DataFrame(list(rows), schema=groups.select(keys).schema, orient="row")
    return table.with_columns(
        pl.Series("optimum", [_range(row["optima"]) for row in rows.values()]),
        *(
            pl.Series(f"{solver} ", [row["times"].get(solver, "") for row in rows.values()])
            for solver in runs["solver"].unique(maintain_order=True)
        ),
    )


def _time_or_reason(time: float | None, failure: str, ran: int, not_run_count: int) -> str:
    if not ran:
        return "not run" if not_run_count else "skipped"
    shown = failure if time is None else f"{time:.3g}"
    return f"{shown} ({not_run_count} of {ran + not_run_count} not run)" if not_run_count else shown


def _range(values: set[float]) -> str:
    return (
        "–".join(f"{value:.10g}" for value in sorted({min(values), max(values)})) if values else ""
    )


def run_name(spec: dict[str, Any]) -> str:
    """How messages name a run, from its spec or its row of the table."""
    size = f"{spec['m']}×{spec['n']} sigma={spec['sigma']} k={spec['k']} l={spec['l']}"
    goal = "" if spec["c"] is None else f" c={spec['c']:g}"
    return f"{spec['solver']} on {spec['dataset']} {size}{goal} seed={spec['seed']}"


def formatted(table: pl.DataFrame) -> list[list[str]]:
    """The values as text. Costs keep their digits; measurements are cut to three."""
    exact = [
        name.startswith(("cost", "lower_bound", "optim")) or name in ("c", "c1", "c2")
        for name in table.columns
    ]

    def text(value: Any, is_exact: bool) -> str:
        if not isinstance(value, float):
            return "" if value is None else str(value)
        return f"{value:.10g}" if is_exact else f"{value:.0f}" if value >= 100 else f"{value:.3g}"

    return [list(map(text, row, exact)) for row in table.iter_rows()]
