"""Lemma 13: a fixed row partition can be completed in O(|Σ|^kℓ mnℓ) time, and so the problem is
fixed-parameter tractable in (m, k, ℓ, c).

With the rows fixed, a column block is a choice of k windows, and a column either fits it or does
not. The instance has a solution if, for one of the O(k^m) row partitions, ℓ such choices between
them fit every column. Each choice is made to fit the first column still left, which skips
boundaries but loses no solution. kℓ windows must cover Σ, so |Σ| ≤ (c + 1)kℓ on integers.
"""

import math
from collections.abc import Iterator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Scale, Value
from coclust.base.scoring import block_extremes
from coclust.base.search import Effort, Search
from coclust.base.windows import can_cover
from coclust.methods.special_case import Case
from coclust.support.arrays import Array, Labels, Solution


def run(search: Search) -> None:
    """Enumerate the partitions of one side. This applies to every instance."""
    # Either side can be enumerated, so take the one with fewer partitions.
    case = Case(search, lambda p: _log_partitions(p) <= _log_partitions(p.T), "")
    case.settle(lambda c: enumerate_rows(case.problem, c, search.effort))


def _log_partitions(problem: Problem) -> float:
    return (problem.m - problem.k) * math.log(problem.k)


def enumerate_rows(problem: Problem, c: Value, effort: Effort) -> Solution | None:
    """A solution of cost at most c, or None if no row partition can be completed."""
    if not can_cover(problem.scale, problem.alphabet, c, problem.k * problem.l):
        return None
    for rows in _partitions(problem.m, problem.k):
        if (columns := complete(problem, rows, c, effort)) is not None:
            return rows, columns
    return None


def complete(problem: Problem, rows: Labels, c: Value, effort: Effort) -> Labels | None:
    """Column labels that give cost at most c with these row labels."""
    effort.check_time()
    low, high = block_extremes(problem, rows)
    if problem.scale.exceeds(high, low, c).any():
        return None
    # Sets of columns are bit masks. `chosen[s]` is column block s, and `left[s]` what remained.
    fitting = [_window_masks(problem.scale, low[r], high[r], c, effort) for r in range(len(low))]
    left, chosen = [(1 << problem.n) - 1], list[int]()
    pending = [_column_blocks(fitting, left[0], effort)]
    while pending:
        effort.check_time()
        del chosen[len(pending) - 1 :], left[len(pending) :]
        if (block := next(pending[-1], None)) is None:
            pending.pop()
            continue
        chosen.append(block)
        left.append(left[-1] & ~block)
        if not left[-1]:
            return np.asarray(np.argmax([_members(mask, problem.n) for mask in chosen], axis=0))
        if len(chosen) < problem.l:
            pending.append(_column_blocks(fitting, left[-1], effort))
    return None


def _window_masks(scale: Scale, low: Array, high: Array, c: Value, effort: Effort) -> set[int]:
    """For each window that begins at a column's minimum, the columns that fit in it."""
    masks = set()
    for start in np.unique(low):
        effort.check_time()
        too_high = scale.exceeds(high, start, c)
        fits = np.packbits((low >= start) & ~too_high, bitorder="little")
        masks.add(int.from_bytes(fits.tobytes(), "little"))
    return masks


def _column_blocks(fitting: list[set[int]], left: int, effort: Effort) -> Iterator[int]:
    """What one window for each row block can take of the columns left, the first included."""
    first, blocks = left & -left, [left]
    for masks in fitting:
        candidates = {block & mask for block in blocks for mask in masks if mask & first}
        blocks = []
        for candidate in sorted(candidates, key=int.bit_count, reverse=True):
            effort.check_time()
            if not any(candidate & kept == candidate for kept in blocks):
                blocks.append(candidate)
    return iter(blocks)


def _members(mask: int, size: int) -> Array:
    packed = np.frombuffer(mask.to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, bitorder="little")[:size]


def _partitions(size: int, blocks: int) -> Iterator[Labels]:
    """Every partition into exactly `blocks` blocks, once."""
    pending: list[tuple[tuple[int, ...], int]] = [((), 0)]
    while pending:
        labels, used = pending.pop()
        if len(labels) == size:
            yield np.array(labels)
            continue
        lowest = used if size - len(labels) == blocks - used else 0
        for block in range(lowest, min(used + 1, blocks)):
            pending.append(((*labels, block), max(used, block + 1)))
