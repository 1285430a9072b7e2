"""What the stages of the method share. The *gap* is the costs from the bound up to the best."""

from collections.abc import Generator
from typing import TypeAlias

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search

Stage: TypeAlias = Generator[int, None, None]
"""A stage works for a turn, yields how much work that was, and reports its findings to the search.

Work is counted, in units near a nanosecond, and never timed, so that a seed fixes the result.
"""

_MANY_BLOCKS = 20
_NEARLY_CLOSED = 0.95  # the bound, as a share of the best cost


def has_many_blocks(side: Problem) -> bool:
    """Whether the rows are grouped freely, and into so many blocks that counting them matters."""
    return _MANY_BLOCKS <= side.k < side.m and side.cut_side != 0


def luby(number: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8, …: as in Luby's restarts, each length gets about the same work."""
    return number & -number


def is_nearly_closed(search: Search) -> bool:
    """Whether the gap is so narrow that the best solution may well be optimal."""
    return bool(search.lower > search.problem.scale.between(0, search.upper, _NEARLY_CLOSED))


def aim(search: Search, stride: float) -> Value:
    """The cost to ask about: that share of the gap below the best, or else the one to decide."""
    if search.goal is not None:
        return search.goal
    return search.problem.scale.between(search.lower, search.target, 1 - stride)


def work_of_scoring(problem: Problem) -> int:
    """Return what it takes to check a solution that is reported."""
    return 100_000 + 4 * problem.low.size
