"""The threshold encoding: O(kℓ) clauses for each cell, not for each pair of cells.

Each cluster has ordered variables "holds an entry ≥ v" and "holds an entry ≤ v". A cell implies
the threshold of its value in whichever cluster it lands, and the cost bound is binary clauses
between thresholds. Cells may enter at any time and c may fall; both only add clauses.
"""

from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.windows import reach
from coclust.methods.sat.formula import Clauses
from coclust.support.arrays import Array, row_chunks


class ThresholdEncoding:
    """Says that the cells which have entered allow a cost of at most c."""

    def __init__(self, problem: Problem, formula: Clauses, c: Value) -> None:
        self._problem, self._formula, self.c = problem, formula, c
        self.rows, self.columns = (
            Lines(formula, side.k, side.cut_side == 0) for side in (problem, problem.T)
        )
        self._at_most = _Ladder(formula, problem, implies_next=True)
        self._at_least = _Ladder(formula, problem, implies_next=False)
        self._exclusions: set[tuple[Value, Value]] = set()

    @property
    def cells(self) -> int:
        """How many have entered."""
        return len(self._at_most.cells | self._at_least.cells)

    def add_cells(self, low_cells: Array, high_cells: Array) -> None:
        """Account for these cells, as flat indices, as the low or the high end of a conflict."""
        problem = self._problem
        clauses = 4 * (len(low_cells) + len(high_cells)) * problem.k * problem.l
        self._formula.reserve(clauses, "the threshold encoding")
        for ladder, values, cells in (
            (self._at_most, problem.low, low_cells),
            (self._at_least, problem.high, high_cells),
        ):
            new = np.array(sorted(set(cells.tolist()) - ladder.cells), dtype=np.int64)
            ladder.cells.update(new.tolist())
            for part in row_chunks(len(new), problem.k * problem.l):
                i, j = np.divmod(new[part], problem.n)
                x, y = self.rows.choices(i), self.columns.choices(j)
                self._formula.add(-x[:, :, None], -y[:, None, :], ladder.at(values[i, j].tolist()))
        self.lower_cost(self.c)

    def lower_cost(self, c: Value) -> None:
        """Exclude each low threshold together with the first high one more than c above it."""
        self.c = c
        lows, highs = (
            np.array(ladder.values, dtype=self._problem.low.dtype)
            for ladder in (self._at_most, self._at_least)
        )
        first = reach(self._problem.scale, highs, lows, c)
        # Of the lows that share that high threshold, the last stands for all.
        tight = (first < len(highs)) & (np.diff(first, append=-1) != 0)
        pairs = zip(lows[tight].tolist(), highs[first[tight]].tolist(), strict=True)
        new = [pair for pair in pairs if pair not in self._exclusions]
        self._exclusions.update(new)
        if new:
            low, high = zip(*new, strict=True)
            self._formula.add(-self._at_most.at(list(low)), -self._at_least.at(list(high)))


class Lines:
    """The block variables of the rows, or of the columns, that have entered."""

    def __init__(self, formula: Clauses, blocks: int, is_ordered: bool = False) -> None:
        self._formula, self._blocks, self.is_ordered = formula, blocks, is_ordered
        self._choices: dict[int, Array] = {}
        self._pinned: int | None = None
        self._used_so_far: Array | None = None

    @property
    def entered(self) -> Array:
        """The lines that have variables, in the order in which they got them."""
        return np.array(list(self._choices), dtype=np.int64)

    def pin(self, clique: Array) -> None:
        """Break the symmetry of blocks, before any line has entered.

        Lines that all conflict are in different blocks, which may as well be the first ones. The
        other blocks may as well be opened in order, by the lines in the order that they enter.
        An ordered side has no such symmetry.
        """
        if self.is_ordered:
            return
        choices = self.choices(clique)
        own = np.eye(len(clique), self._blocks, dtype=bool)
        self._formula.add(np.where(own, choices, -choices))
        self._pinned = len(clique)

    def choices(self, lines: Array) -> Array:
        """The variables of these lines, by line and block. New lines enter."""
        for line in lines.tolist():
            if line not in self._choices:
                self._choices[line] = self._enter()
                if self.is_ordered:
                    self._keep_in_order(line)
        table = [self._choices[line] for line in lines.tolist()]
        return np.array(table, dtype=np.int64).reshape(-1, self._blocks)

    def _keep_in_order(self, line: int) -> None:
        """The first block that a line may go in is not before that of the line before it."""
        self._formula.reserve(len(self._choices) * self._blocks**2 // 20, "the order of the blocks")
        order = sorted(self._choices)
        at = order.index(line)
        for earlier, later in pairwise(order[max(at - 1, 0) : at + 2]):
            for block, choice in enumerate(self._choices[later][:-1]):
                self._formula.add(-choice, *self._choices[earlier][: block + 1])

    def _enter(self) -> Array:
        choice = self._formula.variables(self._blocks)
        self._formula.add(*choice)
        if self._pinned is not None and self._blocks - self._pinned > 1:
            free = choice[self._pinned :]
            used = self._formula.variables(len(free) - 1)
            if self._used_so_far is None:
                self._formula.add(-free[1:])
                self._formula.add(-used, free[:-1])
            else:
                self._formula.add(-free[1:], self._used_so_far)
                self._formula.add(-used, free[:-1], self._used_so_far)
            self._used_so_far = used
        return choice


class _Ladder:
    """Thresholds in order of value, each a k × ℓ table of variables that implies a neighbour."""

    def __init__(self, formula: Clauses, problem: Problem, implies_next: bool) -> None:
        self._formula, self._shape = formula, (problem.k, problem.l)
        self._sign = 1 if implies_next else -1
        self._rungs: dict[Value, Array] = {}
        self.values: list[Value] = []
        self.cells: set[int] = set()

    def at(self, values: list[Value]) -> Array:
        new = sorted(set(values).difference(self._rungs))
        if new:
            self._rungs.update(
                zip(new, self._formula.variables(len(new), *self._shape), strict=True)
            )
            self.values = sorted(self.values + new)
            links = {bisect_left(self.values, value) for value in new}
            links |= {bisect_right(self.values, value) for value in new}
            upper = sorted(links - {0, len(self.values)})
            if upper:
                below = self._stack([self.values[place - 1] for place in upper])
                above = self._stack([self.values[place] for place in upper])
                self._formula.add(-self._sign * below, self._sign * above)
        return self._stack(values)

    def _stack(self, values: list[Value]) -> Array:
        return np.stack([self._rungs[value] for value in values])
