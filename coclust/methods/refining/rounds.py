"""The search for a low squared error, where any lines may share a block.

Moving single lines gets stuck, because a few extreme cells pin their lines to their blocks. So each
round first disturbs the solution with no heed to the cost, then has the exact search repair it, and
only then moves single lines. This is large neighbourhood search, with an exact repair step.
"""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.scoring import score
from coclust.base.search import Effort
from coclust.methods.refining import starts
from coclust.methods.refining.annealing import ANY_WIDTH, COLUMNS, ROWS, Annealer, Found, as_floats
from coclust.methods.refining.repair import Repair
from coclust.search import loading
from coclust.support.arrays import Labels, Solution

_MOST_WORK, _WORK_PER_CELL, _WORK_PER_PAIR_OF_CELLS = 220_000_000, 60_000, 150
# Cells. Up to the first, long annealing is cheap. Past the second, even one round is dear.
_CHEAP_ANNEALING, _FEW_ROUNDS_FROM = 20_000, 1_000_000
# As shares of the work: fresh starts come first, and polishing the best solution last.
_FRESH_UNTIL, _POLISH_FROM, _FOR_LONG_ANNEALING = 0.1, 0.94, 0.55
_HASTY_UNTIL = 0.6  # where cooling is dear, more rounds gain more than it does, at first
_FOR_A_FRESH_REPAIR, _FOR_A_LATER_REPAIR = 0.15, 0.02
_LEAST_FOR_A_REPAIR = 1_000_000
_MOVES_A_LINE, _RENEWS_A_BLOCK = 0.8, 0.7  # the chances of these ways to disturb a solution
_HOPELESS, _PROMISING, _NEARLY_BEST = 0.93, 0.96, 0.995  # shares of what the best labels explain
_COOLEST, _WARMEST = 0.25, 3.2  # no one value suits all matrices, so each round draws its own
_ALIKE = 1e-9
_ENOUGH_REPEATS = 8  # fresh starts, if all of them end in the same solution
_WORTH_A_SWEEP = 1e-3  # of the variance of a large matrix


