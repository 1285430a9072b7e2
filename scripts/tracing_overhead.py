"""What recording traces costs a run of one second: python scripts/tracing_overhead.py"""

import math
import os
import time
from dataclasses import replace
from typing import Any

from experiments.instances import load_matrix
from experiments.model import Run
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
from experiments.plan.runs import make_plan
from experiments.run.judge import judge
from experiments.run.reports import Reports
from experiments.run.supervise import supervise
from experiments.solvers import method, rehearse, warm_up  # noqa: F401


def timed(matrix: Any, k: int, l: int, *, report: Any, **options: Any) -> dict[str, Any]:
    """`auto`, with a clock around each of its reports."""
    spent = []

    def timed_report(result: Any) -> None:
        started = time.perf_counter()
        report(result)
        spent.append(time.perf_counter() - started)

    result = method(matrix, k, l, report=timed_report, **options)
    return vars(result) | {"reports": len(spent), "reporting": math.fsum(spent)}


def measure(run: Run) -> str:
    """The time within the run, and that afterwards: for `auto`, and for it as a user's solver."""
    matrix, lifeline, after = load_matrix(run.data), os.pipe()[0], []
    for solver in (run.solver, run.solver | {"_target_": "__main__.timed"}):
        seen, times = supervise(replace(run, solver=solver), matrix, lifeline), []
        for reports in (Reports(), seen.reports, Reports()):  # the first fills caches
            seen.reports, started = reports, time.perf_counter()
            counters = judge(run.spec, matrix, seen).counters
            times.append(time.perf_counter() - started)
        after.append(1000 * max(0, times[1] - times[2]))
    return (
        f"{run.spec.dataset} {run.spec.k}: {counters['reports']} reports take "
        f"{1000 * counters['reporting']:.1f} ms, and afterwards {after[0]:.1f} ms, "
        f"or {after[1]:.0f} ms if their labels are scored"
    )


if __name__ == "__main__":
    warm_up()
    for planned in make_plan(read_request(["+sweep=hard", "time_limit=1"], Catalogue())):
        if planned.key is not None:
            print(measure(planned), flush=True)
