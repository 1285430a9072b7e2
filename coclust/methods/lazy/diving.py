"""The stage that finds better solutions: many short searches, each near the best one.

A *dive* branches at a cost below the best, and tries first the block that each line has in a
*guide*, which is mostly the best solution. This is known as solution-guided search, a form of large
neighbourhood search. Noise in the weights puts the lines in another order each time, so each dive
changes another part of the guide.
"""

import itertools
from collections.abc import Generator

import numpy as np

from coclust.base.scale import Value
from coclust.methods.lazy.stage import Stage, aim, luby
from coclust.search import EXHAUSTED, FOUND, Brancher, Conflicts, Context, Core, question
from coclust.support.arrays import Labels

_SHORTEST_DIVE = 50  # dead ends
_MEMORY, _LEAST_GAIN = 0.8, 0.01  # what a dive leaves of a weight, and adds to each
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.5, 0.1  # below the best cost, as shares of the gap
_PATIENCE, _STALLED = 2, 8  # dives that fail in a row: to halve the stride, and to lose the lead
_GRACE, _GRACE_WORK = 1.5, 5_000_000  # how long it counts as paying, after the work up to a gain


class Diver:
    """One worker's dives. It knows how well they are paying."""

    def __init__(self, context: Context, conflicts: Conflicts) -> None:
        self._context, self._conflicts = context, conflicts
        self._best: Value = None
        self._guide: Labels = np.empty(0, dtype=np.int64)
        self._stride, self._failed = _LONGEST_STRIDE, 0
        self._work = self._work_at_last_gain = 0

    @property
    def is_descending(self) -> bool:
        """Whether one of the last few dives found a better solution."""
        return self._failed < _STALLED

    @property
    def is_paying(self) -> bool:
        """Whether the best cost fell in the latter part of its work so far."""
        return self._work < _GRACE * self._work_at_last_gain + _GRACE_WORK

    def start_from(self, rows: Labels, columns: Labels) -> None:
        """Follow these labels until the best cost falls, whatever their own is."""
        self._best, self._guide = self._context.search.upper, np.concatenate([rows, columns])
        self._stride, self._failed = _LONGEST_STRIDE, 0

    def stage(self) -> Stage:
        """Dive for as long as the core is small enough."""
        for work in self._dives():
            self._work += work
            yield work

    def _dives(self) -> Stage:
        context, search, scores = self._context, self._context.search, self._conflicts.scores
        core = Core.wide(search.problem, self._conflicts.ranking)
        weight = np.concatenate([side / side.max() for side in scores]) + 0.05
        brancher = Brancher(core, context.effort, weight)
        for number in itertools.takewhile(lambda _: brancher.fits, itertools.count(1)):
            if self._best != search.upper:
                self._best, self._work_at_last_gain = search.upper, self._work
                self._guide = np.concatenate([search.rows, search.columns])
            length = _SHORTEST_DIVE * min(luby(number), 1 + self._failed)
            outcome = yield from self._dive(brancher, aim(search, self._stride), length)
            if outcome == EXHAUSTED:
                if not self._stride and "branching" in context.effort.options.without:
                    return  # the best solution is optimal, though another stage must prove that
                self._stride = 0  # or on floats it would halve the gap for ever
            elif outcome != FOUND:
                self._failed += 1
                if self._failed % _PATIENCE == 0:
                    self._stride = self._stride / 2 if self._stride > _SHORTEST_STRIDE else 0
            elif (yield from question.extend(context, brancher)):
                again = _SHORTEST_STRIDE if self._failed <= _PATIENCE else 0
                self._stride, self._failed = min(_LONGEST_STRIDE, max(2 * self._stride, again)), 0

    def _dive(self, brancher: Brancher, c: Value, dead_ends: int) -> Generator[int, None, int]:
        """A solution of the core that it finds becomes the guide."""
        problem, random = self._context.search.problem, self._context.random
        lines = brancher.core.lines
        # The lines of an ungrouped side are never placed, so their many blocks need no prices.
        blocks = int(np.where(problem.is_ungrouped, 1, (problem.k, problem.l)).max())
        prices = random.random((len(lines), blocks))
        prices[np.arange(len(lines)), np.minimum(self._guide[lines], blocks - 1)] = -1
        noise = random.lognormal(0, random.uniform(0.5, 2), len(lines))  # a little, or much
        brancher.restart(c, brancher.weight[lines] * noise, prices)
        before = brancher.learnt_weights()
        outcome = yield from question.run(self._context, brancher, dead_ends)
        blame = brancher.learnt_weights() - before  # which is kept, while the noise is not
        brancher.weight[lines] = _MEMORY * brancher.weight[lines] + blame + _LEAST_GAIN
        if outcome == FOUND:
            self._guide[lines] = brancher.labels()
        yield 100_000 + 80 * len(lines)
        return outcome
