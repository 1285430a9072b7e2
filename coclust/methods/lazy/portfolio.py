"""Which stages work on a search for the least cost, and what share of the work each gets."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from coclust.base.problem import Problem
from coclust.base.search import OutOfTime, Search
from coclust.errors import TooLarge
from coclust.methods.bounds import first_bounds
from coclust.methods.lazy import averaging, cliques, colouring, greedy, opening, proving, runs, sat
from coclust.methods.lazy.diving import Diver
from coclust.methods.lazy.gap import CostGap
from coclust.methods.lazy.ladder import Ladder
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage, has_many_blocks, is_nearly_closed
from coclust.methods.lazy.turns import Role, run_to_the_end, take_turns
from coclust.result import Stats
from coclust.search import Conflicts, Context, loading, rank_lines
from coclust.support.arrays import Array

# A stage's *share* is the work that it does for each unit that the proof does. That of the dives
# falls with their success: while nearly all succeed, while some still do, and once none does.
_DESCENDING_SHARE, _PAYING_SHARE, _STALLED_SHARE = 4.0, 1.0, 0.4
# When the proof is at the cost just below the best, it will end the search unless the best is not
# optimal. Stalled dives are then mostly wasted.
_FINAL_PROOF_SHARE = 0.07
_AVERAGING_SHARE = 12.0
_AVERAGING_GOES_FIRST = 500_000  # cells; on fewer, it waits until the dives have stalled


def run(search: Search) -> None:
    """Work until the search is finished."""
    run_to_the_end(stage(search))


def stage(search: Search, hardest_rows: Array | None = None) -> Stage:
    """Take the first bounds and, unless they meet, let the stages work on the gap.

    A caller that runs the colouring stages itself gives the rows, with those that it found hardest
    to place first. Only the exact stages then run here, and they start from those rows.
    """
    problem, effort = search.problem, search.effort
    with effort.phase("bounds"):
        by_rows, by_columns = first_bounds(search)
        if problem.cut_side is not None and not search.finished:
            runs.bound(search)
        if search.finished:
            return
        ranking = (
            rank_lines(problem.long_way, by_rows.centres) if hardest_rows is None else hardest_rows,
            rank_lines(problem.long_way.T, by_columns.centres),
        )
    context = Context(effort, np.random.default_rng(effort.options.seed), search, ranking)
    loading.expect_refining(problem.low.size, effort)
    loading.before_search(problem.low.size, effort)
    if hardest_rows is not None:
        yield from _prove_on_hardest_rows(context)
        return
    if "branching" not in effort.options.without:
        if not _is_colouring(problem):
            yield from _take_turns(
                context, [Role(opening.stage(context), "solving", is_needed=True)]
            )
        if not search.finished and _suits_each_side_by_itself(context):
            first = Role(greedy.each_side_by_itself(context), "bounds", is_needed=True)
            yield from _take_turns(context, [first])
        if not search.finished:
            yield from _branch(context)
    if not search.finished:
        yield from _by_sat(context)


def _take_turns(context: Context, roles: list[Role]) -> Stage:
    return take_turns(context, context.search, roles)


def _is_colouring(problem: Problem) -> bool:
    """Tell whether the opening and the dives would only be in the way of the colouring stages."""
    return any(
        has_many_blocks(side) and colouring.choose_share(side, side.k) >= 2
        for side in (problem, problem.T)
    )


def _suits_each_side_by_itself(context: Context) -> bool:
    """Both sides are grouped, and one has many blocks."""
    problem, effort = context.search.problem, context.effort
    has_many = has_many_blocks(problem) or has_many_blocks(problem.T)
    if not has_many or any(problem.is_ungrouped) or "local_search" in effort.options.without:
        return False
    loading.before_colouring(max(problem.m, problem.n), problem.low.size, effort)
    return True


def _prove_on_hardest_rows(context: Context) -> Stage:
    """Start each core with the rows that the context ranks first, for far shorter proofs."""
    ladder = Ladder(context.search)
    conflicts = Conflicts.of(context.search)
    conflicts = conflicts._replace(ranking=(context.ranking[0], conflicts.ranking[1]))

    def work(own: Context) -> Stage:
        return _take_turns(own, [_proving(own, ladder, conflicts)])

    yield from _on_every_worker(context, work)


def _branch(context: Context) -> Stage:
    """Prove and dive on every worker, until the gap is closed or the core is too large."""
    ladder = Ladder(context.search)
    with context.effort.phase("bounds"):
        conflicts = Conflicts.of(context.search)

    def work(own: Context) -> Stage:
        return _take_turns(own, _roles(own, ladder, conflicts, is_first=own is context))

    yield from _on_every_worker(context, work)


def _roles(context: Context, ladder: Ladder, conflicts: Conflicts, is_first: bool) -> list[Role]:
    """Every worker proves and looks for solutions. What all would do alike, only the first does."""
    roles = [role for side in (False, True) for role in _colouring(context, side, is_first)]
    is_colouring = _is_colouring(context.search.problem)
    if not (is_colouring or "local_search" in context.effort.options.without):
        roles += _diving(context, ladder, conflicts, is_first)
    return [*roles, _proving(context, ladder, conflicts)]


def _proving(context: Context, ladder: Ladder, conflicts: Conflicts) -> Role:
    return Role(proving.stage(context, ladder, conflicts), "solving", is_needed=True)


def _diving(context: Context, ladder: Ladder, conflicts: Conflicts, is_first: bool) -> list[Role]:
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

    dives = Role(diver.stage(), "solving", share_of_diving)
    if not is_first:
        return [dives]
    return [Role(averaging.stage(context, diver.start_from), "bounds", share_of_averaging), dives]


def _colouring(context: Context, of_columns: bool, is_first: bool) -> list[Role]:
    gap = CostGap(context.search, of_columns)
    side = gap.problem
    if side.k == side.m or not (side.is_ungrouped[1] or has_many_blocks(side)):
        return []
    # With many blocks against an ungrouped side, SAT has no room where branching has none.
    outlast_the_proof = side.is_ungrouped[1] and has_many_blocks(side)
    shared = Side(gap, context, context.ranking[of_columns])
    return colouring.assign_roles(shared, is_first, outlast_the_proof)


def _by_sat(context: Context) -> Stage:
    """Where branching is switched off or has given up. Beside it, these do not earn a share."""
    effort = context.effort
    roles = [("cliques", Role(cliques.stage(context), "bounds", lambda: 0.5))]
    if not effort.needs_proof:  # A certificate has a SAT solver of its own to fall back on.
        roles.insert(0, ("sat", Role(sat.stage(context), None, is_needed=True)))
    if "branching" in effort.options.without:
        diver = Diver(context, Conflicts.of(context.search))
        least_squares = averaging.stage(context, diver.start_from)
        roles.append(("local_search", Role(diver.stage(), "bounds")))
        roles.append(("local_search", Role(least_squares, "bounds")))
    elif not any(context.search.problem.is_ungrouped):
        for side in (False, True):
            roles += [("local_search", role) for role in _colouring(context, side, is_first=False)]
    try:
        allowed = [role for name, role in roles if name not in effort.options.without]
        yield from _take_turns(context, allowed)
        if not context.search.finished:
            raise TooLarge("the rows and columns that matter are too many to branch on")
    except TooLarge:
        if effort.deadline == math.inf:  # with a time limit, the best so far is the answer
            raise


def _on_every_worker(context: Context, work: Callable[[Context], Stage]) -> Stage:
    """Kernels release the interpreter's lock, so threads do use several CPUs."""
    effort, deadline = context.effort, context.effort.deadline
    if effort.options.workers == 1:
        yield from work(context)
        return
    loading.before_threads(effort)
    helpers = [
        replace(context, effort=replace(effort, stats=Stats()), random=random)
        for random in context.random.spawn(effort.options.workers - 1)
    ]
    with ThreadPoolExecutor(len(helpers)) as pool:
        futures = [pool.submit(lambda own: run_to_the_end(work(own)), helper) for helper in helpers]
        for future in futures:  # a helper that fails must not go unnoticed for long
            future.add_done_callback(lambda done: effort.stop() if done.exception() else None)
        try:
            with suppress(OutOfTime):
                yield from work(context)
        finally:
            for helper in helpers:
                helper.effort.stop()
    effort.deadline = deadline
    for helper, future in zip(helpers, futures, strict=True):
        effort.stats.dead_ends += helper.effort.stats.dead_ends
        if (error := future.exception()) and not isinstance(error, OutOfTime):
            raise error
