"""Choosing cells to keep apart from given blocks. These are heuristics, so floats will do."""

import math

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import cluster_extremes
from coclust.base.search import Effort
from coclust.summary.values import reduce_blocks
from coclust.support.arrays import Array, Labels

_HALVINGS = 42  # These find the 11 bits of a width's exponent, and nine of its digits.
_LARGEST = 10**300
_MOST_MERGED = 200  # blocks that are looked at, the smallest first
_ROWS_FOR_THE_MIDDLE = 1000  # A sample of about so many gives the median of each column.
_CELLS_AT_ONCE = 1 << 16


def narrowing(table: Array, rows: Labels, columns: Labels, most: int) -> Array:
    """Return the cells, at most so many, without which the widest cluster is narrowest.

    A faulty reading may be 1e20 times the others, so nothing here is measured against the range.
    """
    apart = np.zeros(table.shape, dtype=bool)
    if table.dtype == object:  # Whole numbers that floats tell apart only near the middle one.
        is_known = table == table
        values = table[is_known] - np.sort(table[is_known])[is_known.sum() // 2]
        table = np.full(table.shape, np.nan)
        table[is_known] = np.clip(values, -_LARGEST, _LARGEST)
    cells = _find_cells_that_may_go(table, rows, columns, most)
    values = table.ravel()[cells]
    row_of, column_of = np.divmod(cells, table.shape[1])
    cluster = np.unique(rows[row_of] * table.shape[1] + columns[column_of], return_inverse=True)[1]
    order = np.lexsort((values, cluster))
    cluster = cluster[order]
    cells = cells[order]
    values = values[order]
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


def _find_cells_that_may_go(table: Array, rows: Labels, columns: Labels, most: int) -> Array:
    """Return the `most` + 1 lowest and highest cells of as many of the widest clusters.

    The cells further inside cannot go, and the narrower clusters need not lose any.
    """
    low = reduce_blocks(np.fmin, reduce_blocks(np.fmin, table, rows, np.nan).T, columns, np.nan).T
    high = reduce_blocks(np.fmax, reduce_blocks(np.fmax, table, rows, np.nan).T, columns, np.nan).T
    widths = np.nan_to_num(high - low, nan=-1).ravel()
    widest = np.argsort(-widths, kind="stable")[: most + 1]
    rows_of = np.split(np.argsort(rows, kind="stable"), np.bincount(rows).cumsum())
    found = []
    for row_block, column_block in zip(*np.divmod(widest, low.shape[1]), strict=True):
        own_columns = np.flatnonzero(columns == column_block)
        cells = (rows_of[row_block][:, None] * table.shape[1] + own_columns).ravel()
        values = table.ravel()[cells]
        cells = cells[~np.isnan(values)]
        values = values[~np.isnan(values)]
        lowest = _find_lowest(values, most + 1)
        # Among equal values these are the last, so that they are other cells than the lowest.
        highest = len(values) - 1 - _find_lowest(-values[::-1], most + 1)
        outer = np.union1d(lowest, highest)
        found.append(cells[outer])
    return np.concatenate(found)


def _find_lowest(values: Array, count: int) -> Array:
    """Return the places of so many of the lowest values. Of equal ones, the first are taken."""
    if len(values) <= count:
        return np.arange(len(values))
    last = np.partition(values, count)[count]
    return np.concatenate([np.flatnonzero(values < last), np.flatnonzero(values == last)])[:count]


def merging(
    problem: Problem, rows: Labels, columns: Labels, c: Value, most: int, effort: Effort
) -> tuple[Array, Labels]:
    """Return at most so many cells without which small blocks fit into others; and the labels.

    A faulty reading makes its row fit nowhere, so this finds it in a block of its own.
    """
    merger = _Merger(problem, rows, columns, c, most)
    small = np.argsort(merger.sizes, kind="stable")[:_MOST_MERGED]
    prices = {}
    for block in small[merger.sizes[small] <= most].tolist():
        prices[block] = merger.find_cheapest_target(block)[0]
        if effort.seconds_left <= 0:
            break
    for block in sorted(prices, key=lambda block: (prices[block], block)):
        if effort.seconds_left <= 0 and merger.room < most:
            break
        if prices[block] <= merger.room:
            # The price is found anew, since other blocks have changed.
            price, target = merger.find_cheapest_target(block)
            if price <= merger.room:
                merger.merge(block, target)
    return merger.apart, merger.rows


class _Merger:
    """Blocks of rows that keep the cost c without the cells that are `apart`."""

    def __init__(
        self, problem: Problem, rows: Labels, columns: Labels, c: Value, most: int
    ) -> None:
        self._problem = problem
        self._columns = columns
        self._c = c
        self._most = most
        self._low, self._high = cluster_extremes(problem, rows, columns)
        self._middle = np.median(problem.low[:: 1 + problem.m // _ROWS_FOR_THE_MIDDLE], axis=0)
        self.rows = rows.copy()
        self.sizes = np.bincount(rows)
        self.apart = np.zeros(problem.low.shape, dtype=bool)
        self.room = most
        """How many more cells may go."""

    def find_cheapest_target(self, block: int) -> tuple[float, int]:
        """Return about how many of the block's cells must go for it to join another, and which."""
        problem = self._problem
        members = np.flatnonzero(self.rows == block)
        # Of two cells that conflict, the one that is further from its column's middle should go.
        distance = np.abs(problem.low[members] - self._middle) / (problem.span or 1)
        price = 1 - np.asarray(distance, dtype=float) / (2 * self._most + 2)

        is_target = self.sizes > 0
        if problem.in_order[0]:  # Only a neighbour will do.
            place = np.cumsum(is_target)
            is_target &= np.abs(place - place[block]) == 1
        is_target[block] = False
        targets = np.flatnonzero(is_target)
        totals = np.zeros(len(targets))
        # Most targets are too expensive after a few columns.
        start = 0
        while start < problem.n and len(targets):
            part = slice(start, start + 1 + _CELLS_AT_ONCE // (len(targets) * len(members)))
            totals += (self._find_misfits(members, targets, part) * price[:, part]).sum(axis=(1, 2))
            targets = targets[totals <= self.room]
            totals = totals[totals <= self.room]
            start = part.stop
        if not len(targets):
            return math.inf, block
        return float(totals.min()), int(targets[totals.argmin()])

    def merge(self, block: int, target: int) -> None:
        """Move the block's rows to the target, and keep apart those of their cells that misfit."""
        members = np.flatnonzero(self.rows == block)
        misfits = self._find_misfits(members, np.array([target]), slice(None))[0]
        self.apart[members] |= misfits
        self.room -= int(misfits.sum())
        stays = ~self.apart[members]
        blocks = np.broadcast_to(self._columns, stays.shape)[stays]
        np.minimum.at(self._low[target], blocks, self._problem.low[members][stays])
        np.maximum.at(self._high[target], blocks, self._problem.high[members][stays])
        self.rows[members] = target
        self.sizes[target] += self.sizes[block]
        self.sizes[block] = 0

    def _find_misfits(self, members: Array, targets: Array, part: slice) -> Array:
        """Return by target, member and column whether that cell conflicts with the target."""
        clusters = np.ix_(targets, self._columns[part])
        too_high = self._problem.high[members, part] - self._low[clusters][:, None] > self._c
        too_low = self._high[clusters][:, None] - self._problem.low[members, part] > self._c
        return np.asarray((too_high | too_low) & ~self.apart[members, part])
