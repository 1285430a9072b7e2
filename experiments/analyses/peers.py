"""One solver against others."""

from collections.abc import Mapping
from statistics import geometric_mean
from typing import Any

import polars as pl

from experiments.tables.derived import side_by_side
from experiments.tables.runs import INSTANCE


def speedups(runs: pl.DataFrame, settings: Mapping[str, Any]) -> pl.DataFrame:
    """Settings: `of` a solver, `over` others, where those take more than `slower_than` seconds."""
    rows = []
    for peer in settings["over"]:
        pair = side_by_side(runs, settings["of"], peer)
        counted = pair.filter(pl.col("second") > settings["slower_than"]).drop_nulls("first")
        ratio = counted["second"] / counted["first"]
        if len(pair):
            rows.append(
                {
                    "solver": settings["of"],
                    "over": peer,
                    "peer_slower_than": float(settings["slower_than"]),
                    "instances": len(counted),
                    "geometric_mean": geometric_mean(ratio.to_list()) if len(ratio) else None,
                    "least": ratio.min(),
                    "most": ratio.max(),
                    "only_solver_proved": len(
                        pair.drop_nulls("first").filter(pl.col("second").is_null())
                    ),
                    "only_peer_proved": len(
                        pair.drop_nulls("second").filter(pl.col("first").is_null())
                    ),
                }
            )
    return pl.DataFrame(rows)


def quality(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    best = pl.col("cost").min().over(INSTANCE)
    scored = runs.drop_nulls("cost").filter(best > 0).with_columns(ratio=pl.col("cost") / best)
    return scored.group_by("solver", maintain_order=True).agg(
        instances=pl.len(),
        reached_best=(pl.col("ratio") == 1).sum(),
        median_ratio=pl.col("ratio").median(),
        worst_ratio=pl.col("ratio").max(),
    )
