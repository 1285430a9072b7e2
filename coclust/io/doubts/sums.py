"""Rows and columns that are made from others: subtotals, and shares of a total.

They are found by their numbers, whatever they are called. Small numbers add up by chance, so each
match is weighed in *bits*: a value that is right to one part in 2^b has b bits. A match counts only
if it has more bits than chance would give the best of all that were tried.
"""

import itertools
import math

import numpy as np

from coclust.io.advice import Advice
from coclust.io.axis import listed
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.support.arrays import Array

_MOST_LINES = 20_000  # Nobody puts subtotals in a longer table, and looking takes 1 µs a cell.
_MOST_COMPARED = 24  # Cells of each line.
_MOST_PAIRED = 300  # Lines up to which a sum is looked for anywhere, and not just beside its parts.
_MOST_LEVELS = 4  # Of totals above subtotals.
_SPARE_BITS = 10  # So about one table in a thousand has a match by chance.
_MOST_DECIMALS = 6


@np.errstate(all="ignore")  # Sums near the largest float overflow, and then match nothing.
def doubt_sums(selection: Selection, reading: Reading) -> list[list[int]]:
    """Doubt the rows and the columns that are made from others, and return them."""
    options = reading.options
    found: list[list[int]] = [[], []]
    for axis in (0,) if options.columns or reading.is_series else (0, 1):
        lines, places, values = selection.side(axis)
        if options.keep_totals or not 3 <= len(values) <= _MOST_LINES:
            continue
        sample = np.nan_to_num(values[:, :: -(-values.shape[1] // _MOST_COMPARED)].astype(float))
        shares = _find_shares(sample) if values.shape[1] <= _MOST_COMPARED else []
        ratios = [at for at in _find_ratios(sample) if at not in shares]
        sums = _find_sums(sample, shares + ratios)
        # Among columns, rates or a single sum are variables like any other.
        is_layered = len(sums) >= 2 or (sums and len(ratios) >= 2)
        if axis and not is_layered:
            sums = []
        else:
            shares += ratios
        found[axis] = sorted([*sums, *shares])
        if not found[axis]:
            continue
        named = [places[at] for at in found[axis]]
        kinds = [kind for kind, own in (("sums", sums), ("shares of a total", shares)) if own]
        shown = listed([lines.name(place) or place + 1 for place in named])
        if named[1:]:
            cause = f"the {lines.side}s {shown} hold"
            wordings = "if they are not data, say {}", "if they are, say {}"
        else:
            cause = f"the {lines.side} {shown} holds"
            wordings = "if it is not data, say {}", "if it is, say {}"
        reading.doubt(
            f"{cause} {' or '.join(kinds)} of other {lines.side}s",
            Advice(wordings[0], {"drop" if axis else "drop_rows": lines.references(named)}),
            Advice(wordings[1], {"keep_totals": True}),
        )
    return found


def _find_units(values: Array, axis: int) -> Array:
    """Return the last decimal place that is in use along that axis, such as 0.01."""
    units = np.full(values.shape[1 - axis], 10.0**-_MOST_DECIMALS)
    for decimals in reversed(range(_MOST_DECIMALS)):
        is_rounded = (np.round(values, decimals) == values).all(axis=axis)
        units[is_rounded] = 10.0**-decimals
    return units


def _find_sums(lines: Array, others: list[int]) -> list[int]:
    """Return the lines that are sums of runs of other lines, but for those `others`."""
    left = np.setdiff1d(np.flatnonzero(lines.any(axis=1)), others)
    found: list[int] = []
    for _ in range(_MOST_LEVELS):  # A total shows only once its subtotals are gone.
        new = _find_sums_of_runs(lines[left]) if len(left) >= 3 else []
        if not new:
            break
        if not found:
            new += _find_lone_members(lines[left], new)
        found += left[new].tolist()
        left = np.delete(left, new)
    return found


def _find_lone_members(lines: Array, sums: list[int]) -> list[int]:
    """Return the subtotals of groups of one, which show as a line that comes twice.

    The subtotal beside such a pair, or else the end of the table, tells which of the two it is.
    """
    found = []
    for first in np.flatnonzero((lines[1:] == lines[:-1]).all(axis=1)).tolist():
        second = first + 1
        if first in sums or second in sums:
            continue
        if second + 1 in sums:
            found.append(first)
        elif first - 1 in (*sums, *found) or first <= 1:
            found.append(second)
        elif second >= len(lines) - 2:
            found.append(first)
    return found


def _find_sums_of_runs(lines: Array) -> list[int]:
    m, n = lines.shape
    running = _running_sums(lines)
    line, start, stop = _propose_runs(lines, running)
    is_possible = ((line < start) | (line >= stop)) & (stop - start >= 2)
    line, start, stop = np.array([line, start, stop])[:, is_possible]
    totals = lines[line]

    # Each part may have been rounded by itself, so the sum may be a few units off.
    units = _find_units(lines, axis=0)
    rounding = units * np.sqrt(stop - start)[:, None]
    error = np.abs(running[stop] - running[start] - totals)
    is_exact = error < units / 2
    is_near = is_exact | (error <= np.minimum(rounding, np.abs(totals) / 1000))
    # A copy of one line, beside zeros, is no sum.
    filled = _running_sums(lines != 0)
    is_sum = is_near & (filled[stop] - filled[start] >= 2)

    # Where the lines are much alike, a sum of the right length is nearly right by itself.
    spread = np.subtract(*np.percentile(lines, [75, 25], axis=0))
    odds = np.minimum(np.abs(totals), 2 * spread) / np.where(is_exact, units, 2 * rounding)
    # Nor is it a surprise to meet a value that many lines have.
    repeats = _count_repeats(lines)[line]
    odds = np.where(repeats > 2, np.minimum(odds, m / repeats), odds)
    bits = np.where(is_sum, np.log2(np.maximum(odds, 1)), 0).sum(axis=1)

    # Percentages and means do not add up, so some cells may miss. Each is one more choice.
    misses = (~is_near).sum(axis=1)
    is_beside = (stop == line) | (start == line + 1)
    tried = np.where(is_beside, 2 * m * min(m, 30), m**3)
    needed = np.log2(tried) + misses * math.log2(n) + _SPARE_BITS
    is_match = (bits >= needed) & (misses <= is_sum.sum(axis=1))
    return list(map(int, np.unique(line[is_match])))


def _running_sums(lines: Array) -> Array:
    """Return the sums of the first 0, 1, 2, … lines."""
    return np.concatenate([np.zeros((1, lines.shape[1])), lines.cumsum(axis=0)])


def _count_repeats(lines: Array) -> Array:
    """Return for each cell how many lines have its value there."""
    repeats = np.empty(lines.shape)
    for place, column in enumerate(lines.T):
        _, kind, counts = np.unique(column, return_inverse=True, return_counts=True)
        repeats[:, place] = counts[kind]
    return repeats


def _propose_runs(lines: Array, running: Array) -> tuple[Array, Array, Array]:
    """Return lines, each with the start and the stop of a run whose sum may equal it.

    In a column with no negative value the running sum rises, so bisection finds the other end of a
    run. The columns with the largest values are used, since they leave the fewest ties.
    """
    m = len(lines)
    every = np.arange(m)
    line = np.concatenate([every, every])
    known_end = np.concatenate([every + 1, every])
    direction = np.repeat([1, -1], m)
    if m <= _MOST_PAIRED:
        line = np.concatenate([line, np.repeat(every, m)])
        known_end = np.concatenate([known_end, np.tile(every, m)])
        direction = np.concatenate([direction, np.ones(m * m, dtype=np.int64)])

    rising = np.flatnonzero((lines >= 0).all(axis=0))
    proposals = [np.zeros((3, 0), dtype=np.int64)]
    for column in rising[np.argsort(-running[-1, rising], kind="stable")[:3]]:
        sums = running[:, column]
        size = lines[line, column]
        wanted = sums[known_end] + direction * size
        above = np.clip(np.searchsorted(sums, wanted), 1, m)
        other_end = above - (wanted - sums[above - 1] < sums[above] - wanted)
        is_close = (np.abs(sums[other_end] - wanted) <= size / 1000) & (size > 0)
        ends = np.sort([known_end[is_close], other_end[is_close]], axis=0)
        proposals.append(np.vstack([line[is_close], ends]))
    line, start, stop = np.concatenate(proposals, axis=1)
    return line, start, stop


def _find_ratios(lines: Array) -> list[int]:
    """Return the lines that give counts nearby as shares, cell by cell, of a line of totals."""
    are_counts = (lines == np.rint(lines)).all(axis=1)
    candidates = np.flatnonzero(~are_counts & ((lines >= 0) & (lines <= 100)).all(axis=1))
    counts = lines[are_counts]
    if len(counts) < 2 or not len(candidates):
        return []
    shares = lines[candidates]
    units = _find_units(shares, axis=1)[:, None]
    bits = np.log2(np.maximum(shares / (2 * units), 1)).sum(axis=1)
    nearby = [lines[(candidates + step) % len(lines)] for step in (-2, -1, 1, 2)]
    largest = counts[np.argsort(-counts.sum(axis=1), kind="stable")[:2]]
    found = np.zeros(len(candidates), dtype=bool)
    for part, whole in itertools.product(nearby, [counts.sum(axis=0), *largest, *nearby]):
        for scale in (1, 100):
            is_near = (np.abs(scale * part / whole - shares) <= units).all(axis=1)
            found |= is_near & (part == np.rint(part)).all(axis=1)
    needed = math.log2(60 * len(candidates)) + _SPARE_BITS  # So many ratios were tried for each.
    return list(map(int, candidates[found & (bits >= needed)]))


def _find_shares(lines: Array) -> list[int]:
    """Return the lines that give a neighbour, or the sum of all others, as shares of its total."""
    m, n = lines.shape
    sums = lines.sum(axis=1)
    # A line that has the whole, as 1 or as 100, beside its parts adds up to twice that.
    is_whole = np.isclose(sums[:, None], [1, 2, 100, 200], rtol=0.02).any(axis=1)
    candidates = np.flatnonzero(is_whole & (lines >= 0).all(axis=1))
    if n < 2 or not 0 < len(candidates) < m:
        return []
    shares = lines[candidates]
    units = _find_units(shares, axis=1)[:, None]
    needed = math.log2(3 * len(candidates)) + _SPARE_BITS
    totals = np.broadcast_to(np.delete(lines, candidates, axis=0).sum(axis=0), shares.shape)
    found = np.zeros(len(candidates), dtype=bool)
    for amounts in (totals, lines[candidates - 1], lines[(candidates + 1) % m]):
        factor = sums[candidates] / amounts.sum(axis=1)
        is_near = np.abs(amounts * factor[:, None] - shares) <= units
        each = np.log2(np.maximum(shares / (2 * units), 1))
        bits = each.sum(axis=1) - each.max(axis=1)  # The factor was chosen to fit one of them.
        found |= is_near.all(axis=1) & (bits >= needed) & (np.abs(factor - 1) > 0.05)
    return list(map(int, candidates[found]))
