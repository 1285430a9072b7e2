"""Runs the stages in turns, each with its share of the work, until the gap is closed."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from coclust.base.problem import Problem
from coclust.base.search import OutOfTime, Phase, Search
from coclust.errors import TooLarge
from coclust.methods.bounds import first_bounds
from coclust.methods.lazy import averaging, cliques, opening, proving, runs, sat
from coclust.methods.lazy.diving import Diver
from coclust.methods.lazy.ladder import Ladder
from coclust.methods.lazy.many_blocks import Colouring, each_side_by_itself
from coclust.methods.lazy.stage import Stage, has_many_blocks, is_nearly_closed
from coclust.result import Stats
from coclust.search import (
    MOST_GRAPH_ROWS,
    Conflicts,
    Context,
    Greedy,
    loading,
    rank_lines,
)

# A stage's *share* is the work that it does for each unit that the proof does. That of the dives
# falls with their success: while nearly all succeed, while some still do, and once none does.
_DESCENDING_SHARE, _PAYING_SHARE, _STALLED_SHARE = 4.0, 1.0, 0.4
# When the proof is at the cost just below the best, it will end the search unless the best is not
# optimal. Stalled dives are then mostly wasted.
_FINAL_PROOF_SHARE = 0.07
_LEAST_COLOURING_SHARE, _MOST_COLOURING_SHARE = 0.3, 6.0
_AVERAGING_SHARE = 12.0
_AVERAGING_GOES_FIRST = 500_000  # cells; on fewer, it waits until the dives have stalled


@dataclass(frozen=True, eq=False)
class _Role:
    """A stage, and when it gets a turn."""

    stage: Stage
    phase: Phase | None
    """What its time counts as. None if it tells its phases apart itself."""
    share: Callable[[], float] = lambda: 1.0
    """At 0 it waits."""
    is_needed: bool = False
    """The turns go on only while one such stage is left."""


def run(search: Search) -> None:
    """Take the first bounds and, unless they meet, let the stages work on the gap."""
    problem, effort = search.problem, search.effort
    with effort.phase("bounds"):
        by_rows, by_columns = first_bounds(search)
        if problem.cut_side is not None and not search.finished:
            runs.bound(search)
        if search.finished:
            return
        ranking = (
            rank_lines(problem.long_way, by_rows.centres),
            rank_lines(problem.long_way.T, by_columns.centres),
        )
    context = Context(search, effort, ranking, np.random.default_rng(effort.options.seed))
    loading.expect_refining(problem.low.size, effort)
    loading.before_search(problem.low.size, effort)
    if "branching" not in effort.options.without:
        if not (_is_colouring(problem) or _is_colouring(problem.T)):
            _take_turns(context, [_Role(opening.stage(context), "solving", is_needed=True)])
        if not search.finished and _suits_each_side_by_itself(context):
            _take_turns(context, [_Role(each_side_by_itself(context), "bounds", is_needed=True)])
        if not search.finished:
            _branch(context)
    if not search.finished:
        _by_sat(context)


def _worth_of_colouring(side: Problem) -> float:
    """The share of the stages in `many_blocks` for these rows; 0 where they do not run.

    The cover does best on small blocks, and branching on few. So this is k over a block's size.
    """
    if not side.is_ungrouped[1]:
        return _LEAST_COLOURING_SHARE if has_many_blocks(side) else 0
    return min(max(side.k**2 / side.m, _LEAST_COLOURING_SHARE), _MOST_COLOURING_SHARE)


def _is_colouring(side: Problem) -> bool:
    """Whether the opening and the dives would only be in the way of those stages."""
    return has_many_blocks(side) and _worth_of_colouring(side) >= 2


def _suits_each_side_by_itself(context: Context) -> bool:
    """Both sides are grouped, and one has many blocks."""
    problem, effort = context.search.problem, context.effort
    has_many = has_many_blocks(problem) or has_many_blocks(problem.T)
    if not has_many or any(problem.is_ungrouped) or "local_search" in effort.options.without:
        return False
    loading.before_colouring(max(problem.m, problem.n), problem.low.size, effort)
    return True


def _branch(context: Context) -> None:
    """Prove and dive on every worker, until the gap is closed or the core is too large."""
    effort, ladder = context.effort, Ladder(context.search)
    with effort.phase("bounds"):
        conflicts = Conflicts.of(context.search)

    def work(own: Context) -> None:
        _take_turns(own, _roles(own, ladder, conflicts, is_first=own is context))

    if effort.options.workers == 1:
        work(context)
    else:
        _in_parallel(context, work)


def _roles(context: Context, ladder: Ladder, conflicts: Conflicts, is_first: bool) -> list[_Role]:
    """Every worker proves and looks for solutions. What all would do alike, only the first does."""
    roles = [role for side in (False, True) for role in _colouring(context, side, is_first)]
    is_colouring = _is_colouring(context.search.problem) or _is_colouring(context.search.problem.T)
    if not (is_colouring or "local_search" in context.effort.options.without):
        roles += _diving(context, ladder, conflicts, is_first)
    return [*roles, _Role(proving.stage(context, ladder, conflicts), "solving", is_needed=True)]


def _diving(context: Context, ladder: Ladder, conflicts: Conflicts, is_first: bool) -> list[_Role]:
    search, diver = context.search, Diver(context, conflicts)

    def share_of_diving() -> float:
        if diver.is_descending:
            return _DESCENDING_SHARE
        if diver.is_paying:
            return _PAYING_SHARE
        return _FINAL_PROOF_SHARE if ladder.is_at_the_top else _STALLED_SHARE

    def share_of_averaging() -> float:
        is_due = search.problem.low.size > _AVERAGING_GOES_FIRST or not diver.is_descending
        return _AVERAGING_SHARE if is_due and not is_nearly_closed(search) else 0

    dives = _Role(diver.stage(), "solving", share_of_diving)
    if not is_first:
        return [dives]
    return [_Role(averaging.stage(context, diver.start_from), "bounds", share_of_averaging), dives]


def _colouring(context: Context, of_columns: bool, is_first: bool) -> list[_Role]:
    stages, options = Colouring(context, of_columns), context.effort.options
    side, roles = stages.problem, []
    if side.k == side.m or not (share := _worth_of_colouring(side)):
        return []
    loading.before_colouring(side.m, side.low.size, context.effort)
    # With many blocks against an ungrouped side, SAT has no room where branching has none.
    outlasts_the_proof = side.is_ungrouped[1] and has_many_blocks(side)

    def share_of_packing() -> float:
        if stages.is_descending:
            return _DESCENDING_SHARE * max(share, 1)
        if side.m > MOST_GRAPH_ROWS and outlasts_the_proof:  # `rounding` cannot take over
            return max(share, _DESCENDING_SHARE)
        return 0 if stages.is_idle else share / 2

    def share_of_rounding() -> float:
        return 0 if stages.is_descending or stages.is_idle else share

    def share_of_covering() -> float:
        return 0 if stages.is_descending else share

    if "local_search" not in options.without:
        if is_first and side.is_ungrouped[1] and Greedy.suits(side, options.memory_limit):
            roles.append(_Role(stages.greedy(), "bounds", lambda: 3 * _DESCENDING_SHARE * share))
        uses_up_the_time = outlasts_the_proof and context.effort.deadline < math.inf
        roles.append(_Role(stages.packing(), "bounds", share_of_packing, uses_up_the_time))
        roles.append(_Role(stages.rounding(), "bounds", share_of_rounding))
    if is_first and "cliques" not in options.without:
        roles.append(_Role(stages.covering(), "bounds", share_of_covering, outlasts_the_proof))
    return roles


def _by_sat(context: Context) -> None:
    """Where branching is switched off or has given up. Beside it, these do not earn a share."""
    effort = context.effort
    roles = [
        ("sat", _Role(sat.stage(context), None, is_needed=True)),
        ("cliques", _Role(cliques.stage(context), "bounds", lambda: 0.5)),
    ]
    if "branching" in effort.options.without:
        diver = Diver(context, Conflicts.of(context.search))
        least_squares = averaging.stage(context, diver.start_from)
        roles.append(("local_search", _Role(diver.stage(), "bounds")))
        roles.append(("local_search", _Role(least_squares, "bounds")))
    elif not any(context.search.problem.is_ungrouped):
        for side in (False, True):
            roles += [("local_search", role) for role in _colouring(context, side, is_first=False)]
    try:
        _take_turns(context, [role for name, role in roles if name not in effort.options.without])
        if not context.search.finished:
            raise TooLarge("the rows and columns that matter are too many to branch on")
    except TooLarge:
        if effort.deadline == math.inf:  # with a time limit, the best so far is the answer
            raise


def _take_turns(context: Context, roles: list[_Role]) -> None:
    """Fair queueing: each role's clock runs at its work over its share, and the earliest goes."""
    search = context.search
    effort = context.effort
    clock = dict.fromkeys(roles, 0.0)
    with ExitStack() as stack:
        for role in roles:
            stack.callback(role.stage.close)
        while any(role.is_needed for role in clock) and not search.finished:
            effort.check_time()
            shares = {role: role.share() for role in clock}
            role = min((role for role in clock if shares[role]), key=clock.__getitem__)
            clock |= {other: clock[role] for other in clock if not shares[other]}
            with effort.phase(role.phase) if role.phase else nullcontext():
                work = next(role.stage, None)
            if work is None:
                del clock[role]
            else:
                clock[role] += work / shares[role]
                context.work += work
            if not search.finished:
                loading.after_turn(effort)


def _in_parallel(context: Context, work: Callable[[Context], None]) -> None:
    """Kernels release the interpreter's lock, so threads do use several CPUs."""
    effort, deadline = context.effort, context.effort.deadline
    loading.before_threads(effort)
    helpers = [
        replace(context, effort=replace(effort, stats=Stats()), random=random)
        for random in context.random.spawn(effort.options.workers - 1)
    ]
    with ThreadPoolExecutor(len(helpers)) as pool:
        futures = [pool.submit(work, helper) for helper in helpers]
        for future in futures:  # a helper that fails must not go unnoticed for long
            future.add_done_callback(lambda done: effort.stop() if done.exception() else None)
        try:
            with suppress(OutOfTime):
                work(context)
        finally:
            for helper in helpers:
                helper.effort.stop()
    effort.deadline = deadline
    for helper, future in zip(helpers, futures, strict=True):
        effort.stats.dead_ends += helper.effort.stats.dead_ends
        if (error := future.exception()) and not isinstance(error, OutOfTime):
            raise error
