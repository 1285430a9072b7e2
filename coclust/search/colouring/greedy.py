"""Good first solutions, by the greedy colouring in `kernels/saturation.py`."""

from collections.abc import Generator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.search.kernels import saturation
from coclust.search.kernels.jit import turn
from coclust.search.kernels.saturation import WORK
from coclust.support.arrays import Array, Labels
from coclust.support.memory import MIB

_MOST_BYTES = 432_000_000  # For the tables of pairs. This is 12,000 rows, or 20,000 at one cost.
_LEVELS = 2**15 - 1


def can_colour_greedily(rows: int, at_one_cost: bool, memory_limit: float | None) -> bool:
    """Tell whether the tables fit: a byte for each pair of rows, and two more for `Distances`."""
    size = rows**2 * (1 if at_one_cost else 3)
    return size <= _MOST_BYTES and 2 * size <= (memory_limit or np.inf) * MIB


def colour_greedily(fits: Array, k: int) -> Generator[int, None, Labels | None]:
    """Return blocks of rows that fit together, or None if k are too few. It yields its work."""
    state = saturation.new_state(fits, k)
    left = len(fits)
    while left > 0:
        before = int(state.tally[WORK])
        left = saturation.colour(state, before + turn())
        yield 20_000 + int(state.tally[WORK]) - before
    return None if left else state.label


class Distances:
    """The distance of every two rows, for colouring them at many costs.

    The values are rounded to 15 bits, which are called levels. So rows that seem to fit together
    may cost a little more.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._table = np.empty((problem.m, problem.m), dtype=np.int16)
        self._fits = np.empty((problem.m, problem.m), dtype=bool)
        is_exact = problem.scale.units_per_one is not None and problem.span <= _LEVELS
        self._top = int(problem.span) if is_exact else _LEVELS

    def level_of(self, cost: Value) -> int:
        """Return a cost in the rounded units."""
        return int(self._to_levels(np.array([cost], dtype=self._problem.low.dtype))[0])

    def measure(self) -> Generator[int, None, None]:
        """Fill the table. This must come first."""
        problem = self._problem
        low = self._to_levels(problem.low.T - problem.extremes[0])
        high = self._to_levels(problem.high.T - problem.extremes[0])
        step = 1 + 16 * turn() // low.size
        for start in range(0, problem.m, step):
            stop = min(start + step, problem.m)
            saturation.find_distances(low, high, self._table, start, stop)
            yield (stop - start) * (problem.n + 16) * (problem.m + 100) // 16

    def colour(self, level: int) -> Generator[int, None, Labels | None]:
        """Return labels that cost at most that level, or None if the blocks run out."""
        np.less_equal(self._table, level, out=self._fits)
        yield self._fits.size // 8
        return (yield from colour_greedily(self._fits.view(np.uint8), self._problem.k))

    def _to_levels(self, values: Array) -> Array:
        shares = np.asarray(values / self._problem.span, dtype=np.float64)
        return np.ascontiguousarray(np.rint(shares * self._top), dtype=np.int16)
