"""One solver against others."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.tables import bootstrap
from experiments.tables.derived import not_run, side_by_side, tasks_not_run
from experiments.tables.runs import INSTANCE

HEADINGS = {
    "over": "peer",
    "peer_slower_than": "slow (s)",
    "instances": "peer is slow",
    "geometric_mean": "speed-up there",
    "instances_all": "both prove",
    "geometric_mean_all": "speed-up",
    "interval_from_all": "95% from",
    "interval_to_all": "to",
    "only_solver_proved": "only the solver proves",
    "only_peer_proved": "only the peer proves",
    "solver_proved": "the solver proves",
    "peer_proved": "the peer proves",
}
_OF_A_FAMILY = ("instances", "geometric_mean", "interval_from", "interval_to")


def speedups(runs: pl.DataFrame, settings: Mapping[str, Any]) -> pl.DataFrame:
    """Settings: `of` a solver, `over` others, and `slower_than`, in seconds.

    The first ratios cover the instances that both prove and where the peer is slower than that.
    Those that end in `_all` cover all that both prove. Only what both ran is compared.
    """
    solver, threshold = settings["of"], float(settings["slower_than"])
    rows = []
    for peer in settings["over"]:
        pair = side_by_side(runs, solver, peer)
        if pair.is_empty():
            continue
        both = pair.drop_nulls(["first", "second"])
        slow = both.filter(pl.col("second") > threshold)
        rows.append(
            {
                "solver": solver,
                "over": peer,
                "peer_slower_than": threshold,
                **_ratios(slow),
                **{f"{name}_all": value for name, value in _ratios(both).items()},
                "only_solver_proved": pair["first"].count() - len(both),
                "only_peer_proved": pair["second"].count() - len(both),
                "both_ran": len(pair),
                "not_run": tasks_not_run(runs, solver, peer),
            }
        )
    return pl.DataFrame(rows)


def families(runs: pl.DataFrame, settings: Mapping[str, Any]) -> pl.DataFrame:
    """The same for each of the `families`, a mapping to the first words of their grids' names."""
    first_word, both = pl.col("grid").str.split(" ").list.first(), pl.col("instances_all")
    tables = [
        table.select(
            pl.lit(family).alias("family"),
            "over",
            "both_ran",
            (both + pl.col("only_solver_proved")).alias("solver_proved"),
            (both + pl.col("only_peer_proved")).alias("peer_proved"),
            *(f"{name}_all" for name in _OF_A_FAMILY),
        )
        for family, words in settings.get("families", {}).items()
        if len(table := speedups(runs.filter(first_word.is_in(words)), settings))
    ]
    return pl.concat(tables, how="vertical_relaxed") if tables else pl.DataFrame()


def _ratios(pair: pl.DataFrame) -> dict[str, float | None]:
    ratios = (pair["second"] / pair["first"]).to_list()
    mean, low, high = bootstrap.ratio(pair)[:3] if ratios else (None, None, None)
    return {
        "instances": len(ratios),
        "geometric_mean": mean,
        "interval_from": low,
        "interval_to": high,
        "least": min(ratios, default=None),
        "most": max(ratios, default=None),
    }


def quality(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """Each solver's costs over the best of any solver, on the instances where it gave one."""
    if runs["solver"].n_unique() < 2:  # It would be compared with itself.
        return pl.DataFrame()
    best = pl.col("cost").min().over(INSTANCE)
    ratio = pl.col("ratio")
    return (
        runs.with_columns(ratio=pl.when(best > 0).then(pl.col("cost") / best))
        .group_by("solver", maintain_order=True)
        .agg(
            instances=ratio.count(),
            reached_best=(ratio == 1).sum(),
            median_ratio=ratio.median(),
            worst_ratio=ratio.max(),
            not_run=not_run.sum(),
        )
        .filter(pl.col("instances") > 0)
    )
