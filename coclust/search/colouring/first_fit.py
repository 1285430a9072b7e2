"""Two quick ways to group the rows within a cost. They use numpy alone, and wait for no compiler.

Both take the lowest and the highest entry of each row in each block of columns. A *box* is an
interval in each of those blocks, and rows fit together if they lie in a box whose sides are at
most c.
"""

from collections.abc import Iterator

import numpy as np

from coclust.support.arrays import Array, Labels, row_chunks

_MOST_KEYS = 2**62
_MOST_AXES = 5000  # With more, a grid takes a noticeable time to group next to nothing.
# So many columns are tested for all candidates, and the others only for those that pass. On most
# data, few do.
_FIRST_COLUMNS = 8
_FIRST_ROWS = 32  # The candidates for a block that are tested at once, at first.
_CHUNK_CELLS = 1 << 17  # The most cells that are gathered at once, so that they stay in the cache.


def group_by_grid(low: Array, high: Array, c: int) -> Labels:
    """Cut each axis into intervals of width c, and group the rows that lie in the same box.

    This takes linear time. It is hard to beat in a few dimensions, and useless in many.
    """
    rows = len(low)
    if low.shape[1] > _MOST_AXES:
        return np.arange(rows)
    key = np.zeros(rows, dtype=np.int64)
    keys = 1
    is_alone = np.zeros(rows, dtype=bool)
    for lows, highs in zip(low.T, high.T, strict=True):
        interval = lows // (c + 1)
        if high is not low:
            is_alone |= interval < highs // (c + 1)
        count = int(interval.max()) + 1
        if count > rows:
            interval = np.unique(interval, return_inverse=True)[1]
            count = rows
        if keys * count > _MOST_KEYS:
            key = np.unique(key, return_inverse=True)[1]
            keys = int(key.max()) + 1
            if keys == rows:
                return key
        key = key * count + interval.astype(np.int64)
        keys *= count
    key[is_alone] = -1 - np.flatnonzero(is_alone)
    return np.unique(key, return_inverse=True)[1]


def fill_blocks(low: Array, high: Array, c: int) -> Iterator[Array]:
    """Yield the rows of one block after another, each as full as it can be made greedily.

    Each block starts from the row that is lowest in one column, which is best in one dimension.
    """
    ranges = high.max(axis=0) - low.min(axis=0)
    # Neighbouring columns tend to be alike, so those that are tested first are spread out.
    spread = np.array_split(np.arange(len(ranges)), min(_FIRST_COLUMNS, len(ranges)))
    first = np.array([part[ranges[part].argmax()] for part in spread])
    first = first[np.argsort(-ranges[first], kind="stable")]
    order = np.argsort(low[:, first[0]], kind="stable")
    first_low = np.ascontiguousarray(low[:, first][order].T)
    first_high = first_low if high is low else np.ascontiguousarray(high[:, first][order].T)

    is_left = np.ones(len(order), dtype=bool)
    for place, seed in enumerate(order):
        if not is_left[place]:
            continue
        stop = len(order)
        if high is low:
            stop = int(first_low[0].searchsorted(low[seed, first[0]] + c, "right"))
        later = np.s_[:, place + 1 : stop]
        distance = _measure(
            first_low[later], first_high[later], low[seed, first], high[seed, first]
        )
        near = np.flatnonzero((distance <= c) & is_left[place + 1 : stop])
        # The nearest go first, since they widen the block least.
        places = place + 1 + near[np.argsort(distance[near], kind="stable")]
        joined = places[_grow_block(low, high, c, seed, order[places])]
        is_left[joined] = False
        yield np.append(seed, order[joined])


def _measure(low: Array, high: Array, own_low: Array, own_high: Array) -> Array:
    """Return the distance of one row from each of the others, which are given by column."""
    distance = np.empty(low.shape[1], dtype=low.dtype)
    for rows in row_chunks(*low.T.shape):
        above = high[:, rows] - own_low[:, None]
        below = own_high[:, None] - low[:, rows]
        distance[rows] = np.maximum(above, below, out=above).max(axis=0)
    return distance


def _grow_block(low: Array, high: Array, c: int, seed: int, candidates: Array) -> Array:
    """Let each candidate in turn join the seed's block if it fits. Return their places."""
    lowest = low[seed]
    highest = high[seed]
    joined = [np.arange(0)]
    start = 0
    while start < len(candidates):
        # The block soon fills its box, so later candidates can be tested many at a time.
        size = min(_FIRST_ROWS + start, 1 + _CHUNK_CELLS // len(lowest))
        places = np.arange(start, min(start + size, len(candidates)))
        start += size
        while len(places):
            lows = low[candidates[places]]
            highs = lows if high is low else high[candidates[places]]
            fits = ((highs <= lowest + c) & (lows >= highest - c)).all(axis=1)
            if not fits.any():
                break
            places = places[fits]
            lows = lows[fits]
            highs = lows if high is low else highs[fits]

            count = _count_rows_that_fit(lows, highs, c)
            lowest = np.minimum(lowest, lows[:count].min(axis=0))
            highest = np.maximum(highest, highs[:count].max(axis=0))
            joined.append(places[:count])
            places = places[count:]
    return np.concatenate(joined)


def _count_rows_that_fit(low: Array, high: Array, c: int) -> int:
    """Return a number of rows, counted from the first, that fit together. It is at least 1."""
    count = len(low)
    while count > 1 and (high[:count].max(axis=0) - low[:count].min(axis=0)).max() > c:
        count = (count + 2) // 4
    return count
