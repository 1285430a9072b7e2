"""Runs the stages in turns, each with its share of the work, until the gap is closed."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from coclust.base.search import OutOfTime, Phase, Search
from coclust.errors import TooLarge
from coclust.methods.bounds import first_bounds
from coclust.methods.lazy import averaging, cliques, opening, proving, sat
from coclust.methods.lazy.core import rank_lines
from coclust.methods.lazy.diving import Diver
from coclust.methods.lazy.kernels import loading
from coclust.methods.lazy.ladder import Ladder
from coclust.methods.lazy.ranking import Conflicts
from coclust.methods.lazy.stage import Context, Stage
from coclust.result import Stats

# The shares of diving: while nearly every dive succeeds, while some still do, while the bound is
# far below, and during the proof that would end the search.
_DESCENDING, _PAYING, _STALLED, _BESIDE_THE_LAST_PROOF = 4.0, 1.0, 0.4, 0.07
_AVERAGING = 12.0  # its share
_LARGE = 500_000  # cells, from which averaging does not wait for the dives


@dataclass(frozen=True, eq=False)
class _Role:
    """A stage, and when it gets a turn."""

    stage: Stage
    phase: Phase | None
    """What its time counts as. None if it tells its phases apart itself."""
    share: Callable[[], float] = lambda: 1.0
    """Work that it does for each unit that the proof does. At 0 it waits."""
    is_exact: bool = False
    """Whether the turns go on only while one such stage is left."""


def run(search: Search) -> None:
    """Take the first bounds and, unless they meet, let the stages work on the gap."""
    problem, effort = search.problem, search.effort
    with effort.phase("bounds"):
        by_rows, by_columns = first_bounds(search)
        if search.finished:
            return
        ranking = rank_lines(problem.long_way, by_rows), rank_lines(problem.long_way.T, by_columns)
    context = Context(search, effort, ranking, np.random.default_rng(effort.seed))
    loading.before_search(problem.low.size, effort)
    if "branching" not in effort.without:
        _take_turns(context, [_Role(opening.stage(context), "solving", is_exact=True)])
        if not search.finished:
            _branch(context)
    if not search.finished:
        _by_sat(context)


def _branch(context: Context) -> None:
    """Prove and dive on every worker, until the gap is closed or the core is too large."""
    effort, ladder = context.effort, Ladder(context.search)
    with effort.phase("bounds"):
        conflicts = Conflicts.of(context.search)

    def work(own: Context) -> None:
        _take_turns(own, _roles(own, ladder, conflicts, is_first=own is context))

    if effort.workers == 1:
        work(context)
    else:
        _in_parallel(context, work)


def _roles(context: Context, ladder: Ladder, conflicts: Conflicts, is_first: bool) -> list[_Role]:
    search, diver = context.search, Diver(context, conflicts)

    def of_diving() -> float:
        if diver.is_descending or diver.is_paying:
            return _DESCENDING if diver.is_descending else _PAYING
        return _BESIDE_THE_LAST_PROOF if ladder.is_at_the_top else _STALLED

    def of_averaging() -> float:
        is_due = search.problem.low.size > _LARGE or not diver.is_descending
        return _AVERAGING if is_due and not context.is_nearly_closed else 0

    proof = _Role(proving.stage(context, ladder, conflicts), "solving", is_exact=True)
    if "local_search" in context.effort.without:
        return [proof]
    least_squares = _Role(averaging.stage(context, diver.start_from), "bounds", of_averaging)
    return [*[least_squares] * is_first, _Role(diver.stage(), "solving", of_diving), proof]


def _by_sat(context: Context) -> None:
    """Where branching is switched off or has given up. Beside it, these do not earn a share."""
    effort = context.effort
    roles = [
        ("sat", _Role(sat.stage(context), None, is_exact=True)),
        ("cliques", _Role(cliques.stage(context), "bounds", lambda: 0.5)),
    ]
    if "branching" in effort.without:
        diver = Diver(context, Conflicts.of(context.search))
        least_squares = averaging.stage(context, diver.start_from)
        roles.append(("local_search", _Role(diver.stage(), "bounds")))
        roles.append(("local_search", _Role(least_squares, "bounds")))
    try:
        _take_turns(context, [role for name, role in roles if name not in effort.without])
        if not context.search.finished:
            raise TooLarge("the rows and columns that matter are too many to branch on")
    except TooLarge:
        if effort.deadline == math.inf:  # with a time limit, the best so far is the answer
            raise


def _take_turns(context: Context, roles: list[_Role]) -> None:
    """Each role has a clock that runs at its work over its share. The earliest goes next."""
    search, effort, started = context.search, context.effort, time.monotonic()
    clock = dict.fromkeys(roles, 0.0)
    with ExitStack() as stack:
        for role in roles:
            stack.callback(role.stage.close)
        while any(role.is_exact for role in clock) and not search.finished:
            effort.check_time()
            shares = {role: role.share() for role in clock}
            role = min((role for role in clock if shares[role]), key=clock.__getitem__)
            clock |= {other: clock[role] for other in clock if not shares[other]}
            turn_started = time.monotonic()
            with effort.phase(role.phase) if role.phase else nullcontext():
                work = next(role.stage, None)
            if work is None:
                del clock[role]
            else:
                clock[role] += work / shares[role]
                context.work += work
            if not search.finished:
                loading.after_turn(started, turn_started, effort)


def _in_parallel(context: Context, work: Callable[[Context], None]) -> None:
    """Kernels release the interpreter's lock, so threads do use several CPUs."""
    effort, deadline = context.effort, context.effort.deadline
    loading.load(effort)
    helpers = [
        replace(context, effort=replace(effort, stats=Stats()), random=random)
        for random in context.random.spawn(effort.workers - 1)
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
