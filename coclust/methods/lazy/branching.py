"""The stages that branch on a growing core: one closes the gap from above, one from below.

The gap is between the bound and the best cost. Each stage asks about one cost at a time, and its
*stride* is how far into the gap that cost lies, as a share of the gap. A long stride gains more,
but a cost near the optimum is hard to answer, so such a guess has a budget of dead ends.
"""

import math
from collections.abc import Generator

import numpy as np

from coclust.base.arrays import Array
from coclust.base.memory import MIB
from coclust.base.scale import Value
from coclust.methods.lazy.core import Core
from coclust.methods.lazy.extension import Extension
from coclust.methods.lazy.kernels import branching
from coclust.methods.lazy.kernels.branching import EXHAUSTED, FAILURES, FOUND, WORK
from coclust.methods.lazy.stage import CALL_WORK, SET_UP_WORK, Context, Stage

_FIRST_RESTART, _RESTART_GROWTH = 30, 16  # a restart throws a proof away, so they are rare
_FIRST_BUDGET = 300  # dead ends; more settles more guesses, and wastes more on the others
_EASY = _FIRST_BUDGET // 3  # dead ends; an answer this cheap was far from the optimum
_LARGEST_STATE = 128 * MIB  # beyond this, the SAT stage takes over
# How many pairs of conflicting cells may bring their lines into the core at once: a few, and one
# more for so many of its lines. More takes fewer rounds, each on a larger core.
_NEW_PAIRS, _LINES_PER_NEW_PAIR = 4, 16

_LAST_STEP = 0.0  # just below the best cost: a "no" there ends the search, so it has no budget
_SHORTEST_STRIDE = 1 / 64  # a shorter one is as hard as the last step, and proves less
_CAUTIOUS_STRIDE, _HALF = 1 / 8, 1 / 2
_LONGEST_STRIDE = 0.8  # past a half, because an easy "no" is cheaper than an easy "yes"
_NEARLY_CLOSED = 0.95  # a first bound at this share of the cost leaves nothing to guess
_MOST_REFUTED = 3  # guesses in a row; after that the best solution is probably optimal

_SHORTEST_RISE = 1 / 16  # shorter ones succeed more often, and hardly move the bound
_RISE_GROWTH, _BUDGET_GROWTH = 1.5, 1.7  # after an answer, and after a guess that was given up


def closing(context: Context) -> Stage:
    """Lower the cost in strides while that is easy, then put all effort into the last step."""
    search, prober = context.search, _Prober(context)
    is_close = search.lower > search.problem.scale.between(0, search.upper, _NEARLY_CLOSED)
    stride = _LAST_STEP if is_close else _LONGEST_STRIDE
    budget, refuted = _FIRST_BUDGET, 0
    while prober.fits:
        c = context.aim(stride)
        is_last_step = c == search.target
        is_possible = yield from prober.probe(c, math.inf if is_last_step else budget)
        was_easy = prober.failures < _EASY
        refuted = refuted + 1 if is_possible is False else 0
        if is_possible is None:  # too near the optimum to tell: stay nearer the best cost
            stride = stride / 4 if stride > _SHORTEST_STRIDE else _LAST_STEP
        elif not is_possible:  # the bound rose: bisect on only while that is cheap
            stride = _HALF if was_easy and refuted < _MOST_REFUTED else _LAST_STEP
        elif is_last_step:  # the best was not optimal after all, so guess again
            stride = _HALF if was_easy else _CAUTIOUS_STRIDE
            budget = max(budget, prober.failures // 2)
        else:  # a guess found a better solution: dare more
            stride = min(_LONGEST_STRIDE, 2 * stride)


def raising(context: Context) -> Stage:
    """Refute ever higher costs, so that a run that is cut short has a good bound."""
    search, prober = context.search, _Prober(context)
    stride, budget = _HALF, float(_FIRST_BUDGET)
    while prober.fits and search.goal is None:
        c = context.aim(1 - stride)  # these strides are from the bound upwards
        if (yield from prober.probe(c, budget)) is None:
            stride, budget = max(stride / 2, _SHORTEST_RISE), budget * _BUDGET_GROWTH
        else:
            stride = min(_HALF, stride * _RISE_GROWTH)


class _Prober:
    """Answers one cost at a time. The core and the weights carry over to the next."""

    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.search.problem
        self._core = Core(self._problem, context.ranking)
        self._extension = Extension(context)
        self._weight = np.concatenate([self._first_weights(size) for size in self._core.shape])
        self.failures = 0

    @property
    def fits(self) -> bool:
        blocks = max(self._problem.k, self._problem.l)
        return branching.bytes_needed(*self._core.shape, blocks) <= _LARGEST_STATE

    def _first_weights(self, lines: int) -> Array:
        """Falling with the ranking, with a little noise so that seeds differ."""
        return np.linspace(1.0, 0.5, lines) + 0.05 * self._context.random.random(lines)

    def probe(self, c: Value, budget: float) -> Generator[int, None, bool | None]:
        """Whether cost c is possible, as also told to the search. None if the budget ran out."""
        context, core = self._context, self._core
        self.failures = 0
        while self.fits:
            state = branching.new_state(
                core.spans(c), self._problem.k, self._problem.l, self._weight
            )
            outcome = yield from self._search(state, c, budget)
            np.abs(self._weight, out=self._weight)
            self.failures += int(state.tally[FAILURES]) + 1  # so that growing uses the budget too
            if outcome == EXHAUSTED:
                context.search.refute(c)
                yield 0  # the search may be finished
                return False
            if outcome != FOUND:
                break
            most = _NEW_PAIRS + sum(core.shape) // _LINES_PER_NEW_PAIR
            pairs = self._extension.extend(
                core.rows, core.columns, branching.labels(state), c, most
            )
            if pairs is not None:
                self._grow(pairs)
            yield self._extension.work
            if pairs is None:
                return True
        return None

    def _search(self, state: branching.State, c: Value, budget: float) -> Generator[int, None, int]:
        context, tally = self._context, state.tally
        restart_at = run_length = _FIRST_RESTART
        yield SET_UP_WORK + 2 * state.spans.size
        while context.is_open(c) and self.failures + tally[FAILURES] < budget:
            before, dead_ends = int(tally[WORK]), int(tally[FAILURES])
            outcome = branching.branch(state, restart_at, before + context.turn)
            context.effort.stats.dead_ends += int(tally[FAILURES]) - dead_ends
            yield CALL_WORK + int(tally[WORK]) - before
            if outcome in (EXHAUSTED, FOUND):
                return outcome
            if tally[FAILURES] >= restart_at:
                run_length = run_length * _RESTART_GROWTH
                restart_at += run_length
                branching.restart(state)
        return branching.PAUSED

    def _grow(self, pairs: Array) -> None:
        rows, columns = self._core.shape
        self._core.add(pairs)
        new_rows, new_columns = self._core.shape[0] - rows, self._core.shape[1] - columns
        if new_rows + new_columns == 0:
            raise RuntimeError("internal error: a solution of the core has a conflict inside it")
        at = [rows] * new_rows + [rows + columns] * new_columns
        self._weight = np.insert(self._weight, at, self._weight.mean())
