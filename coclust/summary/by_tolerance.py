"""The fewest rows that keep a given cost."""

import itertools
import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from coclust.base.labels import numbered
from coclust.base.problem import Problem
from coclust.base.scoring import cluster_extremes, score
from coclust.base.search import Effort, KeptProof, OutOfTime, Search
from coclust.base.strips import Strips
from coclust.search import loading
from coclust.summary import by_size, outliers
from coclust.summary.packing import Packing
from coclust.summary.task import Grouping, Task, searched
from coclust.support.arrays import Array, Labels

# The work of packing in the first round, which grows with the pairs of rows up to so many rows.
_FIRST_WORK, _WORK_PER_PAIR, _MOST_ROWS = 5_000_000, 30, 4000
_FEW_BLOCKS = 40  # up to here branching raises the bound past the cover's, and gets most time
_HARD_ROWS_PER_BLOCK = 20, 50
_ROUNDS_WITHOUT_A_LIMIT = 3  # of packing many blocks; then the exact search gets all that it needs
_FIRST_SECONDS = 0.4  # for a question in the first round, under a time limit
_MERGING_SHARES = 0.3, 0.4, 1.0  # of the time that is left, for each search with cells kept apart
_SECONDS_FOR_COLUMNS = 0.5  # at least; without them there is no answer at all


class TooFewColumns(Exception):
    """Even with a block for each row, no blocks of columns were found that keep the cost."""

    def __init__(self, best: Grouping) -> None:
        self.best = best


def run(task: Task, c: int, most_apart: int, near: Labels | None = None) -> None:
    """Search. With cells to keep apart, alternate between choosing those and searching the rest.

    Those blocks of the labels `near` that keep the cost are started from.
    """
    apart, columns = _columns_within(task, c, most_apart)
    problem = task.problem(len(task.table), apart)
    rows = _first_rows(problem, columns, c)
    if near is not None:
        low, high = cluster_extremes(problem, near, columns)
        is_kept = (high - low).max(axis=1)[near] <= c
        rows = np.unique(np.where(is_kept, -1 - near, rows), return_inverse=True)[1]
    for share in _MERGING_SHARES if most_apart else (1.0,):
        count = _Count(task, apart, problem, c, rows, columns)
        count.run(task.share_of_effort(share))
        rows, columns = count.rows, count.columns
        if share < 1:
            more, merged = outliers.merging(problem, rows, columns, c, most_apart - apart.sum())
            if not more.any() and count.is_settled:
                return
            apart, rows = apart | more, merged
            problem = task.problem(problem.m, apart)


def _columns_within(task: Task, c: int, most_apart: int) -> tuple[Array, Labels]:
    """Blocks of columns that keep the cost while each row has its own, and cells to keep apart."""
    (m, n), nothing = task.table.shape, np.zeros(task.table.shape, dtype=bool)
    if task.l == n:
        return nothing, np.arange(n)
    alone = replace(task, effort=task.share_of_effort(0.5), on_progress=lambda _: None)
    alone.effort.deadline = max(alone.effort.deadline, time.monotonic() + _SECONDS_FOR_COLUMNS)
    problem = task.problem(m, nothing)
    if (search := searched(problem, alone.effort, min(c, problem.span))).upper <= c:
        return nothing, search.columns
    by_size.run(alone, m, most_apart)  # for cells to keep apart, or to say what error is possible
    best = cast(Grouping, alone.best)
    if score(best.problem, best.rows, best.columns) > c:
        raise TooFewColumns(
            best if best.apart.any() else best._replace(bound=max(best.bound, search.lower))
        )
    return best.apart, best.columns


def _first_rows(problem: Problem, columns: Labels, c: int) -> Labels:
    """A solution that takes no search: rows share a block if they lie in the same boxes."""
    if problem.in_order[0]:  # then the longest runs are the best for these columns
        return cast(Labels, Strips(problem, columns).rows_within(c))
    low, high = (
        ends // (c + 1) for ends in cluster_extremes(problem, np.arange(problem.m), columns)
    )
    is_alone = (low < high).any(axis=1)
    boxes = np.column_stack([low, high, is_alone * np.arange(1, problem.m + 1)])
    if boxes.dtype == object:
        boxes = np.unique(boxes, return_inverse=True)[1].reshape(boxes.shape)
    return np.unique(boxes, axis=0, return_inverse=True)[1].ravel()


def _about_all_rows(proof: KeptProof | None, rows: Array, whole: Problem) -> KeptProof | None:
    """A proof about some rows of a problem, as one about the whole."""
    if proof is None or (proof.weights and proof.weights.are_columns):
        return proof
    if proof.weights:
        return proof._replace(weights=replace(proof.weights, lines=rows[proof.weights.lines]))
    proof.tree.renumber_rows(rows)
    return proof._replace(problem=whole)


