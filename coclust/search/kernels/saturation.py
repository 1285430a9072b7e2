"""Greedy colouring: place the rows one by one, and never take a choice back.

This is Brélaz's DSATUR. The next row is one with the fewest blocks left open to it, and among those
one that fits the fewest rows. It takes its first open block, or else starts a new one.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel
from coclust.support.arrays import Array

PLACED, USED, WORK = range(3)
_OPTION = 1 << 15  # A row's key is its open blocks in these units, plus how many rows it fits.
_PLACED_KEY = 2**31 - 1


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    fits: Array  # row, row
    label: Array  # row
    key: Array  # row: the least goes next
    is_open: Array  # block, row; it is 0 for a row that is placed
    tally: Array  # rows PLACED, blocks USED, WORK


def new_state(fits: Array, k: int) -> State:
    """Return a state in which no row is placed."""
    rows = len(fits)
    return State(
        fits=fits,
        label=np.zeros(rows, dtype=np.int64),
        key=np.zeros(rows, dtype=np.int32),
        is_open=np.empty((k, rows), dtype=np.uint8),
        tally=np.array([-rows, 0, 0], dtype=np.int64),
    )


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
    rows = len(s.key)
    while s.tally[PLACED] < rows and s.tally[WORK] < work:
        if s.tally[PLACED] < 0:
            _set_key(s, rows + s.tally[PLACED])
        else:
            row = _find_next_row(s.key)
            has_open_block = s.key[row] >= _OPTION
            s.key[row] = _PLACED_KEY
            if has_open_block:
                _join(s, row)
            elif s.tally[USED] < len(s.is_open):
                _start_block(s, row)
            else:
                return -1
        s.tally[PLACED] += 1
        s.tally[WORK] += 50 + rows // 4
    return int(rows - s.tally[PLACED])


@helper
def _set_key(s: State, row: int) -> None:
    fits = s.fits[row]
    count = np.int16(0)
    for other in range(len(fits)):
        count = np.int16(count + fits[other])
    s.key[row] = count


@helper
def _find_next_row(key: Array) -> int:
    least = np.int32(_PLACED_KEY)
    for other in range(len(key)):
        least = min(least, key[other])
    row = 0
    while key[row] != least:
        row += 1
    return row


@helper
def _join(s: State, row: int) -> None:
    """Put the row in its first open block, and close that to the rows that it conflicts with."""
    for block in range(s.tally[USED] - 1, -1, -1):
        if s.is_open[block, row]:
            s.is_open[block, row] = 0
            s.label[row] = block
    s.tally[WORK] += 3 * s.tally[USED]

    key = s.key
    fits = s.fits[row]
    is_open = s.is_open[s.label[row]]
    for other in range(len(key)):
        key[other] -= np.int32(_OPTION) * np.int32(is_open[other] > fits[other])
        is_open[other] &= fits[other]


@helper
def _start_block(s: State, row: int) -> None:
    s.label[row] = s.tally[USED]
    s.tally[USED] += 1

    key = s.key
    fits = s.fits[row]
    is_open = s.is_open[s.label[row]]
    for other in range(len(key)):
        is_open[other] = fits[other] & (key[other] != _PLACED_KEY)
        key[other] += np.int32(_OPTION) * np.int32(is_open[other])
