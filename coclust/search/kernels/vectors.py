"""Operations on many lines at once, as the interpreter does them. `vector_code` compiles them.

A *set* of lines has a bit for each, in an array of 16-bit words. A *row of spans* has the FROM of
each line and then the TO of each, also in 16 bits. `lines` is always a multiple of `LANES`.
"""

import math

import numpy as np

from coclust.support.arrays import Array

LANES, WORD = 32, 16
SET_STEP = LANES * WORD
"""Sets are handled this many lines at a time, so their arrays are padded to a multiple of it."""
MOST_LINES = 1 << 13
"""A rank has the line in its low bits, and above them the leading bits of its score."""
LEAST, MOST = -(1 << 15), (1 << 15) - 1
FORCED, DEAD = 1e-9, 1e-20  # in place of the square, for a line with one option and with none


def keep_fitting(members: Array, spans: Array, at: int, lines: int, begin: int, end: int) -> None:
    """Drop from the set each line whose span, in the row that starts `at`, misses [begin, end]."""
    fits = (spans[at : at + lines] <= end) & (spans[at + lines : at + 2 * lines] >= begin)
    members[: lines // WORD] &= np.packbits(fits, bitorder="little").view(np.int16)


def narrow(out: Array, old: Array, spans: Array, at: int, lines: int) -> None:
    """Intersect each span of the row `old` with that of the row that starts `at`."""
    np.maximum(old[:lines], spans[at : at + lines], out=out[:lines])
    np.minimum(
        old[lines : 2 * lines], spans[at + lines : at + 2 * lines], out=out[lines : 2 * lines]
    )


def intersect(out: Array, first: Array, second: Array, lines: int) -> None:
    """The lines that are in both sets."""
    np.bitwise_and(first, second, out=out)


def copy_sets(out: Array, sets: Array, count: int, lines: int) -> None:
    """Copy the first sets of a table."""
    out[:count] = sets[:count]


def find_scarce(out: Array, sets: Array, count: int, lines: int) -> bool:
    """The lines of the first set that are in at most one of the others; and whether any are."""
    once = np.bitwise_or.accumulate(sets[1:count])
    out[:] = sets[0] & ~np.bitwise_or.reduce(once[:-1] & sets[2:count])
    return bool(out.any())


def best_rank(among: Array, sets: Array, count: int, weight: Array, lines: int) -> int:
    """The highest rank of a line among these, or 0 if there is none.

    Its score is its weight over the square of its options: the sets after the first that hold it.
    Positive floats order as their bits do, so one maximum finds both the score and the line.
    """
    options = members_of(sets[1:count], lines).sum(axis=0, dtype=np.float32)
    square = np.where(options > 1, options * options, np.where(options, FORCED, DEAD))
    score = (weight[:lines] / square.astype(np.float32)).view(np.int32)
    rank = score & -MOST_LINES | np.arange(lines)
    return int(rank.max(where=members_of(among, lines), initial=0))


def members_of(sets: Array, lines: int) -> Array:
    """As truth values."""
    return np.unpackbits(sets.view(np.uint8), axis=-1, count=lines, bitorder="little").view(bool)


def aligned(*shape: int, kind: type = np.int16) -> Array:
    """An empty array that starts on a cache line, so that no vector lies across two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.empty(size + 64, dtype=np.uint8)
    start = -room.ctypes.data % 64
    return np.asarray(room[start : start + size].view(kind).reshape(shape))
