"""Depth-first search over the blocks of rows and columns, with forward checking.

Each block has the set of lines to which it is still open. Putting a line in a block closes

- that block to the lines of its side that conflict with it, and
- any block to any line whose cells, against the lines placed so far, no longer fit a cluster.

The next line is one with much weight and few open blocks, and weight comes from past dead ends.
Blocks that are still empty are interchangeable, so only the first of them is ever tried. Every
other branch is explored, which makes "exhausted" a proof.

Cells are the intervals of `spans`. Cells fit together while their spans meet, so a set of cells is
kept as the intersection of theirs, which each new cell narrows.

The code is written for "this side" and "the other side", so rows and columns share it.
"""

from typing import NamedTuple

import numpy as np

from coclust.base.arrays import Array
from coclust.methods.lazy.kernels.jit import helper, kernel
from coclust.methods.lazy.kernels.spans import FROM, TO
from coclust.methods.lazy.kernels.vectors import (
    LANES,
    LEAST,
    MOST,
    MOST_LINES,
    SET_STEP,
    WORD,
    aligned,
    best_rank,
    copy_sets,
    find_scarce,
    intersect,
    keep_fitting,
    narrow,
)

EXHAUSTED, FOUND, PAUSED = range(3)
DEPTH, FAILURES, WORK, NODES, GIVEN, REPLAYED = range(6)
SIDE, LINE, BLOCK, WAS_AT, USED = range(5)  # USED + side: blocks not empty on entering this depth
LINES, PADDED, BLOCKS, FIRST_CELL = range(4)
FREE = 0  # the set of the lines that are yet to be placed; block b has the set 1 + b
_UNCHOSEN = -1  # in place of a block
_BLAME, _PASSED_ON = 1.0, 0.5  # weight for causing a dead end, and for forcing a line that did
_FADING_EVERY, _MEMORY, _LEAST_GAIN = 256, 0.8, 0.01  # so that a proof follows where it now is
_ALWAYS_BLAMED, _THEN_EVERY = 2000, 8  # dead ends; blame is dear, and a sample is as good


class State(NamedTuple):
    """All that the search reads and writes. The comments give each array's axes."""

    size: Array  # side; LINES, PADDED, BLOCKS, FIRST_CELL
    spans: Array  # a row of spans for each line, rows first
    weight: Array  # side, line
    open: Array  # depth, side; a set: FREE, then one for each block up to the first empty one
    within: Array  # a row of spans for each depth: the other side's cells in the block just joined
    at: Array  # side, block: its row of `within`
    cluster: Array  # side, block of that side, block of the other; FROM, TO
    saved: Array  # depth: one row of `cluster`
    path: Array  # depth; SIDE, LINE, BLOCK, WAS_AT, USED
    agrees: Array  # line, rows first: the set that it does not conflict with; filled on first use
    known: Array  # by line, rows first: whether that is filled
    common: Array  # FROM, TO: the latest and the earliest of any cell
    scarce: Array  # scratch: by side, a set
    tally: Array  # DEPTH, FAILURES, WORK, NODES; GIVEN and REPLAYED, as `restart` explains
    price: Array  # line, label: try the cheapest block first. Empty for a search without wishes
    label: Array  # side, block: with prices, the label that the block stands for


