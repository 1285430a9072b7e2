"""Saying when a true answer could mislead."""

import time
from collections.abc import Iterator
from dataclasses import replace

from coclust.base.options import Options
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.matrix import Matrix
from coclust.result import Decision, Result
from coclust.screen.numbers import about
from coclust.solving import run_search

_NEARLY_ALL = 0.9  # of the range
_LEAST_SECONDS, _MOST_SECONDS = 1.0, 3.0  # to look for fewer blocks; else as long as solving took


def caveats(
    matrix: Matrix, answer: Result | Decision, seconds_spent: float, seconds_left: float
) -> Iterator[str]:
    """One sentence for each."""
    if answer.cost is None:
        return
    problem = Problem.of(matrix, answer.k, answer.l, answer.consecutive, answer.ordered)
    whole = problem.scale.to_user(problem.span)
    if answer.cost and problem.limit(answer.cost) / problem.span >= _NEARLY_ALL:
        nearly = "nearly " * (answer.cost != whole)
        yield f"That guarantees little: it is {nearly}the data's whole range, {about(whole)}"
    if isinstance(answer, Result) and answer.best_cost == answer.lower_bound:
        seconds = min(max(seconds_spent, _LEAST_SECONDS), _MOST_SECONDS, seconds_left)
        c = problem.scale.bound_from_user(answer.lower_bound, problem.span)
        k = _fewest_row_blocks(problem, c, seconds / 2)
        l = _fewest_row_blocks(replace(problem, k=k).T, c, seconds / 2)
        if (k, l) != (answer.k, answer.l):
            yield f"Fewer blocks do as well: -k {k} -l {l} has the same optimal cost"


def _fewest_row_blocks(problem: Problem, c: Value, seconds: float) -> int:
    """The fewest that are found to reach c in that time. Mostly, one question shows that k is."""
    effort = Effort(Options(refine=False), time.monotonic() + seconds)
    too_few, enough, k = 0, problem.k, problem.k - 1
    while too_few < k and effort.seconds_left > 0:
        search = Search(replace(problem, k=k), effort, c)
        run_search(search)
        too_few, enough = (too_few, k) if search.upper <= c else (k, enough)
        k = (too_few + enough) // 2
    return enough
