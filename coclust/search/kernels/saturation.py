"""Greedy colouring: place the rows one by one, and never take a choice back.

This is Brélaz's DSATUR. The next row is one with the fewest blocks left open to it, and among those
one that fits the fewest rows. It takes its first open block, or else starts a new one.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel
from coclust.support.arrays import Array

COST, PLACED, USED, WORK = range(4)
_OPTION = 1 << 15  # a row's key is its open blocks in these units, plus how many rows it fits
_PLACED_KEY = 2**31 - 1


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    distance: Array  # row, row
    label: Array  # row
    key: Array  # row: the least goes next
    is_open: Array  # row, block
    candidates: Array  # block: the rows to which it is open, and some that were placed since
    count: Array  # block: how many those are
    tally: Array  # the COST to keep, rows PLACED, blocks USED, WORK


def new_state(rows: int, k: int) -> State:
    """Room for so many rows. The caller fills `distance`, and then calls `restart`."""
    return State(
        distance=np.empty((rows, rows), dtype=np.int16),
        label=np.zeros(rows, dtype=np.int64),
        key=np.zeros(rows, dtype=np.int32),
        is_open=np.zeros((rows, k), dtype=np.uint8),
        candidates=np.empty((k, rows + 1), dtype=np.int16),
        count=np.zeros(k, dtype=np.int64),
        tally=np.zeros(4, dtype=np.int64),
    )


def restart(s: State, cost: int) -> None:
    """Take all rows out."""
    s.is_open[:], s.tally[:WORK] = 0, (cost, -len(s.key), 0)


@kernel
def find_distances(low: Array, high: Array, distance: Array, start: int, stop: int) -> int:
    """Fill these rows of `distance`. The cells are given by column, and then row."""
    for row in range(start, stop):
        out = distance[row]
        for other in range(len(out)):
            out[other] = 0
        for column in range(len(low)):
            lows, highs = low[column], high[column]
            own_low, own_high = lows[row], highs[row]
            for other in range(len(out)):
                gap = max(np.int16(highs[other] - own_low), np.int16(own_high - lows[other]))
                out[other] = max(out[other], gap)
    return 0


@kernel
def colour(s: State, work: int) -> int:
    """Go on until `tally` reaches `work`. Returns the rows left, or -1 if the blocks have run out.

    While PLACED is below 0, it counts down the rows whose keys are yet to be set.
    """
    rows, cost, key = len(s.key), np.int16(s.tally[COST]), s.key
    while s.tally[PLACED] < rows and s.tally[WORK] < work:
        if s.tally[PLACED] < 0:
            distance, fitting = s.distance[rows + s.tally[PLACED]], np.int16(0)
            for other in range(rows):
                fitting = np.int16(fitting + (distance[other] <= cost))
            key[rows + s.tally[PLACED]] = fitting
        else:
            least, row = np.int32(_PLACED_KEY), 0
            for other in range(rows):
                least = min(least, key[other])
            while key[row] != least:
                row += 1
            key[row] = _PLACED_KEY
            if least >= _OPTION:
                _join(s, row, cost)
            elif s.tally[USED] < len(s.count):
                _start_block(s, row, cost)
            else:
                return -1
        s.tally[PLACED] += 1
        s.tally[WORK] += 50 + rows // 4
    return int(rows - s.tally[PLACED])


@helper
def _join(s: State, row: int, cost: np.int16) -> None:
    block = 0
    while not s.is_open[row, block]:
        block += 1
    distance, candidates, count = s.distance[row], s.candidates[block], 0
    for place in range(s.count[block]):
        other = candidates[place]
        if s.key[other] == _PLACED_KEY:
            continue
        if distance[other] <= cost:
            candidates[count] = other
            count += 1
        else:
            s.is_open[other, block] = 0
            s.key[other] -= _OPTION
    s.tally[WORK] += block + 3 * s.count[block]
    s.label[row], s.count[block] = block, count


@helper
def _start_block(s: State, row: int, cost: np.int16) -> None:
    distance, block, count = s.distance[row], s.tally[USED], 0
    for other in range(len(s.key)):
        if distance[other] <= cost and s.key[other] != _PLACED_KEY:
            s.candidates[block, count], s.is_open[other, block] = other, 1
            s.key[other] += _OPTION
            count += 1
    s.tally[WORK] += len(s.key) + 5 * count
    s.label[row], s.count[block], s.tally[USED] = block, count, block + 1
