"""The claims of the paper's Section 4.1, each against the runs of the `paper` sweep.

Only the paper's own methods get a verdict. Its procedure begins with bounds, which often settle an
instance with no formula. So each claim has two facts: whether the procedure reaches the paper's
figure, and whether it needed SAT for that. A run that never ran is no evidence at all.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from experiments.tables.analyses import tightness
from experiments.tables.derived import (
    attempted,
    once_each,
    side_by_side,
    solved,
    tasks_not_run,
    unsolved,
)

REPRODUCED, NOT_REPRODUCED, NOT_TESTED = "reproduced", "not reproduced", "not tested"
CONSISTENT, EXCEEDED = "consistent", "exceeded"
LEGEND = (
    "Reached: whether the paper's procedure, bounds included, gets to the paper's figure. "
    "If it needed no SAT formula there, the one-sided bounds did it, which may themselves colour a "
    "graph by SAT."
)
_BOUNDARY_SIGMA, _BOUNDARY_BLOCKS = 4, 5
_DIRECT = ("direct_picosat", "direct")

_by_bounds = solved & pl.col("sat_calls").eq_missing(0)
_by_sat = solved & ~_by_bounds
_OUTCOMES = {
    "solved through SAT": _by_sat,
    "solved by the bounds alone": _by_bounds,
    "not solved": unsolved,
    "not run": ~attempted,
}


class Claim(NamedTuple):
    """One row of the table. A fact is None if the runs do not show it."""

    claim: str
    solver: str
    measured: str
    verdict: str
    reached: bool | None
    sat_needed: bool | None = None


@dataclass(frozen=True)
class _Reach:
    """How far along one axis the paper says that the direct encoding got."""

    claim: str
    column: str
    label: str
    value: int


# The paper states the two separately. It does not say that one instance had both.
_SIZE = _Reach("sizes up to 1000 × 1000 are solved", "m", "m = n", 1000)
_BLOCKS = _Reach("k = ℓ up to 11 is solved", "k", "k = ℓ", 11)


def table(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """One row for each claim, and for each of the paper's methods that the sweep has for it."""
    diagonal = once_each(runs).filter(pl.col("k") == pl.col("l"))
    family = diagonal.filter(pl.col("grid").str.starts_with("boundary"))
    claims = [
        *_on_direct(diagonal.filter(pl.col("solver").is_in(_DIRECT))),
        *_on_ceiling(family.filter(solver="boundary")),
        *_on_both_encodings(family),
        *_on_bounds(runs),
    ]
    kinds = [pl.String] * 4 + [pl.Boolean] * 2
    return pl.DataFrame(claims, list(zip(Claim._fields, kinds, strict=True)), orient="row")


def answer(claims: pl.DataFrame) -> str:
    """How many checks came out how, and which claims failed."""
    counts = dict(claims["verdict"].value_counts().rows())
    if by_bounds := len(claims.filter(verdict=REPRODUCED, sat_needed=False)):
        counts[REPRODUCED] = f"{counts[REPRODUCED]} ({by_bounds} of them by the bounds alone)"
    order = REPRODUCED, CONSISTENT, EXCEEDED, NOT_REPRODUCED, NOT_TESTED
    tally = ", ".join(f"{verdict} {counts[verdict]}" for verdict in order if verdict in counts)
    failed = claims.filter(verdict=NOT_REPRODUCED)["claim", "solver"].rows()
    names = "; ".join(f"{claim} by {solver}" for claim, solver in failed)
    sentence = f"Of {len(claims)} checks of the paper's claims: {tally}."
    return sentence + f" Not reproduced: {names}." * bool(failed)


def _on_direct(runs: pl.DataFrame) -> Iterator[Claim]:
    synthetic = runs.filter(pl.col("grid").str.starts_with("synthetic"), pl.col("m") == pl.col("n"))
    # A failure beyond one of the paper's figures must not count against the other.
    for reach, relevant in (
        (_SIZE, synthetic.filter(pl.col("k") <= _BLOCKS.value)),
        (_BLOCKS, synthetic.filter(pl.col("m") <= _SIZE.value)),
        (_BLOCKS, runs.filter(grid="awa", dataset="awa")),
    ):
        for (grid, solver), group in relevant.group_by("grid", "solver", maintain_order=True):
            there = group.filter(pl.col(reach.column) >= reach.value)
            reached, sat_needed = _facts(there, there.filter(pl.col(reach.column) == reach.value))
            verdict = {True: REPRODUCED, False: NOT_REPRODUCED, None: NOT_TESTED}[reached]
            measured = _outcomes(group, reach)
            yield Claim(f"{reach.claim} ({grid})", solver, measured, verdict, reached, sat_needed)


