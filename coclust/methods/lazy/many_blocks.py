"""The stages that treat one side as a graph to colour. They say "rows" for either side.

`greedy` and `packing` get a good solution quickly, the latter at any size. `covering` raises the
bound. `rounding` finds the last few percent of the cost, from what the cover says about the rows.
"""

import itertools
from collections.abc import Generator
from functools import cached_property

import numpy as np

from coclust.base.scale import Value
from coclust.methods.bounds import cut_anew
from coclust.methods.lazy.stage import Stage, aim, luby
from coclust.search import MOST_GRAPH_ROWS, Context, Core, Cover, Graph, Greedy, Packer, Weights
from coclust.support.arrays import Array, Labels

_LONGEST_STRIDE, _SHORT_STRIDE, _SHORTEST_STRIDE = 1 / 4, 1 / 16, 1 / 256
_ROUNDS, _FEW_ATTEMPTS = 8, 4  # of the cover before it is worth rounding, and of rounding it
_PATIENCE = 32, 128, 512, 2048  # rounds of the cover, before a cost is put off
_CLOSE_ENOUGH = 64  # a side by itself is coloured to within one part in so many of its cost
_RANKING_WORK = 200  # for each cell, to make a core of the whole matrix
_SAMPLE = 2000  # rows for the cover, beyond k, of a side that has too many for a graph


