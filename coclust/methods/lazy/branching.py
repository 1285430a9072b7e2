"""The stages that branch on a growing core: one closes the gap from above, one from below."""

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
from coclust.methods.lazy.stage import Context, Stage

_FIRST_RESTART, _RESTART_GROWTH = 30, 16  # a restart throws a proof away, so they are rare
_FIRST_BUDGET = 300  # dead ends, for a cost that is only a guess
_LARGEST_STATE = 128 * MIB
# As shares of the gap. Past a half, because an easy "no" is cheaper than an easy "yes".
_SHORTEST_STRIDE, _LONGEST_STRIDE = 1 / 64, 0.8


def closing(context: Context) -> Stage:
    """Lower the cost in strides while that is easy, then put all effort into the last step."""
    search, prober = context.search, _Prober(context)
    is_close = search.lower > search.problem.scale.between(0, search.upper, 0.95)
    stride, budget, refuted = 0.0 if is_close else _LONGEST_STRIDE, _FIRST_BUDGET, 0
    while prober.fits:
        c = context.aim(stride)
        last_step = c == search.target
        answer = yield from prober.probe(c, math.inf if last_step else budget)
        was_easy = prober.failures < _FIRST_BUDGET // 3
        refuted = refuted + 1 if answer is False else 0
        if answer is None:
            stride = stride / 4 if stride > _SHORTEST_STRIDE else 0.0
        elif not answer:  # the best solution is often optimal already
            stride = 0.5 if was_easy and refuted < 3 else 0.0
        elif last_step:
            stride = 0.5 if was_easy else 0.125
            budget = max(budget, prober.failures // 2)
        else:
            stride = min(_LONGEST_STRIDE, 2 * stride)


def raising(context: Context) -> Stage:
    """Refute ever higher costs, so that a run that is cut short has a good bound."""
    search, prober = context.search, _Prober(context)
    stride, budget = 0.5, float(_FIRST_BUDGET)
    while prober.fits and search.goal is None:
        c = context.aim(1 - stride)
        if (yield from prober.probe(c, budget)) is None:
            stride, budget = max(stride / 2, 1 / 16), budget * 1.7
        else:
            stride = min(0.5, stride * 1.5)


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
            self.failures += int(state.tally[FAILURES]) + 1
            if outcome == EXHAUSTED:
                context.search.refute(c)
                yield 0
                return False
            if outcome != FOUND:
                break
            most = 4 + sum(core.shape) // 16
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
        yield 50_000 + 2 * state.spans.size
        while context.is_open(c) and self.failures + tally[FAILURES] < budget:
            before, dead_ends = int(tally[WORK]), int(tally[FAILURES])
            outcome = branching.branch(state, restart_at, before + context.turn)
            context.effort.stats.dead_ends += int(tally[FAILURES]) - dead_ends
            yield 10_000 + int(tally[WORK]) - before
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
