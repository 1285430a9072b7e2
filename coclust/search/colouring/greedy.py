"""Good first solutions for a problem with ungrouped columns, by `kernels/saturation.py`."""

from collections.abc import Generator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.search.kernels import saturation
from coclust.search.kernels.jit import turn
from coclust.search.kernels.saturation import WORK
from coclust.support.arrays import Array, Labels
from coclust.support.memory import MIB

_MOST_ROWS = 12_000
_LEVELS = 2**15 - 1


class Greedy:
    """It works on values that are rounded to 15 bits, so its labels may cost a little more."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._state = problem, saturation.new_state(problem.m, problem.k)
        is_exact = problem.scale.units_per_one is not None and problem.span <= _LEVELS
        self._top = int(problem.span) if is_exact else _LEVELS

    @staticmethod
    def suits(problem: Problem, memory_limit: float | None) -> bool:
        """Whether its tables are small enough: two bytes for each pair of rows, and a few more."""
        size = problem.m * (2 * problem.m + 3 * problem.k)
        return problem.m <= _MOST_ROWS and 2 * size <= (memory_limit or np.inf) * MIB

    def level_of(self, cost: Value) -> int:
        """A cost in the rounded units."""
        return int(self._levels(np.array([cost], dtype=self._problem.low.dtype))[0])

    def measure(self) -> Generator[int, None, None]:
        """Fill the table of distances. This must come first."""
        problem = self._problem
        low, high = (
            self._levels(side.T - problem.extremes[0]) for side in (problem.low, problem.high)
        )
        for start in range(0, problem.m, step := 1 + 16 * turn() // low.size):
            stop = min(start + step, problem.m)
            saturation.find_distances(low, high, self._state.distance, start, stop)
            yield (stop - start) * (problem.n + 16) * (problem.m + 100) // 16

    def colour(self, level: int) -> Generator[int, None, Labels | None]:
        """Labels that cost at most that level, or None if the blocks run out."""
        state, left = self._state, 1
        saturation.restart(state, level)
        while left > 0:
            before = int(state.tally[WORK])
            left = saturation.colour(state, before + turn())
            yield 20_000 + int(state.tally[WORK]) - before
        return None if left else state.label.copy()

    def _levels(self, values: Array) -> Array:
        shares = np.asarray(values / self._problem.span, dtype=np.float64)
        return np.ascontiguousarray(np.rint(shares * self._top), dtype=np.int16)
