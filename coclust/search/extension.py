"""From a solution on part of the matrix to one on all of it, or to cells that are in the way."""

from typing import Any, cast

import numpy as np

from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.base.strips import Strips
from coclust.search.kernels import jit, placing
from coclust.search.kernels.placing import HIGH, LOW
from coclust.support import floats
from coclust.support.arrays import Array, Labels

_ENOUGH_MISFITS = 500  # to pick bad ones from; looking further would cost a pass over the matrix
_STEP_WORK = 4_000_000  # between two looks at the clock
_INTERPRETER_SLOWDOWN = 100
_WORK_PER_RUN = 20_000


class Extension:
    """Fits lines into a partial solution greedily. `work` is what the last `extend` took."""

    def __init__(self, search: Search, effort: Effort, ranking: tuple[Array, Array]) -> None:
        self._search, self._effort, self._ranking = search, effort, ranking
        problem = search.problem
        self._state = placing.new_state(
            problem.low, problem.high, problem.k, problem.l, *problem.extremes
        )
        self._wide = problem.low.dtype == object
        self.work = 0

    def extend(
        self,
        rows: Array,
        columns: Array,
        labels: Labels,
        c: Value,
        most: int,
        may_conflict: bool = False,
    ) -> Array | None:
        """Keep the labels of `rows` and `columns`, place the other lines, and report the solution.

        If that fails, return up to `most` pairs (low cell, high cell), the worst first. Each pair
        conflicts and shares a cluster, so the partial solution cannot have accounted for both.
        `may_conflict` says that such pairs can lie within `rows` and `columns` too.

        An ordered side that is not placed in full is cut anew. If that fails, the pairs are instead
        one for each cut that it would need, and they count only together.
        """
        problem, state = self._search.problem, self._state
        self.work = 30_000 + 10 * (problem.m + problem.n)
        if problem.cut_side is not None:
            cut = self._with_cuts(problem.cut_side, [rows, columns], labels, c)
            if not isinstance(cut, tuple):
                return cut
            rows, columns, labels = cut
        if len(labels) == problem.m + problem.n and not may_conflict:
            state.label[np.concatenate([rows, problem.m + columns])] = labels
            self._accept(c)
            return None
        # The kernel subtracts floats plainly. It first takes near-ties for conflicts; if nothing
        # else is in the way, it takes them to fit. Either way, its findings are checked exactly.
        for bias in (1, -1) if problem.scale.noise else (0,):
            if fits := self._place(rows, columns, labels, c, bias):
                too_wide = problem.scale.exceeds(state.window[HIGH], state.window[LOW], c)
                pairs = state.holder.T[too_wide]
            else:
                misfits = np.flatnonzero(state.excess)
                pairs = state.pair[misfits[np.argsort(-state.excess[misfits], kind="stable")]]
                highs, lows = state.high[pairs[:, HIGH]], state.low[pairs[:, LOW]]
                pairs = pairs[problem.scale.exceeds(highs, lows, c)]
            if len(pairs):
                return np.asarray(pairs[:most])
            if fits:
                break
        self._accept(c)  # a misfit of the last pass is a true one, and would have given a pair
        return None

    def _with_cuts(
        self, side: int, lines: list[Array], labels: Labels, c: Value
    ) -> tuple[Array, Array, Labels] | Array:
        """The rows, columns and labels with all of the ordered side; or the pairs in the way."""
        turned, own = self._search.problem.turned(side), np.split(labels, [len(lines[0])])
        if len(lines[side]) < turned.m or own[side].min() < 0:
            free = lines[1 - side]
            self.work += _WORK_PER_RUN * turned.k + 10 * turned.m * len(free)
            strips = Strips(turned.part(slice(None), free), own[1 - side])
            if (runs := strips.rows_within(c)) is None:
                i, j = strips.in_the_way(c)
                return np.asarray(free[j] * turned.m + i if side else i * turned.n + free[j])
            lines[side], own[side] = np.arange(turned.m), runs
        return lines[0], lines[1], np.concatenate(own)

    def _place(self, rows: Array, columns: Array, labels: Labels, c: Value, bias: int) -> bool:
        """Whether all lines fit. `bias` is 1 to overrate each range, and -1 to underrate it."""
        state, problem = self._state, self._search.problem
        state.label[:] = -1
        state.label[np.concatenate([rows, problem.m + columns])] = labels
        state.window[:] = state.empty[:, None]
        state.excess[:] = 0
        new_rows, new_columns = (
            ranked[state.label[first + ranked] < 0]
            for ranked, first in zip(self._ranking, (0, problem.m), strict=True)
        )
        if problem.is_ungrouped[0]:
            state.label[new_rows] = new_rows
        if problem.is_ungrouped[1]:
            state.label[problem.m + new_columns] = new_columns
        limit: tuple[Value, Value] = c, 0
        if not self._wide:
            limit = float(c) + (floats.LEAST_SLACK if bias < 0 else 0), bias * floats.SLACK
        every_column = np.concatenate([columns, new_columns])
        return self._fits(1, every_column, rows, *limit) and self._fits(
            0, new_rows, np.arange(problem.n), *limit
        )

    def _accept(self, c: Value) -> None:
        search = self._search
        self.work += 50_000 + 2 * search.problem.low.size
        search.accept(
            self._state.label[: search.problem.m], self._state.label[search.problem.m :], c
        )

    def _fits(self, side: int, lines: Array, others: Array, c: Value, slack: Value) -> bool:
        each = 3 * len(others) + 2 * self._state.window.shape[1]
        step = 1 + _STEP_WORK // each
        short_step = 1 + step // _INTERPRETER_SLOWDOWN
        place = placing.place
        if self._wide:  # Integers beyond float64 stay exact only in the interpreter.
            place = cast(Any, place).__wrapped__
            step = short_step
        # The interpreter looks at the clock more often. It still stops at the same line as
        # compiled code, so that the result does not depend on what is compiled.
        lines_per_call = step if jit.is_compiled("place") else short_step

        misfits = 0
        for start in range(0, len(lines), step):
            part = lines[start : start + step]
            for first in range(0, len(part), lines_per_call):
                self._effort.check_time()
                called = part[first : first + lines_per_call]
                misfits += place(self._state, side, called, others, c, slack)
            self.work += each * len(part)
            if misfits >= _ENOUGH_MISFITS:
                break
        return misfits == 0
