"""The linear program of the fractional cover, by the primal-dual hybrid gradient method.

The primal gives each set a *share*, so that each row is covered once in all, with the least total.
The dual gives each row a *weight*, so that no set weighs more than 1, with the greatest total. Each
step moves both along their gradients. The steps are scaled as by Pock and Chambolle, and drawn back
towards the start as by Halpern, which makes them converge and not circle.

Nothing here is trusted: `heaviest` makes the weights hold exactly.
"""

from dataclasses import dataclass

import numpy as np

from coclust.search.kernels.jit import KernelState, kernel
from coclust.support.arrays import Array

FOUND, PRESENT, START, STEP, SUM = range(5)


@dataclass(frozen=True, eq=False)
class State(KernelState):
    """All that the method reads and writes. The comments give each array's axes."""

    members: Array  # the rows of all sets, one set after another
    ends: Array  # where each set ends, after a first 0
    share: Array  # FOUND, PRESENT, START, STEP, or the SUM of its rows' weights; set
    weight: Array  # the same, with the SUM of its sets' shares; row


def new_state(members: Array, sizes: Array, share: Array, weight: Array) -> State:
    """For sets of these sizes, to start from these shares and weights."""
    ends = np.concatenate([[0], sizes.cumsum()])
    state = State(members, ends, np.tile(share, (5, 1)), np.tile(weight, (5, 1)))
    state.share[STEP] = 1 / sizes
    state.weight[STEP] = 1 / np.maximum(np.bincount(members, minlength=len(weight)), 1)
    return state


@kernel
def descend(s: State, start: int, stop: int) -> int:
    """Take the steps of these numbers. Returns the work."""
    share, weight, covered = s.share, s.weight[PRESENT], s.weight[SUM]
    for step in range(start, stop):
        pull = 1 / (step + 2)
        for row in range(len(weight)):
            covered[row] = 0.0
        for one in range(len(s.ends) - 1):
            members, total = s.members[s.ends[one] : s.ends[one + 1]], 0.0
            for place in range(len(members)):
                total += weight[np.uint16(members[place])]
            found = max(share[PRESENT, one] + share[STEP, one] * (total - 1), 0.0)
            beyond = 2 * found - share[PRESENT, one]
            share[FOUND, one], share[SUM, one] = found, total
            share[PRESENT, one] = beyond + pull * (share[START, one] - beyond)
            for place in range(len(members) if beyond else 0):
                covered[np.uint16(members[place])] += beyond
        for row in range(len(weight)):
            found = max(weight[row] + s.weight[STEP, row] * (1 - covered[row]), 0.0)
            s.weight[FOUND, row], beyond = found, 2 * found - weight[row]
            weight[row] = beyond + pull * (s.weight[START, row] - beyond)
    return (stop - start) * (len(s.members) + 10 * len(s.ends) + 2 * len(weight))
