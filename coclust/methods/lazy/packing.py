"""The stage that improves the best solution by local search, and keeps its blocks of columns."""

from collections.abc import Generator
from enum import Enum, auto

import numpy as np

from coclust.methods.lazy.gap import Question
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage, work_of_scoring
from coclust.search import MOST_GRAPH_ROWS, Packer
from coclust.support.arrays import Array, Labels

# A stride says how far beyond the best solution to aim, as a share of the gap. After a failure with
# the shortest it is 0, which asks for the least improvement.
_LONGEST_STRIDE = 1 / 4
_DESCENDING_STRIDE = 1 / 16
_SHORTEST_STRIDE = 1 / 32
# An attempt may place each row so many times, and take this share of all earlier work on top.
_FIRST_PASSES = 3
_PATIENCE = 1 / 8
_WORK_OF_A_FAILURE = 100_000


class _Outcome(Enum):
    EASY = auto()
    HARD = auto()
    FAILED = auto()


class Packing:
    """One worker's local search. It knows how well that is paying."""

    def __init__(self, side: Side) -> None:
        self._side = side
        self._work = 0
        # After a failure too the labels are near a solution, so the next attempt keeps them.
        self._rows, self._columns = side.gap.labels
        self.is_descending = True
        """Whether it still gains in long strides."""

    def stage(self) -> Stage:
        """Aim further after an easy success, and less far after a failure."""
        gap = self._side.gap
        stride = _LONGEST_STRIDE
        best = None
        while True:
            if best != gap.highest:
                best = gap.highest
                self._rows, self._columns = gap.labels
            question = gap.aim(stride)
            outcome = yield from self._attempt(question)
            if outcome is _Outcome.EASY:
                stride = min(max(2 * stride, _SHORTEST_STRIDE), _LONGEST_STRIDE)
            elif outcome is _Outcome.FAILED:
                stride = stride / 2 if stride > _SHORTEST_STRIDE else 0
                self.is_descending = stride >= _DESCENDING_STRIDE and question != best
                yield _WORK_OF_A_FAILURE

    def _attempt(self, question: Question) -> Generator[int, None, _Outcome]:
        side = self._side
        k, c = question
        self._rows = _without_smallest_blocks(self._rows, k)
        if side.problem.m <= MOST_GRAPH_ROWS:
            graph = yield from side.build_graph(c, self._columns)
            if graph is None:
                return _Outcome.FAILED
            packer = Packer.of_graph(graph.fits, k, side.worker.random)
            outcome = yield from self._pack(packer, graph.rows)
            self._rows = graph.labels_of_all(packer.labels)
        else:
            spans = side.spans.in_blocks(c, self._columns)
            yield 4 * side.problem.low.size
            if spans is None:
                return _Outcome.FAILED
            packer = Packer.of_spans(spans, k, side.worker.random)
            del spans  # The packer has a copy, and these are large.
            outcome = yield from self._pack(packer, np.arange(side.problem.m))
            self._rows = packer.labels

        if packer.is_done:
            side.gap.accept(self._rows, self._columns, c)
            yield work_of_scoring(side.problem)
        return outcome

    def _pack(self, packer: Packer, rows: Array) -> Generator[int, None, _Outcome]:
        """Run a packer of these rows until it is done, out of patience, or overtaken."""
        side = self._side
        best = side.gap.highest
        yield packer.restart(self._rows[rows], side.weight[rows])

        patience = _FIRST_PASSES * packer.pass_work + int(_PATIENCE * self._work)
        spent = 0
        while spent < patience and not packer.is_done and best == side.gap.highest:
            work = packer.advance(min(side.worker.turn, patience))
            spent += work
            side.weight[:] = 1
            side.weight[rows] = packer.weight
            yield work
        self._work += spent
        if not packer.is_done:
            return _Outcome.FAILED
        return _Outcome.EASY if spent < patience / 4 else _Outcome.HARD


def _without_smallest_blocks(rows: Labels, k: int) -> Labels:
    """Return labels with at most k blocks. The rows of the others are put in the last."""
    if rows.max() < k:
        return rows
    by_size = np.argsort(-np.bincount(rows), kind="stable")
    rank = np.argsort(by_size, kind="stable")
    return np.asarray(np.minimum(rank[rows], k - 1))
