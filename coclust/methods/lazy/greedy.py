"""The stages that get a good first solution by greedy colouring."""

import numpy as np

from coclust.methods.bounds import cut_anew
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage, work_of_scoring
from coclust.search import Context, Distances, can_colour_greedily, colour_greedily

_CLOSE_ENOUGH = 64  # A side by itself is coloured to within one part in so many of its cost.


def stage(side: Side) -> Stage:
    """Colour the rows at the one cost that is open, or else find the lowest cost that works."""
    gap = side.gap
    if not gap.has_one_cost:
        yield from _bisect(side)
        return
    k, c = gap.highest
    columns = gap.labels[1]
    fits = yield from side.find_fitting(c, columns)
    rows = None if fits is None else (yield from colour_greedily(fits, k))
    if rows is not None:
        gap.accept(rows, columns, c)
        yield work_of_scoring(side.problem)


def _bisect(side: Side) -> Stage:
    """Take the columns as ungrouped, which they must be."""
    gap = side.gap
    problem = side.problem
    distances = Distances(problem)
    yield from distances.measure()
    failed = distances.level_of(gap.lowest.c) - 1
    reached = distances.level_of(gap.highest.c) + 1
    while reached - failed > 1:
        level = (failed + reached) // 2
        rows = yield from distances.colour(level)
        if rows is None:
            failed = level
        else:
            # The levels are rounded, so nothing is claimed about the cost.
            gap.accept(rows, np.arange(problem.n), problem.span)
            yield work_of_scoring(problem)
            reached = level
        reached = min(reached, distances.level_of(gap.highest.c) + 1)


def each_side_by_itself(context: Context) -> Stage:
    """Colour each side greedily as if the other were ungrouped, and offer the two together."""
    search = context.search
    memory_limit = context.effort.options.memory_limit
    labels = [search.rows, search.columns]
    for number, side in enumerate((search.problem, search.problem.T)):
        if side.cut_side == 0 or not can_colour_greedily(side.m, False, memory_limit):
            continue
        distances = Distances(side)
        yield from distances.measure()
        failed = -1
        reached = distances.level_of(search.upper)
        while reached - failed > 1 + reached // _CLOSE_ENOUGH:
            level = (failed + reached) // 2
            found = yield from distances.colour(level)
            if found is None:
                failed = level
            else:
                labels[number] = found
                reached = level
    search.offer(*cut_anew(search, *labels))
