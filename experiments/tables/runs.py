"""The table of runs: one row for each planned run, cross-checked between solvers."""

from collections.abc import Mapping

import polars as pl

from experiments.ladders import Ladder, chains
from experiments.model import Outcome, Run

NOT_RUN = "not run yet: the sweep was interrupted"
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
        **dict.fromkeys(("grid", "matrix", "key", "provenance"), _TEXT),
    }
)
INSTANCE = ("dataset", "m", "n", "sigma", "k", "l", "consecutive", "seed")
"""The columns that name an instance."""


def runs_table(runs: list[Run], outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """The contents of `runs.parquet`. A run with no outcome is `skipped`, with the reason."""
    rows = {}
    for chain in chains(runs):
        ladder = Ladder()
        for run in chain:
            outcome = outcomes.get(run.key or "")
            skip = run.skip or (GAVE_UP if ladder.gave_up(run) else NOT_RUN)
            rows[id(run)] = vars(run.spec) | vars(outcome or Outcome("skipped", skip))
            rows[id(run)]["key"] = run.key
            ladder.note(outcome)
    columns = {name: [rows[id(run)][name] for run in runs] for name in SCHEMA}
    return cross_checked(pl.DataFrame(columns, schema=SCHEMA, strict=False))


def cross_checked(table: pl.DataFrame) -> pl.DataFrame:
    """Mark as wrong each bound, "optimal" or "no" that another run's labels beat.

    Every cost was scored by the harness, so in a disagreement it is the bound that is at fault.
    """
    same = ("matrix", "k", "l", "consecutive")
    best = pl.col("cost").min().over(same)
    by = pl.col("solver").sort_by("cost", nulls_last=True).first().over(same)
    # The columns are floats, which from 2**53 on can make a cost equal to a c that it exceeds.
    reaches_c = (pl.col("c") > best) | ((pl.col("c") == best) & (best < 2**53))
    beaten = (pl.col("lower_bound") > best) | ((pl.col("status") == "no") & reaches_c)
    wrong = beaten.fill_null(False) & (pl.col("status") != "wrong")
    detail = pl.format("claimed that cost {} is impossible, but {} reached it", best, by)
    return table.with_columns(
        status=pl.when(wrong).then(pl.lit("wrong")).otherwise("status"),
        detail=pl.when(wrong).then(detail).otherwise("detail"),
    )
