"""OR-Tools CP-SAT on a compact model of O(mnk + nkℓ) constraints.

Row and column labels are one-hot. Integer variables bound each column within each row block, and
those bound the clusters. The objective is the largest range. Building the model is timed.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import coclust

try:
    from ortools.sat.python import cp_model
except ImportError:
    _INSTALLED = False
else:
    _INSTALLED = True

_MOST_DECIMALS = 9


def solve(
    matrix: Any,
    k: int,
    l: int,
    *,
    c: float | None,
    seed: int,
    time_limit: float | None,
    report: Callable[..., None],
    workers: int = 1,
) -> dict[str, Any]:
    if not _INSTALLED:
        raise coclust.NotApplicable("cp_sat needs OR-Tools: install the extra `peers`")
    started = time.perf_counter()
    values, unit = _as_integers(matrix)
    model, rows, columns, cost = _model(values, k, l)
    if c is None:
        model.minimize(cost)
    else:
        model.add(
            cost <= max(t for t in range(int(c * unit) - 1, int(c * unit) + 2) if t / unit <= c)
        )

    def labels(found: Any) -> dict[str, Any]:
        return {
            name: [[found.value(choice) for choice in line].index(1) for line in lines]
            for name, lines in (("row_labels", rows), ("column_labels", columns))
        }

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(labels(self))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = max(0, time_limit - (time.perf_counter() - started))
    status = solver.solve(model, Reporter())
    if status == cp_model.INFEASIBLE:
        return {"status": "no"}
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(model.validate())
    answer: dict[str, Any] = {"status": "unknown"} if status == cp_model.UNKNOWN else labels(solver)
    if c is None:
        answer["lower_bound"] = math.ceil(max(0, solver.best_objective_bound) - 1e-6) / unit
    return answer


def _as_integers(matrix: Any) -> tuple[Any, int]:
    """CP-SAT takes integers. Missing cells stay NaN."""
    values = np.asarray(matrix, dtype=np.float64)
    for unit in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
        whole = np.rint(values * unit)
        if np.array_equal(whole / unit, values, equal_nan=True) and np.nanmax(abs(whole)) < 2**50:
            return whole - np.nanmin(whole), unit
    raise coclust.NotApplicable(f"cp_sat needs numbers with at most {_MOST_DECIMALS} decimals")


def _model(values: Any, k: int, l: int) -> tuple[Any, Any, Any, Any]:
    model, span = cp_model.CpModel(), int(np.nanmax(values))

    def one_hot(lines: int, blocks: int) -> list[list[Any]]:
        choices = [[model.new_bool_var("") for _ in range(blocks)] for _ in range(lines)]
        for line in choices:
            model.add_exactly_one(line)
        return choices

    def interval() -> tuple[Any, Any]:
        return model.new_int_var(0, span, ""), model.new_int_var(0, span, "")

    rows, columns = one_hot(values.shape[0], k), one_hot(values.shape[1], l)
    cost = model.new_int_var(0, span, "cost")
    for r in range(k):
        clusters = [interval() for _ in range(l)]
        for low, high in clusters:
            model.add(high - low <= cost)
        for j, column in enumerate(values.T.tolist()):
            low, high = interval()
            for i, value in enumerate(column):
                if value == value:
                    model.add(low <= int(value)).only_enforce_if(rows[i][r])
                    model.add(high >= int(value)).only_enforce_if(rows[i][r])
            for s, (cluster_low, cluster_high) in enumerate(clusters):
                model.add(cluster_low <= low).only_enforce_if(columns[j][s])
                model.add(cluster_high >= high).only_enforce_if(columns[j][s])
    return model, rows, columns, cost
