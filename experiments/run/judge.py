"""From what a solver claims to what its row says. The harness scores every answer itself."""

import math
import reprlib
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

import coclust
from experiments.foreign.printed import Printed, rounding_of, usual_rounding_of
from experiments.model import TERMINATED, UNPROVED, Outcome, Spec
from experiments.run.attempt import COUNTERS
from experiments.run.reports import Report
from experiments.run.supervise import Observed

_MOST_COUNTERS = 100
_EXACT_UP_TO = 2**53 - 1  # a reported cost is a float
_KNOWN_CLAIMS = (None, "optimal", "feasible", "yes", "no", "unknown", "timeout")


class _Wrong(Exception):
    pass


def score_ahead(spec: Spec, matrix: Any, seen: Observed) -> None:
    """Do the slow part of `judge` as soon as the answer is there."""
    with suppress(_Wrong):
        seen.score = _measured(matrix, _labels(spec, matrix, seen.claim or {}))


def _measured(matrix: Any, labels: tuple[list[int], list[int]]) -> tuple[float, float]:
    return coclust.cost(matrix, *labels), coclust.explained_variance(matrix, *labels)


def judge(spec: Spec, matrix: Any, seen: Observed) -> Outcome:
    """Score the labels, hold the claims against them, and settle the status."""
    final = seen.claim or {}
    earlier = {key: value for key, value in seen.progress.items() if key not in ("status", "stats")}
    if "row_labels" in final:
        earlier.pop("cost", None)
    claim = earlier | final
    if (bound := seen.reports.bound) is not None and claim.get("lower_bound", bound) < bound:
        claim["lower_bound"] = bound  # a bound is not taken back by a lower one
    outcome = Outcome("timeout", method=claim.get("method"), peak_mib=round(seen.peak_mib, 2))
    outcome.seconds, outcome.cpu_seconds = claim["seconds"], claim["cpu_seconds"]
    outcome.disturbed = seen.disturbed
    for key, value in claim.get("stats", {}).items():
        if key in COUNTERS:
            setattr(outcome, key, float(value) if key.endswith("seconds") else int(value))
    counters = earlier.get("counters", {}) | final.get("counters", {})
    outcome.counters, outcome.log = dict(islice(counters.items(), _MOST_COUNTERS)), str(seen.log)
    try:
        _score(spec, matrix, claim, outcome, seen)
        outcome.status, outcome.detail = _status(spec, claim, outcome)
        if outcome.status == "error" and seen.was_asked_to_stop:
            outcome.status, outcome.detail = "timeout", TERMINATED
        outcome.trace = _trace(spec, matrix, seen.reports.all, outcome)
    except _Wrong as error:
        outcome.status, outcome.detail = "wrong", str(error)
    outcome.cost = None if outcome.cost is None else float(outcome.cost)
    if outcome.lower_bound == outcome.cost:
        outcome.bound_rounding = None
    return outcome


def _score(
    spec: Spec, matrix: Any, claim: dict[str, Any], outcome: Outcome, seen: Observed
) -> None:
    """A claim is right if it is right to its printed digits. The library's own must be exact."""
    is_exact = seen.reports.are_scored
    if (bound := claim.get("lower_bound")) is not None:
        if not math.isfinite(bound):
            raise _Wrong(f"the lower bound is {bound}")
        is_printed = isinstance(bound, Printed) or bound == claim.get("cost")
        rounding = 0 if is_exact else (rounding_of if is_printed else usual_rounding_of)(bound)
        outcome.lower_bound, outcome.bound_rounding = float(bound), rounding or None
    if "row_labels" not in claim and "column_labels" not in claim:
        return
    outcome.row_labels, outcome.column_labels = labels = _labels(spec, matrix, claim)
    exact, explained = seen.score or _measured(matrix, labels)
    _check_cost(matrix, exact, claim, is_exact)
    outcome.cost, outcome.explained_variance = exact, explained  # every digit, to compare with c
    cost = float(outcome.cost)
    if bound is None or not (bound > cost or bound == claim.get("cost")):
        return
    off = abs(bound - cost) and abs(bound - cost) - _rounding(matrix)
    if off > rounding:
        raise _Wrong(f"claimed lower bound {bound}, but its own labels cost {cost}")
    if off <= usual_rounding_of(bound):
        outcome.lower_bound = cost
    elif bound > cost:  # too few digits to tell a proof from a bound that is merely close
        outcome.lower_bound, outcome.bound_rounding = (
            min(bound - rounding, math.nextafter(cost, 0)),
            None,
        )


