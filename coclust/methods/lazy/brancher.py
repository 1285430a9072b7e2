"""The branching kernel on a core that grows. Three stages ask their questions through this."""

import math
from collections.abc import Generator

import numpy as np

from coclust.base.arrays import Array, Labels
from coclust.base.memory import MIB
from coclust.base.scale import Value
from coclust.methods.lazy.core import Core
from coclust.methods.lazy.extension import Extension
from coclust.methods.lazy.kernels import branching
from coclust.methods.lazy.kernels.branching import FAILURES, PAUSED, WORK
from coclust.methods.lazy.stage import CALL_WORK, SET_UP_WORK, Context

_LARGEST_STATE = 128 * MIB  # beyond this, the SAT stage takes over
# How many pairs of conflicting cells may bring their lines into the core at once: a few, and one
# more for so many of its lines. More takes fewer rounds, each on a larger core.
_NEW_PAIRS, _LINES_PER_NEW_PAIR = 4, 16


class Brancher:
    """`weight` is by line of the matrix, rows first, and lasts from one question to the next."""

    def __init__(self, context: Context, core: Core, weight: Array) -> None:
        self.context, self.core, self.weight = context, core, weight
        self._problem, self._extension = context.search.problem, Extension(context)
        self._state: branching.State | None = None
        self._c: Value = None
        self._version = 0
        self._work = 0

    @property
    def fits(self) -> bool:
        """Whether the core is still small enough to branch on."""
        size = branching.bytes_needed(*self.core.shape, max(self._problem.k, self._problem.l))
        return size <= _LARGEST_STATE and self.core.can_be_sharpened

    def state_at(self, c: Value) -> branching.State:
        """The kernel's state for this cost and the present core. The caller restarts it."""
        core, problem = self.core, self._problem
        if self._state is None or self._version != core.version:
            self._state = None  # first, so that two are never in memory
            self._state = branching.new_state(core.short_spans(c), problem.k, problem.l)
            self._work += 2 * SET_UP_WORK + core.take_work()
        elif self._c != c:
            branching.set_spans(self._state, core.short_spans(c))
        else:
            return self._state
        self._c, self._version = c, core.version
        self._work += 2 * SET_UP_WORK + 12 * math.prod(core.shape)
        return self._state

    def turn(self, state: branching.State, failures: float) -> Generator[int, None, int]:
        """Branch for one turn, or until `state` has had that many dead ends."""
        tally, context = state.tally, self.context
        before, dead_ends = int(tally[WORK]), int(tally[FAILURES])
        outcome = branching.branch(state, int(min(failures, 2**62)), before + context.turn)
        if "branching" not in context.effort.without:  # then only dives run, as a heuristic
            context.effort.stats.dead_ends += int(tally[FAILURES]) - dead_ends
        work, self._work = self._work + CALL_WORK + int(tally[WORK]) - before, 0
        yield work
        return outcome

    def run(self, state: branching.State, c: Value, dead_ends: float) -> Generator[int, None, int]:
        """Branch until there were that many dead ends, or c is refuted."""
        outcome, search = PAUSED, self.context.search
        while outcome == PAUSED and state.tally[FAILURES] < dead_ends and c >= search.lower:
            outcome = yield from self.turn(state, dead_ends)
        return outcome

    def extend(self, labels: Labels, c: Value) -> Generator[int, None, bool]:
        """Make a solution of the core one of the matrix, or add to the core what is in the way."""
        core, lines = self.core, self.core.lines
        most = _NEW_PAIRS + len(lines) // _LINES_PER_NEW_PAIR
        pairs = self._extension.extend(core.rows, core.columns, labels, c, most, core.is_blurred)
        if pairs is not None:
            version = core.version
            core.add(pairs)
            if core.version == version:
                raise RuntimeError("internal error: a solution of the core has a conflict in it")
            self.weight[np.setdiff1d(core.lines, lines, True)] = self.weight[lines].mean()
        yield self._extension.work
        return pairs is None
