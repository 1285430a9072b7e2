"""OR-Tools CP-SAT on a compact model of O(mnk + nkℓ) constraints.

Row and column labels are one-hot. Integer variables bound each column within each row block, and
those bound the clusters. The objective is the largest range. Farthest-first traversal gives a first
solution and bound; it is written here, so that the peer owes nothing to the solver that it is
compared with. The traversal and building the model are timed.
"""

import math
import time
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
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


@dataclass(frozen=True)
class _Traversal:
    """A farthest-first traversal of the rows, or of the columns."""

    centres: list[int]
    labels: list[int]
    bound: int
    """The centres and one more are this far apart, and two of them must share a block."""
    is_ordered: bool = False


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
    ordered: str | None = None,
) -> dict[str, Any]:
    """Minimise the cost or, given `c`, decide it. Returns an answer as the harness takes it."""
    if not _INSTALLED:
        raise coclust.NotApplicable("cp_sat needs OR-Tools: install the extra `peers`")
    started = time.perf_counter()
    values, unit = _as_integers(matrix)
    by_rows, by_columns = _farthest_first(values, k), _farthest_first(values.T, l)
    if ordered == "rows":
        by_rows = _cut_evenly(by_rows, k)
    if ordered == "columns":
        by_columns = _cut_evenly(by_columns, l)
    first = {"row_labels": by_rows.labels, "column_labels": by_columns.labels}
    lower, upper = max(by_rows.bound, by_columns.bound), _cost(values, by_rows, by_columns)
    if c is None:
        first_answer = {**first, "lower_bound": lower / unit}
        if lower == upper:
            return first_answer
        report(first_answer)
    else:
        allowed = bisect_right(range(upper + 1), c, key=lambda whole: whole / unit) - 1
        if allowed == upper:
            return first
        if allowed < lower:
            return {"status": "no"}
        lower = upper = allowed

    model = cp_model.CpModel()
    rows, columns = _one_hot(model, by_rows, k), _one_hot(model, by_columns, l)
    cost = model.new_int_var(lower, upper, "cost")
    _limit_ranges(model, values, rows, columns, cost, lower)
    if c is None:
        model.minimize(cost)

    def labels(found: Any) -> dict[str, Any]:
        return {
            name: [[found.value(choice) for choice in line].index(1) for line in lines]
            for name, lines in (("row_labels", rows), ("column_labels", columns))
        }

    class Reporter(cp_model.CpSolverSolutionCallback):
        """Passes on each solution, which then counts even if the run is killed."""

        def on_solution_callback(self) -> None:
            """Report the labels just found."""
            report(labels(self))

    def bound_of(objective: float) -> dict[str, float]:
        return {"lower_bound": math.ceil(max(lower, objective - 1e-6)) / unit}

    solver = _tuned_solver(workers, seed)
    if c is None:
        solver.best_bound_callback = lambda objective: report(bound_of(objective))
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = max(0, time_limit - (time.perf_counter() - started))
    status = solver.solve(model, Reporter())
    if status == cp_model.INFEASIBLE:
        return {"status": "no"}
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(model.validate())
    if c is not None:
        return {"status": "unknown"} if status == cp_model.UNKNOWN else labels(solver)
    best = first if status == cp_model.UNKNOWN else labels(solver)
    return best | bound_of(solver.best_objective_bound)


def _tuned_solver(workers: int, seed: int) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    # On this many small constraints, these take longer than the search that they would save.
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    return solver


def _as_integers(matrix: Any) -> tuple[Any, int]:
    """CP-SAT takes integers. The least becomes 0, and missing cells stay NaN."""
    given = np.asarray(matrix)
    is_narrow = given.dtype in (np.float16, np.float32)  # they count as what they print as
    values = (given.astype(str) if is_narrow else given).astype(np.float64)
    for unit in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
        whole = np.rint(values * unit)
        if _largest(abs(whole)) >= 2**50:
            break
        if np.array_equal(whole / unit, values, equal_nan=True):
            return whole - np.fmin.reduce(whole, axis=None), unit
    raise coclust.NotApplicable(
        f"cp_sat needs numbers with at most {_MOST_DECIMALS} decimals and 15 digits"
    )