def _trace(spec: Spec, matrix: Any, reports: list[Report], outcome: Outcome) -> list[list[Any]]:
    """Each report that improved on the ones before it, and then the answer if that did."""
    trace: list[list[Any]] = []

    def note(seconds: float | None, cost: float | None, bound: float | None) -> None:
        before = trace[-1][1:] if trace else [None, None]
        costs = [float(value) for value in (cost, before[0]) if value is not None]
        if (after := [min(costs, default=None), bound]) != before:
            trace.append([seconds, *after])

    for seconds, bound, solution in reports:
        cost = solution.get("cost")
        if "row_labels" in solution:
            try:
                labels = _labels(spec, matrix, solution)
            except _Wrong as error:  # no solution, so no improvement
                cost, remark = None, f"[a report was left out of the trace: {error}]\n"
                if remark not in (log := outcome.log or ""):
                    outcome.log = log + remark
            else:
                cost = coclust.cost(matrix, *labels)
                _check_cost(matrix, cost, solution, is_exact=False)
        if cost and outcome.cost and 0 < outcome.cost - cost <= _rounding(matrix):
            cost = outcome.cost
        if outcome.status == "no" and cost is not None and cost <= min(spec.c or 0, _EXACT_UP_TO):
            raise _Wrong(f"claimed 'no' for c = {spec.c}, but reported labels that cost {cost}")
        # The answer's bound is the highest of all, but for a rounding.
        note(seconds, cost, bound and float(min(bound, outcome.lower_bound or 0)))
    note(outcome.seconds, outcome.cost, outcome.lower_bound)
    _, cost, bound = trace[-1] if trace else (None, None, None)
    if cost is not None and bound is not None and bound - (outcome.bound_rounding or 0) > cost:
        raise _Wrong(f"claimed lower bound {bound}, but reported labels that cost {cost}")
    return trace


def _labels(spec: Spec, matrix: Any, claim: dict[str, Any]) -> tuple[list[int], list[int]]:
    m, n = matrix.shape
    rows, columns = (spec.consecutive or spec.ordered == side for side in ("rows", "columns"))
    return (
        _checked(claim.get("row_labels"), "row", m, spec.k, rows),
        _checked(claim.get("column_labels"), "column", n, spec.l, columns),
    )


def _check_cost(matrix: Any, cost: float, claim: dict[str, Any], is_exact: bool) -> None:
    claimed = claim.get("cost", float(cost))
    off = abs(claimed - float(cost))
    if off and not off <= _rounding(matrix) + (0 if is_exact else rounding_of(claimed)):
        raise _Wrong(f"claimed cost {claimed}, but the labels cost {float(cost)}")


def _rounding(matrix: Any) -> float:
    """A solver that subtracts decimals as floats is off by a rounding of the entries, not wrong."""
    if matrix.dtype.kind != "f":
        return 0.0
    return 4 * float(np.spacing(np.fmax.reduce(np.abs(matrix), axis=None, initial=0)))


def _checked(labels: Any, side: str, size: int, blocks: int, consecutive: bool) -> list[int]:
    if labels is None or labels.shape != (size,) or labels.dtype.kind not in "biufU":
        given = "none" if labels is None else reprlib.repr(labels.tolist())
        raise _Wrong(f"expected {size} {side} labels, but got {given}")
    used, numbered = np.unique(labels, return_inverse=True)
    if len(used) > blocks:
        raise _Wrong(f"the labels use {len(used)} {side} blocks, but only {blocks} are allowed")
    if consecutive and np.count_nonzero(np.diff(numbered)) >= len(used):
        raise _Wrong(f"the {side} blocks are not consecutive")
    return list(numbered.tolist())


def _status(spec: Spec, claim: dict[str, Any], outcome: Outcome) -> tuple[str, str | None]:
    if "failure" in claim:
        return claim["failure"], claim["detail"]
    said, cost = claim.get("status"), outcome.cost
    if said not in _KNOWN_CLAIMS:
        return "error", f"the solver returned the unknown status {said!r}"
    if said in ("optimal", "yes") and cost is None:
        raise _Wrong(f"claimed {said!r} without labels")
    if said is None and cost is None and outcome.lower_bound is None:
        return "error", "the solver returned neither labels, a bound nor a status"
    if said == "optimal":
        outcome.lower_bound = float(cost or 0)
    verdict = _verdict(spec.c, said, cost, outcome.lower_bound)
    in_time = spec.time_limit is None or claim["seconds"] <= spec.time_limit
    if verdict is None:
        return "timeout", UNPROVED if in_time else None
    return (verdict, None) if in_time else ("timeout", "finished after the time limit")


def _verdict(
    c: float | None, said: str | None, cost: float | None, bound: float | None
) -> str | None:
    if c is None:
        # Beyond 2**53 a cost and a lower bound that differ can be the same float.
        is_proved = cost == 0 or (cost is not None and float(cost) == bound and said != "feasible")
        return "optimal" if is_proved else None
    reached = cost is not None and cost <= c
    if said in ("yes", "no") and reached != (said == "yes"):
        raise _Wrong(f"claimed {said!r} for c = {c}, but the labels cost {cost}")
    if reached:
        return "yes"
    return "no" if said == "no" or (bound is not None and bound > c) else None
