"""Answers that the first release pickled.

It subtracted the binary values of floats, where later ones subtract the decimals that they print
as. So its costs can differ from today's in the last digits that the matrix's type holds.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Entries, Scale, Value
from coclust.base.scoring import cost as cost_of
from coclust.matrix import as_matrix
from coclust.result import Decision, Result, Status
from coclust.support import floats
from coclust.support.arrays import Array

Answer = TypeVar("Answer", bound=Result | Decision)


class _BinaryScale(Scale):
    """Floats whose near-ties are settled by plain subtraction too."""

    def difference(self, high: Value, low: Value) -> Value:
        return high - low

    def exceeds(self, high: Value, low: Value, c: Value) -> Array:
        return np.asarray(high - low > c)

    def gaps(self, high: Array, low: Array) -> Array:
        return np.asarray(high - low)


def is_binary(answer: Any, matrix: Any) -> bool:
    """Tell whether the answer's costs are differences of this matrix's binary values."""
    if not getattr(answer, "_is_binary", False):  # Another solver's answer has no such field.
        return False
    dtype = as_matrix(matrix).values.dtype
    return dtype.kind == "f" and dtype.itemsize <= 8


def binary_problem(matrix: Any, answer: Result | Decision) -> Problem:
    """Return the instance with the arithmetic of the first release: plain subtraction."""
    values = as_matrix(matrix).values.astype(np.float64)
    problem = Problem.of(values, answer.k, answer.l, answer.consecutive)
    is_missing = np.isnan(values)
    low = high = values
    if is_missing.any():
        low = np.where(is_missing, np.nanmax(values), values)
        high = np.where(is_missing, np.nanmin(values), values)
    noise = floats.SLACK * float(np.nanmax(np.abs(values))) + floats.LEAST_SLACK
    return replace(problem, low=low, high=high, scale=_BinaryScale(None, Entries.FLOATS, noise))


def restate(answer: Answer, matrix: Any) -> Answer:
    """Return the answer with its cost in today's arithmetic, and a bound that holds there too.

    One whose cost is the same today, or that is about another matrix, is returned as it is.
    """
    if not is_binary(answer, matrix) or answer.cost is None:
        return answer
    values = as_matrix(matrix).values
    cost = cost_of(values, answer.row_labels, answer.column_labels)
    kind = np.finfo(values.dtype)
    magnitude = float(np.nanmax(np.abs(values)))
    error = 5 * max(float(kind.eps) * magnitude, float(kind.smallest_subnormal))
    if not 0 < abs(cost - answer.cost) <= error:
        return answer

    # On decimals, this rounds up to the next possible cost, which usually wins the error back.
    problem = Problem.of(values, 1, 1)
    least = problem.scale.bound_from_user(max(answer.lower_bound - error, 0), problem.span)
    bound = problem.scale.to_user(least)
    changes: dict[str, Any] = {"cost": cost, "lower_bound": bound, "_is_binary": False}
    if isinstance(answer, Result):
        changes["best_cost"] = cost
        changes["status"] = Status.OPTIMAL if bound == cost else Status.FEASIBLE
    return replace(answer, **changes)
