"""Backtracking over the blocks of rows and columns: the search that answers a question.

**Forward checking.** Each block has the set of lines to which it is still *open*. Putting a line
in a block closes

- that block to the lines of its side that conflict with it, and
- any block to any line whose cells, against the lines placed so far, no longer fit a cluster.

A line with no open block is a *dead end*, and the search then takes back its last choice.

**Which line is next** follows dom/wdeg: few open blocks, and much weight. A line gains weight when
it helps to cause a dead end, so the search soon turns to the lines that decide the instance.

**Symmetry breaking.** Empty blocks are interchangeable, so only the first of them is ever tried.
Every other branch is explored, which makes `EXHAUSTED` a proof.

Cells are the intervals of `spans`. Cells fit together while their spans meet, so a set of cells is
kept as the intersection of theirs, which each new cell narrows.

`depth_first_state` has the arrays. The code is written for "this side" and "the other side", so
rows and columns share it. `ordering` has the rules for a side that must stay in order.
"""

import numpy as np

from coclust.search.kernels import ordering
from coclust.search.kernels.depth_first_state import (
    BLOCK,
    BLOCKS,
    DEAD_ENDS,
    DEPTH,
    EXHAUSTED,
    FIRST_CELL,
    FOUND,
    FREE,
    GIVEN,
    LEAST_NODE_WORK,
    LINE,
    LINES,
    NODES,
    NOTED,
    PADDED,
    PAUSED,
    REPLAYED,
    RUNS,
    SIDE,
    UNCHOSEN,
    USED,
    WAS_AT,
    WORK,
    State,
)
from coclust.search.kernels.jit import helper, kernel
from coclust.search.kernels.spans import FROM, TO
from coclust.search.kernels.vectors import (
    MOST_LINES,
    best_rank,
    copy_sets,
    find_scarce,
    intersect,
    keep_fitting,
    narrow,
)

_BLAME, _PASSED_ON = 1.0, 0.5  # weight for causing a dead end, and for forcing a line that did
_FADING_EVERY, _MEMORY, _LEAST_GAIN = 256, 0.8, 0.01  # so that a proof follows where it now is
_ALWAYS_BLAMED, _THEN_EVERY = 2000, 8  # dead ends; blame is dear, and a sample is as good


@kernel
def branch(s: State, dead_ends: int, work: int) -> int:
    """Search until there is an answer, or until `tally` reaches `dead_ends` or `work`."""
    if len(s.tail):
        ordering.count_first_cuts(s, int(s.size[0, RUNS] > 0))
    while s.tally[DEAD_ENDS] < dead_ends and s.tally[WORK] < work:
        depth = s.tally[DEPTH]
        if depth == len(s.path) - 1:
            return FOUND
        side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
        # A resumed search first replays the steps to where it was left. If the cost has fallen
        # since, a step may no longer be open, and the search goes on with the next block.
        is_replayed = depth < s.tally[REPLAYED]
        can_replay = is_replayed and block < _sets(s, depth, side) - 1
        if not (can_replay and _is_open(s, depth, side, line, block)):
            s.tally[REPLAYED] = 0
            if depth < s.tally[GIVEN]:  # a fixed step has failed, and with it the whole branch
                return EXHAUSTED
            if block == UNCHOSEN:  # a new node
                _choose(s, depth)
                _note(s, depth)
            elif not is_replayed:  # back from a block under which all has failed
                _take_back(s, depth)
            if not _next_block(s, depth):
                if block == UNCHOSEN:  # it had no open block at all
                    _blame(s, depth)
                if depth == s.tally[GIVEN]:
                    return EXHAUSTED
                s.tally[DEPTH] = depth - 1  # backtrack
                continue
        _place(s, depth)
    return PAUSED


@helper
def _sets(s: State, depth: int, side: int) -> int:
    """How many are kept at this depth: FREE, the blocks in use, and the first empty one."""
    return int(1 + min(s.path[depth, USED + side] + 1, s.size[side, BLOCKS]))


@helper
def _is_open(s: State, depth: int, side: int, line: int, block: int) -> bool:
    return bool((s.open[depth, side, 1 + block, line >> 4] >> (line & 15)) & 1)


