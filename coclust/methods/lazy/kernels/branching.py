"""Depth-first search over the blocks of rows and columns, with forward checking.

Each line keeps the set of blocks still open to it. Putting a line in a block closes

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
from coclust.methods.lazy.kernels.spans import FROM, TO, find_conflicts

EXHAUSTED, FOUND, PAUSED = range(3)
DEPTH, FAILURES, WORK = range(3)
LINE, BLOCK, USED = range(3)  # USED + side: blocks that are not empty on entering this depth
SIZE = 0  # word 0 of `open` counts the open blocks; the others hold one bit for each
_BITS = 30  # of an int32, so that no shift reaches the sign
_FAR = 1 << 30  # beyond any cell: the span of a set with no cells is [-_FAR, _FAR]
_FORCED = 1e-9  # the price of a line with one option, which puts it before all that have more
_BLAME, _PASSED_ON = 1.0, 0.5  # weight for causing a dead end, and for forcing a line that did


class State(NamedTuple):
    """All that the search reads and writes. The comments give each array's axes."""

    lines: Array  # by side: m, n
    blocks: Array  # by side: k, l
    spans: Array  # side, FROM or TO, the cells line by line
    weight: Array  # by line, rows first; negated while the line is placed
    open: Array  # depth, word, line
    within: Array  # FROM or TO, block of the other side, line: the line's cells in that block
    cluster: Array  # FROM or TO, side, block of that side, block of the other
    saved: Array  # depth, FROM or TO: one row of `within`, then one row of `cluster`
    path: Array  # depth; LINE, BLOCK, USED
    conflicts: Array  # line, line of the same side; filled on first use
    known: Array  # by line: whether its conflicts are filled
    tally: Array  # DEPTH, FAILURES, WORK
    price: Array  # line, label: try the cheapest block first. Empty for a search without wishes
    label: Array  # side, block: with prices, the label that the block stands for


