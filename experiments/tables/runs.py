"""The table of runs: one row for each planned run, cross-checked between solvers."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.ladders import Ladder, chains
from experiments.model import Outcome, Run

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
    }
)
INSTANCE = ("dataset", "m", "n", "sigma", "k", "l", "consecutive", "seed")
"""The columns that name an instance."""
LIMITS = ("time_limit", "memory_limit")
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
            ladder.note(outcome)
    columns = {name: [rows[id(run)][name] for run in runs] for name in SCHEMA}
    table = pl.DataFrame(columns, schema=SCHEMA, strict=False)
    options = _columns([run.spec.options for run in runs])
    counters = _columns([rows[id(run)]["counters"] for run in runs])
    own = (c.alias(f"stats.{c.name}") if _is_taken(c.name) else c for c in counters)
    return cross_checked(table.hstack([*options, *own]))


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
    same = ("matrix", "k", "l", "consecutive")
    best = pl.col("cost").min().over(same)
    by = pl.col("solver").sort_by("cost", nulls_last=True).first().over(same)
    reaches_c = (pl.col("c") > best) | ((pl.col("c") == best) & (best < EXACT_BELOW))
    beaten = (pl.col("lower_bound") > best) | ((pl.col("status") == "no") & reaches_c)
    wrong = beaten.fill_null(False) & (pl.col("status") != "wrong")
    detail = pl.format("claimed that cost {} is impossible, but {} reached it", best, by)
    return table.with_columns(
        status=pl.when(wrong).then(pl.lit("wrong")).otherwise("status"),
        detail=pl.when(wrong).then(detail).otherwise("detail"),
    )
