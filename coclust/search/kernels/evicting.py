"""A local search that packs rows into k blocks, for fixed blocks of columns.

No block ever holds a conflict. The rows that have no block wait in a queue. The first of them takes
the block where the rows that it conflicts with weigh least, and those are *evicted* to the queue.
A row gains weight each time that it has to evict, so that hard rows come to stay. This is known as
partial colouring, or as conflict optimisation. After a restart all rows are UNSEATED: each first
tries the block in `label`, and evicts nothing.

It keeps no table of pairs, so it suits any number of rows. A row is a list of *limits*: the FROM of
each of its spans, and then each TO with its sign turned. Two rows conflict when a limit of one and
the opposite limit of the other add up to more than 0.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel, random_below
from coclust.search.kernels.spans import FROM, TO
from coclust.support.arrays import Array

NEXT_IN_QUEUE, WAITING, UNSEATED, WORK = range(4)
NONE = -1
_LOWEST = -(1 << 30)  # the sum of two limits must not overflow


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    limits: Array  # row, limit
    label: Array  # row; for one that waits, the block that it last had
    weight: Array  # row
    following: Array  # row: the next member of its block
    queue: Array  # a ring of rows
    first: Array  # block: its first member
    total: Array  # block: the weight of its members
    highest: Array  # limit, block: over its members
    lowest: Array  # the same
    opposite: Array  # scratch, by limit: the opposite one of the row in hand
    broken: Array  # scratch: limits at which that row conflicts with a block
    ends: Array  # scratch: highest or lowest, limit
    excess: Array  # scratch, by block: above 0 if the row conflicts with some member,
    distance: Array  # and above 0 if it is clear that it conflicts with all
    random: Array
    tally: Array  # NEXT_IN_QUEUE, WAITING, UNSEATED, WORK


def new_state(spans: Array, k: int, seed: int) -> State:
    """Return room for k blocks of rows with these spans. `Packer.restart` makes it ready."""
    _, rows, columns = spans.shape
    limits = np.empty((rows, 2 * columns), dtype=np.int32)
    limits[:, :columns] = spans[FROM]
    np.negative(spans[TO], out=limits[:, columns:])

    def room(*shape: int) -> Array:
        return np.zeros(shape, dtype=np.int32)

    return State(
        limits=limits,
        label=room(rows),
        weight=room(rows) + 1,
        following=room(rows),
        queue=room(rows),
        first=room(k),
        total=np.zeros(k, dtype=np.int64),
        highest=room(2 * columns, k),
        lowest=room(2 * columns, k),
        opposite=room(2 * columns),
        broken=room(2 * columns),
        ends=room(2, 2 * columns),
        excess=room(k),
        distance=room(k),
        random=np.array([seed], dtype=np.int64),
        tally=np.zeros(4, dtype=np.int64),
    )


def empty_blocks(s: State) -> None:
    """Forget the members of all blocks."""
    s.first[:] = NONE
    s.total[:] = 0
    s.highest[:] = _LOWEST
    s.lowest[:] = -_LOWEST


@kernel
def pack(s: State, work: int) -> int:
    """Go on until no row waits, or `tally` reaches `work`. Returns how many do wait."""
    width = s.limits.shape[1]
    while s.tally[WAITING] and s.tally[WORK] < work:
        row = dequeue(s.queue, s.tally)
        for limit in range(width // 2):
            s.opposite[limit] = s.limits[row, limit + width // 2]
            s.opposite[limit + width // 2] = s.limits[row, limit]
        s.tally[WORK] += 30 + 4 * width
        if s.tally[UNSEATED]:
            s.tally[UNSEATED] -= 1
            if _find_broken(s, s.label[row]):
                enqueue(s.queue, s.tally, row)
                continue
        else:
            s.label[row] = _cheapest_block(s)
            if s.excess[s.label[row]] > 0:
                _evict(s, s.label[row])
                s.weight[row] += 1 + random_below(s.random, 3)  # chance breaks cycles
        _join(s, row, s.label[row])
    return int(s.tally[WAITING])


@helper
def _cheapest_block(s: State) -> int:
    """One that the row fits, with the most room to spare; or else where it evicts the least."""
    excess, distance, blocks = s.excess, s.distance, len(s.first)
    for block in range(blocks):
        excess[block] = distance[block] = _LOWEST
    for limit in range(len(s.opposite)):
        own, highest, lowest = s.opposite[limit], s.highest[limit], s.lowest[limit]
        for block in range(blocks):
            excess[block] = max(excess[block], np.int32(highest[block] + own))
            distance[block] = max(distance[block], np.int32(lowest[block] + own))
    s.tally[WORK] += blocks * (4 + len(s.opposite) // 4) + 8 * len(s.opposite)
    nearest = NONE
    for block in range(blocks):
        if s.first[block] != NONE and (nearest == NONE or excess[block] < excess[nearest]):
            nearest = block
    if nearest != NONE and excess[nearest] <= 0:
        return nearest
    # The nearest block is likely to be cheap, which cuts the look at the others short.
    best = nearest
    least = _price(s, nearest, 1 << 62) if nearest != NONE else 1
    start = random_below(s.random, blocks)
    for turn in range(start, start + blocks):
        block = turn if turn < blocks else turn - blocks
        price = s.total[block] if distance[block] > 0 else _price(s, block, least)
        if price < least:
            best, least = block, price
    return best


@helper
def _price(s: State, block: int, enough: int) -> int:
    """The weight of the members that the row conflicts with, counted up to `enough`."""
    broken, member, price = _find_broken(s, block), s.first[block], 0
    s.tally[WORK] += 10 + len(s.opposite)
    while member != NONE and price < enough:
        price += s.weight[member] if _conflicts(s, member, broken) else 0
        member = s.following[member]
        s.tally[WORK] += 8 + broken
    return price


@helper
def _find_broken(s: State, block: int) -> int:
    """Only at these limits can a member conflict with the row. Returns how many they are."""
    count = 0
    for limit in range(len(s.opposite)):
        s.broken[count] = limit
        count += s.highest[limit, block] + s.opposite[limit] > 0
    return count


@helper
def _conflicts(s: State, member: int, broken: int) -> bool:
    for place in range(broken):
        if s.limits[member, s.broken[place]] + s.opposite[s.broken[place]] > 0:
            return True
    return False


@helper
def _evict(s: State, block: int) -> None:
    """Send the members that conflict with the row to the queue, and measure the rest again."""
    broken, member, width = _find_broken(s, block), s.first[block], len(s.opposite)
    highest, lowest = s.ends[0], s.ends[1]
    s.first[block] = NONE
    s.total[block] = 0
    for limit in range(width):
        highest[limit], lowest[limit] = _LOWEST, -_LOWEST
    while member != NONE:
        following, own = s.following[member], s.limits[member]
        if _conflicts(s, member, broken):
            enqueue(s.queue, s.tally, member)
        else:
            s.following[member], s.first[block] = s.first[block], member
            s.total[block] += s.weight[member]
            for limit in range(width):
                highest[limit] = max(highest[limit], own[limit])
                lowest[limit] = min(lowest[limit], own[limit])
        member = following
        s.tally[WORK] += 20 + width // 4
    for limit in range(width):
        s.highest[limit, block], s.lowest[limit, block] = highest[limit], lowest[limit]


@helper
def _join(s: State, row: int, block: int) -> None:
    s.following[row], s.first[block] = s.first[block], row
    s.total[block] += s.weight[row]
    for limit in range(len(s.opposite)):
        s.highest[limit, block] = max(s.highest[limit, block], s.limits[row, limit])
        s.lowest[limit, block] = min(s.lowest[limit, block], s.limits[row, limit])


@helper
def enqueue(queue: Array, tally: Array, row: int) -> None:
    """Make the row wait behind all others."""
    queue[(tally[NEXT_IN_QUEUE] + tally[WAITING]) % len(queue)] = row
    tally[WAITING] += 1


@helper
def dequeue(queue: Array, tally: Array) -> int:
    """Take the row that has waited longest."""
    row: int = queue[tally[NEXT_IN_QUEUE]]
    tally[NEXT_IN_QUEUE] = (tally[NEXT_IN_QUEUE] + 1) % len(queue)
    tally[WAITING] -= 1
    return row
