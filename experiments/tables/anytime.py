"""How runs fare before a proof. docs/anytime.md defines the measures."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.model import Outcome
from experiments.tables.derived import attempted, comparable, gap_between, is_open, solved
from experiments.tables.runs import PROBLEM, TASK

TRACE = pl.Schema(
    {"key": pl.String, **dict.fromkeys(("seconds", "cost", "lower_bound"), pl.Float64)}
)
TARGET_GAP = 0.05
_ROUNDING = 1e-12
# A solver that keeps to its limit still answers a moment after it.
_LAST_MOMENT = 1.05 * pl.col("time_limit") + 0.02

optimises = attempted & pl.col("c").is_null()
_is_wrong = pl.col("status") == "wrong"
GAP, DISTANCE = gap_between("lower_bound", "cost"), gap_between("best_known_cost", "cost")


def trace_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """The contents of `trace.parquet`."""
    rows = [(key, *point) for key, outcome in outcomes.items() for point in outcome.trace or ()]
    return pl.DataFrame(rows, TRACE, orient="row")


def steps(runs: pl.DataFrame, traces: pl.DataFrame) -> pl.DataFrame:
    """The improvements of these runs that count, each with the gap and distance that it left."""
    facts = runs.filter(optimises, ~_is_wrong).select("key", "time_limit", "best_known_cost")
    return (
        traces.join(facts.unique("key"), on="key", maintain_order="left")
        .filter((pl.col("seconds") <= _LAST_MOMENT).fill_null(True))
        .with_columns(gap=GAP, distance=DISTANCE)
    )


def fall_of(measure: str) -> pl.Expr:
    """By how much each step lowered it. It begins at 1."""
    return (pl.col(measure).shift(fill_value=1) - pl.col(measure)).over("key")


def has_trace() -> pl.Expr:
    """False for a record from before traces were kept, unless it has nothing to trace."""
    has_nothing = pl.col("cost").is_null() & pl.col("lower_bound").is_null()
    return pl.col("improvements").is_not_null() | has_nothing | _is_wrong


def with_measures(runs: pl.DataFrame, traces: pl.DataFrame, target_gap: float) -> pl.DataFrame:
    """Fill in the columns that follow from the traces. A wrong run has achieved nothing."""
    lowest = traces.group_by("key").agg(pl.col("cost").min().alias(" lowest"))
    runs = (
        runs.join(lowest, on="key", how="left", maintain_order="left")
        .with_columns(
            best_known_cost=pl.min_horizontal(
                "best_known_cost", pl.col(" lowest").min().over(PROBLEM)
            )
        )
        .drop(" lowest")
    )
    falls = steps(runs, traces).with_columns(
        fall_of(name).alias(f"{name} fall") for name in ("gap", "distance")
    )
    in_time = pl.min_horizontal("seconds", "time_limit")
    is_reached = (pl.col("gap") <= target_gap + _ROUNDING) & (pl.col("seconds") == in_time)
    sums = falls.group_by("key").agg(
        pl.col("seconds").filter(is_reached).min().alias(" reached"),
        *(pl.col(name).last().alias(f" {name}") for name in ("gap", "distance")),
        *(
            (pl.col(f"{name} fall") * in_time).sum().alias(f" {name} area")
            for name in ("gap", "distance")
        ),
    )
    end = pl.coalesce("time_limit", pl.when(solved).then("seconds"))

    def integral(name: str) -> pl.Expr:
        area = pl.col(f" {name} area").fill_null(0) + pl.col(f" {name}").fill_null(1) * end
        return pl.when(optimises & has_trace()).then(pl.when(_is_wrong).then(end).otherwise(area))

    def final(name: str, of_the_row: pl.Expr) -> pl.Expr:
        last = pl.when(has_trace()).then(pl.col(f" {name}").fill_null(1)).otherwise(of_the_row)
        return pl.when(optimises).then(last)

    return (
        runs.join(sums, on="key", how="left", maintain_order="left")
        .with_columns(
            final_gap=final("gap", GAP),
            distance_to_best=final("distance", DISTANCE),
            seconds_to_gap=pl.when(~_is_wrong).then(" reached"),
            primal_dual_integral=integral("gap"),
            primal_integral=integral("distance"),
        )
        .select(runs.columns)
    )


def by_solver(runs: pl.DataFrame, settings: Mapping[str, Any]) -> pl.DataFrame:
    """Means over the instances that all of these solvers ran; empty if no run stayed open."""
    if runs.filter(is_open).is_empty():
        return pl.DataFrame()

    def if_traced(value: pl.Expr) -> pl.Expr:
        return pl.when(has_trace().all()).then(value)

    def mean(name: str) -> pl.Expr:
        return pl.when(pl.col(name).is_not_null().all()).then(pl.col(name).mean())

    to_gap = pl.col("seconds_to_gap").fill_null(float("inf")).median()
    return (
        comparable(runs.filter(pl.col("c").is_null()))
        .group_by("solver", maintain_order=True)
        .agg(
            instances=pl.struct(TASK).n_unique(),
            runs=pl.len(),
            proved=solved.sum(),
            final_gap=mean("final_gap"),
            distance_to_best=mean("distance_to_best"),
            primal_dual_integral=mean("primal_dual_integral"),
            primal_integral=mean("primal_integral"),
            target_gap=pl.lit(settings["target_gap"], pl.Float64),
            reached_gap=if_traced(pl.col("seconds_to_gap").count()),
            median_seconds_to_gap=if_traced(pl.when(to_gap.is_finite()).then(to_gap)),
        )
    )
