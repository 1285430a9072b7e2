"""What one worker brings to every question."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from coclust.base.search import Effort, Search
from coclust.search.brancher import LONGEST_CALL
from coclust.search.extension import Extension
from coclust.support.arrays import Array

# Long turns lose less to switching; short ones notice what other workers have found sooner.
_SHORTEST_TURN, _LONGEST_SHARED_TURN = 100_000, 5_000_000


@dataclass
class Worker:
    """One thread's clock, counters and source of chance."""

    effort: Effort
    random: np.random.Generator
    work: int = field(default=0, kw_only=True)
    """Done so far, in steps of about a nanosecond. Unlike time, it is the same in every run."""

    @property
    def turn(self) -> int:
        """How much work to do before yielding: little at first, so easy instances end early."""
        longest = LONGEST_CALL if self.effort.options.workers == 1 else _LONGEST_SHARED_TURN
        return min(max(self.work // 8, _SHORTEST_TURN), longest)


@dataclass
class Context(Worker):
    """A worker on one `search`, to which all of its workers report."""

    search: Search
    ranking: tuple[Array, Array]
    """Rows and columns, those most likely to be hard to place first."""

    @cached_property
    def extension(self) -> Extension:
        """One serves all of the worker's cores."""
        return Extension(self.search, self.effort, self.ranking)
