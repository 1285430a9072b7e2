"""Tables that a sweep asks for under `analyses`, computed from its runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from experiments.tables import anytime
from experiments.tables.analyses import claims, groupings, growth, peers, tightness
from experiments.tables.axes import by_limits


@dataclass(frozen=True)
class Analysis:
    """A computed table, with the name of its files and its heading."""

    name: str
    title: str
    table: pl.DataFrame


_Compute = Callable[..., pl.DataFrame]
ANALYSES: dict[str, dict[str, tuple[str, _Compute]]] = {
    "gaps": {"gaps": ("Before a proof: means over the instances that all ran", anytime.by_solver)},
    "speedups": {
        "speedups": (
            "Speed-ups where the peer is slow, and where both prove",
            peers.speedups,
        ),
        "quality": ("Cost reached, over the best cost of any solver", peers.quality),
    },
    "groupings": {
        "groupings_by_solver": ("Groupings: means over the settings", groupings.by_solver),
        "groupings": ("Groupings: means over the seeds", groupings.by_setting),
    },
    "growth": {"growth": ("Exponent of time in the number of cells", growth.exponents)},
    "claims": {
        "claims": ("The paper's claims", claims.table),
        "tightness": ("The one-sided bounds and the optimum", tightness.table),
    },
}


def analyse(runs: pl.DataFrame, wanted: Mapping[str, Any]) -> list[Analysis]:
    """Each table that is asked for and, given the runs that there are, not empty."""
    found = [
        Analysis(name, title, _for_each_limit(compute, runs, settings or {}))
        for key, settings in wanted.items()
        for name, (title, compute) in ANALYSES[key].items()
    ]
    return [analysis for analysis in found if len(analysis.table)]


def _for_each_limit(compute: _Compute, runs: pl.DataFrame, settings: Any) -> pl.DataFrame:
    """What is solved within one limit says nothing about another, so each gets rows of its own."""
    tables = [
        table.with_columns(pl.lit(value, pl.Float64).alias(name) for name, value in limits.items())
        for limits, own in by_limits(runs)
        if len(table := compute(own, settings))
    ]
    return pl.concat(tables, how="diagonal_relaxed") if tables else pl.DataFrame()
