"""Weighted local search for a co-clustering of a given cost.

The state is a label for each line and a window for each cluster. A step picks a cell outside its
window and moves its row, moves its column or shifts the window, whichever lowers the weighted
count of such cells most; if none does, the cell's weight rises. Only *watched* cells count. When
they all fit, a sweep over the matrix finds more, so a step costs little on any size of matrix.

Nothing here is trusted: the caller scores the labels itself.
"""

from typing import NamedTuple

import numpy as np

from coclust.base.arrays import Array
from coclust.methods.lazy.kernels.jit import helper, kernel, random_below, read_only

WATCHED, VIOLATED, WORK = range(3)
LOW, HIGH = 0, 1
ROW, COLUMN, WEIGHT, PLACE = range(4)
_MOST_WATCHED = 1 << 16  # cells; more remember more, and make each step slower
_FEWEST_NEW = 16  # cells that one sweep may add, besides a quarter of those already watched


class State(NamedTuple):
    """All that the search reads and writes. The comments give each array's axes."""

    low: Array
    high: Array
    label: Array  # by line, rows first
    window: Array  # LOW or HIGH, row block, column block
    cell: Array  # watched cell; ROW, COLUMN (as lines), WEIGHT, PLACE in `violated` or -1
    value: Array  # by watched cell
    start: Array  # by line: where its watched cells begin in `incident`
    incident: Array
    violated: Array
    tally: Array  # WATCHED, VIOLATED (-1: to be found again), WORK
    spread: Array  # scratch: LOW or HIGH, row block, column
    penalty: Array  # scratch: by block
    random: Array


def new_state(low: Array, high: Array, k: int, l: int, seed: int) -> State:
    """A search that watches no cell yet. The caller sets the labels, then calls `measure`."""
    m, n = low.shape
    capacity = min(m * n, _MOST_WATCHED) + _FEWEST_NEW
    return State(
        low=read_only(low),
        high=read_only(high),
        label=np.zeros(m + n, dtype=np.int64),
        window=np.zeros((2, k, l)),
        cell=np.empty((capacity, 4), dtype=np.int64),
        value=np.empty(capacity),
        start=np.zeros(m + n + 2, dtype=np.int64),
        incident=np.empty(2 * capacity, dtype=np.int64),
        violated=np.empty(capacity, dtype=np.int64),
        tally=np.zeros(3, dtype=np.int64),
        spread=np.empty((2, k, n)),
        penalty=np.zeros(max(k, l), dtype=np.int64),
        random=np.array([seed], dtype=np.int64),
    )


@kernel
def measure(s: State) -> None:
    """Shrink each window to its cluster. An empty one gets its low end above its high end."""
    m, n = s.low.shape
    k, l = s.window.shape[1:]
    for r in range(k):
        for j in range(n):
            s.spread[LOW, r, j], s.spread[HIGH, r, j] = np.inf, -np.inf
        for t in range(l):
            s.window[LOW, r, t], s.window[HIGH, r, t] = np.inf, -np.inf
    for i in range(m):
        low, high = s.spread[LOW, s.label[i]], s.spread[HIGH, s.label[i]]
        for j in range(n):
            low[j], high[j] = min(low[j], s.low[i, j]), max(high[j], s.high[i, j])
    for r in range(k):
        for j in range(n):
            t = s.label[m + j]
            s.window[LOW, r, t] = min(s.window[LOW, r, t], s.spread[LOW, r, j])
            s.window[HIGH, r, t] = max(s.window[HIGH, r, t], s.spread[HIGH, r, j])
    s.tally[VIOLATED] = -1


@kernel
def improve(s: State, c: float, work: int) -> bool:
    """With windows of width c, search until all cells fit or `tally` reaches `work`."""
    while s.tally[WORK] < work:
        if s.tally[VIOLATED] > 0:
            _step(s, c)
            continue
        all_fit = s.tally[VIOLATED] == 0 and _sweep(s)
        _index(s)
        if all_fit:
            return True
    return False


