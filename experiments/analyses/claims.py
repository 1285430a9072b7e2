"""The claims of the paper's Section 4.1, each against the runs of the `paper` sweep."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from experiments.analyses import tightness
from experiments.tables.derived import attempted, solved

REPRODUCED, NOT_REPRODUCED, EXCEEDED = "reproduced", "not reproduced", "exceeded"
_BLOCKS, _SIZE, _BOUNDARY_SIGMA, _BOUNDARY_BLOCKS = 11, 1000, 4, 5
_DIRECT = ("direct_picosat", "direct")

Claim = tuple[str, str, str, str]
"""What the paper says, the solver, what was measured, and the verdict."""


def table(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    tried = runs.filter(attempted)
    claims = [*_on_synthetic(tried), *_on_awa(tried), *_on_boundaries(tried), *_on_bounds(runs)]
    return pl.DataFrame(claims, schema=["claim", "solver", "measured", "verdict"], orient="row")


def _by_bounds(proved: pl.DataFrame, solver: str) -> str:
    """Instances that never reached the encoding say nothing about it."""
    count = len(proved.filter(sat_calls=0))
    return f"; {count} of these {len(proved)} by the bounds, with no SAT call" * (solver in _DIRECT)


def _falls_short(runs: pl.DataFrame) -> str:
    """A narrowed sweep may stop short of a claim without any run failing."""
    return NOT_REPRODUCED if len(runs.filter(~solved)) else "not tested"


def _largest(proved: pl.DataFrame, column: str) -> int:
    return max(proved[column].to_list(), default=0)


def _on_synthetic(runs: pl.DataFrame) -> Iterator[Claim]:
    synthetic = runs.filter(pl.col("grid").str.starts_with("synthetic"), pl.col("k") >= _BLOCKS)
    for (grid, solver), group in synthetic.group_by("grid", "solver", maintain_order=True):
        proved = group.filter(solved)
        size = _largest(proved.filter(k=_BLOCKS), "m")
        blocks = _largest(proved.filter(pl.col("m") >= _SIZE), "k")
        measured = f"largest at k = ℓ = {_BLOCKS}: {size} × {size}" if size else "none solved"
        measured += f"; at {_SIZE} × {_SIZE} up to k = ℓ = {blocks}" * (blocks > _BLOCKS)
        verdict = (
            _falls_short(group) if size < _SIZE else EXCEEDED if blocks > _BLOCKS else REPRODUCED
        )
        claim = f"k = ℓ = {_BLOCKS} is reached up to {_SIZE} × {_SIZE} ({grid})"
        yield claim, solver, measured + _by_bounds(proved, solver) * bool(size), verdict


def _on_awa(runs: pl.DataFrame) -> Iterator[Claim]:
    for (solver,), group in runs.filter(grid="awa", dataset="awa").group_by(
        "solver", maintain_order=True
    ):
        proved = group.filter(solved)
        gaps = group.filter(~solved)["k"].to_list()
        unbroken = _largest(proved.filter(pl.col("k") < min(gaps, default=10**9)), "k")
        beyond = sorted(k for k in proved["k"] if k > unbroken)
        measured = f"every k = ℓ up to {unbroken}" + f", and {', '.join(map(str, beyond))}" * bool(
            beyond
        )
        verdict = (
            _falls_short(group)
            if unbroken < _BLOCKS
            else EXCEEDED
            if unbroken > _BLOCKS
            else REPRODUCED
        )
        claim = f"k = ℓ up to {_BLOCKS} is solved on awa"
        yield claim, solver, measured + _by_bounds(proved, solver), verdict


def _on_boundaries(runs: pl.DataFrame) -> Iterator[Claim]:
    family = runs.filter(pl.col("grid").str.starts_with("boundary"))
    own = family.filter(solver="boundary")
    if own.is_empty():
        return
    reach = {
        sigma: _largest(own.filter(solved, sigma=sigma), "k") for sigma in sorted(set(own["sigma"]))
    }
    measured = "largest k = ℓ: " + ", ".join(f"{k} at |Σ| = {sigma}" for sigma, k in reach.items())
    inside = (pl.col("sigma") <= _BOUNDARY_SIGMA) & (pl.col("k") <= _BOUNDARY_BLOCKS)
    verdict = EXCEEDED if len(own.filter(solved, ~inside)) else REPRODUCED
    if reach.get(_BOUNDARY_SIGMA, 0) < _BOUNDARY_BLOCKS or len(own.filter(~solved, inside)):
        verdict = _falls_short(own.filter(inside))
    claim = f"the boundary method reaches |Σ| ≤ {_BOUNDARY_SIGMA} and k ≤ ℓ ≤ {_BOUNDARY_BLOCKS}"
    yield claim, "boundary", measured, verdict
    for solver in _DIRECT:
        if len(other := family.filter(solver=solver)):
            ours, theirs = len(other.filter(solved)), len(own.filter(solved))
            measured = f"{ours} of {len(other)} solved, against {theirs} by the boundary method"
            claim = "the direct encoding solves larger instances than the boundary method"
            yield claim, solver, measured, REPRODUCED if ours > theirs else NOT_REPRODUCED


def _on_bounds(runs: pl.DataFrame) -> Iterator[Claim]:
    bounds = tightness.table(runs, {})
    if len(bounds):
        lower, upper = (bounds[f"{end}_over_optimum"].to_list() for end in ("lower", "upper"))
        measured = (
            f"on {len(bounds)} instances the lower bound is {min(lower):.2f} to {max(lower):.2f} "
            f"of the optimum, equal on {lower.count(1)}; "
            f"the upper is {min(upper):.2f} to {max(upper):.2f}"
        )
        holds = max(lower) <= 1 <= min(upper)
        yield (
            "max(c1, c2) ≤ optimum ≤ c1 + c2",
            "auto",
            measured,
            REPRODUCED if holds else NOT_REPRODUCED,
        )
