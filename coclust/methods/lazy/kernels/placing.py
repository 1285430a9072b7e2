"""Putting lines into the blocks of a partial solution, one by one, to find those that misfit."""

from typing import NamedTuple

import numpy as np

from coclust.base.arrays import Array
from coclust.base.scale import Value
from coclust.methods.lazy.kernels.jit import helper, kernel, read_only

LOW, HIGH = 0, 1


class State(NamedTuple):
    """The partial solution, and the misfits found. The comments give each array's axes."""

    low: Array  # flat, like `high`; a cell is an index into them
    high: Array
    geometry: Array  # side; lines, blocks, stride
    empty: Array  # LOW or HIGH: the window of an empty cluster
    label: Array  # by line, rows first; -1 where the block is still to choose
    window: Array  # LOW or HIGH, cluster
    holder: Array  # the cell behind each entry of `window`
    own: Array  # scratch: LOW or HIGH, block of the other side
    own_cell: Array
    excess: Array  # by line: for a misfit, the cost in its best block, else 0
    pair: Array  # by line: for a misfit, the LOW and the HIGH cell that set that cost


def new_state(low: Array, high: Array, k: int, l: int, smallest: Value, largest: Value) -> State:
    """Room for placing the lines of this matrix. The caller fills `label` and `window`."""
    m, n = low.shape
    return State(
        low=read_only(low.ravel()),
        high=read_only(high.ravel()),
        geometry=np.array([[m, k, n], [n, l, 1]]),
        empty=np.array([largest, smallest], dtype=low.dtype),
        label=np.empty(m + n, dtype=np.int64),
        window=np.empty((2, k * l), dtype=low.dtype),
        holder=np.zeros((2, k * l), dtype=np.int64),
        own=np.empty((2, max(k, l)), dtype=low.dtype),
        own_cell=np.zeros((2, max(k, l)), dtype=np.int64),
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
        for other in others:
            cell, t = line * stride + other * other_stride, other_label[other]
            if s.low[cell] < s.own[LOW, t]:
                s.own[LOW, t], s.own_cell[LOW, t] = s.low[cell], cell
            if s.high[cell] > s.own[HIGH, t]:
                s.own[HIGH, t], s.own_cell[HIGH, t] = s.high[cell], cell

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
        if best_cost > c:
            misfits += 1
            s.excess[first + line] = best_cost
            _blame(s, first + line, best * step + worst_across * other_step, worst_across)
            continue
        for t in range(across):
            cluster = best * step + t * other_step
            if s.own[LOW, t] < s.window[LOW, cluster]:
                s.window[LOW, cluster], s.holder[LOW, cluster] = s.own[LOW, t], s.own_cell[LOW, t]
            if s.own[HIGH, t] > s.window[HIGH, cluster]:
                s.window[HIGH, cluster] = s.own[HIGH, t]
                s.holder[HIGH, cluster] = s.own_cell[HIGH, t]
    return misfits


@helper
def _blame(s: State, line: int, cluster: int, t: int) -> None:
    lower, higher = s.own[LOW, t] < s.window[LOW, cluster], s.own[HIGH, t] > s.window[HIGH, cluster]
    s.pair[line, LOW] = s.own_cell[LOW, t] if lower else s.holder[LOW, cluster]
    s.pair[line, HIGH] = s.own_cell[HIGH, t] if higher else s.holder[HIGH, cluster]