@helper
def _sweep(s: State) -> bool:
    """Move each row that does not fit to a better block, or watch its worst cell."""
    m, n = s.low.shape
    k = s.window.shape[1]
    for r in range(k):
        for j in range(n):
            s.spread[LOW, r, j] = s.window[LOW, r, s.label[m + j]]
            s.spread[HIGH, r, j] = s.window[HIGH, r, s.label[m + j]]
    if s.tally[WATCHED] + _FEWEST_NEW > len(s.value):
        s.tally[WATCHED] = 0
    before = s.tally[WATCHED]
    most = min(len(s.value), before + _FEWEST_NEW + before // 4)
    first = random_below(s.random, m)
    for turn in range(m):
        i = (first + turn) % m
        own, unwatched = s.label[i], s.start[i] == s.start[i + 1]
        fewest = n + 1
        for offset in range(k):
            r, misfits = (own + offset) % k, 0
            low, high = s.spread[LOW, r], s.spread[HIGH, r]
            for j in range(n):
                misfits += (s.low[i, j] < low[j]) | (s.high[i, j] > high[j])
            s.tally[WORK] += 10 + n // 2
            if misfits < fewest and (misfits == 0 or unwatched or r == own):
                s.label[i], fewest = r, misfits
                if fewest == 0:
                    break
        if fewest > 0:
            _watch_worst(s, i)
            if s.tally[WATCHED] == most:
                break
    return bool(s.tally[WATCHED] == before)


@helper
def _watch_worst(s: State, i: int) -> None:
    m, n = s.low.shape
    e, worst = s.tally[WATCHED], 0.0
    for j in range(n):
        under = s.spread[LOW, s.label[i], j] - s.low[i, j]
        excess = max(under, s.high[i, j] - s.spread[HIGH, s.label[i], j])
        if excess > worst:
            worst, s.cell[e, COLUMN], s.value[e] = excess, m + j, s.low[i, j]
    s.cell[e, ROW], s.cell[e, WEIGHT] = i, 1
    s.tally[WATCHED] += 1


@helper
def _index(s: State) -> None:
    """List the watched cells by line, and those outside their windows."""
    for line in range(len(s.start)):
        s.start[line] = 0
    for e in range(s.tally[WATCHED]):
        s.start[s.cell[e, ROW] + 2] += 1
        s.start[s.cell[e, COLUMN] + 2] += 1
    for line in range(2, len(s.start)):
        s.start[line] += s.start[line - 1]
    s.tally[VIOLATED] = 0
    for e in range(s.tally[WATCHED]):
        for side in range(2):
            s.incident[s.start[s.cell[e, side] + 1]] = e
            s.start[s.cell[e, side] + 1] += 1
        s.cell[e, PLACE] = -1
        _recheck(s, e)
    s.tally[WORK] += 12 * s.tally[WATCHED] + len(s.start)


@helper
def _recheck(s: State, e: int) -> None:
    r, t = s.label[s.cell[e, ROW]], s.label[s.cell[e, COLUMN]]
    outside = (s.value[e] < s.window[LOW, r, t]) | (s.value[e] > s.window[HIGH, r, t])
    place = s.cell[e, PLACE]
    if outside and place < 0:
        s.violated[s.tally[VIOLATED]], s.cell[e, PLACE] = e, s.tally[VIOLATED]
        s.tally[VIOLATED] += 1
    elif not outside and place >= 0:
        s.tally[VIOLATED] -= 1
        last = s.violated[s.tally[VIOLATED]]
        s.violated[place], s.cell[last, PLACE] = last, place
        s.cell[e, PLACE] = -1


@helper
def _step(s: State, c: float) -> None:
    """Take a violated cell to the cluster (to_r, to_t) where the weighted count falls most."""
    m, n = s.low.shape
    e = s.violated[random_below(s.random, s.tally[VIOLATED])]
    r, t, v = s.label[s.cell[e, ROW]], s.label[s.cell[e, COLUMN]], s.value[e]
    change, ties, to_r, to_t = 1 << 60, 0, r, t
    for side in range(2):
        line, blocks = s.cell[e, side], s.window.shape[1 + side]
        _weigh_blocks(s, line, side, blocks)
        # Shifting a window is dear to judge, so one other block is tried with a shift.
        lucky = random_below(s.random, blocks)
        for block in range(blocks):
            a, b = (block, t) if side == ROW else (r, block)
            delta = s.penalty[block] - s.penalty[s.label[line]]
            if block == s.label[line]:
                if side == COLUMN:
                    continue
                delta = _shift_change(s, a, b, v, c)
            elif not s.window[LOW, a, b] <= v <= s.window[HIGH, a, b]:
                if block != lucky or delta - s.cell[e, WEIGHT] > change:
                    continue
                delta += _shift_change(s, a, b, v, c) - s.cell[e, WEIGHT]
            if delta <= change:
                ties = 1 if delta < change else ties + 1
                if random_below(s.random, ties) == 0:
                    change, to_r, to_t = delta, a, b
    if change >= 0:
        s.cell[e, WEIGHT] += 1
        return
    shifts = not s.window[LOW, to_r, to_t] <= v <= s.window[HIGH, to_r, to_t]
    if shifts:
        s.window[LOW, to_r, to_t], s.window[HIGH, to_r, to_t] = _shifted(s, to_r, to_t, v, c)
    s.label[s.cell[e, ROW]], s.label[s.cell[e, COLUMN]] = to_r, to_t
    _recheck_line(s, s.cell[e, ROW if to_r != r else COLUMN])
    if shifts:
        for line in range(m, m + n):
            if s.label[line] == to_t:
                _recheck_line(s, line)


@helper
def _recheck_line(s: State, line: int) -> None:
    s.tally[WORK] += 4 * (s.start[line + 1] - s.start[line])
    for at in range(s.start[line], s.start[line + 1]):
        _recheck(s, s.incident[at])


@helper
def _shifted(s: State, r: int, t: int, v: float, c: float) -> tuple[float, float]:
    return (v, v + c) if v < s.window[LOW, r, t] else (v - c, v)


@helper
def _shift_change(s: State, r: int, t: int, v: float, c: float) -> int:
    """What shifting a window just far enough to hold v does to the weight outside it."""
    m, n = s.low.shape
    low, high = _shifted(s, r, t, v, c)
    change = 0
    for line in range(m, m + n):
        if s.label[line] == t:
            s.tally[WORK] += 3 * (s.start[line + 1] - s.start[line])
            for at in range(s.start[line], s.start[line + 1]):
                f = s.incident[at]
                if s.label[s.cell[f, ROW]] == r:
                    outside = (s.value[f] < low) | (s.value[f] > high)
                    change += s.cell[f, WEIGHT] * (int(outside) - int(s.cell[f, PLACE] >= 0))
    s.tally[WORK] += 40 + 2 * n
    return change


@helper
def _weigh_blocks(s: State, line: int, side: int, blocks: int) -> None:
    """The weight of the line's cells that would be outside their windows, in each block."""
    for block in range(blocks):
        s.penalty[block] = 0
    for at in range(s.start[line], s.start[line + 1]):
        f = s.incident[at]
        v, weight, other = s.value[f], s.cell[f, WEIGHT], s.label[s.cell[f, 1 - side]]
        for block in range(blocks):
            a, b = (block, other) if side == ROW else (other, block)
            outside = (v < s.window[LOW, a, b]) | (v > s.window[HIGH, a, b])
            s.penalty[block] += weight * outside
    s.tally[WORK] += (4 + blocks) * (4 + s.start[line + 1] - s.start[line])
