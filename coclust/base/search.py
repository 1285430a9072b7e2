"""The state of one call: best solution, proved bound, clock and counters."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from coclust.base.labels import padded
from coclust.base.options import Options
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import score
from coclust.base.windows import next_difference
from coclust.matrix import Matrix
from coclust.result import Stats
from coclust.support.arrays import Labels

Phase = Literal["bounds", "encoding", "solving", "refining"]

# Cells. A quick "no" is worth a millisecond for its bound, and a run that was cut short 30.
_SORTED_AFTER_AN_ANSWER, _SORTED_AFTER_A_STOP = 1 << 12, 1 << 18


class OutOfTime(Exception):
    """Unwinds a method when the time limit is reached. Users never see it."""


@dataclass
class Effort:
    """What a call may spend and what it has spent; shared with its sub-searches."""

    options: Options = field(default_factory=Options)
    deadline: float = math.inf
    needs_proof: bool = False
    """Whether to give up once the proof is too large to keep."""
    stats: Stats = field(default_factory=Stats)
    current_phase: Phase | None = None
    spare_seconds: float = 0
    """Kept after the deadline for later steps. A search may use them to finish greedy colouring."""
    after_turn: Callable[[], object] | None = None
    """Called between the turns of a search, by any of its threads."""

    @classmethod
    def starting(cls, options: Options) -> Self:
        """With its time limit counted from now."""
        limit = math.inf if options.time_limit is None else options.time_limit
        return cls(options, time.monotonic() + limit)

    def with_options(self, **changes: Any) -> Self:
        """For a sub-search, with the same deadline and the same counters."""
        return replace(self, options=replace(self.options, **changes))

    @property
    def seconds_left(self) -> float:
        """Until the time limit; infinite if there is none."""
        return self.deadline - time.monotonic()

    def stop(self) -> None:
        """From another thread: end the work at its next look at the clock."""
        self.deadline = -math.inf

    def check_time(self) -> None:
        """Raise `OutOfTime` if the time is up. Every long loop must call this."""
        if time.monotonic() >= self.deadline:
            raise OutOfTime

    @contextmanager
    def phase(self, name: Phase) -> Iterator[None]:
        """Count the enclosed time under `name`, unless an outer phase counts it already."""
        if self.current_phase is not None:
            yield
            return
        self.current_phase, start = name, time.perf_counter()
        try:
            yield
        finally:
            self.current_phase, key = None, f"{name}_seconds"
            setattr(self.stats, key, getattr(self.stats, key) + time.perf_counter() - start)


class KeptProof(NamedTuple):
    """The highest cost that a search refuted with a witness: a tree, or the weights of a cover."""

    c: Value
    tree: Any
    problem: Problem | None
    """What a tree is about. Weights are small and quick to check again, so they need none."""
    weights: Any = None


class Search:
    """Methods report to this object, which takes no cost on trust.

    With a `goal` the task is to decide whether that cost is possible; without, to optimise.
    """

    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        goal: Value = None,
        on_progress: Callable[["Search"], object] | None = None,
    ) -> None:
        self.problem, self.effort, self.goal = problem, effort, goal
        self.rows = padded(np.zeros(problem.m, dtype=np.int64), problem.k)
        self.columns = padded(np.zeros(problem.n, dtype=np.int64), problem.l)
        self.upper: Value = score(problem, self.rows, self.columns)
        self.lower: Value = problem.span * 0
        self.proof: KeptProof | None = None
        self.on_progress = on_progress
        self.matrix: Matrix | None = None
        """The user's own, if the search is to give a result with its names."""
        self._lock = threading.Lock()

    @property
    def target(self) -> Value:
        """The cost to ask about next: refuting it ends the search."""
        return self.problem.scale.below(self.upper) if self.goal is None else self.goal

    @property
    def finished(self) -> bool:
        """Whether the optimum is proved or, with a goal, the question is answered."""
        if self.goal is None:
            return bool(self.lower >= self.upper)
        return bool(self.lower > self.goal or self.upper <= self.goal)

    def offer(self, rows: Labels, columns: Labels) -> Value:
        """Score a solution, keep it if it is the best so far, and return its cost."""
        rows = padded(rows, self.problem.k)
        columns = padded(columns, self.problem.l)
        if self.problem.side_out_of_order(rows, columns):
            raise RuntimeError("internal error: blocks that must be consecutive are not")
        cost = score(self.problem, rows, columns)
        with self._lock:
            if cost < self.upper:
                self.rows, self.columns, self.upper = rows, columns, cost
                self._progressed()
        return cost

    def accept(self, rows: Labels, columns: Labels, c: Value) -> None:
        """Take a solution that an exact algorithm found for cost c."""
        if self.offer(rows, columns) > c:
            raise RuntimeError("internal error: a solution costs more than was claimed")

    def prove(self, bound: Value) -> None:
        """Record that no solution costs less than `bound`."""
        with self._lock:
            if bound > self.lower:
                self.lower = bound
                self._progressed()

    def refute(self, c: Value, tree: Any = None, weights: Any = None) -> None:
        """Record that no solution costs c or less."""
        problem = self.problem
        with self._lock:
            if (tree or weights) and (self.proof is None or c > self.proof.c):
                self.proof = KeptProof(c, tree, problem if tree else None, weights)
        if problem.has_few_values:  # then the next cost that can occur is quick to find
            self.prove(next_difference(problem.scale, problem.alphabet, c))
        else:
            self.prove(problem.scale.above(c))

    def round_bound_up(self) -> None:
        """Raise an open bound to the next cost that can occur, unless that takes long."""
        problem = self.problem
        most = _SORTED_AFTER_AN_ANSWER if self.finished else _SORTED_AFTER_A_STOP
        if 0 < self.lower < self.upper and (problem.low.size <= most or problem.has_few_values):
            refuted = problem.scale.below(self.lower)
            self.prove(next_difference(problem.scale, problem.alphabet, refuted))

    def _progressed(self) -> None:
        if self.lower > self.upper:
            raise RuntimeError("internal error: a solution beats a proved bound")
        if self.on_progress is not None:
            self.on_progress(self)
