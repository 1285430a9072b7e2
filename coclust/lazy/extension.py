"""From a solution on part of the matrix to one on all of it, or to cells that are in the way."""

from typing import Any, cast

import numpy as np

from coclust.arrays import Array, Labels
from coclust.kernels import jit, placing
from coclust.lazy.stage import Context
from coclust.scale import Value

_ENOUGH_MISFITS = 500  # to pick bad ones from; looking further would cost a pass over the matrix
_STEP_WORK = 4_000_000


class Extension:
    def __init__(self, context: Context) -> None:
        self._context = context
        problem = context.search.problem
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
        """
        state, search = self._state, self._context.search
        m, n = search.problem.m, search.problem.n
        self.work = 30_000 + 10 * (m + n)
        state.label[:] = -1
        state.label[np.concatenate([rows, m + columns])] = labels
        if len(labels) == m + n and not may_conflict:
            self._accept(c)
            return None
        state.window[:] = state.empty[:, None]
        state.excess[:] = 0
        new_rows, new_columns = (
            ranked[state.label[first + ranked] < 0]
            for ranked, first in zip(self._context.ranking, (0, m), strict=True)
        )
        if self._fits(1, np.concatenate([columns, new_columns]), rows, c) and self._fits(
            0, new_rows, np.arange(n), c
        ):
            self._accept(c)
            return None
        misfits = np.flatnonzero(state.excess)
        return state.pair[misfits[np.argsort(-state.excess[misfits], kind="stable")[:most]]]

    def _accept(self, c: Value) -> None:
        search = self._context.search
        self.work += 50_000 + 2 * search.problem.low.size
        search.accept(
            self._state.label[: search.problem.m], self._state.label[search.problem.m :], c
        )

    def _fits(self, side: int, lines: Array, others: Array, c: Value) -> bool:
        # Integers beyond float64 stay exact only in the interpreter.
        place = cast(Any, placing.place).__wrapped__ if self._wide else placing.place
        is_fast = jit.is_compiled() and not self._wide
        each = 3 * len(others) + 2 * self._state.window.shape[1]
        step, misfits = 1 + _STEP_WORK // each // (1 if is_fast else 100), 0
        for start in range(0, len(lines), step):
            self._context.effort.check_time()
            part = lines[start : start + step]
            misfits += place(self._state, side, part, others, c if self._wide else float(c))
            self.work += each * len(part)
            if misfits >= _ENOUGH_MISFITS:
                break
        return misfits == 0
