"""Tables computed from the table of runs.

A run that was not solved never counts as a time, and one that never ran never counts as unsolved.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

import polars as pl

from experiments.model import FAILED, GAVE_OUT, LIMITS, SOLVED, STATUSES, UNPROVED
from experiments.tables.axes import varying, varying_options
from experiments.tables.runs import (
    EXACT_BELOW,
    GAVE_UP,
    INSTANCE,
    NOT_RUN,
    NOT_STORED,
    STILL_RUNNING,
    TASK,
)

solved = pl.col("status").is_in(SOLVED)
attempted = pl.col("status") != "skipped"
unsolved = attempted & ~solved
is_open = pl.col("status").is_in(GAVE_OUT) & pl.col("c").is_null()
"""Looked for the optimum, and ended without a proof."""
_NEVER_RAN = [GAVE_UP, NOT_RUN, NOT_STORED, STILL_RUNNING]
not_run = ~attempted & pl.col("detail").is_in(_NEVER_RAN).fill_null(False)
"""Given up on, or not reached yet. Hardness is not monotone, so such a run shows nothing."""
_is_early = (pl.col("seconds") < 0.9 * pl.col("time_limit")).fill_null(True)
finished = (pl.col("detail") == UNPROVED).fill_null(False) & _is_early
"""Ended by itself without a proof, as a heuristic does. Near the limit, the limit stopped it."""

has_cost_alone = pl.col("cost").is_not_null() & (pl.col("lower_bound").is_null() | finished)
is_heuristic = (
    (has_cost_alone & pl.col("c").is_null()).any() & ~(solved | (pl.col("lower_bound") > 0)).any()
).over("solver")
"""Of a solver that gave labels, but never a proof or a bound."""

_certified = pl.col("certificate").str.starts_with("verified")
_time = pl.when(solved).then("seconds").when(attempted).then(math.inf)
_penalty = 2 * pl.col("time_limit").fill_null(math.inf)
_par2 = pl.when(solved).then("seconds").when(attempted).then(_penalty)
_COVERAGE = {"ran": attempted.sum(), "not_run": not_run.sum()}


def _if_finite(value: pl.Expr) -> pl.Expr:
    return pl.when(value.is_finite()).then(value)


def _first(columns: list[str]) -> dict[str, pl.Expr]:
    return {name: pl.col(name).first() for name in columns}


def gap_between(bound: str, cost: str) -> pl.Expr:
    """(cost − bound) / cost, within 0 and 1. It is 1 without a cost, or without a bound."""
    share = 1 - pl.col(bound).fill_null(0) / pl.col(cost)
    return pl.when(pl.col(cost) == 0).then(0.0).otherwise(share.clip(0, 1).fill_null(1))


def middle_run() -> pl.Expr:
    """The row number, in the column "#", of the run whose time is the median or next above it."""
    return pl.col("#").sort_by(_time, nulls_last=True).get(attempted.sum() // 2)


def time_range() -> dict[str, pl.Expr]:
    """The `least` and the `most` time of the runs that ran; an unsolved one takes for ever."""
    return {"least": _time.min(), "most": _time.max()}


def median_time() -> pl.Expr:
    """Of the runs that ran, with unsolved ones as infinitely slow; null if that decides it."""
    return _if_finite(_time.median())


def median_time_to_end() -> pl.Expr:
    """The same, except that a run which `finished` without a proof counts with its time."""
    return _if_finite(pl.when(finished).then("seconds").otherwise(_time).median())


def once_each(runs: pl.DataFrame) -> pl.DataFrame:
    """Of the repetitions of each run, the one with the median time, or one that failed."""
    group = *TASK, "solver", "grid"
    place = pl.int_range(pl.len()).over(group)
    ordered = runs.with_row_index(" row").sort(_time, " row", nulls_last=True)
    failed = pl.col("status").is_in(FAILED)
    first_failed = failed.cum_sum().over(group).eq(1) & failed
    is_middle = place == attempted.sum().over(group) // 2
    chosen = pl.when(failed.any().over(group)).then(first_failed).otherwise(is_middle)
    in_place = ordered.with_columns(pl.col(" row").min().over(group))  # of the first repetition
    return in_place.filter(chosen).sort(" row").drop(" row")


def evenly(runs: pl.DataFrame) -> pl.DataFrame:
    """With as many rows for each task as for any other, each of which `stands_for` some runs."""
    counted = runs.with_columns(stands_for=pl.col("repetition").n_unique().over(*TASK, "solver"))
    if counted["stands_for"].n_unique() <= 1:
        return runs.with_columns(stands_for=1)
    return once_each(counted).with_columns(repetition=pl.lit(0, pl.Int64))


def timing(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance and solver, the times of its repetitions."""
    options = [*varying_options(runs, "data"), *varying_options(runs, "solver")]
    return runs.group_by(*INSTANCE, "c", "solver", *LIMITS, maintain_order=True).agg(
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
        finished=finished.sum(),
        finished_seconds=pl.col("seconds").filter(finished).median(),
        median_cost=pl.col("cost").median(),
        **_first(options),
    )


