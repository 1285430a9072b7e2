"""The claims of the paper's Section 4.1, each against the runs of the `paper` sweep.

Only the paper's own procedures get a verdict. Our stronger variants of the direct encoding stand
beside them, with the same facts and no verdict. Each claim has two facts: whether the paper's
figure is reached, and whether that needed SAT. A run that never ran is no evidence at all.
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
from experiments.tables.runs import PROBLEM

REPRODUCED = "reproduced"
NOT_REPRODUCED = "not reproduced"
NOT_TESTED = "not tested"
CONSISTENT = "consistent"
EXCEEDED = "exceeded"
NO_VERDICT = "none: our variant"
LEGEND = (
    "Reached: whether the solver, bounds included, gets to the paper's figure. SAT needed: whether "
    "it then had a clause that keeps two entries apart. The paper's procedure is direct_literal; "
    "direct is our improvement on it."
)

# The paper's figures, for the direct encoding and for the boundary method.
MOST_ROWS = 1000
MOST_BLOCKS = 11
BOUNDARY_VALUES = 4
BOUNDARY_BLOCKS = 5

LITERAL = "direct_literal"
DIRECT = (LITERAL, "direct_picosat", "direct")

is_synthetic = pl.col("grid").str.starts_with("synthetic") & (pl.col("m") == pl.col("n"))
is_awa = pl.col("grid").str.starts_with("awa") & (pl.col("dataset") == "awa")
is_for_boundary = pl.col("grid").str.starts_with("boundary")

# `direct_literal` builds formulas even when the lower bound is the matrix's whole range. Each of
# them then has only the m + n clauses that give every row and column a block.
_block_clauses = pl.col("sat_calls") * (pl.col("m") + pl.col("n"))
_has_empty_formulas = (pl.col("solver") == LITERAL) & (pl.col("clauses") == _block_clauses)
by_bounds = solved & ((pl.col("sat_calls") == 0) | _has_empty_formulas).fill_null(False)
by_sat = solved & ~by_bounds
_OUTCOMES = {
    "solved through SAT": by_sat,
    "solved by the bounds alone": by_bounds,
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
_SIZE = _Reach("sizes up to 1000 × 1000 are solved", "m", "m = n", MOST_ROWS)
_BLOCKS = _Reach("k = ℓ up to 11 is solved", "k", "k = ℓ", MOST_BLOCKS)


def table(runs: pl.DataFrame, _: Mapping[str, Any]) -> pl.DataFrame:
    """Return a row for each claim, and for each of the methods that the sweep has for it."""
    diagonal = with_answers(once_each(runs)).filter(pl.col("k") == pl.col("l"))
    family = diagonal.filter(is_for_boundary)
    claims = [
        *_on_direct(diagonal.filter(pl.col("solver").is_in(DIRECT))),
        *_on_ceiling(family.filter(solver="boundary")),
        *_on_both_encodings(family),
        *_on_bounds(runs),
    ]
    kinds = [pl.String] * 4 + [pl.Boolean] * 2
    found = pl.DataFrame(claims, list(zip(Claim._fields, kinds, strict=True)), orient="row")

    is_variant = pl.col("solver").is_in(DIRECT) & (pl.col("solver") != LITERAL)
    verdict = pl.when(is_variant).then(pl.lit(NO_VERDICT)).otherwise("verdict")
    # Without PicoSAT, `direct_literal` falls back on another SAT solver, which a reader must see.
    engines = dict(runs["solver", "solver.engine"].rows()) if "solver.engine" in runs else {}
    engine = pl.Series([engines.get(solver) for solver in found["solver"]], dtype=pl.String)
    # A verdict means little without its limit, so that is shown even where all runs share it.
    limit = pl.lit(runs["time_limit"].first(), pl.Float64)
    return found.with_columns(verdict=verdict, engine=engine, time_limit=limit)


def with_answers(runs: pl.DataFrame) -> pl.DataFrame:
    """Add the column `answer`: the "yes" or "no" that any solver proved for a run's question."""
    proved = pl.col("status").filter(pl.col("status").is_in(["yes", "no"]))
    return runs.with_columns(answer=proved.first().over(*PROBLEM, "c"))


def name_instances(answer: object) -> str:
    """Return the name of the instances with this value in the column `answer`."""
    return "other instances" if answer is None else f"{answer}-instances"


def answer(claims: pl.DataFrame) -> str:
    """Say how many checks came out how, and which claims failed."""
    claims = claims.filter(pl.col("verdict") != NO_VERDICT)
    if claims.is_empty():
        return f"There is no verdict on the paper's claims without the solver {LITERAL}."
    counts = dict(claims["verdict"].value_counts().rows())
    if without_sat := len(claims.filter(verdict=REPRODUCED, sat_needed=False)):
        counts[REPRODUCED] = f"{counts[REPRODUCED]} ({without_sat} of them by the bounds alone)"
    order = REPRODUCED, CONSISTENT, EXCEEDED, NOT_REPRODUCED, NOT_TESTED
    tally = ", ".join(f"{verdict} {counts[verdict]}" for verdict in order if verdict in counts)
    checks = "1 check" if len(claims) == 1 else f"{len(claims)} checks"
    sentence = f"Of {checks} of the paper's claims: {tally}."
    if failed := claims.filter(verdict=NOT_REPRODUCED)["claim"].to_list():
        sentence += f" Not reproduced: {'; '.join(failed)}."
    return sentence


