"""How close max(c1, c2) and c1 + c2 come to the optimum, from the runs at (k, n) and (m, ℓ)."""

from collections.abc import Mapping
from typing import Any

import polars as pl


def table(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """One row for each instance whose optimum and one-sided optima were all proved."""
    optima = runs.filter(pl.col("ordered").is_null(), status="optimal", consecutive=False).unique(
        ["matrix", "k", "l"], maintain_order=True
    )
    by_rows = optima.filter(pl.col("l") == pl.col("n")).select("matrix", "k", c1="cost")
    by_columns = optima.filter(pl.col("k") == pl.col("m")).select("matrix", "l", c2="cost")
    lower, upper = pl.max_horizontal("c1", "c2"), (pl.col("c1") + pl.col("c2")).round(9)
    return (
        optima.filter(pl.col("k") < pl.col("m"), pl.col("l") < pl.col("n"), pl.col("cost") > 0)
        .join(by_rows, on=["matrix", "k"], maintain_order="left")
        .join(by_columns, on=["matrix", "l"], maintain_order="left")
        .select(
            *("dataset", "m", "n", "k", "l", "c1", "c2"),
            optimum="cost",
            lower_over_optimum=lower / pl.col("cost"),
            upper_over_optimum=upper / pl.col("cost"),
        )
    )
