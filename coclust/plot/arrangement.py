"""Where the lines of a heat map go, and what a pixel shows when it stands for many cells."""

import re
from typing import Any

import numpy as np

from coclust.base.clusters import drawable
from coclust.base.problem import sides_in_order
from coclust.base.squares import block_sums, means_of
from coclust.matrix import Matrix
from coclust.support.arrays import Array, Labels, row_chunks

INCH_PER_NAME = 0.125
_MOST_NAMED = 100
_MOST_STRIPS = 350  # each is then at least two pixels wide, so that none can fall between two
_MOST_ORDERED_WITH_CARE = 200  # blocks
_SHOWN_AS_EXTREMES = 0.002  # of the pixels
_REDUCTIONS = (np.add, np.add, np.fmin, np.fmax)
_CALENDAR = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|"
    "nov(ember)?|dec(ember)?|(mon|tue|tues|wed|wednes|thu|thurs|fri|sat|satur|sun)(day)?"
)
_UNITS = "[dehmqstwxyz]|[ap]m|fy|yr|min|utc|(year|quarter|month|week|day|hour)s?"
# Whole runs of letters must be known words, and something must be a number or of the calendar.
_NUMBER_OR_TIME = re.compile(
    rf"(?=.*(\d|{_CALENDAR}))([\W\d_]|({_CALENDAR}|{_UNITS})(?![a-z]))++", re.IGNORECASE
)


