"""What the two searches share: the table to group, and the best grouping so far."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.solving import run_search
from coclust.support.arrays import Array, Labels


class Grouping(NamedTuple):
    """Labels, and what is proved about the table without the cells that are kept apart."""

    apart: Array
    """For each cell, whether it is kept apart."""
    problem: Problem
    """With those cells missing, and with as many blocks as the labels have."""
    rows: Labels
    columns: Labels
    cost: Value
    """The labels cost at most this. Refining with slack leaves it as it was."""
    bound: Value
    """Given a size, a cost that none beats. Given a tolerance, the rows that it needs at least."""
    proof: Any
    """What the search kept of the proof of that bound."""


@dataclass
class Task:
    """A table in one unit, with how its columns and its rows may be grouped."""

    table: Array
    l: int
    consecutive: bool
    ordered: str | None
    effort: Effort
    on_progress: Callable[[Grouping], object] = lambda _: None
    best: Grouping | None = field(default=None, init=False)

    def problem(self, k: int, apart: Array) -> Problem:
        """With k blocks of rows, and without those cells."""
        table = np.where(apart, np.nan, self.table) if apart.any() else self.table
        return Problem.of(table, k, self.l, self.consecutive, self.ordered)

    def keep(self, grouping: Grouping) -> None:
        """Note the best so far, which is the answer if the time ends here."""
        self.best = grouping
        self.on_progress(grouping)

    def share_of_effort(self, share: float) -> Effort:
        """With that share of the time that is left."""
        seconds = share * self.effort.seconds_left
        return replace(self.effort, deadline=time.monotonic() + seconds)


def searched(problem: Problem, effort: Effort, goal: Value = None) -> Search:
    """What `solve` or, given a goal, `decide` finds within the effort."""
    run_search(search := Search(problem, effort, goal))
    return search
