"""A co-clustering instance that stands for an instance of another problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from coclust.base.scale import at_most
from coclust.base.scoring import cost
from coclust.result import Decision, Result, Verdict
from coclust.solving import decide
from coclust.support.arrays import Array, Labels

Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class Reduction(Generic[Answer]):
    """The source instance has a solution exactly if `matrix` has a co-clustering of cost `c`."""

    matrix: Array
    k: int
    l: int
    c: float
    consecutive: bool
    _map_back: Callable[[Labels, Labels], Answer] = field(repr=False)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.matrix, dtype=dtype, copy=copy)

    def recover(self, answer: Result | Decision) -> Answer:
        """The solution of the source problem that this co-clustering stands for."""
        rows, columns = answer.row_labels, answer.column_labels
        if rows is None or columns is None or not at_most(cost(self.matrix, rows, columns), self.c):
            raise ValueError(f"only a co-clustering of cost at most {self.c} maps back")
        if (
            self.consecutive
            and min(np.diff(np.concatenate([[0], s])).min() for s in (rows, columns)) < 0
        ):
            raise ValueError("only a co-clustering with consecutive blocks maps back")
        return self._map_back(rows, columns)

    def solve(self, **options: Any) -> Answer | None:
        """Solve the source problem; None if it has no solution. The options are `decide`'s."""
        options.setdefault("refine", False)
        decision = decide(
            self.matrix, self.k, self.l, self.c, consecutive=self.consecutive, **options
        )
        if decision.status == Verdict.UNKNOWN:
            raise TimeoutError("the time limit was reached with no answer")
        return self.recover(decision) if decision.status == Verdict.YES else None


def as_points(points: Any) -> Array:
    """The points as an array of finite pairs, or a `ValueError`."""
    array = np.asarray(points)
    if array.ndim != 2 or array.shape[1] != 2 or len(array) == 0 or array.dtype.kind not in "iuf":
        raise ValueError("points must be one or more pairs of numbers (x, y)")
    if not np.isfinite(array).all():
        raise ValueError("points must have finite coordinates")
    return array
