"""A bound on the number of blocks, from the fractional cover of the rows by sets that fit.

Give each row a weight, such that no set of rows that fit together weighs more than 1. A block is
such a set, so if all rows together weigh more than k, then k blocks cannot hold them. A clique is
the case in which each weight is 0 or 1.

The best weights solve the dual of a linear program, whose primal covers each row with fractions of
sets. There are too many sets to list, so those that are too heavy are added round by round. This
is known as column generation.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.search.colouring.graph import fitting
from coclust.search.core import Core
from coclust.search.kernels import covering, heaviest
from coclust.search.kernels.covering import FOUND, SUM
from coclust.search.kernels.heaviest import DONE, SETS, UNIT, WORK
from coclust.search.kernels.jit import turn
from coclust.support.arrays import Array, Labels

_STEPS = 100  # of the linear program, in a round
_LEAST_WORK, _WORK_PER_ROUND = 50_000, 10_000  # for the heaviest set of one row
_NEARLY_TIGHT = 0.9  # a set that is lighter, and has no share, is forgotten


@dataclass(frozen=True, eq=False)
class Weights:
    """Whole numbers for some lines, of which none that fit together add up to over `MOST`."""

    MOST: ClassVar[int] = UNIT
    lines: Array
    weights: Array
    are_columns: bool = False

    def exceed(self, blocks: int) -> bool:
        """Whether the lines need more blocks than that."""
        return self.blocks_needed > blocks

    @property
    def blocks_needed(self) -> int:
        """How many blocks the lines need at least."""
        return -(-int(self.weights.sum()) // UNIT)

    def checked(self, side: Problem, c: Value) -> Generator[int, None, "Weights"]:
        """Lowered, as far as they do not hold for these rows at cost c. It yields its work."""
        fits = yield from fitting(Core(side, self.lines, np.arange(side.n)).spans(c))
        order = np.arange(len(fits))
        held = yield from _lightened(heaviest.new_state(fits), order, self.weights, 1 << 60)
        return replace(self, lines=self.lines[held.lines], weights=held.weights)


class Cover:
    """The column generation for one graph.

    `proved` holds exactly after every round. `weight` is the linear program's, in floats: its total
    falls towards the best bound as sets are added, while that of `proved` rises towards it.
    """

    def __init__(self, fits: Array, random: np.random.Generator) -> None:
        self._search, self._random = heaviest.new_state(fits), random
        self.weight: Array = np.ones(len(fits))
        self.proved = Weights(np.arange(0), np.arange(0))
        self._rounds, self._members = 0, np.empty(0, dtype=np.int16)
        self._sizes, self._shares = np.arange(0), np.empty(0)

    def improve(self) -> Generator[int, None, None]:
        """Do one round: find the sets that are too heavy, and solve the program again with them."""
        # Early weights are far off, so a long search for their heaviest sets would be wasted.
        work_for_a_row, self._rounds = min(_WORK_PER_ROUND * self._rounds, turn()), self._rounds + 1
        search, is_first = self._search, not len(self._sizes)
        # The first round gives a greedy clique, for which rows that fit few others should be first.
        turns = search.fits.sum(axis=1) if is_first else self.weight
        order = np.argsort(turns + 1e-6 * self._random.random(len(turns)), kind="stable")
        weights = (self.weight * UNIT).astype(np.int64)
        self.proved = yield from _lightened(search, order, weights, _LEAST_WORK + work_for_a_row)
        ends = search.ends[: search.tally[SETS] + 1]
        members = np.concatenate([self._members, search.members[: ends[-1]]])
        sizes = np.concatenate([self._sizes, np.diff(ends)])
        shares = np.concatenate([self._shares, np.zeros(len(ends) - 1)])
        weight = search.weight / UNIT if is_first else self.weight
        program = covering.new_state(members, sizes, shares, weight)
        for start in range(0, _STEPS, step := 1 + turn() // (1 + len(members))):
            yield 100_000 + covering.descend(program, start, min(start + step, _STEPS))
        is_kept = (program.share[FOUND] > 0) | (program.share[SUM] > _NEARLY_TIGHT)
        self._members, self._sizes = members[np.repeat(is_kept, sizes)], sizes[is_kept]
        self._shares = program.share[FOUND, is_kept]
        self.weight = np.minimum(program.weight[FOUND], 1)

    def is_within(self, k: int) -> bool:
        """Whether the sets so far seem to cover the rows with k blocks. Then no round will help."""
        return bool(max(self.weight.sum(), self._shares.sum()) < k + 0.002)

    def rounded(self, k: int) -> Labels:
        """The k sets of about the largest shares, as blocks. Rows in none of them get block 0."""
        labels, block, ends = np.full(len(self.weight), -1), 0, self._sizes.cumsum()
        shares = self._shares * self._random.uniform(0.7, 1, len(ends))
        for one in np.argsort(-shares, kind="stable")[: 2 * k].tolist():
            rows = self._members[ends[one] - self._sizes[one] : ends[one]]
            if block < k and len(new := rows[labels[rows] < 0]):
                labels[new], block = block, block + 1
        return labels.clip(0)


def _lightened(
    search: heaviest.State, order: Array, weights: Array, work_for_a_row: int
) -> Generator[int, None, Weights]:
    search.order[:], search.weight[:], search.tally[:] = order, weights, 0
    while search.tally[DONE] < len(order):
        before = int(search.tally[WORK])
        heaviest.lighten(search, work_for_a_row, before + turn())
        yield 100_000 + int(search.tally[WORK]) - before
    rows = order[search.weight[order] > 0]
    return Weights(rows, search.weight[rows])
