"""The state of the search in `depth_first`: setting it up, pausing it and sharing it out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState
from coclust.search.kernels.spans import FROM, TO
from coclust.search.kernels.vectors import (
    LANES,
    LEAST,
    MOST,
    MOST_LINES,
    SET_STEP,
    WORD,
    aligned,
)
from coclust.support.arrays import Array

EXHAUSTED, FOUND, PAUSED = range(3)
# Kernels have only arrays, so these name the places in `tally`, `path` and `size`.
DEPTH, DEAD_ENDS, WORK, NODES, GIVEN, REPLAYED, NOTED = range(7)
SIDE, LINE, BLOCK, WAS_AT, USED = range(5)  # USED + side: blocks not empty on entering this depth
LINES, PADDED, BLOCKS, FIRST_CELL, RUNS = range(5)  # RUNS: the blocks of an ordered side, else 0
FREE = 0  # the set of the lines that are yet to be placed; block b has the set 1 + b
UNCHOSEN = UNKNOWN = -1  # in place of a block, and of the first of `ends`
LEAST_NODE_WORK = 130


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    size: Array  # side; LINES, PADDED, BLOCKS, FIRST_CELL, RUNS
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
    tally: Array  # DEPTH, DEAD_ENDS, WORK, NODES; GIVEN and REPLAYED, as `restart` explains; NOTED
    price: Array  # line, label: try the cheapest block first. Empty to try them in order
    label: Array  # side, block: with prices, the label that the block stands for
    trail: Array  # node; depth, the block that led to it, 2 × line + side. Empty if none is kept
    # These are empty unless the search counts cuts, as `ordering` explains.
    ends: Array  # depth, start: the ordered line before which a run from there must end
    pair_ends: (
        Array  # free line, free line, start: the same for just these two; filled on first use
    )
    tail: Array  # scratch: start; FROM, TO


def _padded(lines: int, step: int) -> int:
    return -(-lines // step) * step


def new_state(
    spans: Array, k: int, l: int, trail: Array | None = None, runs: Sequence[int] = (0, 0)
) -> State:
    """A search at its root, on 16-bit spans. The caller sets the weights.

    A side that is given 0 blocks is not placed: its lines only show the other side's conflicts.
    An ordered side has its number of blocks in `runs`. If it is not placed, its cuts are counted.
    """
    _, m, n = spans.shape
    placed = [[m if k else 0], [n if l else 0]]
    lines, blocks, (rows, columns) = m + n, max(k, l, 1), (_padded(size, LANES) for size in (m, n))
    depths = 1 + int(np.sum(placed))
    longest, words = max(rows, columns), _padded(max(m, n), SET_STEP) // WORD
    free, counted = (n, m) if runs[0] and not k else (m, n) if runs[1] and not l else (0, 0)
    state = State(
        size=np.array([[m, rows, k, 0, runs[0]], [n, columns, l, 2 * m * columns, runs[1]]]),
        spans=aligned(2 * (m * columns + n * rows)),
        weight=aligned(2, longest, kind=np.float32),
        open=aligned(depths, 2, 2 + blocks, words),
        within=aligned(depths, 2 * longest),
        at=np.zeros((2, blocks), dtype=np.int64),
        cluster=np.empty((2, blocks, blocks, 2), dtype=np.int16),
        saved=np.empty((lines, blocks, 2), dtype=np.int16),
        path=np.empty((depths, 6), dtype=np.int64),
        agrees=aligned(lines, words),
        known=np.zeros(lines, dtype=np.int8),
        common=np.empty(2, dtype=np.int16),
        scarce=aligned(2, words),
        tally=np.zeros(7, dtype=np.int64),
        price=np.empty((0, 0)),
        label=np.array([np.arange(blocks)] * 2),
        trail=np.empty((0, 3), dtype=np.int16) if trail is None else trail,
        ends=np.empty((depths, counted), dtype=np.int16),
        pair_ends=np.empty((free, free, counted), dtype=np.int16),
        tail=np.empty((counted, 2), dtype=np.int16),
    )
    set_spans(state, spans)
    is_line = np.arange(WORD * words) < placed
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
    s.ends[0, :1] = UNKNOWN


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
    s.path[0] = 0, 0, UNCHOSEN, 0, 0, 0
    s.tally[DEPTH], s.tally[GIVEN], s.tally[REPLAYED] = 0, given, 0 if steps is None else len(steps)
    s.tally[DEAD_ENDS] = 0
    if steps is not None:
        s.path[: len(steps), :WAS_AT] = steps


def rest_of(s: State) -> tuple[Array, int]:
    """The arguments of `restart` for all that is not yet searched, a solution just found too."""
    depth = s.tally[DEPTH]
    steps = s.path[
        : max(depth + (s.path[depth, BLOCK] != UNCHOSEN), s.tally[REPLAYED]), :WAS_AT
    ].copy()
    if s.tally[REPLAYED] <= depth < len(steps):  # the search has just come back from this block
        steps[depth, BLOCK] += 1
    return steps, int(s.tally[GIVEN])


def labels(s: State) -> Array:
    """The block of each line, rows first, after FOUND."""
    found, steps = np.zeros(len(s.known), dtype=np.int64), s.path[:-1]
    found[steps[:, SIDE] * s.size[0, LINES] + steps[:, LINE]] = s.label[
        steps[:, SIDE], steps[:, BLOCK]
    ]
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
