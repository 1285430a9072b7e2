"""How runs fare before a proof. docs/anytime.md defines the measures."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.model import Outcome
from experiments.tables.derived import attempted, comparable, gap_between, is_open, solved
from experiments.tables.runs import TASK

TRACE = pl.Schema(
    {"key": pl.String, **dict.fromkeys(("seconds", "cost", "lower_bound"), pl.Float64)}
)
TARGET_GAP = 0.05
_ROUNDING = 1e-12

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
        .filter((pl.col("seconds") <= pl.col("time_limit")).fill_null(True))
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
    falls = steps(runs, traces).with_columns(
        fall_of(name).alias(f"{name} fall") for name in ("gap", "distance")
    )
    sums = falls.group_by("key").agg(
        pl.col("seconds").filter(pl.col("gap") <= target_gap + _ROUNDING).min().alias(" reached"),
        *(pl.col(name).last().alias(f" {name}") for name in ("gap", "distance")),
        *(
            (pl.col(f"{name} fall") * pl.col("seconds")).sum().alias(f" {name} area")
            for name in ("gap", "distance")
        ),
    )
    end = pl.coalesce("time_limit", pl.when(solved).then("seconds"))

    def integral(name: str) -> pl.Expr:
        area = pl.col(f" {name} area").fill_null(0) + pl.col(f" {name}").fill_null(1) * end
        return pl.when(optimises & has_trace()).then(pl.when(_is_wrong).then(end).otherwise(area))

    def final(measure: pl.Expr) -> pl.Expr:
        return pl.when(optimises).then(pl.when(_is_wrong).then(1.0).otherwise(measure))

    return (
        runs.join(sums, on="key", how="left", maintain_order="left")
        .with_columns(
            final_gap=final(GAP),
            distance_to_best=final(DISTANCE),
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
