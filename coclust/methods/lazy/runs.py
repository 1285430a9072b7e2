"""The bound from an ordered side alone: how many runs it needs if the free side is ungrouped."""

import numpy as np

from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.base.strips import Strips
from coclust.methods.special_case import Case
from coclust.support.arrays import Solution

_HALVINGS = 16  # which is exact on most data, and near enough on the rest


def bound(search: Search) -> None:
    """Prove that bound. If the free side has only one way to be grouped, this ends the search."""
    case = Case(search, lambda problem: problem.cut_side == 0, "")
    side, scale = case.problem, case.problem.scale
    strips = Strips.finest(side)

    def solution_within(c: Value) -> Solution | None:
        rows = strips.rows_within(c)
        return None if rows is None else (rows, np.arange(side.n) % side.l)

    if side.l in (1, side.n):
        case.settle(solution_within)
        return
    c, enough = search.lower if search.goal is None else search.goal, search.upper
    for _ in range(_HALVINGS if search.goal is None else 1):
        search.effort.check_time()
        if strips.rows_within(c) is None:
            search.refute(c)
        else:
            enough = c
        if search.lower >= enough:
            return
        c = scale.between(search.lower, scale.below(enough), 0.5)
