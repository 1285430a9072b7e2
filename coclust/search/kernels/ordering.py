"""What `depth_first` adds for an *ordered* side, whose blocks must be runs of neighbours.

There are two ways, and a search takes one of them.

**Placing** the ordered lines like any others suits a short side. A line between two members of a
block must be a member, and `keep_runs_whole` closes blocks accordingly. That rule needs no numbers
for the blocks, so empty ones stay interchangeable.

**Counting cuts** suits a long side, where there are too many ways to place it. Only the free lines
are placed. Two of them in one block force a cut between any two of their cells that conflict. The
fewest cuts come from making each run as long as it can be, so `count_cuts` can tell exactly whether
a line may still join a block. The cuts themselves are chosen after the search.
"""

import numpy as np

from coclust.search.kernels.depth_first_state import (
    BLOCK,
    DEPTH,
    FIRST_CELL,
    FREE,
    LINE,
    LINES,
    PADDED,
    RUNS,
    SIDE,
    UNKNOWN,
    USED,
    WAS_AT,
    WORK,
    State,
)
from coclust.search.kernels.jit import helper
from coclust.search.kernels.spans import FROM, TO
from coclust.search.kernels.vectors import LEAST, MOST
from coclust.support.arrays import Array


@helper
def keep_runs_whole(s: State, depth: int) -> None:
    """After an ordered line is placed, let no block reach past a member of another."""
    side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
    lines, sets = s.size[side, LINES], s.open[depth + 1, side]
    first, last, left, right, left_block, right_block = line, line, -1, lines, block, block
    for above in range(depth):
        other, its_block = s.path[above, LINE], s.path[above, BLOCK]
        if s.path[above, SIDE] != side:
            continue
        if its_block == block:
            first, last = min(first, other), max(last, other)
        elif left < other < line:
            left, left_block = other, its_block
        elif line < other < right:
            right, right_block = other, its_block
    if left_block != block:  # blocks further away were stopped by this neighbour already
        _close(sets[1 + left_block], line, lines)
        _close(sets[1 + block], 0, left)
    if right_block != block:
        _close(sets[1 + right_block], 0, line)
        _close(sets[1 + block], right, lines)
    _close(sets[1 + s.path[depth + 1, USED + side]], first, last)  # the first empty block
    s.tally[WORK] += 20 + 2 * depth + lines // 8


@helper
def _close(members: Array, start: int, stop: int) -> None:
    """Drop a range of lines from a set."""
    for word in range(start >> 4, (stop + 15) >> 4):
        low, high = max(start - 16 * word, 0), stop - 16 * word
        kept = ~(-1 << low) | (-1 << high if high < 16 else 0)  # which fits a signed word
        members[word] &= kept


@helper
def count_first_cuts(s: State, side: int) -> None:
    """Each line of the free side needs cuts for its own cells. If too many, nothing is open."""
    ends, length = s.ends[0], s.size[side ^ 1, LINES]
    if ends[0] == UNKNOWN:
        for start in range(length):
            ends[start] = length
        for line in range(s.size[side, LINES]):
            _shorten(s, ends, side, line, line)
    if s.tally[DEPTH] == 0 and _needs_too_many(s, ends, side, 0, 0):
        _close(s.open[0, side, 1], 0, s.size[side, LINES])


@helper
def pair_up(s: State, side: int, line: int) -> None:
    """Fill `pair_ends` for this line of the free side."""
    for other in range(s.size[side, LINES]):
        ends = s.pair_ends[line, other]
        for start in range(len(ends)):
            ends[start] = len(ends)
        _shorten(s, ends, side, line, other)


@helper
def count_cuts(s: State, depth: int) -> None:
    """After a free line is placed, close each block to the lines that would need too many cuts."""
    side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
    before, ends, sets = s.ends[depth], s.ends[depth + 1], s.open[depth + 1, side]
    for start in range(len(ends)):
        ends[start] = before[start]
    at, is_shorter = s.path[depth, WAS_AT], False
    while at:  # through the earlier members of the block
        pair = s.pair_ends[s.path[at - 1, LINE], line]
        for start in range(len(ends)):
            is_shorter |= pair[start] < ends[start]
            ends[start] = min(ends[start], pair[start])
        at = s.path[at - 1, WAS_AT]
        s.tally[WORK] += 10 + len(ends) // 8
    for each in range(s.path[depth + 1, USED + side]):
        for other in range(s.size[side, LINES] if is_shorter or each == block else 0):
            word, bit = other >> 4, np.int16(1) << np.int16(other & 15)
            if sets[FREE, word] & sets[1 + each, word] & bit and _needs_too_many(
                s, ends, side, other, s.at[side, each]
            ):
                sets[1 + each, word] ^= bit


@helper
def _needs_too_many(s: State, ends: Array, side: int, line: int, newest: int) -> bool:
    """Whether the runs fall short, if the line joins the block that was last joined at `newest`."""
    start, steps = 0, 0
    for _ in range(s.size[side ^ 1, RUNS]):
        end, at = ends[start], newest
        while at:
            end = min(end, s.pair_ends[s.path[at - 1, LINE], line, start])
            at, steps = s.path[at - 1, WAS_AT], steps + 1
        start = end
        if start == len(ends):
            break
    s.tally[WORK] += 5 + 3 * steps
    return start < len(ends)


@helper
def _shorten(s: State, ends: Array, side: int, line: int, other: int) -> None:
    """End the run from each start before the cells of these two lines come to conflict.

    This is a sliding window, kept as a queue of two stacks. The cells before `middle` have their
    intersection from each start in `tail`. That of the later ones is `begin` to `end`.
    """
    length, width = len(ends), s.size[side ^ 1, PADDED]
    a = s.spans[s.size[side, FIRST_CELL] + 2 * width * line :]
    b = s.spans[s.size[side, FIRST_CELL] + 2 * width * other :]
    stop, middle, begin, end = 0, 0, LEAST, MOST
    for start in range(length):
        if start >= middle:
            stop = middle = max(stop, start + 1)
            begin, end = LEAST, MOST
            for at in range(middle - 1, start - 1, -1):
                begin = max(begin, max(a[at], b[at]))
                end = min(end, min(a[width + at], b[width + at]))
                s.tail[at, FROM], s.tail[at, TO] = begin, end
            begin, end = LEAST, MOST
        while stop < length:
            new_begin = max(begin, max(a[stop], b[stop]))
            new_end = min(end, min(a[width + stop], b[width + stop]))
            if max(new_begin, s.tail[start, FROM]) > min(new_end, s.tail[start, TO]):
                break
            stop, begin, end = stop + 1, new_begin, new_end
        fits_alone = s.tail[start, FROM] <= s.tail[start, TO]
        ends[start] = min(ends[start], stop if fits_alone else start)
    s.tally[WORK] += 10 * length
