"""Moving lines to the blocks whose means suit them, without letting any cluster grow too wide.

A *part* is the cells of one line in one block of the other side. While one side moves, its parts
stay as they are, so a sweep over that side takes no look at the matrix.

Nothing here is trusted: the caller scores the labels itself.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel, random_below
from coclust.support.arrays import Array

TOTAL, COUNT, LOW, HIGH = range(4)
MOVES, WORK = range(2)
_NOISES = 1024  # beyond one for each line: the places at which a sweep may begin to read them
_CALL_WORK = 8_000  # what Python adds to a sweep
_LEAST_GAIN = 1e-9  # a smaller one may be rounding, and would let lines go to and fro


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that a sweep reads and writes. The comments give each array's axes."""

    low: Array
    high: Array
    scaling: Array  # the centre and the factor that standardise the values, for the totals
    blocks: Array  # by side: k, l
    in_order: Array  # by side: whether its blocks must stay runs of neighbours
    label: Array  # by line, rows first
    excess: Array  # by line: above 0 if it is yet to be fitted in, and counts in no range
    is_stale: Array  # side, block: whether the other side's parts in it are out of date
    part: Array  # TOTAL, COUNT, LOW or HIGH; block of the other side; line
    cluster: Array  # the same; block of the moving side; block of the other
    error: Array  # block, line: about what it adds to the squared error there; one row of scratch
    members: Array  # scratch: the columns of one block
    noise: Array
    random: Array
    tally: Array  # MOVES in the last sweep, WORK


def new_state(
    low: Array,
    high: Array,
    k: int,
    l: int,
    scaling: Array,
    random: np.random.Generator,
    in_order: tuple[bool, bool] = (False, False),
) -> State:
    """Room for sweeps over this matrix. The caller sets `label`."""
    lines, most = sum(low.shape), max(k, l)
    return State(
        low=low,
        high=high,
        scaling=scaling,
        blocks=np.array([k, l]),
        in_order=np.array(in_order),
        label=np.zeros(lines, dtype=np.int64),
        excess=np.zeros(lines),
        is_stale=np.ones((2, most), dtype=np.bool_),
        part=np.empty((4, most, lines)),
        cluster=np.empty((4, most, most)),
        error=np.zeros((most + 1, lines)),
        members=np.empty(lines, dtype=np.int64),
        noise=random.gumbel(size=lines + _NOISES + most),
        random=random.integers(1, 2**31 - 1, size=1),
        tally=np.zeros(2, dtype=np.int64),
    )


def bytes_needed(m: int, n: int, blocks: int) -> int:
    """About the size of the state for an m × n matrix."""
    return 40 * blocks * (m + n + blocks)


