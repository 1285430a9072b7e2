"""Choosing cells to keep apart from given blocks. These are heuristics, so floats will do."""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import cluster_extremes
from coclust.support.arrays import Array, Labels

_HALVINGS = 42  # These find the 11 bits of a width's exponent, and nine of its digits.
_LARGEST = 10**300
_MOST_MERGED = 200  # blocks that are looked at, the smallest first


def narrowing(table: Array, rows: Labels, columns: Labels, most: int) -> Array:
    """Return the cells, at most so many, without which the widest cluster is narrowest.

    A faulty reading may be 1e20 times the others, so nothing here is measured against the range.
    """
    apart = np.zeros(table.shape, dtype=bool)
    cells = np.flatnonzero(table == table)
    values = table.ravel()[cells]
    if values.dtype == object:  # Whole numbers that floats tell apart only near the middle one.
        values = values - np.sort(values)[len(values) // 2]
        values = np.clip(values, -_LARGEST, _LARGEST).astype(float)
    cluster = (rows[:, None] * table.shape[1] + columns).ravel()[cells]
    cluster = np.unique(cluster, return_inverse=True)[1]
    order = np.lexsort((values, cluster))
    cluster = cluster[order]
    # Only the `most` lowest and highest of a cluster can go, so those further inside do not matter.
    first, end = (np.searchsorted(cluster, cluster, side) for side in ("left", "right"))
    places = np.arange(len(cells))
    is_outer = np.minimum(places - first, end - 1 - places) <= most
    cluster = cluster[is_outer]
    cells = cells[order[is_outer]]
    values = values[order[is_outer]]
    places = np.arange(len(cells))
    starts = np.searchsorted(cluster, np.arange(cluster[-1] + 1))
    # Complex numbers are ordered by their real part first, so a window ends in its own cluster.
    line = cluster + 1j * values

    def outside_the_fullest_windows(width: float) -> Array:
        ends = np.searchsorted(line, cluster + 1j * (values + width), "right")
        held = ends - places
        is_fullest = held == np.maximum.reduceat(held, starts)[cluster]
        first = np.minimum.reduceat(np.where(is_fullest, places, len(places)), starts)
        return np.asarray(cells[(places < first[cluster]) | (places >= ends[first][cluster])])

    # Positive floats are ordered as their bits are, so this bisects exponents as well as digits.
    too_narrow = 0
    enough = int(np.float64(2 * np.ptp(values)).view(np.int64))
    for _ in range(_HALVINGS):
        middle = (too_narrow + enough) // 2
        if len(outside_the_fullest_windows(np.int64(middle).view(np.float64))) <= most:
            enough = middle
        else:
            too_narrow = middle
    width = np.int64(enough).view(np.float64)
    apart.flat[outside_the_fullest_windows(width * (1 + 1e-9))] = True  # Near-ties stay together.
    return apart


def merging(
    problem: Problem, rows: Labels, columns: Labels, c: Value, most: int
) -> tuple[Array, Labels]:
    """Cells, at most so many, without which small blocks fit into others at cost c; and the labels.

    A faulty reading makes its row fit nowhere, so this finds it in a block of its own.
    """
    low, high = cluster_extremes(problem, rows, columns)
    apart, rows, sizes = np.zeros(problem.low.shape, dtype=bool), rows.copy(), np.bincount(rows)

    # Of two cells that conflict, the one that is further from its column's middle should go.
    distance = np.abs(problem.low - np.median(problem.low, axis=0)) / (problem.span or 1)
    price = 1 - np.asarray(distance, dtype=float) / (2 * most + 2)

    def misfits(block: int) -> Array:
        """By other block, member and column."""
        own_low, own_high = problem.low[rows == block], problem.high[rows == block]
        too_high = own_high - low[:, None, columns] > c
        return np.asarray(
            (too_high | (high[:, None, columns] - own_low > c)) & ~apart[rows == block]
        )

    def cheapest(block: int) -> tuple[float, int, int]:
        prices = (misfits(block) * price[rows == block]).sum(axis=(1, 2))
        totals = np.where(sizes > 0, prices, np.inf)
        if problem.in_order[0]:  # only a neighbour will do
            place = np.cumsum(sizes > 0)
            totals[np.abs(place - place[block]) != 1] = np.inf
        totals[block] = np.inf
        return float(totals.min()), block, int(totals.argmin())

    small = [
        b for b in np.argsort(sizes, kind="stable")[:_MOST_MERGED].tolist() if sizes[b] <= most
    ]
    for _, block, _ in sorted(map(cheapest, small)):
        total, _, target = cheapest(block)  # anew, since other blocks have changed
        if total <= most - apart.sum():
            members = rows == block
            apart[members] |= misfits(block)[target]
            stays = ~apart[members]
            blocks = np.broadcast_to(columns, stays.shape)[stays]
            np.minimum.at(low[target], blocks, problem.low[members][stays])
            np.maximum.at(high[target], blocks, problem.high[members][stays])
            rows[members], sizes[target], sizes[block] = target, sizes[target] + sizes[block], 0
    return apart, np.unique(rows, return_inverse=True)[1]
