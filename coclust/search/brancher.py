"""The one driver of the depth-first kernel. Nothing else sees the kernel's state."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from coclust.base.scale import Value
from coclust.base.search import Effort
from coclust.search.core import Core
from coclust.search.kernels import depth_first, jit
from coclust.search.kernels import depth_first_state as states
from coclust.search.kernels.depth_first_state import (
    BLOCK,
    DEAD_ENDS,
    LEAST_NODE_WORK,
    LINE,
    NOTED,
    PAUSED,
    SIDE,
    WORK,
)
from coclust.search.tree import Tree
from coclust.support.arrays import Array, Labels
from coclust.support.memory import MIB

LONGEST_CALL = 20_000_000
"""The most work between two looks at the clock."""
_INTERPRETED_CALL = 100_000  # The work that takes the interpreter about a tenth of a second.
_LARGEST_STATE = 128 * MIB
_FEW_LINES = 32  # on the free side; a step of counting cuts takes time quadratic in them
_FIRST_WEIGHT = 1e6
_NO_PRICES = np.empty((0, 0))
_CALL_WORK, _SET_UP_WORK = 10_000, 100_000  # what Python adds to a call, and to a new state


class Branch(NamedTuple):
    """A part of the search tree that is yet to be searched, by any worker and on any core."""

    steps: Array
    """Side, line of the matrix and block, for each depth down to where the search is to go on."""
    given: int
    """How many of the steps are fixed. Below them, later blocks are yet to be tried."""
    lines: Array
    """The core that it was last searched on."""
    weight: Array
    """Of those lines."""

    @classmethod
    def root(cls, lines: Array, weight: Array) -> Self:
        """The whole tree."""
        return cls(np.empty((0, 3), dtype=np.int64), 0, lines, weight)


class Brancher:
    """A backtracking search on a core, which can be paused, restarted and shared out.

    Lines of high weight are placed first. `weight` is by line of the matrix, rows first, and lasts
    from one question to the next. Every other array here is by line of the core.

    Example: is there a solution of the core at cost c, within 100 dead ends?

        brancher.restart(c)
        if brancher.advance(dead_ends=100) == FOUND:
            labels = brancher.labels()
    """

    _state: states.State

    def __init__(self, core: Core, effort: Effort, weight: Array, may_count: bool = True) -> None:
        """`may_count` allows it to count the cuts of a long ordered side, and not to place it."""
        self.core, self.weight, self._effort = core, weight, effort
        self.c: Value = None
        self.first: Array = np.arange(0)
        """Lines of the matrix to place before all others, such as those of a clique."""
        problem = core.problem
        self._blocks = np.where(problem.is_ungrouped, 0, (problem.k, problem.l)).tolist()
        self._runs, self.counts_cuts = [0, 0], False
        if (side := problem.cut_side) is not None:
            (ordered, free), runs = problem.turned(side).low.shape, self._blocks[side]
            self.counts_cuts = may_count and free <= min(max(_FEW_LINES, runs // 2), ordered // 2)
            self._runs[side] = runs
            self._blocks[side] *= not self.counts_cuts
        self._version = self._work = 0  # no core has the version 0
        self._start: list[int] = []
        nodes = 2 + LONGEST_CALL // LEAST_NODE_WORK if effort.options.keep_proof else 0
        self._trail = np.empty((nodes, 3), dtype=np.int16)  # enough for any call

    @property
    def fits(self) -> bool:
        """Whether the core is still small enough to branch on."""
        size = states.bytes_needed(*self.core.shape, max(self._blocks))
        if self.counts_cuts:
            m, n = self.core.shape
            size += 2 * m * n * (n if self._runs[0] else m)
        return size <= _LARGEST_STATE and self.core.can_be_sharpened

    @property
    def dead_ends(self) -> int:
        """Since the last restart."""
        return int(self._state.tally[DEAD_ENDS])

    def restart(self, c: Value, weights: Array | None = None, prices: Array | None = None) -> None:
        """Go to the root of the search for cost c, with these weights or else with `weight`.

        `prices`, by line and block, orders the values: each line tries its cheapest block first.
        Without them, blocks are tried in the order of their numbers, as a `Tree` needs.
        """
        self._set_up(c)
        prices = _NO_PRICES if prices is None else prices
        if self._state.price.shape != prices.shape:
            self._state = replace(self._state, price=np.empty(prices.shape))
        self._state.price[:] = prices
        weights = self.weight[self.core.lines] if weights is None else weights
        self._most_weight: Any = np.inf
        if len(self.first):  # what these lines are given here must not pass for learnt
            is_first = np.isin(self.core.lines, self.first)
            self._most_weight = np.where(is_first, weights, np.inf)
            weights = np.where(is_first, _FIRST_WEIGHT, weights)
        states.set_weights(self._state, weights)
        states.restart(self._state)
        self._start = []

    def resume(self, c: Value, branch: Branch) -> None:
        """Go to where a branch was left. The core must have the branch's lines."""
        self.weight[branch.lines] = branch.weight
        self.restart(c)
        place, steps = np.empty(len(self.weight), dtype=np.int64), branch.steps.copy()
        place[self.core.lines] = np.concatenate([np.arange(count) for count in self.core.shape])
        steps[:, LINE] = place[steps[:, LINE]]
        states.restart(self._state, steps, branch.given)
        self._start = steps[:, BLOCK].tolist()

    def advance(self, dead_ends: float, work: float = math.inf, tree: Tree | None = None) -> int:
        """Search on, and return `EXHAUSTED` or `FOUND`; or `PAUSED`, at either of the limits.

        Dead ends count from the restart, and work from now. The new nodes are added to `tree`.
        """
        state, tally = self._state, self._state.tally
        dead_ends, stop = (int(min(limit, 2**62)) for limit in (dead_ends, tally[WORK] + work))
        while True:
            before, tally[NOTED] = int(tally[WORK]), 0
            outcome = self._call_kernel(dead_ends, min(stop, before + LONGEST_CALL))
            self._work += _CALL_WORK + int(tally[WORK]) - before
            if tree is not None:
                tree.counts_cuts = self.counts_cuts
                tree.add(self._start, state.trail[: tally[NOTED]], self.core)
            if outcome != PAUSED or tally[DEAD_ENDS] >= dead_ends or tally[WORK] >= stop:
                return outcome
            self._effort.check_time()

    def _call_kernel(self, dead_ends: int, stop: int) -> int:
        """Call the kernel. The interpreter gets the same work in pieces, to keep a time limit."""
        tally = self._state.tally
        # Counting cuts adds work to a call, so further calls would change the result.
        is_in_pieces = not jit.is_compiled("branch") and not self.counts_cuts
        while is_in_pieces and tally[WORK] + _INTERPRETED_CALL < stop:
            pause = int(tally[WORK]) + _INTERPRETED_CALL
            outcome = depth_first.branch(self._state, dead_ends, pause)
            if outcome != PAUSED or tally[DEAD_ENDS] >= dead_ends or self._effort.seconds_left <= 0:
                return outcome
        return depth_first.branch(self._state, dead_ends, stop)

    def labels(self) -> Labels:
        """The block of each line after `FOUND`, numbered as any prices number them.

        It is −1 on a side whose cuts were only counted.
        """
        labels, core = states.labels(self._state), self.core
        if not self._blocks[0]:
            labels[: len(core.rows)] = -1 if self._runs[0] else core.rows
        if not self._blocks[1]:
            labels[len(core.rows) :] = -1 if self._runs[1] else core.columns
        return labels

    def learnt_weights(self) -> Array:
        """Those of the restart, raised by the dead ends since."""
        return np.asarray(np.minimum(states.weights(self._state), self._most_weight))

    def rest(self) -> Branch:
        """All that is not yet searched, a solution that was just found too."""
        return self._branch(*states.rest_of(self._state))

    def give_away(self) -> list[Branch]:
        """Leave the untried branches nearest the root to other workers."""
        return [self._branch(steps, len(steps)) for steps in states.give_away(self._state)]

    @contextmanager
    def growing(self) -> Iterator[None]:
        """Lines that join the core within this get the mean weight."""
        lines = self.core.lines
        yield
        self.weight[self.core.lines[~np.isin(self.core.lines, lines)]] = self.weight[lines].mean()

    def take_work(self) -> int:
        """What was done since the last call."""
        work, self._work = self._work, 0
        return work

    def _set_up(self, c: Value) -> None:
        """The state is kept for as long as the core stays the same."""
        core = self.core
        if self._version != core.version:
            vars(self).pop("_state", None)  # first, so that two are never in memory
            k, l = self._blocks
            self._state = states.new_state(core.short_spans(c), k, l, self._trail, self._runs)
            self._work += _SET_UP_WORK + core.take_work()
        elif self.c != c:
            states.set_spans(self._state, core.short_spans(c))
        else:
            return
        self.c, self._version = c, core.version
        self._work += _SET_UP_WORK + 12 * math.prod(core.shape)

    def _branch(self, steps: Array, given: int) -> Branch:
        core = self.core
        steps[:, LINE] = core.lines[steps[:, SIDE] * core.shape[0] + steps[:, LINE]]
        return Branch(steps, given, core.lines, self.learnt_weights())