def _outcomes(runs: pl.DataFrame, reach: _Reach) -> str:
    parts = []
    for outcome, test in _OUTCOMES.items():
        if len(values := runs.filter(test)[reach.column]):
            listed = ", ".join(map(str, values.unique().sort()))
            parts.append(f"{len(values)} {outcome} ({reach.label} = {listed})")
    return "; ".join(parts)


def _facts(at_least: pl.DataFrame, exactly: pl.DataFrame) -> tuple[bool | None, bool | None]:
    """Whether a figure is reached and SAT was needed, from the runs that are so large."""
    if _has(at_least, solved):
        return True, _has(at_least, _by_sat)
    return False if _gave_out(exactly) else None, None


def _has(runs: pl.DataFrame, test: pl.Expr) -> bool:
    return not runs.filter(test).is_empty()


def _gave_out(runs: pl.DataFrame) -> bool:
    """Whether some of these runs failed, and none is left that might have succeeded."""
    return _has(runs, unsolved) and not _has(runs, ~attempted)


def _on_ceiling(runs: pl.DataFrame) -> Iterator[Claim]:
    """The paper "could only solve" such instances, so a failure among them contradicts nothing."""
    if runs.is_empty():
        return
    # A small generated matrix often has fewer values than were asked for.
    runs = runs.with_columns(sigma=pl.coalesce("distinct", "sigma"))
    largest = runs.filter(_by_sat).group_by("sigma").agg(pl.col("k").max()).sort("sigma")
    counts = {outcome: len(runs.filter(test)) for outcome, test in _OUTCOMES.items()}
    measured = "; ".join(f"{count} {outcome}" for outcome, count in counts.items() if count)
    if len(largest):
        listed = ", ".join(f"{k} at |Σ| = {sigma}" for sigma, k in largest.rows())
        measured += f"; largest k = ℓ: {listed}"
    sigma, k = pl.col("sigma"), pl.col("k")
    corner = runs.filter(sigma >= _BOUNDARY_SIGMA, k >= _BOUNDARY_BLOCKS)
    facts = _facts(corner, corner.filter(sigma=_BOUNDARY_SIGMA, k=_BOUNDARY_BLOCKS))
    beyond = (sigma > _BOUNDARY_SIGMA) | (k > _BOUNDARY_BLOCKS)
    # More values with fewer blocks, or the other way round, is no harder than the paper's corner.
    if _has(corner, beyond & _by_sat) and not _has(runs, ~beyond & unsolved):
        verdict = EXCEEDED
    else:
        verdict = CONSISTENT if _has(runs, unsolved) else NOT_TESTED
    ceiling = f"|Σ| ≤ {_BOUNDARY_SIGMA} and k ≤ ℓ ≤ {_BOUNDARY_BLOCKS}"
    claim = f"the boundary method could only solve {ceiling}"
    yield Claim(claim, "boundary", measured, verdict, *facts)


def _on_both_encodings(runs: pl.DataFrame) -> Iterator[Claim]:
    claim = "the direct encoding solves larger instances than the boundary method"
    for solver in _DIRECT:
        if not {solver, "boundary"} <= set(runs["solver"]):
            continue
        pair = side_by_side(runs.filter(~_by_bounds), solver, "boundary")
        direct, boundary = pair["first"].count(), pair["second"].count()
        measured = (
            f"{direct} against {boundary} solved, of {len(pair)} that both ran and the bounds "
            f"left open; {tasks_not_run(runs, solver, 'boundary')} not run by one or both"
        )
        if pair["first"].is_null().equals(pair["second"].is_null()):
            yield Claim(claim, solver, measured, NOT_TESTED, None)  # nothing tells the two apart
        elif direct > boundary:
            yield Claim(claim, solver, measured, REPRODUCED, True, True)
        else:
            yield Claim(claim, solver, measured, NOT_REPRODUCED, False)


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
        yield Claim(
            "max(c1, c2) ≤ optimum ≤ c1 + c2",
            "any",  # a statement about optima, whichever solver proved them
            measured,
            REPRODUCED if holds else NOT_REPRODUCED,
            holds,
        )