def _largest(values: Any, axis: int | None = None) -> Any:
    """Missing cells are ignored; with no other, it is 0."""
    return np.fmax.reduce(values, axis=axis, initial=0)


def _farthest_first(values: Any, blocks: int) -> _Traversal:
    def distances(row: int) -> Any:
        return _largest(abs(values - values[row]), axis=1)

    centres = [int(distances(0).argmax())]
    nearest, labels = distances(centres[0]), np.zeros(len(values), dtype=int)
    while len(centres) < blocks and nearest.max() > 0:
        centres.append(int(nearest.argmax()))
        to_new = distances(centres[-1])
        labels[to_new < nearest] = len(centres) - 1
        nearest = np.minimum(nearest, to_new)
    return _Traversal(centres, labels.tolist(), int(nearest.max()))


def _cut_evenly(traversal: _Traversal, blocks: int) -> _Traversal:
    """For a side whose blocks must be consecutive. The bound holds there too."""
    lines = len(traversal.labels)
    labels = [line * blocks // lines for line in range(lines)]
    return replace(traversal, labels=labels, is_ordered=True)


def _cost(values: Any, by_rows: _Traversal, by_columns: _Traversal) -> int:
    cluster_of = np.ix_(by_rows.labels, by_columns.labels)
    lows, highs = np.full((2, max(by_rows.labels) + 1, max(by_columns.labels) + 1), np.nan)
    np.fmin.at(lows, cluster_of, values)
    np.fmax.at(highs, cluster_of, values)
    return int(_largest(highs - lows))


def _one_hot(model: Any, traversal: _Traversal, blocks: int) -> list[list[Any]]:
    choices = [[model.new_bool_var("") for _ in range(blocks)] for _ in traversal.labels]
    for line in choices:
        model.add_exactly_one(line)
    if traversal.is_ordered:  # each line is in the block of the one before it, or in the next
        model.add_bool_and(choices[0][0], choices[-1][-1])
        for earlier, later in pairwise(choices):
            for block in range(blocks):
                model.add_bool_or(~earlier[block], *later[block : block + 2])
                model.add_bool_or(~later[block], *earlier[max(block - 1, 0) : block + 1])
        return choices
    # Blocks can be renumbered in the order in which the centres enter them.
    for place, centre in enumerate(traversal.centres):
        model.add_bool_or(choices[centre][: place + 1])
    return choices


def _limit_ranges(
    model: Any, values: Any, rows: list[list[Any]], columns: list[list[Any]], cost: Any, lower: int
) -> None:
    """Keep the range of every cluster within `cost`, which is at least `lower`."""
    span = int(_largest(values))

    def one_of(candidates: set[int]) -> Any:
        return model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(candidates)), "")

    # An entry matters as a low end only if a higher one conflicts with it, and the other way round.
    lows = [_entries(column, span - column > lower) for column in values.T]
    highs = [_entries(column, column > lower) for column in values.T]
    for in_block in zip(*rows, strict=True):
        clusters = [
            (model.new_int_var(0, span, ""), model.new_int_var(0, span, "")) for _ in columns[0]
        ]
        for cluster_low, cluster_high in clusters:
            model.add(cluster_high - cluster_low <= cost)
        for choices, own_lows, own_highs in zip(columns, lows, highs, strict=True):
            low, high = one_of({span, *own_lows.values()}), one_of({0, *own_highs.values()})
            for i, value in own_lows.items():
                model.add(low <= value).only_enforce_if(in_block[i])
            for i, value in own_highs.items():
                model.add(high >= value).only_enforce_if(in_block[i])
            for choice, (cluster_low, cluster_high) in zip(choices, clusters, strict=True):
                model.add(cluster_low <= low).only_enforce_if(choice)
                model.add(cluster_high >= high).only_enforce_if(choice)


def _entries(column: Any, wanted: Any) -> dict[int, int]:
    """The wanted values, by row."""
    return {int(i): int(column[i]) for i in np.flatnonzero(wanted)}
