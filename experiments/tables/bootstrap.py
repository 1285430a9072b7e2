"""How far a mean over instances can be trusted."""

import math
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from experiments.tables.runs import PROBLEM

_RESAMPLES, _MOST_DRAWS, _FEWEST_RESAMPLES = 2000, 4_000_000, 200
_FEWEST = 6  # fewer all fall on one side by chance more than one time in twenty
_PROBLEM = ("dataset", *PROBLEM, "c")


class Estimate(NamedTuple):
    """A mean with its 95% interval, which one instance cannot give."""

    mean: float
    low: float | None
    high: float | None
    instances: int
    is_rough: bool = True
    """Whether there are so few problems that the interval is likely too narrow."""

    def exp(self) -> Self:
        """For a mean of logarithms, the geometric mean."""
        mean, low, high = (None if v is None else math.exp(v) for v in self[:3])
        return self._replace(mean=mean or 0, low=low, high=high)


def estimate(pair: pl.DataFrame, value: pl.Expr) -> Estimate:
    """The mean of a value over the rows of `side_by_side`, with a percentile bootstrap.

    Seeds on one matrix are not independent evidence, so they are drawn together, unless that matrix
    is all there is.
    """
    rows = pair.with_row_index().with_columns(value=value)
    groups = rows.group_by(
        _PROBLEM if rows.n_unique(_PROBLEM) > 1 else "index", maintain_order=True
    )
    sums, counts = groups.agg(pl.col("value").sum(), pl.len())["value", "len"].to_numpy().T
    mean = float(sums.sum() / counts.sum())
    if len(sums) < 2:
        return Estimate(mean, None, None, len(pair))
    random = np.random.default_rng(0)
    resamples = max(_FEWEST_RESAMPLES, min(_RESAMPLES, _MOST_DRAWS // len(sums)))
    draws = random.integers(len(sums), size=(resamples, len(sums)))
    low, high = np.quantile(sums[draws].sum(axis=1) / counts[draws].sum(axis=1), [0.025, 0.975])
    return Estimate(mean, float(low), float(high), len(pair), rows.n_unique(_PROBLEM) < _FEWEST)


def ratio(pair: pl.DataFrame) -> Estimate:
    """The geometric mean of `second` over `first`."""
    return estimate(pair, (pl.col("second") / pl.col("first")).log()).exp()
