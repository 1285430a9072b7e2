"""The table of runs: one row for each planned run, cross-checked between solvers."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.model import BLOCKS, LIMITS, SIZES, VARIANTS, Outcome, Run
from experiments.plan.ladders import Ladder, chains

NOT_RUN = "not run yet: the sweep was interrupted"
STILL_RUNNING = "not run yet: a sweep is still running"
NOT_STORED = "not run yet: the store does not have it"
GAVE_UP = "skipped after repeated timeouts lower on the axis"

_TEXT, _WHOLE, _REAL = pl.String, pl.Int64, pl.Float64
SCHEMA = pl.Schema(
    {
        "dataset": _TEXT,
        **dict.fromkeys(("m", "n", "sigma", "k", "l"), _WHOLE),
        "c": _REAL,
        "seed": _WHOLE,
        "solver": _TEXT,
        "status": _TEXT,
        **dict.fromkeys(("cost", "lower_bound", "seconds", "peak_mib"), _REAL),
        "sat_calls": _WHOLE,
        "detail": _TEXT,
        "method": _TEXT,
        "repetition": _WHOLE,
        "consecutive": pl.Boolean,
        **dict.fromkeys(("time_limit", "memory_limit", "cpu_seconds"), _REAL),
        **dict.fromkeys(("bounds_seconds", "encoding_seconds", "solving_seconds"), _REAL),
        **dict.fromkeys(("bound_sat_calls", "variables", "clauses", "conflicts", "cells"), _WHOLE),
        **dict.fromkeys(("dead_ends", "distinct"), _WHOLE),
        "certificate": _TEXT,
        "certificate_seconds": _REAL,
        **dict.fromkeys(("grid", "matrix", "key", "provenance", "reused"), _TEXT),
        **dict.fromkeys(("explained_variance", "refining_seconds"), _REAL),
        "improvements": _WHOLE,
        **dict.fromkeys(("best_known_cost", "final_gap", "distance_to_best"), _REAL),
        **dict.fromkeys(("seconds_to_gap", "primal_dual_integral", "primal_integral"), _REAL),
        "bound_rounding": _REAL,
        "ordered": _TEXT,
        "disturbed": pl.Boolean,
    }
)
INSTANCE = ("dataset", *SIZES, *BLOCKS, *VARIANTS, "seed")
"""The columns that name an instance."""
TASK = (*INSTANCE, "c", *LIMITS)
PROBLEM = ("matrix", *BLOCKS, *VARIANTS)
"""Runs that agree in these have the same optimum, whatever their names, seeds and limits."""
EXACT_BELOW = 2**53
"""Costs, bounds and c are columns of floats. From here on, two that differ can look equal."""


def runs_table(
    runs: list[Run], outcomes: Mapping[str, Outcome], if_absent: str = NOT_RUN
) -> pl.DataFrame:
    """The contents of `runs.parquet`. A run with no outcome is `skipped`, with the reason."""
    rows = {}
    for chain in chains(runs):
        ladder = Ladder()
        for run in chain:
            outcome = outcomes.get(run.key or "")
            skip = run.skip or (GAVE_UP if ladder.gave_up(run) else if_absent)
            rows[id(run)] = vars(run.spec) | vars(outcome or Outcome("skipped", skip))
            rows[id(run)]["key"] = run.key
            if outcome is not None and outcome.trace is not None:
                rows[id(run)]["improvements"] = len(outcome.trace)
            ladder.note(outcome)
    columns = {name: [rows[id(run)].get(name) for run in runs] for name in SCHEMA}
    table = pl.DataFrame(columns, schema=SCHEMA, strict=False)
    options = _columns([run.spec.options for run in runs])
    counters = _columns([rows[id(run)]["counters"] for run in runs])
    own = (c.alias(f"stats.{c.name}") if _is_taken(c.name) else c for c in counters)
    return cross_checked(table.hstack([*options, *own]))


def numbered(runs: pl.DataFrame) -> pl.DataFrame:
    """With the row numbers, in the column "#", by which a chart's points name their runs."""
    return runs.with_columns(pl.int_range(pl.len(), dtype=pl.UInt32).alias("#"))


def with_all_columns(table: pl.DataFrame) -> pl.DataFrame:
    """A table that an earlier release wrote, with today's other columns empty."""
    lacking = (name for name in SCHEMA if name not in table)
    table = table.with_columns(pl.lit(None, SCHEMA[name]).alias(name) for name in lacking)
    return table.with_columns(pl.col("disturbed").fill_null(False))


def _columns(rows: list[dict[str, Any]]) -> list[pl.Series]:
    """One for each name that occurs, as text where its values are of different kinds."""
    found = []
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        kinds = {type(value) for value in values if value is not None}
        fits = all(abs(value) < 2**63 for value in values if type(value) is int)
        if kinds == {bool} or (kinds == {int} and fits):
            found.append(pl.Series(name, values))
        elif kinds and kinds <= {int, float} and fits:
            found.append(pl.Series(name, values, _REAL, strict=False))
        else:
            found.append(pl.Series(name, [v if v is None else str(v) for v in values], _TEXT))
    return found


def _is_taken(name: str) -> bool:
    """A solver's counter keeps its own name, unless that could be mistaken for one of ours."""
    return name in SCHEMA or not name.replace(" ", "_").isidentifier()


def cross_checked(table: pl.DataFrame) -> pl.DataFrame:
    """Mark as wrong each bound, "optimal" or "no" that another run's labels beat.

    Every cost was scored by the harness, so in a disagreement it is the bound that is at fault.
    """
    best = pl.col("cost").min().over(PROBLEM)
    by = pl.col("solver").sort_by("cost", nulls_last=True).first().over(PROBLEM)
    detail = pl.format("claimed that cost {} is impossible, but {} reached it", best, by)
    return held_against(table, best, detail)


def held_against(table: pl.DataFrame, cost: pl.Expr, detail: pl.Expr) -> pl.DataFrame:
    """Mark as wrong each run whose bound, or whose "no", rules out a cost that was reached.

    A bound that only its printing raised above the cost becomes the least that it stands for.
    """
    bound = pl.col("lower_bound")
    least = bound - pl.col("bound_rounding")
    is_rounded_up = (bound > cost) & (least < cost) & (pl.col("status") != "optimal")
    table = table.with_columns(lower_bound=pl.when(is_rounded_up).then(least).otherwise(bound))
    reaches_c = (pl.col("c") > cost) | ((pl.col("c") == cost) & (cost < EXACT_BELOW))
    return marked_wrong(table, (bound > cost) | ((pl.col("status") == "no") & reaches_c), detail)


def marked_wrong(table: pl.DataFrame, where: pl.Expr, detail: pl.Expr) -> pl.DataFrame:
    """A run that is wrong already keeps its detail."""
    wrong = where.fill_null(False) & (pl.col("status") != "wrong")
    return table.with_columns(
        status=pl.when(wrong).then(pl.lit("wrong")).otherwise("status"),
        detail=pl.when(wrong).then(detail).otherwise("detail"),
    )
