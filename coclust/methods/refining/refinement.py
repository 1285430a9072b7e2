"""Running the right search for an instance, and checking what it finds."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from coclust.base.labels import padded
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, OutOfTime
from coclust.methods.refining.cuts import Cuts
from coclust.methods.refining.rounds import Rounds
from coclust.search import loading, means
from coclust.support.arrays import Solution
from coclust.support.memory import MIB

_MOST_COPIED = 1 << 21  # cells
_LARGEST_STATE = 1024 * MIB


def refined(problem: Problem, c: Value, start: Solution, effort: Effort) -> Solution:
    """Labels of cost at most c, whose squared error is no more than that of `start`."""
    if problem.k == problem.l == 1 or (problem.k, problem.l) == problem.low.shape or not c > 0:
        return start
    if problem.m < problem.n and problem.low.size <= _MOST_COPIED and not problem.consecutive:
        low = np.ascontiguousarray(problem.low.T)  # a sweep is quickest on long columns
        high = np.ascontiguousarray(problem.high.T) if problem.has_missing else low
        return refined(replace(problem.T, low=low, high=high), c, start[::-1], effort)[::-1]
    size = means.bytes_needed(problem.m, problem.n, max(problem.k, problem.l))
    with suppress(OutOfTime):
        effort.check_time()
        has_free_side = not (problem.consecutive or _has_only_cuts(problem))
        has_room = size <= _LARGEST_STATE
        if has_free_side and has_room and loading.before_refining(problem.low.size, effort):
            start = _best_of(Rounds, problem, c, start, effort)
        if problem.consecutive or problem.cut_side is not None:
            start = _best_of(Cuts, problem, c, start, effort)
    return start


def _has_only_cuts(problem: Problem) -> bool:
    """Whether one side is ordered, and the other has just one way to be grouped."""
    if problem.cut_side is None:
        return False
    side = problem.turned(problem.cut_side)
    return side.l in (1, side.n)


def _best_of(
    kind: type[Rounds | Cuts], problem: Problem, c: Value, start: Solution, effort: Effort
) -> Solution:
    """What that search has found when it ends, or when the time is up."""
    search = None
    with suppress(OutOfTime), effort.phase("refining"):
        effort.check_time()
        search = kind(problem, c, start, effort)
        search.run()
    rows, columns = search.best if search else start
    return padded(rows, problem.k), padded(columns, problem.l)
