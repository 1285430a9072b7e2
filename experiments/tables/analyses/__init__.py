"""Tables that a sweep asks for under `analyses`, computed from its runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from experiments.errors import UsageError, unknown
from experiments.tables import anytime
from experiments.tables.analyses import (
    claims,
    groupings,
    growth,
    parameter_growth,
    peers,
    tightness,
    typical_days,
)
from experiments.tables.axes import by_limits
from experiments.tables.views import View

_Compute = Callable[..., pl.DataFrame]


@dataclass(frozen=True)
class Analysis:
    """How a table is computed from the runs and its settings, and how it is shown."""

    title: str
    compute: _Compute
    legend: str = ""
    hidden: tuple[str, ...] = ()
    headings: dict[str, str] = field(default_factory=dict)
    spare: dict[str, str] = field(default_factory=dict)
    answer: Callable[[pl.DataFrame], str] = lambda _: ""
    """What the table shows, for the finding."""
    is_whole_answer: bool = False


ANALYSES: dict[str, dict[str, Analysis]] = {
    "gaps": {
        "gaps": Analysis(
            "Before a proof: means over the instances that all ran",
            anytime.by_solver,
            "The gap is (cost − bound) / cost, and 100% without a bound. The distance is "
            "(cost − best known cost) / cost. Lower is better.",
            hidden=("runs", "primal_dual_integral", "primal_integral"),
            headings={
                "reached_gap": "reached the target",
                "median_seconds_to_gap": "median time to it (s)",
            },
        )
    },
    "speedups": {
        "speedups": Analysis(
            "Speed-ups",
            peers.speedups,
            "A speed-up is a geometric mean over the instances that both prove.",
            hidden=("interval_from", "interval_to", "least", "most", "least_all", "most_all"),
            headings=peers.HEADINGS,
        ),
        "families": Analysis(
            "Speed-ups, by family of instances", peers.families, headings=peers.HEADINGS
        ),
        "quality": Analysis("Cost reached, over the best cost of any solver", peers.quality),
    },
    "groupings": {
        "groupings_by_solver": Analysis(
            "Groupings: means over the settings",
            groupings.by_solver,
            "An agreement is an adjusted Rand index: with other seeds, or with the known classes.",
            headings={"with_classes": "settings with known classes"},
            answer=groupings.answer,
        ),
        "groupings": Analysis(
            "Groupings: means over the seeds", groupings.by_setting, hidden=("m", "n")
        ),
    },
    "typical_days": {
        "days_by_solver": Analysis(
            "Errors at the same number of days, as multiples of those of summary",
            typical_days.by_solver,
            "The change in a total is the largest. The time is the median, and leaves out tuning.",
            headings={
                "worst_from": "worst error from",
                "worst_to": "to",
                "rms_from": "RMS error from",
                "rms_to": "to",
                "total_percent": "change in a total (%)",
                "own_seconds": "seconds",
            },
            answer=typical_days.answer,
            is_whole_answer=True,
        ),
        "days_needed": Analysis(
            "Days needed to keep a tolerance",
            typical_days.rows_needed,
            "The tolerance is a share of the range. A proof is that of summary, and is certified.",
        ),
        "days": Analysis("Errors at the same number of days", typical_days.errors),
    },
    "growth": {
        "growth": Analysis(
            "Exponent of time in the number of cells",
            growth.exponents,
            "The fit is to the three largest sizes that were solved.",
            hidden=("last_step_cells", "last_step_time"),
            answer=growth.answer,
        )
    },
    "parameter_growth": {
        "parameter_growth": Analysis(
            "Exponent of time in a parameter, at a fixed size",
            parameter_growth.fit_exponents,
            "The fit is to the three largest values of the axis that were solved.",
        )
    },
    "claims": {
        "claims": Analysis(
            "The paper's claims",
            claims.table,
            claims.LEGEND,
            spare={"measured": "", "engine": ""},
            answer=claims.answer,
        ),
        "tightness": Analysis("The one-sided bounds and the optimum", tightness.table),
    },
}


# The two analyses of growth take the names of solvers, and the others take nothing.
_SETTINGS = {"speedups": ("of", "over", "slower_than", "families")}


def check_settings(analysis: str, settings: Any) -> None:
    """Raise `UsageError` for a setting that the analysis would not read."""
    if not isinstance(settings or {}, dict):
        raise UsageError(f"the analysis {analysis} takes a mapping of settings, got {settings!r}")
    if analysis == "parameter_growth":
        parameter_growth.check_theorems(settings or {})
        return
    valid = _SETTINGS.get(analysis, ())
    for key in settings or {}:
        if key not in valid and analysis != "growth":
            raise unknown(f"setting of the analysis {analysis}:", key, valid)


def analyse(runs: pl.DataFrame, wanted: Mapping[str, Any]) -> list[View]:
    """Each table that is asked for and, given the runs that there are, not empty."""
    return [
        View(
            name,
            a.title,
            table,
            a.legend,
            a.hidden,
            a.headings,
            a.spare,
            frozenset(),
            a.answer(table),
            a.is_whole_answer,
        )
        for key, settings in wanted.items()
        for name, a in ANALYSES[key].items()
        if len(table := _for_each_limit(a.compute, runs, settings or {}))
    ]


def _for_each_limit(compute: _Compute, runs: pl.DataFrame, settings: Any) -> pl.DataFrame:
    """What is solved within one limit says nothing about another, so each gets rows of its own."""
    tables = [
        table.with_columns(pl.lit(value, pl.Float64).alias(name) for name, value in limits.items())
        for limits, own in by_limits(runs)
        if len(table := compute(own, settings))
    ]
    return pl.concat(tables, how="diagonal_relaxed") if tables else pl.DataFrame()
