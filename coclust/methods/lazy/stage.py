"""What the stages of the method share. The *gap* is the costs from the bound up to the best."""

from collections.abc import Generator
from typing import TypeAlias

from coclust.base.scale import Value
from coclust.base.search import Search

Stage: TypeAlias = Generator[int, None, None]
"""A stage works for a turn, yields how much work that was, and reports its findings to the search.

Work is counted, in units near a nanosecond, and never timed, so that a seed fixes the result.
"""

_NEARLY_CLOSED = 0.95  # the bound, as a share of the best cost


def is_nearly_closed(search: Search) -> bool:
    """Whether the gap is so narrow that the best solution may well be optimal."""
    return bool(search.lower > search.problem.scale.between(0, search.upper, _NEARLY_CLOSED))


def aim(search: Search, stride: float) -> Value:
    """The cost to ask about: that share of the gap below the best, or else the one to decide."""
    if search.goal is not None:
        return search.goal
    return search.problem.scale.between(search.lower, search.target, 1 - stride)
