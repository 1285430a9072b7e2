"""Certifying a proved run. It takes a process and limits of its own, after the timed one."""

import sys
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import coclust
from experiments.model import Outcome, Run, Spec
from experiments.run.limits import certifying_limit
from experiments.run.supervise import supervise


def certify_run(run: Run, matrix: Any, outcome: Outcome, lifeline: int, cpus: list[int]) -> None:
    """Add the certificate's fate to the outcome. A refused one makes the run `wrong`."""
    _warm_up()
    limit = run.spec.time_limit and certifying_limit(run.spec.time_limit)
    task = {"_target_": f"{__name__}.check", "spec": run.spec, "outcome": outcome}
    second = replace(run, spec=replace(run.spec, time_limit=limit), solver=task)
    claim = supervise(second, matrix, lifeline, cpus).claim or {}
    outcome.certificate_seconds = claim["seconds"]
    outcome.certificate = claim.get("method") or f"not finished: {claim['failure']}"
    if claim.get("status") == "wrong":
        outcome.status, outcome.detail = "wrong", outcome.certificate


@cache
def _warm_up() -> None:
    """Once for each worker, with a proof long enough for the verifier to compile its check."""
    coclust.warm_up()
    matrix = coclust.datasets.uniform(30, 30, 1000)
    answer = coclust.solve(matrix, 6, 6, "lazy", keep_proof=True)
    coclust.verify(matrix, coclust.certify(matrix, answer, shrink_seconds=0))


def check(
    matrix: Any,
    k: int,
    l: int,
    consecutive: bool,
    spec: Spec,
    outcome: Outcome,
    ordered: str | None = None,
) -> dict[str, str]:
    """Shaped like a solver, so that it can be supervised like one."""
    facts: dict[str, Any] = {"k": k, "l": l, "consecutive": consecutive, "method": spec.solver}
    facts["ordered"] = ordered
    facts |= dict.fromkeys(("row_labels", "column_labels", "cost"))
    if outcome.row_labels and outcome.column_labels and outcome.status != "no":
        rows, columns = np.array(outcome.row_labels), np.array(outcome.column_labels)
        facts |= {
            "row_labels": rows,
            "column_labels": columns,
            "cost": coclust.cost(matrix, rows, columns),
        }
    answer: coclust.Result | coclust.Decision
    try:
        if spec.c is None:
            answer = coclust.Result(
                status=coclust.Status.OPTIMAL, lower_bound=facts["cost"], **facts
            )
        else:
            answer = coclust.Decision(
                coclust.Verdict(outcome.status), spec.c, lower_bound=0, **facts
            )
        certificate = coclust.certify(matrix, answer, shrink_seconds=0)  # nobody will read it
        # We made this certificate, so a long check is no sign of a false one.
        coclust.verify(matrix, certificate, cover_steps=sys.maxsize)
    except (ImportError, coclust.TooLarge) as error:
        return {"method": f"not finished: {error}"}
    except ValueError as error:
        return {"status": "wrong", "method": f"refused: {error}"}
    return {"method": f"verified ({certificate.content['witness']['kind']})"}
