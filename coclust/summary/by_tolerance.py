"""The fewest rows that keep a given cost."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from coclust.base.count import Count
from coclust.base.problem import Problem
from coclust.base.scoring import cluster_extremes
from coclust.base.search import OutOfTime
from coclust.methods import table
from coclust.summary import by_size, outliers
from coclust.summary.task import Grouping, Task, searched
from coclust.support.arrays import Array, Labels

_MERGING_SHARES = 0.3, 0.4, 1.0  # of the time that is left, for each search with cells kept apart
_SHARE_FOR_CHOOSING = 0.4  # of the time that is left, for choosing those cells after a search
_SECONDS_FOR_COLUMNS = 0.5  # at least; without them there is no answer at all


class TooFewColumns(Exception):
    """Even with a block for each row, no blocks of columns were found that keep the cost."""

    def __init__(self, best: Grouping) -> None:
        self.best = best


def run(task: Task, c: int, most_apart: int, near: Labels | None = None) -> None:
    """Search. With cells to keep apart, alternate between choosing those and searching the rest.

    The labels `near` nearly keep the cost. They are repaired, and taken if the search finds no
    better in time.
    """
    apart, columns = _columns_within(task, c, most_apart)
    problem = task.problem(len(task.table), apart)
    rows: Labels | None = None
    for share in _MERGING_SHARES if most_apart else (1.0,):
        report = partial(_report, task, apart)
        count = Count(problem, task.share_of_effort(share), c, columns, report)
        if rows is not None:
            count.accept(rows, columns)
        with suppress(OutOfTime):
            table.find_fewest_blocks(count)
        if near is not None:
            count.accept(_take_out_misfits(problem, near, columns, c), columns)
        if share == 1 or (rows is not None and task.effort.seconds_left <= 0):
            return
        columns = count.columns
        room = most_apart - int(apart.sum())
        effort = task.share_of_effort(_SHARE_FOR_CHOOSING)
        more, rows = outliers.merging(problem, count.rows, columns, c, room, effort)
        if more.any():
            apart = apart | more
            problem = task.problem(problem.m, apart)
        elif count.finished or task.effort.seconds_left <= 0:
            return


def _report(task: Task, apart: Array, count: Count) -> None:
    problem = count.with_blocks(count.upper)
    labels = count.rows, count.columns
    task.keep(Grouping(apart, problem, *labels, count.c, count.lower, count.proof))


def _take_out_misfits(problem: Problem, rows: Labels, columns: Labels, c: int) -> Labels:
    """Give each row a block of its own if it is more than c above the lowest of a cluster."""
    low, _ = cluster_extremes(problem, rows, columns)
    is_misfit = (problem.high - low[:, columns][rows] > c).any(axis=1)
    if problem.in_order[0]:
        starts_block = is_misfit | np.roll(is_misfit, 1) | (rows != np.roll(rows, 1))
        return np.asarray(starts_block.cumsum())
    return np.where(is_misfit, len(low) + np.arange(problem.m), rows)


def _columns_within(task: Task, c: int, most_apart: int) -> tuple[Array, Labels]:
    """Blocks of columns that keep the cost while each row has its own, and cells to keep apart."""
    (m, n), nothing = task.table.shape, np.zeros(task.table.shape, dtype=bool)
    if task.l == n:
        return nothing, np.arange(n)
    alone = replace(task, effort=task.share_of_effort(0.5), on_progress=lambda _: None)
    alone.effort.deadline = max(alone.effort.deadline, time.monotonic() + _SECONDS_FOR_COLUMNS)
    problem = task.problem(m, nothing)
    if (search := searched(problem, alone.effort, min(c, problem.span))).upper <= c:
        return nothing, search.columns
    by_size.run(alone, m, most_apart)  # for cells to keep apart, or to say what error is possible
    best = cast(Grouping, alone.best)
    if best.cost > c:
        raise TooFewColumns(
            best if best.apart.any() else best._replace(bound=max(best.bound, search.lower))
        )
    return best.apart, best.columns