class Rounds:
    """Holds the best solution so far, so that the time limit loses nothing."""

    def __init__(self, problem: Problem, c: Value, start: Solution, effort: Effort) -> None:
        self._problem, self._c = problem, c
        self._random = np.random.default_rng(effort.options.seed)
        self._annealer = Annealer(problem, effort, self._random)
        cells = problem.low.size
        self._work = min(_MOST_WORK, cells * max(_WORK_PER_CELL, _WORK_PER_PAIR_OF_CELLS * cells))
        # The kernel subtracts plainly. It takes near-ties to fit, until one of them does not.
        limits = np.array([c, problem.scale.noise], problem.low.dtype)
        width, noise = as_floats(limits, problem).tolist()
        self._doubt = 1e-15 if problem.low.dtype == object else noise
        self._width, self._safe_width = width + self._doubt, width - self._doubt
        self._start = np.concatenate(start)
        self._best = Found(0.0, self._start)

    @property
    def best(self) -> Solution:
        """The best labels so far."""
        return self._split(self._best.labels)

    def run(self) -> None:
        """Search until the work is done, or raise `OutOfTime`."""
        annealer = self._annealer
        annealer.start_from(self._start)
        annealer.weigh(ROWS)
        self._best = annealer.found
        self._descend_while_it_pays()
        if self._problem.low.size <= _FEW_ROUNDS_FROM:
            self._many_rounds(Repair(annealer, self._c))
        elif starts.from_a_sample(annealer, self._best):
            self._few_rounds(Repair(annealer, self._c), annealer.found.labels)

    def _few_rounds(self, repair: Repair, wished: Labels) -> None:
        """Repair the same start, at least once, and then with noise while the work lasts."""
        annealer, noise = self._annealer, 0.0
        while True:
            annealer.start_from(wished)
            if repair.run(noise, self._width, self._for_a_repair(_FOR_A_FRESH_REPAIR)):
                self._descend_while_it_pays()
            if annealer.work >= self._work:
                return
            noise = self._warmth()

    def _many_rounds(self, repair: Repair) -> None:
        annealer = self._annealer
        long_work, repeats = 0, []
        while (done := annealer.work / self._work) < 1:
            before = annealer.work
            # How far long annealing is behind its share of the work.
            owed = _FOR_LONG_ANNEALING * (done - _FRESH_UNTIL) * self._work - long_work
            if done < _FRESH_UNTIL:
                starts.least_squares(annealer)
                self._repair_and_improve(repair, None, _FOR_A_FRESH_REPAIR)
                repeats.append(_are_alike(annealer.explained, self._best.explained))
                if len(repeats) == _ENOUGH_REPEATS and all(repeats):
                    return
            elif done > _POLISH_FROM:
                annealer.start_from(self._best.labels)
                self._cool(12, self._warmth(), cold_sweeps=10)
                self._keep()
            elif owed > 0 and self._problem.low.size <= _CHEAP_ANNEALING:
                self._anneal_from_afar(repair)
                long_work += annealer.work - before
            else:
                self._repair_and_improve(repair, self._disturb(repair), _FOR_A_LATER_REPAIR)
            loading.after_turn(annealer.effort)

    def _disturb(self, repair: Repair) -> int | None:
        """Change the best labels, and return any line that must stay where it was put."""
        self._annealer.start_from(self._best.labels)
        if self._random.random() < _MOVES_A_LINE:
            return starts.with_one_line_moved(self._annealer, repair.lines)
        if self._random.random() < _RENEWS_A_BLOCK:
            starts.with_one_block_renewed(self._annealer)
        self._annealer.anneal(int(self._random.integers(3)), 0.1, 0.1, ANY_WIDTH)
        return None

    def _repair_and_improve(self, repair: Repair, pinned: int | None, work: float) -> None:
        """The better the repaired labels look, the more care they get."""
        annealer, best = self._annealer, self._best.explained
        noise = self._random.random() * (0.7 if pinned is None else 0.3)
        if not repair.run(noise, self._width, self._for_a_repair(work), pinned):
            return
        annealer.descend(1, self._width)
        if annealer.explained < _HOPELESS * best:
            return
        if self._problem.low.size > _CHEAP_ANNEALING and annealer.work < _HASTY_UNTIL * self._work:
            annealer.descend(2, self._width)
            self._keep()
            return
        self._cool(4, warmth := self._warmth(), cold_sweeps=1)
        if annealer.explained > _PROMISING * best and not _are_alike(annealer.explained, best):
            self._cool(11, warmth, cold_sweeps=1)
        if annealer.explained > _NEARLY_BEST * best:
            annealer.descend(10, self._width)
        self._keep()

    def _anneal_from_afar(self, repair: Repair) -> None:
        """Slow cooling from any solution reaches some that no small change of a good one does."""
        annealer = self._annealer
        if is_sound := self._random.random() < 0.5:
            annealer.start_from(self._start)
        else:
            annealer.start_at_random()
        if is_sound or repair.run(_WARMEST, self._width, self._for_a_repair(_FOR_A_LATER_REPAIR)):
            annealer.anneal(min(150, self._problem.low.size // 20), 3.0, 0.7, self._width)
            self._cool(3, 0.3, cold_sweeps=3)
            self._keep()

    def _for_a_repair(self, share: float) -> float:
        """Work for one repair, which on any matrix is enough for a few sweeps."""
        return max(share * self._work, _LEAST_FOR_A_REPAIR + 20 * self._problem.low.size)

    def _warmth(self) -> float:
        return float(_COOLEST * (_WARMEST / _COOLEST) ** self._random.random())

    def _cool(self, sweeps: int, warmth: float, cold_sweeps: int) -> None:
        self._annealer.anneal(sweeps, warmth, warmth / (1 + sweeps), self._width)
        self._annealer.descend(cold_sweeps, self._width)

    def _descend_while_it_pays(self) -> None:
        """Both sides get a sweep, and more only while they gain enough."""
        annealer = self._annealer
        annealer.sweep(ROWS, 0.0, self._width)
        try:
            for side in (COLUMNS, ROWS) * 4:
                before = annealer.explained
                annealer.sweep(side, 0.0, self._width)
                gain = (annealer.explained - before) / self._problem.low.size
                if gain < _WORTH_A_SWEEP or annealer.work > self._work:
                    return
        finally:  # on a large matrix, the time limit may come before anything else is kept
            self._keep()

    def _keep(self) -> None:
        """Note the annealer's solution if it is the best."""
        found, best = self._annealer.found, self._best.explained
        if found.explained > best and not _are_alike(found.explained, best):
            if self._doubt and not self._is_within_c(found.labels):
                self._width = self._safe_width
            else:
                self._best = found

    def _is_within_c(self, labels: Labels) -> bool:
        self._annealer.spend(100_000 + 3 * self._problem.low.size)
        return bool(score(self._problem, *self._split(labels)) <= self._c)

    def _split(self, labels: Labels) -> Solution:
        return labels[: self._problem.m], labels[self._problem.m :]


def _are_alike(a: float, b: float) -> bool:
    return abs(a - b) <= _ALIKE * (1 + b)
