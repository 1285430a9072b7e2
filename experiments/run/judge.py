"""From what a solver claims to what its row says. The harness scores every answer itself."""

import math
from itertools import islice
from typing import Any

import numpy as np

import coclust
from experiments.model import UNPROVED, Outcome, Spec
from experiments.run.attempt import COUNTERS
from experiments.run.supervise import Observed

_MOST_COUNTERS = 100
_KNOWN_CLAIMS = (None, "optimal", "feasible", "yes", "no", "unknown", "timeout")


class _Wrong(Exception):
    pass


def judge(spec: Spec, matrix: Any, seen: Observed) -> Outcome:
    """Score the labels, hold the claims against them, and settle the status."""
    final = seen.claim or {}
    earlier = {key: value for key, value in seen.progress.items() if key not in ("status", "stats")}
    if "row_labels" in final:
        earlier.pop("cost", None)
    claim = earlier | final
    outcome = Outcome("timeout", method=claim.get("method"), peak_mib=round(seen.peak_mib, 2))
    outcome.seconds, outcome.cpu_seconds = claim["seconds"], claim["cpu_seconds"]
    for key, value in claim.get("stats", {}).items():
        if key in COUNTERS:
            setattr(outcome, key, float(value) if key.endswith("seconds") else int(value))
    counters = earlier.get("counters", {}) | final.get("counters", {})
    outcome.counters, outcome.log = dict(islice(counters.items(), _MOST_COUNTERS)), str(seen.log)
    try:
        _score(spec, matrix, claim, outcome)
        outcome.status, outcome.detail = _status(spec, claim, outcome)
    except _Wrong as error:
        outcome.status, outcome.detail = "wrong", str(error)
    outcome.cost = None if outcome.cost is None else float(outcome.cost)
    return outcome


def _score(spec: Spec, matrix: Any, claim: dict[str, Any], outcome: Outcome) -> None:
    outcome.lower_bound = bound = claim.get("lower_bound")
    if bound is not None and not math.isfinite(bound):
        outcome.lower_bound = None
        raise _Wrong(f"the lower bound is {bound}")
    if "row_labels" not in claim and "column_labels" not in claim:
        return
    rows = _checked(claim.get("row_labels"), "row", matrix.shape[0], spec.k, spec.consecutive)
    columns = _checked(
        claim.get("column_labels"), "column", matrix.shape[1], spec.l, spec.consecutive
    )
    outcome.row_labels, outcome.column_labels = rows, columns
    outcome.cost = coclust.cost(matrix, rows, columns)  # with every digit, to compare with c
    outcome.explained_variance = coclust.explained_variance(matrix, rows, columns)
    cost = float(outcome.cost)
    # A solver that subtracts decimals as floats is off by a rounding of the entries, not wrong.
    rounding = 0.0
    if matrix.dtype.kind == "f":
        rounding = 4 * float(np.spacing(np.fmax.reduce(np.abs(matrix), axis=None, initial=0)))
    if not abs(claim.get("cost", cost) - cost) <= rounding:
        raise _Wrong(f"claimed cost {claim['cost']}, but the labels cost {cost}")
    if bound is not None and bound > cost + rounding:
        raise _Wrong(f"claimed lower bound {bound}, but its own labels cost {cost}")
    if bound is not None and (bound > cost or bound == claim.get("cost")):
        outcome.lower_bound = cost


def _checked(labels: Any, side: str, size: int, blocks: int, consecutive: bool) -> list[int]:
    if labels is None or labels.shape != (size,) or labels.dtype.kind not in "biufU":
        raise _Wrong(f"expected {size} {side} labels")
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