def _padded(lines: int, step: int) -> int:
    return -(-lines // step) * step


def new_state(spans: Array, k: int, l: int) -> State:
    """A search at its root, on 16-bit spans. The caller sets the weights."""
    _, m, n = spans.shape
    lines, blocks, (rows, columns) = m + n, max(k, l), (_padded(size, LANES) for size in (m, n))
    longest, words = max(rows, columns), _padded(max(m, n), SET_STEP) // WORD
    state = State(
        size=np.array([[m, rows, k, 0], [n, columns, l, 2 * m * columns]], dtype=np.int64),
        spans=aligned(2 * (m * columns + n * rows)),
        weight=aligned(2, longest, kind=np.float32),
        open=aligned(lines + 1, 2, 2 + blocks, words),
        within=aligned(lines + 1, 2 * longest),
        at=np.zeros((2, blocks), dtype=np.int64),
        cluster=np.empty((2, blocks, blocks, 2), dtype=np.int16),
        saved=np.empty((lines, blocks, 2), dtype=np.int16),
        path=np.empty((lines + 1, 6), dtype=np.int64),
        agrees=aligned(lines, words),
        known=np.zeros(lines, dtype=np.int8),
        common=np.empty(2, dtype=np.int16),
        scarce=aligned(2, words),
        tally=np.zeros(6, dtype=np.int64),
        price=np.empty((0, 0)),
        label=np.array([np.arange(blocks)] * 2),
    )
    set_spans(state, spans)
    is_line = np.arange(WORD * words) < [[m], [n]]
    state.open[0] = np.packbits(is_line, axis=1, bitorder="little").view(np.int16)[:, None]
    state.weight[:] = 1
    restart(state)
    return state


def set_spans(s: State, spans: Array) -> None:
    """Take the same core at another cost. The caller then restarts."""
    start = s.size[1, FIRST_CELL]
    tables = s.spans[:start], s.spans[start:]
    for table, cells in zip(tables, (spans.swapaxes(0, 1), spans.transpose(2, 0, 1)), strict=True):
        table.reshape(len(cells), 2, -1)[:, :, : cells.shape[2]] = cells
    s.known[:], s.common[:] = 0, (spans[FROM].max(), spans[TO].min())


def bytes_needed(m: int, n: int, blocks: int) -> float:
    """About the size of the state for an m × n core; infinite if there can be none."""
    if max(m, n) > MOST_LINES:
        return np.inf
    sets = (2 * blocks + 5) * _padded(max(m, n), SET_STEP) // 8
    return (m + n) * (sets + 4 * max(m, n) + 4 * blocks + 256) + 8 * m * n + 8 * blocks**2


def weights(s: State) -> Array:
    """By line, rows first."""
    return np.concatenate([s.weight[side, : s.size[side, LINES]] for side in range(2)])


def set_weights(s: State, weight: Array) -> None:
    """By line, rows first. They must be above 0."""
    m, n = s.size[:, LINES]
    s.weight[0, :m], s.weight[1, :n] = weight[:m], weight[m:]


def restart(s: State, steps: Array | None = None, given: int = 0) -> None:
    """Go back to the root, keeping the weights.

    With `steps` of (SIDE, LINE, BLOCK), go on from where they lead, as if all earlier branches had
    been searched. The first `given` of them are never taken back.
    """
    s.open[0, :, 1] = s.open[0, :, FREE]
    s.cluster[..., FROM], s.cluster[..., TO] = LEAST, MOST
    s.path[0] = 0, 0, _UNCHOSEN, 0, 0, 0
    s.tally[DEPTH], s.tally[GIVEN], s.tally[REPLAYED] = 0, given, 0 if steps is None else len(steps)
    s.tally[FAILURES] = 0
    if steps is not None:
        s.path[: len(steps), :WAS_AT] = steps


def rest_of(s: State) -> tuple[Array, int]:
    """The arguments of `restart` for all that is not yet searched, a solution just found too."""
    depth = s.tally[DEPTH]
    steps = s.path[
        : max(depth + (s.path[depth, BLOCK] != _UNCHOSEN), s.tally[REPLAYED]), :WAS_AT
    ].copy()
    if s.tally[REPLAYED] <= depth < len(steps):  # the search has just come back from this block
        steps[depth, BLOCK] += 1
    return steps, int(s.tally[GIVEN])


def labels(s: State) -> Array:
    """The block of each line, rows first, after FOUND."""
    found, steps = np.empty(len(s.known), dtype=np.int64), s.path[:-1]
    found[steps[:, SIDE] * s.size[0, LINES] + steps[:, LINE]] = steps[:, BLOCK]
    return found


def give_away(s: State) -> list[Array]:
    """Leave the untried branches nearest the root to others. Each is `given` steps for them."""
    path, blocks = s.path[: s.tally[DEPTH]], np.arange(s.at.shape[1])
    depths, side, line = np.arange(len(path)), path[:, SIDE], path[:, LINE]
    is_open = (s.open[depths, side, 1:-1, line // WORD] >> (line % WORD)[:, None] & 1) == 1
    end = np.minimum(path[depths, USED + side] + 1, s.size[side, BLOCKS])
    untried = is_open & (blocks > path[:, BLOCK, None]) & (blocks < end[:, None])
    untried[: s.tally[GIVEN]] = False
    if not untried.any():
        return []
    depth = int(untried.any(axis=1).argmax())
    s.tally[GIVEN] = depth + 1
    branches = [s.path[: depth + 1, :WAS_AT].copy() for _ in range(untried[depth].sum())]
    for steps, block in zip(branches, np.flatnonzero(untried[depth]), strict=True):
        steps[depth, BLOCK] = block
    return branches


@kernel
def branch(s: State, failures: int, work: int) -> int:
    """Search until there is an answer, or until `tally` reaches `failures` or `work`."""
    while s.tally[FAILURES] < failures and s.tally[WORK] < work:
        depth = s.tally[DEPTH]
        if depth == len(s.known):
            return FOUND
        side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
        is_replayed = depth < s.tally[REPLAYED]
        if not (
            is_replayed
            and block < _sets(s, depth, side) - 1
            and _is_open(s, depth, side, line, block)
        ):
            s.tally[REPLAYED] = 0
            if depth < s.tally[GIVEN]:
                return EXHAUSTED
            if block == _UNCHOSEN:
                _choose(s, depth)
            elif not is_replayed:
                _take_back(s, depth)
            if not _next_block(s, depth):
                if block == _UNCHOSEN:
                    _blame(s, depth)
                if depth == s.tally[GIVEN]:
                    return EXHAUSTED
                s.tally[DEPTH] = depth - 1
                continue
        _place(s, depth)
    return PAUSED


@helper
def _sets(s: State, depth: int, side: int) -> int:
    """How many are kept at this depth: FREE, the blocks in use, and the first empty one."""
    return int(1 + min(s.path[depth, USED + side] + 1, s.size[side, BLOCKS]))


@helper
def _is_open(s: State, depth: int, side: int, line: int, block: int) -> bool:
    return bool((s.open[depth, side, 1 + block, line >> 4] >> (line & 15)) & 1)


@helper
def _choose(s: State, depth: int) -> None:
    """The line with the most weight for the square of its options. Those with 0 or 1 come first."""
    is_any_scarce, best = False, 0
    for side in range(2):
        sets, lines = s.open[depth, side], s.size[side, PADDED]
        is_any_scarce |= find_scarce(s.scarce[side], sets, _sets(s, depth, side), lines)
    for side in range(2):
        sets, lines = s.open[depth, side], s.size[side, PADDED]
        among = s.scarce[side] if is_any_scarce else sets[FREE]
        rank = best_rank(among, sets, _sets(s, depth, side), s.weight[side], lines)
        if rank > best:
            best, s.path[depth, SIDE], s.path[depth, LINE] = rank, side, rank & (MOST_LINES - 1)


@helper
def _next_block(s: State, depth: int) -> bool:
    """Move the step on to its next open block, if there is one.

    With prices that is the cheapest, which is then closed so as not to come again. The first empty
    block may then stand for any label that is not yet taken.
    """
    side, line = s.path[depth, SIDE], s.path[depth, LINE]
    if not len(s.price):
        for block in range(s.path[depth, BLOCK] + 1, _sets(s, depth, side) - 1):
            if _is_open(s, depth, side, line, block):
                s.path[depth, BLOCK] = block
                return True
        return False
    used, best, least = s.path[depth, USED + side], -1, np.inf
    for at in range(s.size[side, BLOCKS]):
        price = s.price[side * s.size[0, LINES] + line, s.label[side, at]]
        if price < least and _is_open(s, depth, side, line, min(at, used)):
            best, least = at, price
    if best >= 0:
        s.path[depth, BLOCK] = block = min(best, used)
        s.label[side, block], s.label[side, best] = s.label[side, best], s.label[side, block]
        s.open[depth, side, 1 + block, line >> 4] ^= np.int16(1) << np.int16(line & 15)
    return best >= 0


@helper
def _blame(s: State, depth: int) -> None:
    """At a dead end, add weight to the line and to the placed lines that closed its blocks.

    A line with only one open block had no choice, and passes some blame on in the same way.
    """
    s.tally[FAILURES] += 1
    if s.tally[FAILURES] > _ALWAYS_BLAMED and s.tally[FAILURES] % _THEN_EVERY:
        return
    if s.tally[FAILURES] % _FADING_EVERY == 0 and not len(s.price):
        for side in range(2):
            for line in range(s.size[side, LINES]):
                s.weight[side, line] = np.float64(s.weight[side, line]) * _MEMORY + _LEAST_GAIN
    s.weight[s.path[depth, SIDE], s.path[depth, LINE]] += _BLAME
    for block in range(_sets(s, depth, s.path[depth, SIDE]) - 1):
        level = _closed_at(s, depth, block)
        side, line = s.path[level, SIDE], s.path[level, LINE]
        s.weight[side, line] += _BLAME
        had = 0
        for other in range(_sets(s, level, side) - 1):
            had += other == s.path[level, BLOCK] or _is_open(s, level, side, line, other)
        for other in range(_sets(s, level, side) - 1 if had == 1 else 0):
            if other != s.path[level, BLOCK]:
                earlier = _closed_at(s, level, other)
                s.weight[s.path[earlier, SIDE], s.path[earlier, LINE]] += _PASSED_ON


@helper
def _closed_at(s: State, depth: int, block: int) -> int:
    """The depth of the step that closed a block to the line at this depth, by bisection."""
    side, line, low, high = s.path[depth, SIDE], s.path[depth, LINE], 0, depth
    while high - low > 1:
        middle = (low + high) >> 1
        if block >= s.path[middle, USED + side] or _is_open(s, middle, side, line, block):
            low = middle
        else:
            high = middle
    s.tally[WORK] += 30
    return low


@helper
def _place(s: State, depth: int) -> None:
    """Put the line chosen at this depth in its block, and work out what stays open below.

    `_take_back` undoes it. The sets need no undoing, since each depth has its own copy.
    """
    side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
    own, others, below = s.size[side, PADDED], s.size[side ^ 1, PADDED], s.open[depth + 1]
    s.tally[DEPTH], s.tally[NODES] = depth + 1, s.tally[NODES] + 1
    if depth + 1 >= s.tally[REPLAYED]:
        s.tally[REPLAYED], s.path[depth + 1, BLOCK] = 0, _UNCHOSEN
    for each in range(2):
        s.path[depth + 1, USED + each] = s.path[depth, USED + each]
        copy_sets(below[each], s.open[depth, each], _sets(s, depth, each), s.size[each, PADDED])
    below[side, FREE, line >> 4] ^= np.int16(1) << np.int16(line & 15)

    # Each line of the other side now has one more cell in `block`, which narrows its span there.
    cells, within = s.size[side, FIRST_CELL] + 2 * others * line, s.within[depth + 1]
    s.path[depth, WAS_AT], s.at[side, block] = s.at[side, block], depth + 1
    is_empty = block == s.path[depth, USED + side]
    before = s.spans[cells:] if is_empty else s.within[s.path[depth, WAS_AT]]
    narrow(within, before, s.spans, cells, others)
    members = below[side, 1 + block]
    if is_empty:
        s.path[depth + 1, USED + side] += 1
        for fresh in range(1 + block, 3 + block):
            intersect(below[side, fresh], below[side, FREE], below[side, FREE], own)
    number = side * s.size[0, LINES] + line
    if not s.known[number]:
        _find_agreeing(s, side, number, cells)
    intersect(members, members, s.agrees[number], own)

    # Add the line's cells to the clusters of its block, and shut out what no longer fits them.
    used_across = s.path[depth, USED + (side ^ 1)]
    for across in range(used_across):
        theirs = s.within[s.at[side ^ 1, across]]
        was_from, was_to = s.cluster[side, block, across, FROM], s.cluster[side, block, across, TO]
        s.saved[depth, across, FROM], s.saved[depth, across, TO] = was_from, was_to
        begin, end = max(was_from, theirs[line]), min(was_to, theirs[own + line])
        if begin != was_from or end != was_to:
            _set_cluster(s, side, block, across, begin, end)
            keep_fitting(members, theirs, 0, own, begin, end)
        keep_fitting(below[side ^ 1, 1 + across], within, 0, others, begin, end)
    s.tally[WORK] += 130 + (own + others) // 6 + used_across * (7 + (own + 2 * others) // 70)


@helper
def _find_agreeing(s: State, side: int, number: int, cells: int) -> None:
    """The lines of this side that conflict with a line in no position."""
    members, own, others = s.agrees[number], s.size[side, PADDED], s.size[side ^ 1, PADDED]
    s.known[number] = 1
    intersect(members, s.open[0, side, FREE], s.open[0, side, FREE], own)
    for other in range(s.size[side ^ 1, LINES]):
        begin, end = s.spans[cells + other], s.spans[cells + others + other]
        if begin > s.common[TO] or end < s.common[FROM]:  # on a sparse matrix, few cells conflict
            row = s.size[side ^ 1, FIRST_CELL] + 2 * own * other
            keep_fitting(members, s.spans, row, own, begin, end)
            s.tally[WORK] += 3 + own // 12
    s.tally[WORK] += others


@helper
def _take_back(s: State, depth: int) -> None:
    """Restore what `_place` saved at this depth."""
    side, block = s.path[depth, SIDE], s.path[depth, BLOCK]
    s.at[side, block] = s.path[depth, WAS_AT]
    for across in range(s.path[depth, USED + (side ^ 1)]):
        begin, end = s.saved[depth, across, FROM], s.saved[depth, across, TO]
        _set_cluster(s, side, block, across, begin, end)


@helper
def _set_cluster(s: State, side: int, block: int, across: int, begin: int, end: int) -> None:
    s.cluster[side, block, across, FROM] = s.cluster[side ^ 1, across, block, FROM] = begin
    s.cluster[side, block, across, TO] = s.cluster[side ^ 1, across, block, TO] = end
