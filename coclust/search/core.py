"""The few rows and columns that a search really works on.

Any submatrix is a relaxation: if it has no solution of cost c, the matrix has none.
"""

import math
from typing import Self

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.windows import reach
from coclust.search.kernels.vectors import LEAST, MOST
from coclust.support.arrays import Array, number_values

_SHORT_SIDE = 256  # up to here, taking every line costs less than finding out which matter
_SHORT_ORDERED_SIDE = 1024  # any of its lines may decide where a cut falls
_FIRST_LINES = 32  # beyond one for each block; more take fewer rounds, each of them slower
_MOST_FIRST_BLOCKS = 1024  # or a side with very many would not leave the core small enough
_LEVELS = MOST - LEAST  # the most that 16 bits tell apart


class Core:
    """A submatrix that starts with the best ranked lines, and grows by those that do not fit.

    `lines` numbers its rows and then its columns as lines of the matrix. `version` changes whenever
    `short_spans` would. The lines of an ordered side stay in their order.
    """

    def __init__(self, problem: Problem, rows: Array, columns: Array) -> None:
        self.problem, self.rows, self.columns = problem, rows, columns
        self.version = self._work = 0
        self._sharp: list[Value] = []  # values that must begin a level, to show a hidden conflict
        self._cut_out()

    @classmethod
    def narrow(cls, problem: Problem, ranking: tuple[Array, Array]) -> Self:
        """With all of a short side, and a few dozen lines of a long one."""
        return cls(problem, *_best(problem, ranking, 0))

    @classmethod
    def wide(cls, problem: Problem, ranking: tuple[Array, Array]) -> Self:
        """With as many lines of a long side as a short one may have."""
        return cls(problem, *_best(problem, ranking, _SHORT_SIDE))

    @classmethod
    def whole(cls, problem: Problem) -> Self:
        """With every line."""
        return cls(problem, np.arange(problem.m), np.arange(problem.n))

    @property
    def shape(self) -> tuple[int, int]:
        """Its numbers of rows and of columns."""
        return len(self.rows), len(self.columns)

    def add(self, pairs: Array) -> None:
        """Take in these pairs of conflicting cells, given as flat indices, the lower one first."""
        version, (rows, columns) = self.version, np.divmod(pairs, self.problem.n)
        if self.is_blurred:
            is_inside = (np.isin(rows, self.rows) & np.isin(columns, self.columns)).all(axis=1)
            self._sharp += self.problem.high[rows[is_inside, 1], columns[is_inside, 1]].tolist()
            self.version += int(is_inside.any())
        self._append(rows.ravel(), columns.ravel())
        if self.version == version:
            raise RuntimeError("internal error: a solution of the core has a conflict in it")

    def add_lines(self, lines: Array) -> None:
        """Take in those of these lines of the matrix that it lacks."""
        self._append(*self.problem.sides_of(lines))

    def add_best(self, ranking: tuple[Array, Array], count: int) -> None:
        """Take in that many of the best ranked rows, and of the columns."""
        self._append(*_best(self.problem, ranking, count))

    def take_work(self) -> int:
        """What growing has taken since the last call."""
        work, self._work = self._work, 0
        return work

    def spans(self, c: Value) -> Array:
        """The cells at cost c, in the form of `kernels.spans`."""
        if self._alphabet is None:
            return np.array([self._high, self._low + int(c)])
        last = reach(self.problem.scale, self._alphabet, self._alphabet, c) - 1
        return np.array([self._high, last.astype(np.int32)[self._low]])

    @property
    def is_blurred(self) -> bool:
        """Whether it has too many values for `short_spans` to show every conflict."""
        return self._alphabet is not None and len(self._alphabet) > _LEVELS + 1

    @property
    def can_be_sharpened(self) -> bool:
        """Whether levels are left to show the conflicts that `add` is given."""
        return len(self._sharp) < _LEVELS // 2

    def short_spans(self, c: Value) -> Array:
        """The same in 16 bits. If it `is_blurred`, neighbouring values share a level.

        That hides some narrow conflicts and never makes one, so it is one more relaxation. A hidden
        conflict comes to light in the extension, and `add` then gives its value a level of its own.
        """
        spans = self.spans(c)
        if self._alphabet is not None and self.is_blurred:
            is_step = np.zeros(len(self._alphabet), dtype=bool)
            is_step[np.searchsorted(self._alphabet, self._sharp[: _LEVELS // 2])] = True
            values_per_level = math.ceil(len(is_step) / (_LEVELS - int(is_step.sum())))
            is_step[::values_per_level] = True
            spans = is_step.cumsum()[spans]
        return np.asarray((np.minimum(spans, _LEVELS) + LEAST).astype(np.int16))

    def _append(self, rows: Array, columns: Array) -> None:
        shape = self.shape
        self.rows, self.columns = _appended(self.rows, rows), _appended(self.columns, columns)
        if self.shape != shape:
            self._cut_out()

    def _cut_out(self) -> None:
        problem = self.problem
        if problem.cut_side == 0:
            self.rows = np.sort(self.rows)
        elif problem.cut_side == 1:
            self.columns = np.sort(self.columns)
        cells = np.ix_(self.rows, self.columns)
        sides = (problem.low, problem.high) if problem.has_missing else (problem.low,)
        values = np.stack([side[cells] for side in sides])
        self._alphabet: Array | None = None
        if problem.scale.units_per_one is not None and problem.span <= _LEVELS:
            codes = values - problem.extremes[0]
        else:  # ranks compare like the values, and `reach` applies the exact test
            self._alphabet, codes = number_values(values)
        codes = codes.astype(np.int32)
        self._low, self._high = codes[0], codes[-1]
        self.lines = np.concatenate([self.rows, problem.m + self.columns])
        self.version += 1
        self._work += values.size * (5 if self._alphabet is None else 50)


def _best(problem: Problem, ranking: tuple[Array, Array], at_least: int) -> tuple[Array, Array]:
    rows, columns = (
        ranked
        if len(ranked) <= (_SHORT_ORDERED_SIDE if side == problem.cut_side else _SHORT_SIDE)
        else ranked[: max(_FIRST_LINES + min(blocks, _MOST_FIRST_BLOCKS), at_least)]
        for side, (ranked, blocks) in enumerate(zip(ranking, (problem.k, problem.l), strict=True))
    )
    return rows, columns


def _appended(lines: Array, more: Array) -> Array:
    new = sorted(set(more.tolist()).difference(lines.tolist()))
    return np.concatenate([lines, new]) if new else lines