def new_state(spans: Array, k: int, l: int, weight: Array) -> State:
    """A search at its root. It updates `weight` in place, so that the next one inherits it."""
    _, m, n = spans.shape
    lines, blocks = m + n, max(k, l)
    state = State(
        lines=np.array([m, n]),
        blocks=np.array([k, l]),
        spans=np.array([spans.reshape(2, -1), spans.swapaxes(1, 2).reshape(2, -1)]),
        weight=weight,
        open=np.empty((lines + 1, 2 + blocks // _BITS, lines), dtype=np.int32),
        within=np.empty((2, blocks, lines), dtype=np.int32),
        cluster=np.empty((2, 2, blocks, blocks), dtype=np.int32),
        saved=np.empty((lines, 2, max(m, n) + blocks), dtype=np.int32),
        path=np.empty((lines + 1, 4), dtype=np.int64),
        conflicts=np.empty((lines, max(m, n)), dtype=np.int8),
        known=np.zeros(lines, dtype=np.int8),
        tally=np.zeros(3, dtype=np.int64),
        price=np.empty((0, 0)),
        label=np.array([np.arange(blocks)] * 2),
    )
    restart(state)
    return state


def bytes_needed(m: int, n: int, blocks: int) -> int:
    """About the size of the state for an m × n core."""
    return 4 * (m + n) ** 2 * (5 + blocks // _BITS) + 32 * m * n + 16 * blocks * (m + n + blocks)


def restart(s: State) -> None:
    """Go back to the root, keeping the weights."""
    np.abs(s.weight, out=s.weight)
    s.open[0] = (1 << _BITS) - 1
    s.open[0, SIZE, : s.lines[0]], s.open[0, SIZE, s.lines[0] :] = s.blocks
    s.within[FROM] = s.cluster[FROM] = -_FAR
    s.within[TO] = s.cluster[TO] = _FAR
    s.path[0] = -1, -1, 0, 0
    s.tally[DEPTH] = 0


def labels(s: State) -> Array:
    """The block of each line, after FOUND."""
    found = np.empty(len(s.weight), dtype=np.int64)
    found[s.path[:-1, LINE]] = s.path[:-1, BLOCK]
    return found


@kernel
def branch(s: State, failures: int, work: int) -> int:
    """Search until there is an answer, or until `tally` reaches `failures` or `work`."""
    while s.tally[FAILURES] < failures and s.tally[WORK] < work:
        depth = s.tally[DEPTH]
        if depth == len(s.weight):
            return FOUND
        step = s.path[depth]
        is_new = step[LINE] < 0
        if is_new:
            step[LINE] = _choose(s, depth)
        line = step[LINE]
        side = int(line >= s.lines[0])
        if not is_new:
            _take_back(s, depth, side)
        # The next open block, up to the first empty one.
        block, end = step[BLOCK] + 1, min(step[USED + side] + 1, s.blocks[side])
        if len(s.price):
            block = _cheapest(s, depth, side)
        else:
            while block < end and not _is_open(s, depth, line, block):
                block += 1
        if block < end:
            step[BLOCK] = block
            _place(s, depth, side)
            s.tally[DEPTH] += 1
        elif depth == 0:
            return EXHAUSTED
        else:
            if is_new:
                _blame(s, depth)
            s.tally[DEPTH] -= 1
    return PAUSED


@helper
def _is_open(s: State, depth: int, line: int, block: int) -> bool:
    return bool((s.open[depth, 1 + block // _BITS, line] >> block % _BITS) & 1)


@helper
def _cheapest(s: State, depth: int, side: int) -> int:
    """The open block that the line likes best, which is then closed so as not to come again.

    The first empty block may stand for any label that is not yet taken.
    """
    line, used, label = s.path[depth, LINE], s.path[depth, USED + side], s.label[side]
    best, least = s.blocks[side], np.inf
    for at in range(s.blocks[side]):
        if s.price[line, label[at]] < least and _is_open(s, depth, line, min(at, used)):
            best, least = at, s.price[line, label[at]]
    if best == s.blocks[side]:
        return int(best)
    block = min(best, used)
    label[block], label[best] = label[best], label[block]
    s.open[depth, 1 + block // _BITS, line] ^= 1 << block % _BITS
    return int(block)


@helper
def _choose(s: State, depth: int) -> int:
    """The line with the most weight for the square of its options, or one with no option left.

    Placed lines have a negative weight, so they never win.
    """
    best, choice = 0.0, 0
    for side in range(2):
        first = side * s.lines[0]
        size, weight = s.open[depth, SIZE, first:], s.weight[first:]
        twins = max(0, s.blocks[side] - s.path[depth, USED + side] - 1)  # empty, never tried
        for line in range(s.lines[side]):
            options = size[line] - twins
            price = _FORCED if options == 1 else 1.0 * options * options
            if weight[line] > best * price:
                if options == 0:
                    return int(first + line)
                best, choice = weight[line] / price, first + line
    return choice


@helper
def _blame(s: State, depth: int) -> None:
    """At a dead end, add weight to the line and to the placed lines that closed its blocks.

    A line with only one open block had no choice, and passes some blame on in the same way.
    """
    line = s.path[depth, LINE]
    s.tally[FAILURES] += 1
    s.tally[WORK] += 8 * depth
    s.weight[line] += _BLAME
    for level in range(depth):
        if s.open[level + 1, SIZE, line] != s.open[level, SIZE, line]:
            culprit = s.path[level, LINE]
            s.weight[culprit] -= _BLAME  # its weight is negated
            if s.open[level, SIZE, culprit] == 1:
                for earlier in range(level):
                    if s.open[earlier + 1, SIZE, culprit] != s.open[earlier, SIZE, culprit]:
                        s.weight[s.path[earlier, LINE]] -= _PASSED_ON


@helper
def _place(s: State, depth: int, side: int) -> None:
    """Put the line chosen at this depth in its block, and work out what stays open below.

    `_take_back` undoes it. The open blocks need no undoing, since each depth has its own copy.
    """
    line, block = s.path[depth, LINE], s.path[depth, BLOCK]
    s.weight[line] = -s.weight[line]
    _descend(s, depth, side)
    _close_to_conflicting(s, s.open[depth + 1], side, line, block)
    _narrow_within(s, depth, side, line, block)
    _narrow_clusters(s, depth, side, line, block)
    # About the nanoseconds that all this took. The loops over `others // 6` are vectorised.
    own, others, used_across = s.lines[side], s.lines[1 - side], s.path[depth, USED + 1 - side]
    s.tally[WORK] += 100 + 2 * (own + others) + used_across * (10 + others // 6)


@helper
def _descend(s: State, depth: int, side: int) -> None:
    """Start the next depth with no line chosen, and with a copy of the open blocks."""
    step, below = s.path[depth], s.path[depth + 1]
    below[LINE] = below[BLOCK] = -1
    below[USED + side] = max(step[USED + side], step[BLOCK] + 1)
    below[USED + 1 - side] = step[USED + 1 - side]
    for word in range(s.open.shape[1]):
        old, new = s.open[depth, word], s.open[depth + 1, word]
        for u in range(len(old)):
            new[u] = old[u]


@helper
def _close_to_conflicting(s: State, sets: Array, side: int, line: int, block: int) -> None:
    """Close `block` to the lines of this side that conflict with `line` in any position."""
    own, others, first = s.lines[side], s.lines[1 - side], side * s.lines[0]
    conflicts = s.conflicts[line, :own]
    if not s.known[line]:
        find_conflicts(s.spans[side, FROM], s.spans[side, TO], line - first, others, conflicts)
        s.known[line] = 1
        s.tally[WORK] += own * (4 + others // 6)
    size, bits, shift = sets[SIZE, first:], sets[1 + block // _BITS, first:], block % _BITS
    for u in range(own):  # with no branch, so that it is vectorised
        closed = (bits[u] >> shift) & conflicts[u]
        bits[u] ^= closed << shift
        size[u] -= closed


@helper
def _narrow_within(s: State, depth: int, side: int, line: int, block: int) -> None:
    """Each line of the other side now has one more cell in `block`, which narrows its span."""
    others, other_first = s.lines[1 - side], (1 - side) * s.lines[0]
    begin, end = s.within[FROM, block, other_first:], s.within[TO, block, other_first:]
    cell = (line - side * s.lines[0]) * others
    cell_begin, cell_end = s.spans[side, FROM, cell:], s.spans[side, TO, cell:]
    saved_begin, saved_end = s.saved[depth, FROM], s.saved[depth, TO]
    for v in range(others):
        saved_begin[v] = begin[v]
        begin[v] = max(begin[v], cell_begin[v])
    for v in range(others):
        saved_end[v] = end[v]
        end[v] = min(end[v], cell_end[v])


@helper
def _narrow_clusters(s: State, depth: int, side: int, line: int, block: int) -> None:
    """Add the line's cells to the clusters of its block, and shut out what no longer fits them."""
    own, others, sets = s.lines[side], s.lines[1 - side], s.open[depth + 1]
    first, other_first = side * s.lines[0], (1 - side) * s.lines[0]
    for across in range(s.path[depth, USED + 1 - side]):
        was_from, was_to = s.cluster[FROM, side, block, across], s.cluster[TO, side, block, across]
        s.saved[depth, FROM, others + across] = was_from
        s.saved[depth, TO, others + across] = was_to
        now_from = max(was_from, s.within[FROM, across, line])
        now_to = min(was_to, s.within[TO, across, line])
        if now_from != was_from or now_to != was_to:
            _set_cluster(s, side, block, across, now_from, now_to)
            _close(s, sets, first, own, block, across, now_from, now_to)
        # The other side's spans in `block` have narrowed even where the cluster has not.
        _close(s, sets, other_first, others, across, block, now_from, now_to)


@helper
def _close(
    s: State,
    sets: Array,
    first: int,
    lines: int,
    block: int,
    across: int,
    span_from: int,
    span_to: int,
) -> None:
    """Close `block` to the lines whose cells in block `across` miss the cluster's span."""
    begin, end = s.within[FROM, across, first:], s.within[TO, across, first:]
    size, bits = sets[SIZE, first:], sets[1 + block // _BITS, first:]
    bit = np.int32(1 << block % _BITS)
    for u in range(lines):
        closed = ((begin[u] > span_to) | (end[u] < span_from)) & ((bits[u] & bit) != 0)
        bits[u] ^= bit * closed
        size[u] -= closed


@helper
def _take_back(s: State, depth: int, side: int) -> None:
    """Restore the spans that `_place` saved at this depth."""
    line, block = s.path[depth, LINE], s.path[depth, BLOCK]
    others, other_first = s.lines[1 - side], (1 - side) * s.lines[0]
    s.weight[line] = -s.weight[line]
    for end in range(2):
        within, saved = s.within[end, block, other_first:], s.saved[depth, end]
        for v in range(others):
            within[v] = saved[v]
    for t in range(s.path[depth, USED + 1 - side]):
        _set_cluster(
            s, side, block, t, s.saved[depth, FROM, others + t], s.saved[depth, TO, others + t]
        )


@helper
def _set_cluster(
    s: State, side: int, block: int, across: int, span_from: int, span_to: int
) -> None:
    s.cluster[FROM, side, block, across] = s.cluster[FROM, 1 - side, across, block] = span_from
    s.cluster[TO, side, block, across] = s.cluster[TO, 1 - side, across, block] = span_to