class _Count:
    """One search for the fewest blocks. `rows` keeps the cost, and `least` blocks are needed."""

    def __init__(
        self, task: Task, apart: Array, problem: Problem, c: int, rows: Labels, columns: Labels
    ) -> None:
        self._task, self._apart, self._problem = task, apart, problem
        self._c = min(c, problem.span)
        self.rows, self.columns, self.least = np.arange(problem.m), columns, 1
        self._proof: KeptProof | None = None
        self._found(rows, columns)

    @property
    def blocks(self) -> int:
        return int(self.rows.max()) + 1

    @property
    def is_settled(self) -> bool:
        return self.least == self.blocks

    def run(self, effort: Effort) -> None:
        """In rounds that double in length: packing first, and then exact questions."""
        problem, has_limit = self._problem, effort.deadline < math.inf
        if problem.in_order[0] and problem.is_ungrouped[1]:  # the longest runs are the fewest
            self._found(_first_rows(problem, self.columns, self._c), self.columns)
            self._refuted(self.blocks - 1, None)
        with suppress(OutOfTime):
            packing = None if problem.in_order[0] or self.is_settled else self._packing(effort)
            stages = (packing.pack(), packing.bound()) if packing else ()
            for done in itertools.count():
                seconds = _FIRST_SECONDS * 2**done if has_limit else math.inf
                if packing is None:
                    self._ask_from_both_ends(effort, seconds)
                else:
                    work = _FIRST_WORK + _WORK_PER_PAIR * min(problem.m, _MOST_ROWS) ** 2
                    for stage in stages:
                        self._advance(stage, packing, work << done * (not self._has_few), effort)
                    if self._has_few:
                        self._refute_on_hard_rows(packing, effort, seconds, done)
                    if self._needs_all_rows(has_limit, done):
                        self._ask_from_both_ends(effort, seconds if self._has_few else seconds / 4)
                if self.is_settled:
                    return
                effort.check_time()

    def _needs_all_rows(self, has_limit: bool, done: int) -> bool:
        """Whether exact questions about the whole table are worth their time in this round."""
        if not has_limit:
            return self._has_few or done >= _ROUNDS_WITHOUT_A_LIMIT
        return not (self._is_tall and self._problem.is_ungrouped[1])

    @property
    def _has_few(self) -> bool:
        return self.least <= _FEW_BLOCKS

    @property
    def _is_tall(self) -> bool:
        """Whether the hard rows are only a part of all."""
        return self._problem.m > _HARD_ROWS_PER_BLOCK[0] * min(self.least, _FEW_BLOCKS)

    def _packing(self, effort: Effort) -> Packing:
        loading.before_colouring(self._problem.m, self._problem.low.size, effort)
        random = np.random.default_rng(effort.options.seed)
        return Packing(self._problem, self._c, self.rows, self.columns, random)

    def _advance(self, stage: Iterator[int], packing: Packing, work: int, effort: Effort) -> None:
        while work > 0 and not self.is_settled:
            effort.check_time()
            work -= next(stage, work)
            if packing.blocks < self.blocks:
                self._found(packing.labels, packing.columns)
            if packing.least > self.least:
                self._refuted(packing.least - 1, KeptProof(self._c, None, None, packing.proved))

    def _refute_on_hard_rows(
        self, packing: Packing, effort: Effort, seconds: float, done: int
    ) -> None:
        """What some rows do not allow, all do not; and the proof is far shorter on the right ones.

        No one number of rows is best, so the rounds take turns with two.
        """
        count = _HARD_ROWS_PER_BLOCK[done % 2] * self.least
        # The proof is kept, since `certify` would not know on which rows to look for it.
        effort = effort.with_options(keep_proof=True, without=["local_search"])
        while self._is_tall and not self.is_settled:
            rows, problem = packing.hardest(count), replace(self._problem, k=self.least)
            search = self._decide(problem.part(rows, slice(None)), effort, seconds)
            if search.lower > self._c:
                self._refuted(problem.k, _about_all_rows(search.proof, rows, problem))
            elif not search.finished:
                return
            elif len(rows) == problem.m:
                self._found(search.rows[np.argsort(rows, kind="stable")], search.columns)
            else:
                count *= 2

    def _ask_from_both_ends(self, effort: Effort, seconds: float) -> None:
        """Bisect while the answers come. After a hard question, try nearer an end of the gap."""
        for is_top in (True, False):
            parts = 2
            while not self.is_settled:
                stride = (self.blocks - self.least) // parts
                k = self.blocks - max(stride, 1) if is_top else self.least + stride
                search = self._decide(replace(self._problem, k=k), effort, seconds)
                if search.upper <= self._c:
                    self._found(search.rows, search.columns)
                elif search.finished:
                    self._refuted(k, search.proof)
                elif stride <= is_top:
                    break
                else:
                    parts *= 4

    def _decide(self, problem: Problem, effort: Effort, seconds: float) -> Search:
        effort.check_time()
        deadline = min(effort.deadline, time.monotonic() + seconds)
        return searched(problem, replace(effort, deadline=deadline), min(self._c, problem.span))

    def _found(self, rows: Labels, columns: Labels) -> None:
        if score(self._problem, rows, columns) > self._c:
            raise RuntimeError("internal error: a grouping breaks the tolerance")
        self.rows, self.columns = numbered(rows, len(np.unique(rows))), columns
        self._report()

    def _refuted(self, k: int, proof: KeptProof | None) -> None:
        self.least, self._proof = k + 1, proof
        self._report()

    def _report(self) -> None:
        if self.least > self.blocks:
            raise RuntimeError("internal error: a grouping beats a proved bound")
        problem = replace(self._problem, k=self.blocks)
        self._task.keep(
            Grouping(self._apart, problem, self.rows, self.columns, self.least, self._proof)
        )
