"""The stage that improves the best solution by local search."""

from collections.abc import Generator

import numpy as np

from coclust.base.arrays import Array, Solution
from coclust.base.scale import Value
from coclust.methods.lazy.kernels import local_search
from coclust.methods.lazy.kernels.local_search import HIGH, LOW, WEIGHT, WORK
from coclust.methods.lazy.stage import CALL_WORK, SET_UP_WORK, Context, Stage

# As shares of the gap. A walk proves nothing when it fails, so it aims nearer than branching.
_SHORTEST_STRIDE, _LONGEST_STRIDE = 1 / 64, 0.25
_FIRST_PATIENCE, _PATIENCE_PER_CELL = 1_000_000, 20  # work on one cost before aiming higher
_ROOM_FOR_ROUNDING = 1e-12  # on floats, a window [v, v + c] may come out wider than c


def stage(context: Context) -> Stage:
    """Walk from the best solution towards a lower cost, aiming lower after each success."""
    search = context.search
    if search.problem.low.dtype == object:
        return
    walk, stride = Walk(context), _LONGEST_STRIDE
    while True:
        if (yield from walk.towards(context.aim(stride), (search.rows, search.columns))):
            stride = min(_LONGEST_STRIDE, max(2 * stride, _SHORTEST_STRIDE))
        elif stride > 0:
            stride = stride / 4 if stride > _SHORTEST_STRIDE else 0.0
        else:
            walk.try_longer()


class Walk:
    """The kernel's state. Watched cells and their weights carry over from one try to the next."""

    def __init__(self, context: Context) -> None:
        self._context, problem = context, context.search.problem
        self._order = -1 if problem.m < problem.n else 1  # a step takes time linear in n
        self._problem = problem = problem.T if self._order < 0 else problem
        low = np.ascontiguousarray(problem.low)
        high = np.ascontiguousarray(problem.high) if problem.has_missing else low
        self._state = local_search.new_state(low, high, problem.k, problem.l, context.kernel_seed())
        self._patience = _FIRST_PATIENCE + _PATIENCE_PER_CELL * low.size

    def try_longer(self) -> None:
        """After a failure at the last step: allow more work, and forget the weights."""
        self._patience += self._patience // 2
        self._state.cell[:, WEIGHT] = 1

    def towards(
        self, c: Value, start: Solution, middles: Array | None = None
    ) -> Generator[int, None, bool]:
        """Look for cost c, with each window at first around its cluster or the given middle."""
        context, state, problem = self._context, self._state, self._problem
        state.label[:] = np.concatenate(start[:: self._order])
        local_search.measure(state)
        if middles is not None:
            state.window[:] = middles.T if self._order < 0 else middles
        width = float(c) * (1 - _ROOM_FOR_ROUNDING) if problem.scale.noise else float(c)
        self._widen_to(width)
        yield SET_UP_WORK + problem.low.size
        give_up, found = int(state.tally[WORK]) + self._patience, False
        while not found and context.is_open(c) and state.tally[WORK] < give_up:
            before = int(state.tally[WORK])
            if found := local_search.improve(state, width, before + context.turn):
                rows, columns = np.split(state.label, [problem.m])[:: self._order]
                found = context.search.offer(rows, columns) <= c
            yield CALL_WORK + int(state.tally[WORK]) - before
        return found

    @np.errstate(over="ignore")  # what overflows is clipped
    def _widen_to(self, width: float) -> None:
        window, (smallest, largest) = self._state.window, self._problem.extremes
        low, high = np.clip(window, smallest, largest)
        start = low / 2 + high / 2 - width / 2
        if self._problem.scale.units_per_one is not None:
            start = np.rint(start)  # a window between two whole numbers holds one fewer
        window[LOW] = np.clip(start, smallest, largest - width)
        window[HIGH] = window[LOW] + width
