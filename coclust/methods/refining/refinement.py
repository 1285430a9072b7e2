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
    search: Cuts | Rounds | None = None
    with suppress(OutOfTime):
        effort.check_time()
        size = means.bytes_needed(problem.m, problem.n, max(problem.k, problem.l))
        if problem.consecutive or (
            size <= _LARGEST_STATE and loading.before_refining(problem.low.size, effort)
        ):
            with effort.phase("refining"):
                search = (Cuts if problem.consecutive else Rounds)(problem, c, start, effort)
                search.run()
    rows, columns = search.best if search else start
    return padded(rows, problem.k), padded(columns, problem.l)
