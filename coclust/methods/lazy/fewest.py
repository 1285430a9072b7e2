"""The search for the fewest blocks of rows that keep a cost.

After a first grouping, the colouring stages take turns with exact questions of the form "are k
blocks enough?". Each question is a search of its own, which pauses between its turns.
"""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from typing import cast

import numpy as np

from coclust.base.count import Count
from coclust.base.scoring import block_extremes
from coclust.base.search import Search
from coclust.base.strips import Strips
from coclust.errors import TooLarge
from coclust.methods.lazy import colouring
from coclust.methods.lazy.gap import BlockGap
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage, work_of_scoring
from coclust.methods.lazy.turns import Role, take_turns
from coclust.search import Worker, can_colour_greedily, fill_blocks, group_by_grid
from coclust.support.arrays import Array, Labels

Decide = Callable[[Search, Array | None], Stage]
"""Answers a question in turns. It may be told which rows are the hardest to place."""

# The first grouping gets so many seconds whatever the limit, and so many more for each cell. On a
# table that is too tall for the greedy stage, it gets all the time that it needs.
_FIRST_SECONDS = 0.25
_SECONDS_PER_CELL = 7e-8
_NEARLY_CLOSED = 2  # Blocks between the bound and the best solution.
_PATIENCE = 50_000_000  # The work after which a question gives way to one nearer an end of the gap.


def run(count: Count, decide: Decide) -> None:
    """Search until the count is finished, or the questions that are left are too large."""
    problem = count.problem
    if problem.in_order[0]:
        count.accept(_cut_into_runs(count), count.columns)
        if problem.is_ungrouped[1]:  # Then the longest runs are the fewest.
            count.refute(count.upper - 1, None)
    elif count.upper == problem.m:
        count.accept(_group_quickly(count), count.columns)
    if count.upper == problem.m:  # No rows have joined, so nothing has been reported yet.
        count.report()
    if count.finished:
        return

    # Greedy colouring gains far more than any later step, so it may use up the spare time.
    effort = count.effort
    deadline = effort.deadline
    effort.deadline += effort.spare_seconds
    effort.check_time()
    worker = Worker(effort, np.random.default_rng(effort.options.seed))
    side = Side(BlockGap(count), worker, _one_of_each_block_first(count.rows))
    with closing(take_turns(worker, count, _assign_roles(count, side, decide))) as turns:
        for _ in turns:
            if not side.is_greedy_running:
                effort.deadline = deadline


def _assign_roles(count: Count, side: Side, decide: Decide) -> list[Role]:
    problem = count.problem
    roles = []
    if not problem.in_order[0]:
        roles += colouring.assign_roles(side, is_first=True, outlast_the_proof=True)

    def get_share_of_questions() -> float:
        """Near the end of the gap they may finish the search, and get as much as any stage."""
        if count.upper - count.lower > _NEARLY_CLOSED:
            return 1.0
        return max(colouring.choose_share(problem, count.lower), 1.0)

    from_below = _ask_questions(count, side, decide, from_above=False)
    roles.append(Role(from_below, None, get_share_of_questions, is_needed=True))
    # Only exact questions can find better blocks of columns. With one block of those, or at cost 0,
    # the first grouping is likely to be best, and a special case proves that in linear time.
    if not problem.is_ungrouped[1] or problem.l == 1 or count.c == 0:
        roles.append(Role(_ask_questions(count, side, decide, from_above=True), None))
    return roles


def _cut_into_runs(count: Count) -> Labels:
    strips = Strips(count.with_blocks(count.problem.m), count.columns)
    return cast(Labels, strips.rows_within(count.c))


def _group_quickly(count: Count) -> Labels:
    """Fill blocks greedily for as long as there is time, and leave the other rows to a grid."""
    effort = count.effort
    low, high = _get_narrow_extremes(count)
    by_grid = group_by_grid(low, high, count.c)

    deadline = time.monotonic() + _FIRST_SECONDS + _SECONDS_PER_CELL * count.problem.low.size
    has_greedy = can_colour_greedily(count.problem.m, True, effort.options.memory_limit)
    if effort.deadline == math.inf or not has_greedy:
        deadline = max(deadline, effort.deadline)
    rows = by_grid.copy()
    for block, members in enumerate(fill_blocks(low, high, count.c), start=len(rows)):
        rows[members] = block
        if time.monotonic() > deadline:
            break
    return min(rows, by_grid, key=lambda labels: np.count_nonzero(np.bincount(labels)))


def _get_narrow_extremes(count: Count) -> tuple[Array, Array]:
    """Return each row's extremes in each block of columns, from 0 and in the quickest type."""
    problem = count.problem
    kind = np.min_scalar_type(-2 * int(problem.span) - 2)

    def narrow(values: Array) -> Array:
        narrowed = np.empty(values.shape, dtype=kind)
        return np.subtract(values, problem.extremes[0], out=narrowed, casting="unsafe")

    if not problem.is_ungrouped[1]:
        low, high = block_extremes(problem.T, count.columns)
        return narrow(low.T), narrow(high.T)
    low = narrow(problem.low)
    return low, narrow(problem.high) if problem.has_missing else low


def _one_of_each_block_first(rows: Labels) -> Array:
    """Return the rows such that every block has its first before any has a second, and so on."""
    order = np.argsort(rows, kind="stable")
    sizes = np.bincount(rows)
    place_in_block = np.arange(len(rows)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return order[np.argsort(place_in_block, kind="stable")]


def _ask_questions(count: Count, side: Side, decide: Decide, from_above: bool) -> Stage:
    """Ask at one end of the gap. Step further in while the answers come easily."""
    effort = count.effort.with_options(keep_proof=True)
    if from_above:
        effort = effort.with_options(workers=1)  # The question from below has the other threads.
    step = 0
    with suppress(TooLarge):
        while not (from_above and count.upper - count.lower == 1):
            yield work_of_scoring(count.problem)  # A new search scores its first labels.
            step = min(step, (count.upper - count.lower) // 2)
            k = count.upper - 1 - step if from_above else count.lower + step
            search = Search(count.with_blocks(k), replace(effort), count.c)
            hardest = side.rank_rows() if count.problem.is_ungrouped[1] else None
            patience = _PATIENCE if step else math.inf
            work = yield from _ask(count, search, decide(search, hardest), patience)
            if work is None:
                return
            step = 2 * step + 1 if work < _PATIENCE else step // 4


def _ask(
    count: Count, search: Search, stage: Stage, patience: float
) -> Generator[int, None, int | None]:
    """Work on a question while it is open, and report its answer. Return the work that it took.

    That is None if the search gave up.
    """
    k = search.problem.k
    spent = 0
    with closing(stage):
        for work in stage:
            spent += work
            yield work
            if spent >= patience or not count.lower <= k < count.upper:
                return max(spent, _PATIENCE)
    if search.upper <= count.c:
        count.accept(search.rows, search.columns)
    elif search.finished:
        count.refute(k, search.proof)
    else:
        return None
    return spent
