"""Runs the stages in turns, each with a fixed share of the work, until the gap is closed."""

import time
from collections.abc import Callable, Collection
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass

import numpy as np

from coclust.bounds import first_bounds
from coclust.errors import TooLarge
from coclust.kernels import jit, loading
from coclust.lazy import branching, cliques, local_search, sat
from coclust.lazy.core import rank_lines
from coclust.lazy.stage import Context, Stage
from coclust.search import Phase, Search


@dataclass(frozen=True)
class _Role:
    ingredient: str
    start: Callable[[Context], Stage]
    share: float
    waits: float
    """Work that the first role does before this one starts. Most instances end sooner."""
    phase: Phase | None


_ROLES = (
    _Role("branching", branching.closing, 1.0, 0, "solving"),
    _Role("cliques", cliques.stage, 0.1, 10e6, "bounds"),
    _Role("local_search", local_search.stage, 0.2, 10e6, "bounds"),
    _Role("branching", branching.raising, 0.25, 30e6, "solving"),
    _Role("sat", sat.stage, 0.2, 100e6, None),
)

_MOST_INTERPRETED_CELLS = 1000
_LOAD_AFTER, _COMPILE_AFTER = 0.3, 2.0  # seconds in the interpreter: in this process, in this call
_interpreted_seconds = 0.0


def run(search: Search, without: Collection[str] = ()) -> None:
    problem, effort = search.problem, search.effort
    with effort.phase("bounds"):
        by_rows, by_columns = first_bounds(search)
        if search.finished:
            return
        ranking = rank_lines(problem, by_rows), rank_lines(problem.T, by_columns)
    if problem.low.size > _MOST_INTERPRETED_CELLS:
        loading.load(effort)
    roles = [role for role in _ROLES if role.ingredient not in without]
    _take_turns(Context(search, effort, ranking, np.random.default_rng(effort.seed)), roles)


def _take_turns(context: Context, roles: list[_Role]) -> None:
    search, effort, started = context.search, context.effort, time.monotonic()
    refusal = TooLarge("the rows and columns that matter are too many to branch on")
    with ExitStack() as stack:
        stages = {role: stack.enter_context(closing(role.start(context))) for role in roles}
        clock = {role: role.waits for role in roles}
        while not search.finished:
            effort.check_time()
            if not any(role.phase != "bounds" for role in clock) and not _may_go_on(context, clock):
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
            if not jit.is_compiled() and not search.finished:
                _consider_compiling(context, started, turn_started)


def _may_go_on(context: Context, clock: dict[_Role, float]) -> bool:
    """With no exact stage left, the heuristics are worth running only up to a time limit."""
    return bool(clock) and context.effort.deadline < np.inf


def _consider_compiling(context: Context, started: float, turn_started: float) -> None:
    global _interpreted_seconds
    now = time.monotonic()
    _interpreted_seconds += now - turn_started
    if now - started > _COMPILE_AFTER:
        loading.load(context.effort)
    elif _interpreted_seconds > _LOAD_AFTER:
        loading.load_if_cached(context.effort)