@kernel
def sweep(s: State, side: int, heat: float, width: float) -> float:
    """Give each line of one side its best block among those that it fits, with noise of that size.

    Returns the sum of squares that the means explain, as scaled. With a negative `heat`, lines
    are only weighed, into `error`.
    """
    first, lines = side * len(s.low), s.low.shape[side]
    blocks, across = s.blocks[side], s.blocks[1 - side]
    if side == 0:
        _gather_rows(s)
    else:
        _gather_columns(s)
    _sum_up(s, first, lines, blocks, across)
    _weigh(s, first, lines, blocks, across)
    s.tally[MOVES] = 0
    start = random_below(s.random, _NOISES)
    for line in range(first, first + lines if heat >= 0 else first):
        own, noise = s.label[line], s.noise[start + line :]
        least = s.error[own, line] - heat * noise[own]
        # A quick look at the rough errors spares most lines the exact ones.
        may_move = s.excess[line] > 0
        for block in range(blocks):
            may_move |= s.error[block, line] - heat * noise[block] < least
        if may_move:
            _settle(s, side, line, heat, noise, width)
    explained = 0.0
    for block in range(blocks):
        for t in range(across):
            explained += s.cluster[TOTAL, block, t] ** 2 / _more(s.cluster[COUNT, block, t], 1.0)
    s.tally[WORK] += lines * (2 * blocks + 4 * across + blocks * across // 3) + 12 * blocks * across
    s.tally[WORK] += _CALL_WORK
    return explained


@helper
def _gather_rows(s: State) -> None:
    m, n = s.low.shape
    centre, factor = s.scaling[0], s.scaling[1]
    for t in range(s.blocks[1]):
        if not s.is_stale[1, t]:
            continue
        s.is_stale[1, t], size = False, 0
        for j in range(n):
            s.members[size] = j
            size += s.label[m + j] == t
        for i in range(m):
            lows, highs = s.low[i], s.high[i]
            total, count, least, most = 0.0, 0.0, np.inf, -np.inf
            for at in range(size):
                u = np.uint64(s.members[at])  # which spares the test for a negative index
                low, high = lows[u], highs[u]
                total += (low - centre) * factor if low <= high else 0.0
                count += low <= high
                least, most = _less(least, low), _more(most, high)
            s.part[TOTAL, t, i], s.part[COUNT, t, i] = total, count
            s.part[LOW, t, i], s.part[HIGH, t, i] = least, most
        s.tally[WORK] += m * (4 + size * 3 // 2)


@helper
def _gather_columns(s: State) -> None:
    m, n = s.low.shape
    centre, factor = s.scaling[0], s.scaling[1]
    for r in range(s.blocks[0]):
        for j in range(m, m + n if s.is_stale[0, r] else m):
            s.part[TOTAL, r, j] = s.part[COUNT, r, j] = 0.0
            s.part[LOW, r, j], s.part[HIGH, r, j] = np.inf, -np.inf
    for i in range(m):
        r = s.label[i]
        if not s.is_stale[0, r]:
            continue
        lows, highs = s.low[i], s.high[i]
        total, count = s.part[TOTAL, r, m:], s.part[COUNT, r, m:]
        least, most = s.part[LOW, r, m:], s.part[HIGH, r, m:]
        ignored = np.inf if s.excess[i] > 0 else 0.0
        for j in range(n):
            low, high = lows[j], highs[j]
            is_known = 1.0 if low <= high else 0.0
            total[j] += (low - centre) * is_known * factor
            count[j] += is_known
            least[j], most[j] = _less(least[j], low + ignored), _more(most[j], high - ignored)
        s.tally[WORK] += 15 + n
    for r in range(s.blocks[0]):
        s.is_stale[0, r] = False


@helper
def _sum_up(s: State, first: int, lines: int, blocks: int, across: int) -> None:
    for block in range(blocks):
        for t in range(across):
            s.cluster[TOTAL, block, t] = s.cluster[COUNT, block, t] = 0.0
            s.cluster[LOW, block, t], s.cluster[HIGH, block, t] = np.inf, -np.inf
    for line in range(first, first + lines):
        _join(s, line, s.label[line], across, 1.0, s.excess[line] == 0)


@helper
def _join(s: State, line: int, block: int, across: int, sign: float, widens: bool) -> None:
    """Add the line to a block's clusters, or take it out. No range narrows until the next sweep."""
    cluster, part = s.cluster, s.part
    u, b = np.uint64(line), np.uint64(block)
    for t in range(across):
        cluster[TOTAL, b, t] += sign * part[TOTAL, t, u]
        cluster[COUNT, b, t] += sign * part[COUNT, t, u]
        if widens:
            cluster[LOW, b, t] = _less(cluster[LOW, b, t], part[LOW, t, u])
            cluster[HIGH, b, t] = _more(cluster[HIGH, b, t], part[HIGH, t, u])


@helper
def _weigh(s: State, first: int, lines: int, blocks: int, across: int) -> None:
    """Vectorised over the lines. It is exact if no cell is missing, until the first line moves."""
    label, own_squares = s.label[first:], s.error[-1, first:]
    for u in range(lines):
        own_squares[u] = 0.0
    for t in range(across):
        total, count = s.part[TOTAL, t, first:], s.part[COUNT, t, first:]
        for u in range(lines):
            own_squares[u] += total[u] * total[u] / _more(count[u], 1.0)
    for block in range(blocks):
        error, size = s.error[block, first:], 0
        for u in range(lines):
            error[u] = own_squares[u]
            size += label[u] == block
        for t in range(across):
            mean = s.cluster[TOTAL, block, t] / _more(s.cluster[COUNT, block, t], 1.0)
            total, count = s.part[TOTAL, t, first:], s.part[COUNT, t, first:]
            for u in range(lines):
                error[u] += mean * (mean * count[u] - 2 * total[u])
        # A line draws the means of its block towards itself.
        staying, joining = size / max(size - 1, 1), size / (size + 1)
        for u in range(lines):
            error[u] *= staying if label[u] == block else joining


@helper
def _settle(s: State, side: int, line: int, heat: float, noise: Array, width: float) -> None:
    """Weigh a line's promising blocks exactly, as they are now, and move it to the best."""
    own, across, is_loose = s.label[line], s.blocks[1 - side], s.excess[line] > 0
    to_beat = np.inf if is_loose else s.error[own, line] - heat * noise[own]
    _join(s, line, own, across, -1.0, False)
    best, least, narrowest = own, np.inf, np.inf
    for block in range(s.blocks[side]):
        if block != own and s.error[block, line] - heat * noise[block] >= to_beat:
            continue
        if block != own and s.in_order[side] and not _moves_a_cut(s, side, line, block):
            continue
        widest = _widest(s, line, block, across, is_loose) if block != own or is_loose else 0.0
        narrowest = _less(narrowest, widest)
        s.tally[WORK] += 2 * across
        if widest <= width:
            error = _added_error(s, line, block, across) - heat * noise[block]
            error -= _LEAST_GAIN * (block == own)
            if error < least:
                best, least = block, error
            s.tally[WORK] += 2 * across
    s.excess[line] = 0.0 if least < np.inf else narrowest
    _join(s, line, best, across, 1.0, least < np.inf)
    if best != own or is_loose:
        s.label[line] = best
        s.is_stale[side, own] = s.is_stale[side, best] = True
        s.tally[MOVES] += 1
    s.tally[WORK] += 40 + 2 * s.blocks[side] + 6 * across


@helper
def _moves_a_cut(s: State, side: int, line: int, block: int) -> bool:
    """Whether the line has its own block on one hand and that one on the other."""
    if not 0 < line - side * len(s.low) < s.low.shape[side] - 1:
        return False
    own, before, after = s.label[line], s.label[line - 1], s.label[line + 1]
    return bool((before == own and after == block) or (before == block and after == own))


@helper
def _widest(s: State, line: int, block: int, across: int, is_loose: bool) -> float:
    """The largest difference that the line would bring into the block's clusters."""
    u, b, widest = np.uint64(line), np.uint64(block), 0.0
    for t in range(across):
        low, high = s.part[LOW, t, u], s.part[HIGH, t, u]
        widest = _more(widest, _more(high - s.cluster[LOW, b, t], s.cluster[HIGH, b, t] - low))
        widest = _more(widest, high - low) if is_loose else widest
    return widest


@helper
def _added_error(s: State, line: int, block: int, across: int) -> float:
    """Apart from the line's own sum of squares, which is the same in any block."""
    u, b, error = np.uint64(line), np.uint64(block), 0.0
    for t in range(across):
        total, count = s.cluster[TOTAL, b, t], s.cluster[COUNT, b, t]
        joined = total + s.part[TOTAL, t, u]
        error += total * total / _more(count, 1.0)
        error -= joined * joined / _more(count + s.part[COUNT, t, u], 1.0)
    return error


@helper
def _less(a: float, b: float) -> float:
    """`min` takes care over NaN, which keeps a loop from being vectorised."""
    return a if a < b else b


@helper
def _more(a: float, b: float) -> float:
    return a if a > b else b