@helper
def _choose(s: State, depth: int) -> None:
    """The line with the most weight for the square of its options. Those with 0 or 1 come first."""
    is_any_scarce, best = False, 0
    # A side with no blocks is not placed.
    first, last = int(s.size[0, BLOCKS] == 0), int(s.size[1, BLOCKS] > 0)
    for side in range(first, last + 1):
        sets, lines = s.open[depth, side], s.size[side, PADDED]
        is_any_scarce |= find_scarce(s.scarce[side], sets, _sets(s, depth, side), lines)
    for side in range(first, last + 1):
        sets, lines = s.open[depth, side], s.size[side, PADDED]
        among = s.scarce[side] if is_any_scarce else sets[FREE]
        rank = best_rank(among, sets, _sets(s, depth, side), s.weight[side], lines)
        if rank > best:
            best, s.path[depth, SIDE], s.path[depth, LINE] = rank, side, rank & (MOST_LINES - 1)


@helper
def _note(s: State, depth: int) -> None:
    """Add the node to the trail, if there is room. The caller empties it."""
    node = s.tally[NOTED]
    if node < len(s.trail):
        s.trail[node, 0], s.trail[node, 1] = depth, s.path[depth - 1, BLOCK] if depth else 0
        s.trail[node, 2] = 2 * s.path[depth, LINE] + s.path[depth, SIDE]
        s.tally[NOTED] = node + 1


@helper
def _next_block(s: State, depth: int) -> bool:
    """Move the step on to its next open block, if there is one.

    With prices that is the cheapest, which is then closed so as not to come again. The first empty
    block may then stand for any label that is not yet taken.
    """
    side, line = s.path[depth, SIDE], s.path[depth, LINE]
    if not len(s.price):
        for block in range(s.path[depth, BLOCK] + 1, _sets(s, depth, side) - 1):
            if _is_open(s, depth, side, line, block):
                s.path[depth, BLOCK] = block
                return True
        return False
    used, best, least = s.path[depth, USED + side], -1, np.inf
    for at in range(s.size[side, BLOCKS]):
        price = s.price[side * s.size[0, LINES] + line, s.label[side, at]]
        if price < least and _is_open(s, depth, side, line, min(at, used)):
            best, least = at, price
    if best >= 0:
        s.path[depth, BLOCK] = block = min(best, used)
        s.label[side, block], s.label[side, best] = s.label[side, best], s.label[side, block]
        s.open[depth, side, 1 + block, line >> 4] ^= np.int16(1) << np.int16(line & 15)
    return best >= 0


@helper
def _blame(s: State, depth: int) -> None:
    """At a dead end, add weight to the line and to the placed lines that closed its blocks.

    A line with only one open block had no choice, and passes some blame on in the same way.
    """
    s.tally[DEAD_ENDS] += 1
    if s.tally[DEAD_ENDS] > _ALWAYS_BLAMED and s.tally[DEAD_ENDS] % _THEN_EVERY:
        return
    if s.tally[DEAD_ENDS] % _FADING_EVERY == 0 and not len(s.price):
        for side in range(2):
            for line in range(s.size[side, LINES]):
                s.weight[side, line] = np.float64(s.weight[side, line]) * _MEMORY + _LEAST_GAIN
    s.weight[s.path[depth, SIDE], s.path[depth, LINE]] += _BLAME
    for block in range(_sets(s, depth, s.path[depth, SIDE]) - 1):
        level = _closed_at(s, depth, block)
        side, line = s.path[level, SIDE], s.path[level, LINE]
        s.weight[side, line] += _BLAME
        had = 0
        for other in range(_sets(s, level, side) - 1):
            had += other == s.path[level, BLOCK] or _is_open(s, level, side, line, other)
        for other in range(_sets(s, level, side) - 1 if had == 1 else 0):
            if other != s.path[level, BLOCK]:
                earlier = _closed_at(s, level, other)
                s.weight[s.path[earlier, SIDE], s.path[earlier, LINE]] += _PASSED_ON


@helper
def _closed_at(s: State, depth: int, block: int) -> int:
    """The depth of the step that closed a block to the line at this depth, by bisection."""
    side, line, low, high = s.path[depth, SIDE], s.path[depth, LINE], 0, depth
    while high - low > 1:
        middle = (low + high) >> 1
        if _is_open(s, middle, side, line, min(block, s.path[middle, USED + side])):
            low = middle
        else:
            high = middle
    s.tally[WORK] += 30
    return low


