"""Which stages treat a side as a graph to colour, and what share of the work each of them gets.

`greedy` and `packing` find solutions, `covering` raises the bound, and `graph_sat` may do either.
They work on a `Gap`, so the same stages find the least cost for k blocks, and the fewest blocks for
a cost.
"""

import math

from coclust.base.problem import Problem
from coclust.methods.lazy import covering, graph_sat, greedy
from coclust.methods.lazy.packing import Packing
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage
from coclust.methods.lazy.turns import Role
from coclust.search import MOST_GRAPH_ROWS, can_colour_greedily, loading

# A share is the work that a stage does for each unit that branching does. These two bound the usual
# share of covering and of packing.
_LEAST_SHARE = 0.3
_MOST_SHARE = 6.0
_DESCENDING_SHARE = 4.0  # Packing gets at least this while it gains in long strides.
_GREEDY_SHARE = 24.0  # It is short, and gives the others a better start.
_SAT_SHARE = 0.25  # Where SAT helps it is many times quicker than branching, so a little will do.


def choose_share(problem: Problem, k: int) -> float:
    """Return the usual share of a colouring stage, for k blocks of rows.

    The cover does best on small blocks, and branching on few. So this is k over a block's size.
    """
    if not problem.is_ungrouped[1]:
        return _LEAST_SHARE
    return min(max(k**2 / problem.m, _LEAST_SHARE), _MOST_SHARE)


def assign_roles(side: Side, is_first: bool, outlast_the_proof: bool) -> list[Role]:
    """Return the roles of one worker. What all would do alike, only the first does.

    With `outlast_the_proof`, the stages go on even when the exact search has given up.
    """
    problem = side.problem
    effort = side.worker.effort
    without = effort.options.without
    loading.before_colouring(problem.m, problem.low.size, effort)
    has_local_search = "local_search" not in without and side.has_time_for(problem.m)
    side.is_greedy_running = is_first and has_local_search and _suits_greedy(side)
    packing = Packing(side)

    def run_greedy() -> Stage:
        yield from greedy.stage(side)
        side.is_greedy_running = False

    def get_share() -> float:
        # The stages would build the same graph side by side, so the others wait for greedy's.
        if side.is_greedy_running and problem.m <= MOST_GRAPH_ROWS:
            return 0
        return choose_share(problem, side.gap.lowest.k)

    def get_share_of_packing() -> float:
        share = get_share()
        return max(share, _DESCENDING_SHARE) if share and packing.is_descending else share

    roles = []
    if side.is_greedy_running:
        roles.append(Role(run_greedy(), "bounds", lambda: _GREEDY_SHARE, outlast_the_proof))
    if is_first and "cliques" not in without:
        roles.append(Role(covering.stage(side), "bounds", get_share, outlast_the_proof))
    if has_local_search:
        # Packing never ends, so without a time limit it must not be all that is left.
        uses_up_the_time = outlast_the_proof and effort.deadline < math.inf
        roles.append(Role(packing.stage(), "bounds", get_share_of_packing, uses_up_the_time))
    if is_first and problem.is_ungrouped[1] and "sat" not in without:
        roles.append(Role(graph_sat.stage(side), None, lambda: min(get_share(), _SAT_SHARE)))
    return roles


def _suits_greedy(side: Side) -> bool:
    """Tell whether the greedy stage can run. At many costs, it needs the columns ungrouped."""
    at_one_cost = side.gap.has_one_cost
    memory_limit = side.worker.effort.options.memory_limit
    has_room = can_colour_greedily(side.problem.m, at_one_cost, memory_limit)
    return has_room and (at_one_cost or side.problem.is_ungrouped[1])