def _on_direct(runs: pl.DataFrame) -> Iterator[Claim]:
    synthetic = runs.filter(is_synthetic)
    # A failure beyond one of the paper's figures must not count against the other.
    for reach, relevant in (
        (_SIZE, synthetic.filter(pl.col("k") <= _BLOCKS.value)),
        (_BLOCKS, synthetic.filter(pl.col("m") <= _SIZE.value)),
        (_BLOCKS, runs.filter(is_awa)),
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
    """Tell whether a figure is reached and SAT was needed, from the runs that are so large."""
    if _has(at_least, solved):
        return True, _has(at_least, by_sat)
    return False if _gave_out(exactly) else None, None


def _has(runs: pl.DataFrame, test: pl.Expr) -> bool:
    return not runs.filter(test).is_empty()


def _gave_out(runs: pl.DataFrame) -> bool:
    """Tell whether some of these runs failed, and none is left that might have succeeded."""
    return _has(runs, unsolved) and not _has(runs, ~attempted)


def _on_ceiling(runs: pl.DataFrame) -> Iterator[Claim]:
    """Judge "yes" and "no" separately, since only a "no" makes the method try every boundary."""
    ceiling = f"|Σ| ≤ {BOUNDARY_VALUES} and k ≤ ℓ ≤ {BOUNDARY_BLOCKS}"
    # A small generated matrix often has fewer values than were asked for.
    runs = runs.with_columns(sigma=pl.coalesce("distinct", "sigma"))
    for (proved,), own in runs.group_by("answer", maintain_order=True):
        claim = f"the boundary method could only solve {ceiling} ({name_instances(proved)})"
        yield _judge_ceiling(claim, own)


def _judge_ceiling(claim: str, runs: pl.DataFrame) -> Claim:
    """Take the claim as a ceiling: a failure below it contradicts nothing."""
    largest = runs.filter(by_sat).group_by("sigma").agg(pl.col("k").max()).sort("sigma")
    counts = {outcome: len(runs.filter(test)) for outcome, test in _OUTCOMES.items()}
    measured = "; ".join(f"{count} {outcome}" for outcome, count in counts.items() if count)
    if len(largest):
        listed = ", ".join(f"{k} at |Σ| = {sigma}" for sigma, k in largest.rows())
        measured += f"; largest k = ℓ: {listed}"

    corner = runs.filter(pl.col("sigma") >= BOUNDARY_VALUES, pl.col("k") >= BOUNDARY_BLOCKS)
    facts = _facts(corner, corner.filter(sigma=BOUNDARY_VALUES, k=BOUNDARY_BLOCKS))
    beyond = (pl.col("sigma") > BOUNDARY_VALUES) | (pl.col("k") > BOUNDARY_BLOCKS)
    # More values with fewer blocks, or the other way round, is no harder than the paper's corner.
    if _has(corner, beyond & by_sat) and not _has(runs, ~beyond & unsolved):
        verdict = EXCEEDED
    else:
        verdict = CONSISTENT if _has(runs, unsolved) else NOT_TESTED
    return Claim(claim, "boundary", measured, verdict, *facts)


def _on_both_encodings(runs: pl.DataFrame) -> Iterator[Claim]:
    claim = "the direct encoding solves larger instances than the boundary method"
    for solver in DIRECT:
        if not {solver, "boundary"} <= set(runs["solver"]):
            continue
        pair = side_by_side(runs.filter(~by_bounds), solver, "boundary")
        direct = pair["first"].count()
        boundary = pair["second"].count()
        measured = (
            f"{direct} against {boundary} solved, of {len(pair)} that both ran and the bounds "
            f"left open; {tasks_not_run(runs, solver, 'boundary')} not run by one or both"
        )
        if pair["first"].is_null().equals(pair["second"].is_null()):
            yield Claim(claim, solver, measured, NOT_TESTED, None)  # Nothing tells the two apart.
        elif direct > boundary:
            yield Claim(claim, solver, measured, REPRODUCED, True, True)
        else:
            yield Claim(claim, solver, measured, NOT_REPRODUCED, False)


def _on_bounds(runs: pl.DataFrame) -> Iterator[Claim]:
    bounds = tightness.table(runs, {})
    if bounds.is_empty():
        return
    lower = bounds["lower_over_optimum"].to_list()
    upper = bounds["upper_over_optimum"].to_list()
    measured = (
        f"on {len(bounds)} instances the lower bound is {min(lower):.2f} to {max(lower):.2f} "
        f"of the optimum, equal on {lower.count(1)}; "
        f"the upper is {min(upper):.2f} to {max(upper):.2f}"
    )
    holds = max(lower) <= 1 <= min(upper)
    data = ", ".join(bounds["dataset"].unique(maintain_order=True))
    yield Claim(
        f"max(c1, c2) ≤ optimum ≤ c1 + c2 ({data})",
        "any",  # This is a statement about optima, whichever solver proved them.
        measured,
        REPRODUCED if holds else NOT_REPRODUCED,
        holds,
    )
