"""Tabu search for many mutually conflicting rows."""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, helper, kernel, random_below
from coclust.search.kernels.spans import FROM, TO, find_conflicts
from coclust.support.arrays import Array

_TENURE = 7  # steps for which a row that left stays out; longer explores more, and settles less
_WANDER_EVERY = 50  # steps, on average, that one adds a row at random


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the search reads and writes. The comments give each array's axes."""

    spans: Array  # FROM or TO, the cells row by row
    conflicts: Array  # row, row; filled on first use
    known: Array
    members: Array  # the current clique
    best: Array  # the largest one so far; as long as a clique needs to get
    compatible: Array  # by row: the members that it does not conflict with
    banned_until: Array  # by row
    random: Array


def new_state(spans: Array, enough: int, seed: int) -> State:
    """A search from the empty clique, which stops at one of `enough` rows."""
    m = spans.shape[1]
    return State(
        spans=np.ascontiguousarray(spans).reshape(2, -1),
        conflicts=np.empty((m, m), dtype=np.int8),
        known=np.zeros(m, dtype=np.int8),
        members=np.zeros(enough, dtype=np.int64),
        best=np.zeros(enough, dtype=np.int64),
        compatible=np.zeros(m, dtype=np.int64),
        banned_until=np.zeros(m, dtype=np.int64),
        random=np.array([seed], dtype=np.int64),
    )


@kernel
def grow(s: State, steps: int) -> int:
    """Add the row that forces the fewest members out, again and again. Returns the best size."""
    m, size, largest = len(s.compatible), 0, 0
    for step in range(steps):
        row, fewest, ties = -1, m + 1, 0
        wander = random_below(s.random, _WANDER_EVERY) == 0
        for other in range(m):
            compatible = 0 if wander else s.compatible[other]
            if compatible <= fewest and s.banned_until[other] <= step:
                ties = 1 if compatible < fewest else ties + 1
                if random_below(s.random, ties) == 0:
                    row, fewest = other, compatible
        if row < 0:
            continue
        if not s.known[row]:
            width = s.spans.shape[1] // m
            find_conflicts(s.spans[FROM], s.spans[TO], row, width, s.conflicts[row])
            s.known[row] = 1
        kept = 0
        for place in range(size):
            member = s.members[place]
            if s.conflicts[row, member]:
                s.members[kept] = member
                kept += 1
            else:
                _count_compatible(s, member, -1)
                s.banned_until[member] = step + _TENURE + random_below(s.random, _TENURE)
        s.members[kept], s.banned_until[row], size = row, steps, kept + 1
        _count_compatible(s, row, 1)
        if size > largest:
            largest = size
            for place in range(size):
                s.best[place] = s.members[place]
            if size == len(s.best):
                break
    return largest


@helper
def _count_compatible(s: State, member: int, sign: int) -> None:
    for row in range(len(s.compatible)):
        s.compatible[row] += sign * (1 - s.conflicts[member, row])
