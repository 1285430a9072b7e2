"""The stage that improves the best solution by local search."""

import numpy as np

from coclust.kernels import local_search
from coclust.kernels.local_search import HIGH, LOW, WORK
from coclust.lazy.stage import Context, Stage


def stage(context: Context) -> Stage:
    search = context.search
    if search.problem.low.dtype == object:
        return
    flipped = search.problem.m < search.problem.n  # a step takes time linear in the columns
    problem = search.problem.T if flipped else search.problem
    low = np.ascontiguousarray(problem.low)
    high = np.ascontiguousarray(problem.high) if problem.has_missing else low
    state = local_search.new_state(low, high, problem.k, problem.l, context.kernel_seed())
    stride, patience = 0.25, 1_000_000 + 20 * low.size
    while True:
        state.label[:] = np.concatenate((search.rows, search.columns)[:: -1 if flipped else 1])
        c = search.goal
        if c is None:
            c = context.between(search.lower, search.target, 1 - stride)
        width = float(c) * (1 - 1e-12 * (problem.scale.units_per_one is None))  # v + c may round up
        local_search.measure(state)
        _aim(state, width, *problem.extremes)
        yield 50_000 + low.size
        give_up, found = int(state.tally[WORK]) + patience, False
        while not found and context.is_open(c) and state.tally[WORK] < give_up:
            before = int(state.tally[WORK])
            found = local_search.improve(state, width, before + context.turn)
            if found:
                labels = state.label[: problem.m], state.label[problem.m :]
                search.offer(*labels[:: -1 if flipped else 1])
            yield 10_000 + int(state.tally[WORK]) - before
        if found:
            stride = min(0.25, max(2 * stride, 1 / 64))
        elif stride > 0:
            stride = stride / 4 if stride > 1 / 64 else 0.0
        else:
            patience += patience // 2
            state.cell[:, local_search.WEIGHT] = 1


def _aim(state: local_search.State, width: float, smallest: float, largest: float) -> None:
    """Give each window the width, around its middle and within the matrix's range."""
    low, high = np.clip(state.window, smallest, largest)
    start = low / 2 + high / 2 - width / 2
    if width == int(width):
        start = np.floor(start)  # on whole numbers, a window between two of them holds one fewer
    state.window[LOW] = np.clip(start, smallest, largest - width)
    state.window[HIGH] = state.window[LOW] + width
