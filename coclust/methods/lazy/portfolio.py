"""Runs the stages in turns, each with a fixed share of the work, until the gap is closed."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from coclust.base.search import OutOfTime, Phase, Search
from coclust.errors import TooLarge
from coclust.methods.bounds import first_bounds
from coclust.methods.lazy import averaging, branching, cliques, local_search, sat
from coclust.methods.lazy.core import rank_lines
from coclust.methods.lazy.kernels import loading
from coclust.methods.lazy.stage import Context, Stage
from coclust.result import Stats


@dataclass(frozen=True, eq=False, kw_only=True)
class _Role:
    """A stage, and when it gets a turn."""

    start: Callable[[Context], Stage]
    ingredient: str
    """Its name for `without`."""
    share: float
    """Work that it does for each unit that the first role does."""
    waits: float
    """Work that the first role does before this one starts. Most instances end sooner."""
    phase: Phase | None
    """What its time counts as. None if it tells its phases apart itself."""

    @property
    def is_exact(self) -> bool:
        """Whether it would close the gap by itself, given time."""
        return self.ingredient in ("branching", "sat")


_MILLISECOND = 1e6  # roughly, in units of work
_EASY_INSTANCE = 20 * _MILLISECOND  # up to here, branching alone is quickest
_ROLES = (
    _Role(start=branching.closing, ingredient="branching", share=1.0, waits=0, phase="solving"),
    _Role(
        start=cliques.stage, ingredient="cliques", share=0.1, waits=_EASY_INSTANCE, phase="bounds"
    ),
    _Role(
        start=local_search.stage,
        ingredient="local_search",
        share=0.2,
        waits=_EASY_INSTANCE,
        phase="bounds",
    ),
    # Local search from another start. It ends after two tries, which often find the optimum.
    _Role(
        start=averaging.stage,
        ingredient="local_search",
        share=2.0,
        waits=50 * _MILLISECOND,
        phase="bounds",
    ),
    _Role(
        start=branching.raising,
        ingredient="branching",
        share=0.25,
        waits=100 * _MILLISECOND,
        phase="solving",
    ),
    _Role(start=sat.stage, ingredient="sat", share=0.2, waits=300 * _MILLISECOND, phase=None),
)


def run(search: Search) -> None:
    """Take the first bounds and, unless they meet, let the stages take turns."""
    problem, effort = search.problem, search.effort
    with effort.phase("bounds"):
        by_rows, by_columns = first_bounds(search)
        if search.finished:
            return
        ranking = rank_lines(problem.long_way, by_rows), rank_lines(problem.long_way.T, by_columns)
    roles = [role for role in _ROLES if role.ingredient not in effort.without]
    context = Context(search, effort, ranking, np.random.default_rng(effort.seed))
    loading.before_search(problem.low.size, effort)
    if effort.workers == 1:
        _take_turns(context, roles)
        return
    _take_turns(context, roles, until_work=_EASY_INSTANCE)  # threads cost more than such a one
    if not search.finished:
        _in_parallel(context, roles)


def _take_turns(context: Context, roles: list[_Role], until_work: float = math.inf) -> None:
    """Each role has a clock that runs at its work over its share. The earliest goes next."""
    search, effort, started = context.search, context.effort, time.monotonic()
    refusal = TooLarge("the rows and columns that matter are too many to branch on")
    with ExitStack() as stack:
        stages = {role: role.start(context) for role in roles}
        for stage in stages.values():
            stack.callback(stage.close)
        clock = {role: role.waits for role in roles}
        while not search.finished and context.work < until_work:
            effort.check_time()
            # With no exact stage left, heuristics are worth running only up to a time limit.
            is_worth_going_on = bool(clock) and effort.deadline < math.inf
            if not (is_worth_going_on or any(role.is_exact for role in clock)):
                raise refusal
            role, turn_started = min(clock, key=clock.__getitem__), time.monotonic()
            try:
                with effort.phase(role.phase) if role.phase else nullcontext():
                    work = next(stages[role], None)
            except TooLarge as error:
                work, refusal = None, error
            if work is None:
                del clock[role]
            else:
                clock[role] += work / role.share
                context.work += work
            if not search.finished:
                loading.after_turn(started, turn_started, effort)


def _in_parallel(context: Context, roles: list[_Role]) -> None:
    """The first role gets this thread to itself. Each other worker runs all, with its own seed.

    Kernels release the interpreter's lock, so threads do use several CPUs.
    """
    effort = context.effort
    loading.load(effort)
    helpers = [
        replace(context, effort=replace(effort, stats=Stats()), random=random)
        for random in context.random.spawn(effort.workers - 1)
    ]
    shared = [replace(role, waits=0) for role in roles]
    with ThreadPoolExecutor(len(helpers)) as pool:
        futures = [pool.submit(_take_turns, helper, shared) for helper in helpers]
        for future in futures:  # a helper that fails must not go unnoticed for long
            future.add_done_callback(lambda _: effort.stop())
        try:
            try:
                _take_turns(context, roles[:1])
            except TooLarge:
                _take_turns(context, shared)
        except OutOfTime:
            pass
        finally:
            for helper in helpers:
                helper.effort.stop()
    for helper, future in zip(helpers, futures, strict=True):
        for counter in ("sat_calls", "variables", "clauses", "conflicts", "cells", "dead_ends"):
            total = getattr(effort.stats, counter) + getattr(helper.effort.stats, counter)
            setattr(effort.stats, counter, total)
        if (error := future.exception()) and not isinstance(error, OutOfTime):
            raise error