class Side:
    """Where the rows go along an axis from 0 to 1. For the columns, pass all transposed."""

    def __init__(self, values: Array, labels: Labels, across: Labels, has_order: bool) -> None:
        self.blocks, self.order = (
            _as_given(labels) if has_order else _ordered(values, labels, across)
        )
        self._sizes = np.bincount(labels)[self.blocks]
        share = self._sizes ** (1.0 if len(labels) <= _MOST_NAMED else 0.5)
        self._thickness = share / share.sum() / self._sizes
        edges = np.concatenate([[0], np.cumsum(np.repeat(self._thickness, self._sizes))])
        self._starts = np.concatenate([[0], np.cumsum(self._sizes)])
        self.borders = edges[self._starts]
        self.middle = np.empty(len(labels))
        self.middle[self.order] = (edges[:-1] + edges[1:]) / 2
        self.inches = 7.0 if len(labels) > _MOST_NAMED else max(3.5, INCH_PER_NAME * len(labels))
        strips = []
        for start, size, thickness in zip(self._starts, self._sizes, self._thickness, strict=False):
            count = min(size, max(1, int(size * thickness * _MOST_STRIPS)))
            strips.append(start + np.arange(count) * size // count)
        self.strips = np.concatenate(strips)
        """Where in `order` each run of lines begins that is drawn as one."""
        self.edges = edges[np.append(self.strips, len(labels))]

    def extent(self, block: int) -> Array:
        """Where the block with that label begins and ends."""
        at = self.blocks.tolist().index(block)
        return np.asarray(self.borders[at : at + 2])

    def strip_of(self, line: int) -> int:
        """The place of the strip that the line is drawn in."""
        return int(np.searchsorted(self.edges, self.middle[line])) - 1

    def ticks(self) -> tuple[Array, list[tuple[float, Array]]]:
        """The lines that have room for a name, and the place and the lines of each other block."""
        has_room = self._thickness * self.inches >= 0.75 * INCH_PER_NAME
        counted = ~has_room & (np.diff(self.borders) * self.inches >= 0.75 * INCH_PER_NAME)
        middles = (self.borders[:-1] + self.borders[1:]) / 2
        members = np.split(self.order, self._starts[1:-1])
        blocks = [(float(middles[at]), members[at]) for at in np.flatnonzero(counted)]
        return self.order[np.repeat(has_room, self._sizes)], blocks


def sides_of(matrix: Matrix, result: Any) -> tuple[Side, Side]:
    """The rows and the columns of an answer that has labels."""
    values, labels = drawable(matrix.values)[0], (result.row_labels, result.column_labels)
    in_order = sides_in_order(result.consecutive, result.ordered)
    return (
        Side(values, *labels, in_order[0] or _are_numbers_or_times(matrix.row_names)),
        Side(values.T, *labels[::-1], in_order[1] or _are_numbers_or_times(matrix.column_names)),
    )


def _are_numbers_or_times(names: tuple[str, ...] | None) -> bool:
    """Such names have an order of their own, which a reader expects to find."""
    return bool(names) and all(map(_NUMBER_OR_TIME.fullmatch, names or ()))


def _as_given(labels: Labels) -> tuple[Array, Array]:
    """Lines keep their order within a block, and blocks that of their first lines."""
    blocks, first, place = np.unique(labels, return_index=True, return_inverse=True)
    return blocks[np.argsort(first, kind="stable")], np.argsort(first[place], kind="stable")


def _ordered(values: Array, labels: Labels, across: Labels) -> tuple[Array, Array]:
    """Blocks that are alike lie side by side, and each line is nearer the block that it is like."""
    k, l = labels.max() + 1, across.max() + 1
    overall = np.nan_to_num(means_of(values, 0 * labels, across, 1, l))
    weights = np.sqrt(np.bincount(across))
    means = np.nan_to_num(means_of(values, labels, across, k, l) - overall) * weights
    totals, counts = block_sums(values, across, l)
    profiles = (totals - counts * overall) / np.maximum(counts, 1) * weights
    size = np.abs(profiles).max() or 1
    means, profiles = means / size, profiles / size
    blocks = _chain(means, weights)
    place = np.argsort(blocks, kind="stable")[labels]
    onwards = means[blocks[np.minimum(place + 1, k - 1)]] - means[blocks[np.maximum(place - 1, 0)]]
    towards = (profiles * (onwards if k > 1 else weights)).sum(axis=1)
    return blocks, np.lexsort((towards, place))


def _chain(means: Array, weights: Array) -> Array:
    level = means @ weights
    if not 2 < len(means) <= _MOST_ORDERED_WITH_CARE:
        return np.argsort(level, kind="stable")
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import pdist

    order: Array = leaves_list(linkage(pdist(means), "average", optimal_ordering=True))
    return order if level[order[0]] <= level[order[-1]] else order[::-1]


def shrunk(values: Array, rows: Side, columns: Side, kept: list[tuple[int, int]]) -> Array:
    """A value for each two strips: the mean, or an extreme cell where one stands out.

    The `kept` cells are always shown, unless the smallest or largest of all needs their place.
    """
    if (len(rows.strips), len(columns.strips)) == values.shape:
        return np.asarray(values[np.ix_(rows.order, columns.order)])
    narrow = np.empty((4, len(values), len(columns.strips)))
    for chunk in row_chunks(*values.shape):
        cells = values[rows.order[chunk]][:, columns.order]
        parts = np.nan_to_num(cells), (cells == cells) * 1.0, cells, cells
        for out, reduce, part in zip(narrow, _REDUCTIONS, parts, strict=True):
            out[chunk] = reduce.reduceat(part, columns.strips, axis=1)
    total, count, least, most = (
        reduce.reduceat(part, rows.strips) for reduce, part in zip(_REDUCTIONS, narrow, strict=True)
    )
    mean = total / np.where(count > 0, count, np.nan)
    if not count.any():
        return np.asarray(mean)
    extreme = np.where(most - mean >= mean - least, most, least)
    reach = np.nan_to_num(np.abs(extreme - mean))
    # Noise reaches about equally far in every pixel, and is not worth showing.
    far = max(np.quantile(reach, 1 - _SHOWN_AS_EXTREMES), 2 * np.median(reach))
    shown = np.where(reach > far, extreme, mean)
    for i, j in kept:
        shown[rows.strip_of(i), columns.strip_of(j)] = values[i, j]
    for ends, find in ((least, np.nanargmin), (most, np.nanargmax)):
        shown.flat[find(ends)] = ends.flat[find(ends)]
    return shown
