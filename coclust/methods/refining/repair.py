"""From labels that cost too much to nearby ones that do not, by the exact search.

The search runs on a core, and tries each line's blocks in the order of their squared error. The
other lines are then fitted in, and those that do not fit join the core.
"""

import numpy as np

from coclust.base.scale import Value
from coclust.methods.refining.annealing import COLUMNS, ROWS, Annealer
from coclust.search import FOUND, PAUSED, Brancher, Core
from coclust.support.arrays import Array, Labels

_FIRST_RESTART, _RESTART_GROWTH = 30, 1.5  # geometric restarts; with no proof, they lose nothing
_NEW_LINES, _LINES_PER_NEW_LINE = 4, 12
# What puts a line early in the search, besides its past dead ends: having much to lose, and chance.
_WEIGHT_OF_REGRET, _WEIGHT_OF_CHANCE = 0.25, 0.2


class Repair:
    """The core and the weights of its lines carry over from one repair to the next."""

    def __init__(self, annealer: Annealer, c: Value) -> None:
        self._annealer, self._c, problem = annealer, c, annealer.problem
        self._weight = np.ones(problem.m + problem.n)
        core = Core.narrow(problem, annealer.ranking())
        self._brancher = Brancher(core, annealer.effort, self._weight, may_count=False)

    @property
    def lines(self) -> Array:
        """Those of the core."""
        return self._brancher.core.lines

    def run(self, warmth: float, width: float, work: float, pinned: int | None = None) -> bool:
        """Repair the annealer's labels, with that much noise. If it fails, they are of no use.

        A `pinned` line of the core keeps its block, and the others move only to make room.
        """
        annealer, problem = self._annealer, self._annealer.problem
        give_up, labels, prices = annealer.work + work, annealer.found.labels, annealer.errors()
        lines = self.lines
        heat = np.where(lines < problem.m, *annealer.heat)[:, None]
        prices[lines] -= warmth * heat * annealer.random.gumbel(size=prices[lines].shape)
        if pinned is not None:  # each tries its own block first, or too many would move at once
            prices[lines, labels[lines]] = prices[lines].min(axis=1) - 0.1 * heat[:, 0]
        self._reweigh(lines, prices[lines])
        while (found := self._branch(prices[self.lines], pinned, give_up)) is not None:
            labels[self.lines] = found
            self._fill_runs(labels)
            annealer.start_from(labels)
            misfits = self._fit_the_rest(self.lines, width)
            if not len(misfits):
                return True
            most = _NEW_LINES + len(self.lines) // _LINES_PER_NEW_LINE
            with self._brancher.growing():
                self._brancher.core.add_lines(misfits[:most])
        return False

    def _fill_runs(self, labels: Labels) -> None:
        """On an ordered side, each line outside the core joins the block of the one before it."""
        problem, core = self._annealer.problem, self._brancher.core
        if (side := problem.cut_side) is not None:
            own, placed = np.split(labels, [problem.m])[side], (core.rows, core.columns)[side]
            own[:] = own[placed[np.searchsorted(placed[1:], np.arange(len(own)), side="right")]]

    def _reweigh(self, lines: Array, prices: Array) -> None:
        cheapest = np.sort(prices, axis=1)[:, :2]
        regret = np.where(cheapest[:, -1] < np.inf, cheapest[:, -1] - cheapest[:, 0], 0)
        self._weight[lines] = (
            self._weight[lines] / self._weight[lines].mean()
            + _WEIGHT_OF_REGRET * regret / (regret.mean() or 1)
            + _WEIGHT_OF_CHANCE * self._annealer.random.random(len(lines))
        )

    def _branch(self, prices: Array, pinned: int | None, give_up: float) -> Labels | None:
        """A solution of the core, if one is found before the annealer's work reaches `give_up`."""
        annealer, brancher, lines = self._annealer, self._brancher, self.lines
        if not brancher.fits or brancher.core.is_blurred:
            return None
        brancher.first = lines[lines == pinned]
        outcome, dead_ends = PAUSED, float(_FIRST_RESTART)
        while outcome == PAUSED and annealer.work < give_up:
            annealer.effort.check_time()
            brancher.restart(self._c, prices=prices)
            outcome = brancher.advance(int(dead_ends), give_up - annealer.work)
            self._weight[lines], dead_ends = brancher.learnt_weights(), dead_ends * _RESTART_GROWTH
            annealer.spend(40_000 + 1.3 * brancher.take_work())  # prices slow the kernel down
        return brancher.labels() if outcome == FOUND else None

    def _fit_the_rest(self, lines: Array, width: float) -> Array:
        """The lines that fit no block, the worst first."""
        annealer = self._annealer
        state, m = annealer.state, annealer.problem.m
        state.excess[:] = 1
        state.excess[lines] = 0
        for side, excess in ((COLUMNS, state.excess[m:]), (ROWS, state.excess[:m])):
            if excess.any():
                state.is_stale[ROWS] = True  # the columns' ranges now cover only some rows
                annealer.sweep(side, 0.0, width)
            if len(misfits := np.flatnonzero(excess)):
                return np.asarray(side * m + misfits[np.argsort(-excess[misfits], kind="stable")])
        return lines[:0]
