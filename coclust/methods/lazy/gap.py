"""The questions that a search has yet to answer, in one form for both kinds of search.

A question is "can k blocks of rows keep the cost c?". A search for the least cost holds k fixed,
and a search for the fewest blocks holds c fixed. The colouring stages see only a `Gap`, so they
serve both.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

from coclust.base.count import Count
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import KeptProof, Search
from coclust.search import Weights
from coclust.support.arrays import Labels, Solution


class Question(NamedTuple):
    """Can k blocks of rows keep the cost c?"""

    k: int
    c: Value


class Gap(ABC):
    """The open questions, which lie between the bound and the best solution."""

    problem: Problem
    """It has the side to colour as its rows. Only a question says how many blocks those get."""

    @property
    @abstractmethod
    def lowest(self) -> Question:
        """The open question at the bound."""

    @property
    @abstractmethod
    def highest(self) -> Question:
        """The open question next to the best solution."""

    @property
    @abstractmethod
    def labels(self) -> Solution:
        """Those of the best solution."""

    @abstractmethod
    def accept(self, rows: Labels, columns: Labels, c: Value) -> None:
        """Report a solution that costs at most c."""

    @abstractmethod
    def refute(self, question: Question) -> None:
        """Report that the answer to a question is no."""

    @abstractmethod
    def prove(self, c: Value, weights: Weights) -> None:
        """Report weights of rows that hold at the cost c, and refute whatever they rule out."""

    @property
    def has_one_cost(self) -> bool:
        """Whether all open questions are about the same cost, and hence the same graph."""
        return bool(self.lowest.c >= self.highest.c)

    def aim(self, stride: float) -> Question:
        """Return the question that lies that share of the gap below the highest."""
        lowest = self.lowest
        highest = self.highest
        k = highest.k - int(stride * (highest.k - lowest.k))
        return Question(k, self.problem.scale.between(lowest.c, highest.c, 1 - stride))


class CostGap(Gap):
    """The gap of a search for the least cost, or of one that decides a cost."""

    def __init__(self, search: Search, of_columns: bool) -> None:
        self.problem = search.problem.turned(of_columns)
        self._search = search
        self._of_columns = of_columns

    @property
    def lowest(self) -> Question:
        """The cost of the bound, or the one to decide."""
        search = self._search
        return Question(self.problem.k, search.lower if search.goal is None else search.goal)

    @property
    def highest(self) -> Question:
        """The cost just below the best, or the one to decide."""
        # Another worker may just have closed the gap, and at a cost of 0 there is nothing below.
        return Question(self.problem.k, max(self._search.target, self.lowest.c))

    @property
    def labels(self) -> Solution:
        """Those of the best solution, with this side's first."""
        return self._turn(self._search.rows, self._search.columns)

    def accept(self, rows: Labels, columns: Labels, c: Value) -> None:
        """Report a solution that costs at most c."""
        self._search.accept(*self._turn(rows, columns), c)

    def refute(self, question: Question) -> None:
        """Raise the bound past the question's cost."""
        self._search.refute(question.c)

    def prove(self, c: Value, weights: Weights) -> None:
        """Refute c if the weights need more than k blocks."""
        if weights.exceed(self.problem.k):
            self._search.refute(c, weights=replace(weights, are_columns=self._of_columns))

    def _turn(self, rows: Labels, columns: Labels) -> Solution:
        return (columns, rows) if self._of_columns else (rows, columns)


class BlockGap(Gap):
    """The gap of a search for the fewest blocks."""

    def __init__(self, count: Count) -> None:
        self.problem = count.problem
        self._count = count

    @property
    def lowest(self) -> Question:
        """As many blocks as the bound."""
        return Question(self._count.lower, self._count.c)

    @property
    def highest(self) -> Question:
        """One block fewer than the best solution has."""
        return Question(self._count.upper - 1, self._count.c)

    @property
    def labels(self) -> Solution:
        """Those of the best solution."""
        return self._count.rows, self._count.columns

    def accept(self, rows: Labels, columns: Labels, c: Value) -> None:
        """Report a solution, which the count checks against its cost."""
        self._count.accept(rows, columns)

    def refute(self, question: Question) -> None:
        """Raise the bound past the question's blocks."""
        self._count.refute(question.k, None)

    def prove(self, c: Value, weights: Weights) -> None:
        """Raise the bound to the blocks that the weights need."""
        self._count.refute(weights.blocks_needed - 1, KeptProof(c, None, None, weights))