def each_side_by_itself(context: Context) -> Stage:
    """Colour each side greedily as if the other were ungrouped, and offer the two together."""
    search = context.search
    labels = [search.rows, search.columns]
    for number, side in enumerate((search.problem, search.problem.T)):
        if side.cut_side == 0 or not Greedy.suits(side, context.effort.options.memory_limit):
            continue
        greedy = Greedy(side)
        yield from greedy.measure()
        failed, reached = -1, greedy.level_of(search.upper)
        while reached - failed > 1 + reached // _CLOSE_ENOUGH:
            if (found := (yield from greedy.colour(level := (failed + reached) // 2))) is None:
                failed = level
            else:
                labels[number], reached = found, level
    search.offer(*cut_anew(search, *labels))


class Colouring:
    """One worker's stages for one side."""

    def __init__(self, context: Context, of_columns: bool) -> None:
        self._context, self._search, self._of_columns = context, context.search, of_columns
        self.problem = self._search.problem.T if of_columns else self._search.problem
        self.is_descending = "local_search" not in context.effort.options.without
        """Whether `packing` still gains in long strides."""
        self._idle_at: Value = None

    @property
    def is_idle(self) -> bool:
        """Whether the best solution's blocks of columns are known to allow no lower cost."""
        return bool(self._idle_at == self._search.upper)

    def greedy(self) -> Stage:
        """Bisect for the lowest cost that greedy colouring reaches, with the columns ungrouped."""
        search, greedy = self._search, Greedy(self.problem)
        yield from greedy.measure()
        failed, reached = greedy.level_of(search.lower) - 1, greedy.level_of(search.upper)
        level = (failed + reached) // 2 if search.goal is None else greedy.level_of(search.goal)
        while failed < level <= reached:
            if (rows := (yield from greedy.colour(level))) is None:
                failed = level
            else:
                yield self._accept(rows, np.arange(self.problem.n), self.problem.span)
                reached = level
            reached = min(reached, greedy.level_of(search.upper))
            if search.goal is not None or reached - failed <= 1:
                return
            level = (failed + reached) // 2

    def packing(self) -> Stage:
        """Lower the cost of the best solution in strides, keeping its blocks of columns."""
        search, packer, stride, best, total = self._search, self._packer, _LONGEST_STRIDE, None, 0
        if self.problem.is_ungrouped[1]:  # counted in advance, so that `greedy` goes first
            yield _RANKING_WORK * self.problem.low.size
        while True:
            if best != search.upper:
                best, (rows, columns) = search.upper, self._best_labels()
            c, patience, spent = aim(search, stride), packer.pass_work + total // 8, 0
            if (spans := self._spans(c, columns)) is not None:
                yield packer.restart(spans, rows)
                spent = yield from self._pack(packer, patience)
                rows, total = packer.labels, total + spent  # after a failure too, they are near
            if spans is not None and packer.is_done:
                yield self._accept(rows, columns, c)
                stride = min(2 * stride, _LONGEST_STRIDE) if spent < patience / 4 else stride
            else:
                stride = max(stride / 2, _SHORTEST_STRIDE)
                self.is_descending = stride >= _SHORT_STRIDE and c < search.target
                yield 100_000

    def covering(self) -> Stage:
        """Bisect for the highest cost that the cover refutes, and end when that is found.

        The cover converges slowly near its limit. So a cost that takes long is put off, lower ones
        are tried first, and then it gets more rounds.
        """
        search, scale, in_vain = self._search, self.problem.scale, self._search.upper
        for rounds in _PATIENCE:
            put_off, is_last = in_vain, False
            while search.lower < (top := min(put_off, search.upper)) and not is_last:
                is_near = search.lower >= scale.between(0, top, 1 - 1 / (8 * rounds))
                c = scale.between(search.lower, scale.below(top), 1 if is_near else 0.4)
                c, is_last = (c, is_near) if search.goal is None else (search.goal, True)
                if (yield from self._cover(c, rounds)):
                    in_vain = c
                put_off = c if search.lower <= c else put_off
            if put_off == in_vain:
                return

    def _cover(self, c: Value, rounds: int) -> Generator[int, None, bool]:
        """Try to refute c with the columns ungrouped, which holds for any ℓ. True if it cannot."""
        search, rows = self._search, self._hardest_rows()
        core = (
            self._whole
            if len(rows) == self.problem.m
            else Core(self.problem, rows, self._whole.columns)
        )
        graph = yield from Graph.of(core.spans(c))
        cover = Cover(graph.fits, self._context.random)
        for done in range(rounds):
            yield from cover.improve()
            if cover.proved.exceed(self.problem.k):
                yield self._refute(c, cover, rows[graph.rows])
            if c < search.lower:
                break
            if c >= search.upper or (done > 2 and cover.is_within(self.problem.k)):
                return True
        return False

    def rounding(self) -> Stage:
        """Ask for lower costs: by a long stride after an easy success, and else by the least."""
        stride = 0.0
        while self.problem.m <= MOST_GRAPH_ROWS:
            stride = _LONGEST_STRIDE if (yield from self._round(aim(self._search, stride))) else 0

    def _round(self, c: Value) -> Generator[int, None, bool]:
        """Pack the rows that matter, from the cover's sets and with its weights. True if easy."""
        search, random, k = self._search, self._context.random, self.problem.k
        best, columns, is_least = search.upper, self._best_labels()[1], c == search.target
        if (spans := self._spans(c, columns)) is not None:
            graph = yield from Graph.of(spans)
            cover = Cover(graph.fits, random)
            packer = Packer(len(graph.rows), self.problem.l, k, random)
            for attempt in itertools.count(1):
                # Attempts 1, 2, 4, 8, … first improve the cover, which may refute c after all.
                for _ in range(_ROUNDS if luby(attempt) == attempt else 0):
                    yield from cover.improve()
                if cover.proved.exceed(k):
                    break
                if (
                    best != search.upper
                    or c < search.lower
                    or (attempt > _FEW_ATTEMPTS and not is_least)
                ):
                    return False
                packer.weight[:] = 1 + 100 * cover.weight  # as if it had learnt them by evicting
                yield 10_000 * k + packer.restart(spans[:, graph.rows], cover.rounded(k))
                yield from self._pack(packer, 4 * luby(attempt) * packer.pass_work)
                if packer.is_done:
                    yield self._accept(graph.labels_of_all(packer.labels), columns, c)
                    return attempt <= _FEW_ATTEMPTS
            if (
                self.problem.is_ungrouped[1]
                and "cliques" not in self._context.effort.options.without
            ):
                yield self._refute(c, cover, graph.rows)
        if is_least and not self.problem.is_ungrouped[1]:
            self._idle_at = best
        yield 100_000
        return False

    def _pack(self, packer: Packer, patience: int) -> Generator[int, None, int]:
        spent = 0
        while spent < patience and not packer.is_done:
            spent += (work := packer.advance(min(self._context.turn, patience)))
            yield work
        return spent

    @cached_property
    def _whole(self) -> Core:
        return Core.whole(self.problem)

    @cached_property
    def _packer(self) -> Packer:
        return Packer(self.problem.m, self.problem.l, self.problem.k, self._context.random)

    def _hardest_rows(self) -> Array:
        """All, if they are few enough; else the first centres, and those that `packing` blames."""
        if self.problem.m <= MOST_GRAPH_ROWS:
            return np.arange(self.problem.m)
        weight = self._packer.weight.astype(float)
        weight[self._context.ranking[self._of_columns][: self.problem.k + 1]] = np.inf
        return np.argsort(-weight, kind="stable")[: min(_SAMPLE + self.problem.k, MOST_GRAPH_ROWS)]

    def _spans(self, c: Value, columns: Labels) -> Array | None:
        """Of each row in each block of columns. None if some row is too wide by itself."""
        spans = self._whole.spans(c)
        if self.problem.is_ungrouped[1]:
            return spans
        spans = Core.in_blocks(spans, columns)
        return None if (spans[0] > spans[1]).any() else spans

    def _best_labels(self) -> tuple[Labels, Labels]:
        rows, columns = self._search.rows, self._search.columns
        return (columns, rows) if self._of_columns else (rows, columns)

    def _accept(self, rows: Labels, columns: Labels, c: Value) -> int:
        """Returns the work, as does `_refute`."""
        self._search.accept(*((columns, rows) if self._of_columns else (rows, columns)), c)
        return 100_000 + 4 * self.problem.low.size

    def _refute(self, c: Value, cover: Cover, rows: Array) -> int:
        proved = Weights(rows[cover.proved.lines], cover.proved.weights, self._of_columns)
        self._search.refute(c, weights=proved)
        return 100_000
