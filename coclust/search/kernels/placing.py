"""Putting lines into the blocks of a partial solution, one by one, to find those that misfit."""

from dataclasses import dataclass

import numpy as np

from coclust.base.scale import Value
from coclust.search.kernels.jit import KernelState, helper, kernel
from coclust.support.arrays import Array

LOW, HIGH = 0, 1


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """The partial solution, and the misfits found. The comments give each array's axes."""

    low: Array  # flat, like `high`; a cell is an index into them
    high: Array
    geometry: Array  # side; lines, blocks, stride
    empty: Array  # LOW or HIGH: the window of an empty cluster
    label: Array  # by line, rows first; -1 where the block is still to choose
    window: Array  # LOW or HIGH, cluster
    holder: Array  # the cell behind each entry of `window`
    own: Array  # scratch: LOW or HIGH, block of the other side
    excess: Array  # by line: for a misfit, the cost in its best block, else 0
    pair: Array  # by line: for a misfit, the LOW and the HIGH cell that set that cost


def new_state(low: Array, high: Array, k: int, l: int, smallest: Value, largest: Value) -> State:
    """Room for placing the lines of this matrix. The caller fills `label` and `window`."""
    m, n = low.shape
    return State(
        low=low.ravel(),
        high=high.ravel(),
        geometry=np.array([[m, k, n], [n, l, 1]]),
        empty=np.array([largest, smallest], dtype=low.dtype),
        label=np.empty(m + n, dtype=np.int64),
        window=np.empty((2, k * l), dtype=low.dtype),
        holder=np.zeros((2, k * l), dtype=np.int64),
        own=np.empty((2, max(k, l)), dtype=low.dtype),
        excess=np.zeros(m + n, dtype=low.dtype),
        pair=np.zeros((m + n, 2), dtype=np.int64),
    )


@kernel
def place(s: State, side: int, lines: Array, others: Array, c: Value, slack: Value) -> int:
    """Place `lines` by their cells in `others`, lines of the other side. Counts the misfits.

    A range above 0 is taken to be wider by `slack` times the magnitude of its ends.
    """
    blocks, across = s.geometry[side, 1], s.geometry[1 - side, 1]
    stride, other_stride = s.geometry[side, 2], s.geometry[1 - side, 2]
    first, other_label = side * s.geometry[0, 0], s.label[(1 - side) * s.geometry[0, 0] :]
    step, other_step = (across, 1) if side == 0 else (1, blocks)
    misfits = 0
    for line in lines:
        for t in range(across):
            s.own[LOW, t], s.own[HIGH, t] = s.empty[LOW], s.empty[HIGH]
        for other in others:  # with no branch; `_holder` finds a cell again if it is needed
            cell = np.uint64(line * stride + other * other_stride)
            u = np.uint64(other_label[np.uint64(other)])
            low, high, least, most = s.low[cell], s.high[cell], s.own[LOW, u], s.own[HIGH, u]
            least, most = low if low < least else least, high if high > most else most
            s.own[LOW, u], s.own[HIGH, u] = least, most

        # Among the blocks that fit, take the one that grows least; else the one that costs least.
        fixed = s.label[first + line]
        best, best_cost, best_growth, worst_across = -1, c, c, 0
        for block in range(max(fixed, 0), blocks if fixed < 0 else fixed + 1):
            cost, growth, worst = c, c - c, 0
            for t in range(across):
                cluster = block * step + t * other_step
                low, high = s.window[LOW, cluster], s.window[HIGH, cluster]
                top, bottom = max(high, s.own[HIGH, t]), min(low, s.own[LOW, t])
                width = top - bottom
                growth = max(growth, width - max(high - low, c - c))
                if width > 0:
                    width += slack * max(top, -bottom)
                if width > cost:
                    cost, worst = width, t
                    if best >= 0 and cost > best_cost:
                        break
            if best < 0 or cost < best_cost or (cost == best_cost and growth < best_growth):
                best, best_cost, best_growth, worst_across = block, cost, growth, worst
                if cost == c and growth == 0:
                    break

        s.label[first + line] = best
        is_misfit, start, stop = best_cost > c, 0, across
        if is_misfit:
            misfits, start, stop = misfits + 1, worst_across, worst_across + 1
            s.excess[first + line] = best_cost
        for t in range(start, stop):
            cluster = best * step + t * other_step
            for end in range(2):
                own, edge = s.own[end, t], s.window[end, cluster]
                holder = s.holder[end, cluster]
                widens = (own != edge) & ((own < edge) == (end == LOW))
                if widens:
                    holder = _holder(s, side, line, others, t, end)
                if is_misfit:
                    s.pair[first + line, end] = holder
                elif widens:
                    s.window[end, cluster], s.holder[end, cluster] = own, holder
    return misfits


@helper
def _holder(s: State, side: int, line: int, others: Array, t: int, end: int) -> int:
    """The line's lowest or highest cell in block t."""
    values, other_first = s.low if end == LOW else s.high, (1 - side) * s.geometry[0, 0]
    for other in others:
        cell = line * s.geometry[side, 2] + other * s.geometry[1 - side, 2]
        if s.label[other_first + other] == t and values[cell] == s.own[end, t]:
            break
    return int(cell)