@helper
def _place(s: State, depth: int) -> None:
    """Put the line chosen at this depth in its block, and work out what stays open below.

    `_take_back` undoes it. The sets need no undoing, since each depth has its own copy.
    """
    side, line, block = s.path[depth, SIDE], s.path[depth, LINE], s.path[depth, BLOCK]
    own, others, below = s.size[side, PADDED], s.size[side ^ 1, PADDED], s.open[depth + 1]
    s.tally[DEPTH], s.tally[NODES] = depth + 1, s.tally[NODES] + 1
    if depth + 1 >= s.tally[REPLAYED]:
        s.tally[REPLAYED], s.path[depth + 1, BLOCK] = 0, UNCHOSEN
    for each in range(2):
        s.path[depth + 1, USED + each] = s.path[depth, USED + each]
        copy_sets(below[each], s.open[depth, each], _sets(s, depth, each), s.size[each, PADDED])
    below[side, FREE, line >> 4] ^= np.int16(1) << np.int16(line & 15)

    # Each line of the other side now has one more cell in `block`, which narrows its span there.
    cells, within = s.size[side, FIRST_CELL] + 2 * others * line, s.within[depth + 1]
    is_empty = block == s.path[depth, USED + side]
    s.path[depth, WAS_AT], s.at[side, block] = 0 if is_empty else s.at[side, block], depth + 1
    before = s.spans[cells:] if is_empty else s.within[s.path[depth, WAS_AT]]
    narrow(within, before, s.spans, cells, others)
    members = below[side, 1 + block]
    if is_empty:
        s.path[depth + 1, USED + side] += 1
        intersect(below[side, 2 + block], members, below[side, FREE], own)  # the next empty one
    number = side * s.size[0, LINES] + line
    if not s.known[number]:
        _find_agreeing(s, side, number, cells)
        if len(s.tail):
            ordering.pair_up(s, side, line)
    intersect(members, members, s.agrees[number], own)
    if s.size[side, RUNS]:
        ordering.keep_runs_whole(s, depth)
    elif len(s.tail):
        ordering.count_cuts(s, depth)

    # Add the line's cells to the clusters of its block, and shut out what no longer fits them.
    # Lines of this side change only if a cluster narrows. Those of the other have a new cell too.
    used_across = s.path[depth, USED + (side ^ 1)]
    for across in range(used_across):
        theirs = s.within[s.at[side ^ 1, across]]
        was_from, was_to = s.cluster[side, block, across, FROM], s.cluster[side, block, across, TO]
        s.saved[depth, across, FROM], s.saved[depth, across, TO] = was_from, was_to
        begin, end = max(was_from, theirs[line]), min(was_to, theirs[own + line])
        if begin != was_from or end != was_to:
            _set_cluster(s, side, block, across, begin, end)
            keep_fitting(members, theirs, 0, own, begin, end)
        keep_fitting(below[side ^ 1, 1 + across], within, 0, others, begin, end)
    s.tally[WORK] += (
        LEAST_NODE_WORK + (own + others) // 6 + used_across * (7 + (own + 2 * others) // 70)
    )


@helper
def _find_agreeing(s: State, side: int, number: int, cells: int) -> None:
    """The lines of this side that conflict with a line in no position."""
    members, own, others = s.agrees[number], s.size[side, PADDED], s.size[side ^ 1, PADDED]
    s.known[number] = 1
    intersect(members, s.open[0, side, FREE], s.open[0, side, FREE], own)  # a copy of all lines
    for other in range(s.size[side ^ 1, LINES]):
        begin, end = s.spans[cells + other], s.spans[cells + others + other]
        if begin > s.common[TO] or end < s.common[FROM]:  # on a sparse matrix, few cells conflict
            row = s.size[side ^ 1, FIRST_CELL] + 2 * own * other
            keep_fitting(members, s.spans, row, own, begin, end)
            s.tally[WORK] += 3 + own // 12
    s.tally[WORK] += others


@helper
def _take_back(s: State, depth: int) -> None:
    """Restore what `_place` saved at this depth."""
    side, block = s.path[depth, SIDE], s.path[depth, BLOCK]
    s.at[side, block] = s.path[depth, WAS_AT]
    for across in range(s.path[depth, USED + (side ^ 1)]):
        begin, end = s.saved[depth, across, FROM], s.saved[depth, across, TO]
        _set_cluster(s, side, block, across, begin, end)


@helper
def _set_cluster(s: State, side: int, block: int, across: int, begin: int, end: int) -> None:
    s.cluster[side, block, across, FROM] = s.cluster[side ^ 1, across, block, FROM] = begin
    s.cluster[side, block, across, TO] = s.cluster[side ^ 1, across, block, TO] = end
