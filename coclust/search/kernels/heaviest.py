"""Lowering the weights of rows until no set that fits together weighs more than `UNIT`.

The rows take turns. For each, branch and bound finds the heaviest set that it makes with the rows
before it. If that is too heavy, the row loses the excess. Every set has a last row, so in the end
none is too heavy. Those that were are noted, since they are what a cover still lacks.

This is the maximum weight clique problem. Its bound is the usual one by colouring: the candidates
are split into classes of rows that all conflict, and a set has at most one row of each class.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel
from coclust.support.arrays import Array

UNIT = 1 << 16
DONE, SETS, WORK = range(3)
_START, _END, _WEIGHT, _CHOSEN, _BEST = range(5)
_STACK_PER_ROW = 64


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    fits: Array  # row, row
    weight: Array  # row
    order: Array  # the rows in the order of their turns
    members: Array  # the sets that were too heavy, each grown as far as it goes, one after another
    ends: Array  # where each of them ends, after a first 0
    stack: Array  # for each depth in turn, its candidates
    bound: Array  # beside each: the most that a set of it and those before it can weigh
    path: Array  # depth; _START and _END in the stack, _WEIGHT so far, _CHOSEN row, _BEST set's row
    scratch: Array
    tally: Array  # DONE turns, SETS, WORK


def new_state(fits: Array) -> State:
    """Room for these rows. The caller sets `weight` and `order`, and clears `tally`."""
    rows = len(fits)
    return State(
        fits=fits,
        weight=np.zeros(rows, dtype=np.int64),
        order=np.arange(rows),
        members=np.empty(np.count_nonzero(fits) + 1, dtype=np.int16),
        ends=np.zeros(rows + 1, dtype=np.int64),
        stack=np.empty(_STACK_PER_ROW * rows, dtype=np.int64),
        bound=np.empty(_STACK_PER_ROW * rows, dtype=np.int64),
        path=np.zeros((rows + 1, 5), dtype=np.int64),
        scratch=np.empty(rows + 1, dtype=np.int64),
        tally=np.zeros(3, dtype=np.int64),
    )


@kernel
def lighten(s: State, work_for_a_row: int, work: int) -> int:
    """Go on until `tally` reaches `work`. Returns how many rows are yet to have their turn.

    A row whose search takes too long loses all of its weight.
    """
    while s.tally[DONE] < len(s.order) and s.tally[WORK] < work:
        row = s.order[s.tally[DONE]]
        if s.weight[row] > 0:
            give_up = s.tally[WORK] + work_for_a_row
            excess, size = _heaviest(s, row, give_up)
            s.weight[row] -= s.weight[row] if s.tally[WORK] > give_up else excess
            if size:
                _note(s, size)
        s.tally[DONE] += 1
    return int(len(s.order) - s.tally[DONE])


@helper
def _heaviest(s: State, row: int, give_up: int) -> tuple[int, int]:
    """By how much the row's heaviest set is too heavy, and its size; or 0 and 0 if it is not."""
    path, count, depth, most, size = s.path, 0, 0, UNIT, 0
    for place in range(s.tally[DONE] - 1, -1, -1):
        s.scratch[count] = other = s.order[place]
        count += (s.fits[row, other] > 0) & (s.weight[other] > 0)
    s.tally[WORK] += s.tally[DONE]
    path[0, _START], path[0, _WEIGHT], path[0, _CHOSEN] = 0, s.weight[row], row
    _push(s, 0, count)
    while depth >= 0 and s.tally[WORK] <= give_up:
        start, last = path[depth, _START], path[depth, _END] - 1
        if path[depth, _WEIGHT] > most:
            most, size = path[depth, _WEIGHT], depth + 1
            for above in range(size):
                path[above, _BEST] = path[above, _CHOSEN]
        if last < start or path[depth, _WEIGHT] + s.bound[last] <= most:
            depth -= 1
            continue
        if 2 * last - start >= len(s.stack):  # no room for the next candidates
            s.tally[WORK] = give_up + 1
            break
        chosen, count, path[depth, _END] = s.stack[last], 0, last
        for place in range(start, last):
            s.scratch[count] = s.stack[place]
            count += s.fits[chosen, s.stack[place]] > 0
        s.tally[WORK] += 20 + last - start
        depth += 1
        path[depth, _START], path[depth, _CHOSEN] = last, chosen
        path[depth, _WEIGHT] = path[depth - 1, _WEIGHT] + s.weight[chosen]
        _push(s, depth, count)
    return most - UNIT, size


@helper
def _push(s: State, depth: int, count: int) -> None:
    """Move the candidates from `scratch` to the stack, class by class, with their bounds."""
    end, total = s.path[depth, _START], 0
    while count:
        first, left, heaviest = end, 0, 0
        for place in range(count):
            row, member = s.scratch[place], first
            while member < end and not s.fits[s.stack[member], row]:
                member += 1
            if member < end:
                s.scratch[left] = row
                left += 1
            else:
                heaviest = max(heaviest, s.weight[row])
                s.stack[end], s.bound[end] = row, total + heaviest
                end += 1
        s.tally[WORK] += 3 * count
        count, total = left, total + heaviest
    s.path[depth, _END] = end


@helper
def _note(s: State, size: int) -> None:
    """Add the best set to `members`, and any row that still fits, the last in `order` first."""
    end, count = s.ends[s.tally[SETS]], len(s.order)
    for place in range(count):
        s.scratch[place] = s.order[place]
    taken = 0
    while count:
        row, left = s.path[taken, _BEST] if taken < size else s.scratch[count - 1], 0
        s.members[end + taken] = row
        for place in range(count):
            s.scratch[left] = other = s.scratch[place]
            left += (s.fits[row, other] > 0) & (other != row)
        s.tally[WORK] += 10 + count
        count, taken = left, taken + 1
    s.tally[SETS] += 1
    s.ends[s.tally[SETS]] = end + taken
