"""The local search of `evicting`, for rows whose conflicts are known from a table of all pairs.

It keeps the price of each block for each row up to date, so a step reads no cell of the matrix.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.evicting import NONE, UNSEATED, WAITING, WORK, dequeue, enqueue
from coclust.search.kernels.jit import KernelState, helper, kernel, random_below
from coclust.support.arrays import Array


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    fits: Array  # row, row
    label: Array  # row; for one that waits, the block that it last had
    weight: Array  # row
    following: Array  # row: the next member of its block
    queue: Array  # a ring of rows
    first: Array  # block: its first member
    price: Array  # block, row: the weight of the members that conflict with the row
    random: Array
    tally: Array  # NEXT_IN_QUEUE, WAITING, UNSEATED, WORK


def new_state(fits: Array, k: int, seed: int) -> State:
    """Return room for k blocks. `Packer.restart` makes it ready."""
    rows = len(fits)
    return State(
        fits=fits,
        label=np.zeros(rows, dtype=np.int32),
        weight=np.ones(rows, dtype=np.int32),
        following=np.zeros(rows, dtype=np.int32),
        queue=np.zeros(rows, dtype=np.int32),
        first=np.zeros(k, dtype=np.int32),
        price=np.zeros((k, rows), dtype=np.int32),
        random=np.array([seed], dtype=np.int64),
        tally=np.zeros(4, dtype=np.int64),
    )


def empty_blocks(s: State) -> None:
    """Forget the members of all blocks."""
    s.first[:] = NONE
    s.price[:] = 0


@kernel
def pack_graph(s: State, work: int) -> int:
    """Go on until no row waits, or `tally` reaches `work`. Returns how many do wait."""
    while s.tally[WAITING] and s.tally[WORK] < work:
        row = dequeue(s.queue, s.tally)
        s.tally[WORK] += 30
        if s.tally[UNSEATED]:
            s.tally[UNSEATED] -= 1
            if s.price[s.label[row], row]:
                enqueue(s.queue, s.tally, row)
                continue
        else:
            s.label[row] = _find_cheapest_block(s, row)
            if s.price[s.label[row], row]:
                _evict(s, s.label[row], row)
                s.weight[row] += 1 + random_below(s.random, 3)  # Chance breaks cycles.
        block = s.label[row]
        s.following[row] = s.first[block]
        s.first[block] = row
        _add_to_prices(s, block, row, s.weight[row])
    return int(s.tally[WAITING])


@helper
def _find_cheapest_block(s: State, row: int) -> int:
    """Start at a random block, so that ties are broken by chance."""
    blocks = len(s.first)
    start = random_below(s.random, blocks)
    best = start
    least = s.price[start, row]
    for turn in range(start, start + blocks):
        block = turn if turn < blocks else turn - blocks
        if s.price[block, row] < least:
            best = block
            least = s.price[block, row]
    s.tally[WORK] += 2 * blocks
    return best


@helper
def _evict(s: State, block: int, row: int) -> None:
    """Send the members that conflict with the row to the queue."""
    member = s.first[block]
    s.first[block] = NONE
    while member != NONE:
        following = s.following[member]
        if s.fits[row, member]:
            s.following[member] = s.first[block]
            s.first[block] = member
        else:
            enqueue(s.queue, s.tally, member)
            _add_to_prices(s, block, member, -s.weight[member])
        member = following
        s.tally[WORK] += 4


@helper
def _add_to_prices(s: State, block: int, member: int, weight: int) -> None:
    price = s.price[block]
    fits = s.fits[member]
    for row in range(len(price)):
        price[row] += np.int32(0) if fits[row] else np.int32(weight)
    s.tally[WORK] += 20 + len(price) // 8