def optimal_cost(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance, the best cost and bound of any solver, and the optimum if they meet."""
    trusted, options = pl.col("status") != "wrong", varying_options(runs, "data")
    table = runs.group_by(*INSTANCE, maintain_order=True).agg(
        cost=pl.col("cost").min(),
        certified=(_certified & (pl.col("status") == "optimal")).any(),
        lower_bound=pl.col("lower_bound").filter(trusted).max(),
        proved_by=pl.col("solver")
        .filter(status="optimal")
        .unique(maintain_order=True)
        .str.join(" "),
        **_COVERAGE,
        **_first(options),
    )
    meet = (pl.col("cost") == pl.col("lower_bound")) & (
        (pl.col("cost") < EXACT_BELOW) | (pl.col("proved_by") != "")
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
        *options,
    )


def by_solver(runs: pl.DataFrame) -> pl.DataFrame:
    """Each solver's runs by status, under each set of limits.

    `not_run` is a part of `skipped`, and PAR-2 covers `ran`. Runs that `finished` without a proof
    are not among `timeout`, and their costs are set against the best known, where there is one.
    """
    best = pl.when(pl.col("distance_to_best").is_not_null()).then("best_known_cost")
    ratio = pl.when(pl.col("cost") == best).then(1.0).otherwise(pl.col("cost") / best)
    others = [status for status in STATUSES if status not in SOLVED]
    table = (
        runs.with_columns(ratio=ratio)
        .group_by("solver", *varying(runs, LIMITS), maintain_order=True)
        .agg(
            pl.len().alias("runs"),
            solved.sum().alias("solved"),
            *(((pl.col("status") == status) & ~finished).sum().alias(status) for status in others),
            pl.when((attempted & ~finished).any())
            .then(_if_finite(_par2.mean()))
            .alias("par2_seconds"),
            *([_certified.sum().alias("certified")] if runs["certificate"].count() else []),
            **_COVERAGE,
            finished=finished.sum(),
            finished_over_best=pl.col("ratio").filter(finished).median(),
        )
    )
    return table if table["finished"].sum() else table.drop("finished", "finished_over_best")


def tally(solved_count: int, ran: int, not_run_count: int) -> str:
    """A count of solved runs or instances, which never hides those that were not run."""
    if not_run_count:
        return f"{solved_count} of {ran} that ran ({not_run_count} not run)"
    return f"{solved_count} of {ran}"


def tasks_not_run(runs: pl.DataFrame, *solvers: str) -> int:
    """On how many tasks one of these solvers was to run, and ran no repetition."""
    return (
        runs.filter(pl.col("solver").is_in(solvers), not_run)
        .join(runs.filter(attempted), on=[*TASK, "solver"], how="anti", nulls_equal=True)
        .n_unique(TASK)
    )


def times(runs: pl.DataFrame, **more: pl.Expr) -> pl.DataFrame:
    """One row for each task and each solver that attempted it; `time` is null if unsolved."""
    return (
        runs.filter(attempted)
        .group_by(*TASK, "solver", maintain_order=True)
        .agg(median_time().alias("time"), **more)
    )


def side_by_side(
    runs: pl.DataFrame, first: str, second: str, value: pl.Expr | None = None, **more: pl.Expr
) -> pl.DataFrame:
    """The tasks that both solvers attempted, with their times or `value` in `first` and `second`.

    `more` is about the runs of the second.
    """

    def of(solver: str, name: str, **extra: pl.Expr) -> pl.DataFrame:
        tasks = runs.filter(attempted, solver=solver).group_by(TASK, maintain_order=True)
        return tasks.agg((median_time() if value is None else value).alias(name), **extra)

    left, right = of(first, "first"), of(second, "second", matrix=pl.col("matrix").first(), **more)
    return left.join(right, on=TASK, nulls_equal=True, maintain_order="left")


def comparable(runs: pl.DataFrame) -> pl.DataFrame:
    """The runs of the solvers that were to do most tasks, on those that all of them ran."""
    runs = runs.filter(attempted | not_run)
    tasks = pl.struct(TASK).n_unique()
    usual = runs.filter(2 * tasks.over("solver") > tasks)
    solvers = usual["solver"].n_unique()
    return usual.filter(attempted).filter(pl.col("solver").n_unique().over(TASK) == solvers)


def ranked_solvers(runs: pl.DataFrame) -> list[str]:
    """The best first: by the number solved, then by the gaps and costs left, then by the time."""
    totals = runs.group_by("solver", maintain_order=True).agg(
        solved.sum().alias("solved"),
        pl.col("final_gap", "distance_to_best").mean(),
        pl.col("seconds").filter(solved).sum(),
    )
    order = totals.columns[1:]
    ranked = totals.sort(
        order, descending=[name == "solved" for name in order], maintain_order=True
    )
    return ranked["solver"].to_list()


def chosen_solvers(runs: pl.DataFrame, about: Sequence[str]) -> list[str]:
    """Those with one of these names, whatever their options; all, if none has."""
    solvers = runs["solver"].unique(maintain_order=True).to_list()
    return [solver for solver in solvers if plain_name(solver) in about] or solvers


def plain_name(solver: str) -> str:
    """Without its options and its folder, as `lazy` for `lazy[workers=2]@mine`."""
    return re.split(r"[\[@]", solver)[0]


def skipped(runs: pl.DataFrame) -> pl.DataFrame:
    """For each reason to skip a run, how many it applies to, and on which data."""
    reasons = runs.filter(status="skipped").group_by(
        pl.col("detail").alias("reason"), maintain_order=True
    )
    return reasons.agg(runs=pl.len(), data=pl.col("dataset").unique().sort().str.join(", "))


def run_name(spec: dict[str, Any]) -> str:
    """How messages name a run, from its spec or its row of the table."""
    size = f"{spec['m']}×{spec['n']} sigma={spec['sigma']} k={spec['k']} l={spec['l']}"
    goal = "" if spec["c"] is None else f" c={spec['c']:g}"
    goal += f" ordered={spec['ordered']}" if spec.get("ordered") else ""
    return f"{spec['solver']} on {spec['dataset']} {size}{goal} seed={spec['seed']}"
