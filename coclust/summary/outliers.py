"""Choosing cells to keep apart from given blocks. These are heuristics, so floats will do."""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import cluster_extremes
from coclust.support.arrays import Array, Labels

_HALVINGS = 30
_MOST_MERGED = 200  # blocks that are looked at, the smallest first


def narrowing(problem: Problem, rows: Labels, columns: Labels, most: int) -> Array:
    """The cells, at most so many, without which the widest cluster is narrowest."""
    apart = np.zeros(problem.low.shape, dtype=bool)
    if not problem.span > 0:
        return apart
    cells = np.flatnonzero(problem.low <= problem.high)
    shares = np.asarray((problem.low.ravel()[cells] - problem.extremes[0]) / problem.span, float)
    cluster = (rows[:, None] * problem.n + columns).ravel()[cells]
    cluster = np.unique(cluster, return_inverse=True)[1]
    order = np.lexsort((shares, cluster))
    cells, cluster = cells[order], cluster[order]
    # Only the `most` lowest and highest of a cluster can go, so those further inside do not matter.
    first, end = (np.searchsorted(cluster, cluster, side) for side in ("left", "right"))
    is_outer = np.minimum(np.arange(len(cells)) - first, end - 1 - np.arange(len(cells))) <= most
    cells, cluster, order = cells[is_outer], cluster[is_outer], order[is_outer]
    line = 3 * cluster + shares[order]  # all clusters along one line, too far apart to meet
    starts = np.searchsorted(cluster, np.arange(cluster[-1] + 1))

    def outside_the_fullest_windows(width: float) -> Array:
        ends = np.searchsorted(line, line + width, side="right")
        held = ends - np.arange(len(line))
        is_fullest = held == np.maximum.reduceat(held, starts)[cluster]
        first = np.minimum.reduceat(np.where(is_fullest, np.arange(len(line)), len(line)), starts)
        return np.asarray(
            cells[(line < line[first][cluster]) | (line > line[ends[first] - 1][cluster])]
        )

    too_narrow, enough = 0.0, 1.0
    for _ in range(_HALVINGS):
        width = (too_narrow + enough) / 2
        fits = len(outside_the_fullest_windows(width)) <= most
        too_narrow, enough = (too_narrow, width) if fits else (width, enough)
    apart.flat[outside_the_fullest_windows(enough + 1e-9)] = True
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
