"""Simulated annealing on the squared error, by moving single lines."""

import math
from typing import NamedTuple

import numpy as np

from coclust.base.problem import Problem
from coclust.base.search import Effort, OutOfTime
from coclust.base.strips import labels_of_cuts
from coclust.search import means
from coclust.support.arrays import Array, Labels

ROWS, COLUMNS = 0, 1
ANY_WIDTH = math.inf
_ONLY_WEIGH = -1.0  # in place of a warmth
_SAMPLE = 1 << 14  # cells that show the mean and the variance well enough
_TINY_SPAN = 1e-200
_SET_UP_WORK = 30_000
# Gathering the cells of a row in one block of columns takes up to so long, on a large matrix.
_SECONDS_PER_PART = 1e-7


class Found(NamedTuple):
    """Labels, by line with the rows first, and how good they are."""

    explained: float
    """The sum of squares that the means explain, in units of the variance."""
    labels: Labels


class Annealer:
    """Drives the kernel. A *width* is the most that it lets two cells of a cluster differ by.

    *Warmth* is the temperature, in units that suit any matrix: how often lines move for the worse.
    """

    def __init__(self, problem: Problem, effort: Effort, random: np.random.Generator) -> None:
        self.problem, self.effort, self.random = problem, effort, random
        low = as_floats(problem.low, problem)
        high = as_floats(problem.high, problem) if problem.has_missing else low
        in_order = problem.cut_side == ROWS, problem.cut_side == COLUMNS
        scaling = _scaling(low, high)
        self.state = means.new_state(low, high, problem.k, problem.l, scaling, random, in_order)
        self._seconds_for_a_sweep = [lines * problem.k * problem.l / 2e9 for lines in low.shape]
        self._seconds_for_a_sweep[ROWS] += problem.m * problem.l * _SECONDS_PER_PART
        self.explained = 0.0
        # About what chance adds to a line's error: long lines need more noise to move.
        self.heat = math.sqrt(problem.n / problem.l), math.sqrt(problem.m / problem.k)

    @property
    def found(self) -> Found:
        """The solution as of the last sweep."""
        return Found(self.explained, self.state.label.copy())

    @property
    def work(self) -> int:
        """All that was done so far."""
        return int(self.state.tally.item(means.WORK))

    def spend(self, work: float) -> None:
        """Count work that was done outside the kernel."""
        self.state.tally[means.WORK] += int(work)

    def start_from(self, labels: Labels) -> None:
        """Take these labels."""
        state = self.state
        changed = np.flatnonzero((state.label != labels) | (state.excess > 0))
        sides = (changed >= self.problem.m).astype(np.int64)
        state.is_stale[sides, state.label[changed]] = state.is_stale[sides, labels[changed]] = True
        state.label[:], state.excess[:] = labels, 0
        self.spend(_SET_UP_WORK + 5 * len(labels))

    def start_at_random(self) -> None:
        """Put each line in any block, and cut an ordered side anywhere."""
        problem = self.problem
        labels = self.random.integers(np.repeat([problem.k, problem.l], problem.low.shape))
        if (side := problem.cut_side) is not None:
            own, blocks = np.split(labels, [problem.m])[side], (problem.k, problem.l)[side]
            cuts = self.random.choice(len(own) - 1, blocks - 1, replace=False)
            own[:] = labels_of_cuts(np.sort(cuts), len(own))
        self.start_from(labels)

    def sweep(self, side: int, warmth: float, width: float) -> int:
        """Let the lines of one side move, and count those that did."""
        # A sweep cannot be cut short, and with many blocks it is long.
        if self.effort.seconds_left <= self._seconds_for_a_sweep[side]:
            raise OutOfTime
        self.explained = means.sweep(self.state, side, warmth * self.heat[side], width)
        return int(self.state.tally.item(means.MOVES))

    def weigh(self, side: int) -> None:
        """Bring `explained` and the errors of one side up to date, and move nothing."""
        self.sweep(side, _ONLY_WEIGH, ANY_WIDTH)

    def anneal(self, sweeps: int, hot: float, cold: float, width: float) -> None:
        """Sweep both sides that often, while the noise falls."""
        for turn in range(sweeps):
            for side in (ROWS, COLUMNS):
                self.sweep(side, hot * (cold / hot) ** (turn / sweeps), width)

    def descend(self, sweeps: int, width: float) -> None:
        """Sweep both sides without noise, until nothing moves."""
        for _ in range(sweeps):
            if not self.sweep(ROWS, 0.0, width) + self.sweep(COLUMNS, 0.0, width):
                return

    def errors(self) -> Array:
        """By line and block, what the line would add to the squared error there."""
        for side in (ROWS, COLUMNS):
            self.weigh(side)
        errors, problem = self.state.error[:-1].T.copy(), self.problem
        errors[: problem.m, problem.k :] = errors[problem.m :, problem.l :] = np.inf
        self.spend(_SET_UP_WORK + errors.size)
        return errors

    def ranking(self) -> tuple[Array, Array]:
        """Rows and columns by how near they come to an extreme, once both sides were swept."""
        problem = self.problem
        ranked = []
        for part in (
            self.state.part[:, : problem.l, : problem.m],
            self.state.part[:, : problem.k, problem.m :],
        ):
            least, most = part[means.LOW].min(axis=0), part[means.HIGH].max(axis=0)
            margin = np.minimum(most.max() - most, least - least.min())
            ranked.append(np.argsort(margin, kind="stable"))
        return ranked[0], ranked[1]


def as_floats(values: Array, problem: Problem) -> Array:
    """Values in the kernel's units: shares of the range, if floats could not square them."""
    if problem.low.dtype == object or problem.span < _TINY_SPAN:
        values = values / problem.span
    return np.asarray(values, dtype=np.float64, order="C")


def _scaling(low: Array, high: Array) -> Array:
    step = 1 + low.size // _SAMPLE
    while math.gcd(step, low.shape[1]) > 1:  # or the sample would miss some columns
        step += 1
    lows, highs = low.ravel()[::step], high.ravel()[::step]
    known = lows[lows <= highs]
    if len(known) < 2 or np.ptp(known) < _TINY_SPAN:
        known = np.array([low.min(), high.max()])
    least, span = known.min(), np.ptp(known)
    shares = (known - least) / span
    return np.array([least + span * shares.mean(), 1 / span / max(shares.std(), 1e-3)])
