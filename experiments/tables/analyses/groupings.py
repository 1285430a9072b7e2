"""What the solvers' groupings are worth, besides their cost."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from experiments.model import BLOCKS, FAILED, VARIANTS
from experiments.tables.runs import PROBLEM

_SETTING = ("dataset", "m", "n", *BLOCKS, *VARIANTS)
_AGREEMENTS = ("row_agreement", "column_agreement", "class_agreement")


def by_setting(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """Means over the seeds, for each setting and solver that gave labels."""
    return _means(runs).with_columns(pl.col(pl.Float64).exclude("cost").round(3))


def by_solver(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """Means of those, over the settings in which every solver gave labels."""
    means = _means(runs)
    shared = means.filter(pl.len().over(_SETTING) == means["solver"].n_unique())
    return (
        shared.group_by("solver", maintain_order=True)
        .agg(
            pl.len().alias("settings"),
            pl.col("cost_over_best", "explained_variance", *_AGREEMENTS[:2]).mean(),
            pl.col("class_agreement").count().alias("with_classes"),
            pl.col("class_agreement").mean(),
        )
        .with_columns(pl.col(pl.Float64).round(3))
    )


def answer(table: pl.DataFrame) -> str:
    """Which groupings explain the most, and which of those with the lowest cost."""

    def best_of(rows: pl.DataFrame) -> tuple[Any, ...]:
        ranked = rows.sort("explained_variance", descending=True, maintain_order=True)
        return ranked["solver", "explained_variance", "cost_over_best"].row(0)

    if table["solver"].is_duplicated().any() or table["cost_over_best"].has_nulls():
        return ""  # several limits, or costs of 0
    solver, share, cost = best_of(table)
    sentence = f"On average, {solver} explains the most variance: {share:.0%}, at {cost:.2f} times"
    sentence += " the best cost."
    cheapest, share, cost = best_of(table.filter(cost_over_best=table["cost_over_best"].min()))
    if cheapest != solver:
        sentence += f" {cheapest} explains {share:.0%}, at {cost:.2f} times."
    return sentence


def _means(runs: pl.DataFrame) -> pl.DataFrame:
    best = pl.col("cost").min().over(PROBLEM)
    return (
        runs.filter(pl.col("explained_variance").is_not_null(), ~pl.col("status").is_in(FAILED))
        .with_columns(cost_over_best=pl.when(best > 0).then(pl.col("cost") / best))
        .group_by(*_SETTING, "solver", maintain_order=True)
        .agg(
            pl.len().alias("runs"),
            pl.col("cost").mean().round_sig_figs(6),
            pl.col("cost_over_best", "explained_variance", *_AGREEMENTS).mean(),
        )
    )
