"""Both bounds on the number of row blocks at one cost, by treating the rows as a graph to colour.

`decide` could find the same for each k in turn. But the graph is the same for all k, and so are the
rows that are hard to place, and it takes long to find those out.
"""

from collections.abc import Generator

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.search import MOST_GRAPH_ROWS, Core, Cover, Graph, Packer, Weights, find_cliques
from coclust.support.arrays import Array, Labels

_FIRST_BLOCKS, _FIRST_PASSES = 8, 3
_TURN = 20_000_000  # of work, between two looks at the clock
_MOST_WEIGHT = 300  # then all are halved, or rows that were hard long ago would count for ever
_ROWS_PER_BLOCK, _CLIQUE_STEPS = 4, 3000  # the first sample has so many rows for each block
_LEAST_GAIN = 0.002  # of the cover's total, over its last rounds
_ROUNDS = 16


class Packing:
    """`labels` always keeps the cost c, and `proved` shows that `least` blocks are needed.

    The blocks of the columns stay as they are given. The bound takes the columns as ungrouped, so
    it holds for any.
    """

    def __init__(
        self, problem: Problem, c: Value, rows: Labels, columns: Labels, random: np.random.Generator
    ) -> None:
        self._problem, self._c, self._random = problem, c, random
        self._spans = Core.whole(problem).spans(c)
        self._in_blocks = Core.in_blocks(self._spans, columns)
        self._weight = np.ones(problem.m, dtype=np.int32)
        self._cover: tuple[Cover, Array] | None = None
        self.labels, self.columns = rows, columns
        self.proved = Weights(np.arange(1), np.array([Weights.MOST]))

    @property
    def blocks(self) -> int:
        """How many `labels` has."""
        return int(self.labels.max()) + 1

    @property
    def least(self) -> int:
        """How many any grouping needs."""
        return -(-int(self.proved.weights.sum()) // Weights.MOST)

    def hardest(self, count: int) -> Array:
        """The rows that the bound rests on, and then those that were hardest to place."""
        hardness = self._weight / self._weight.max()
        hardness[self.proved.lines] += 1
        return np.argsort(-hardness, kind="stable")[:count]

    def pack(self) -> Generator[int, None, None]:
        """Look for ever fewer blocks. It yields its work, and ends when the bounds meet."""
        k = _FIRST_BLOCKS
        while k < self.blocks and not (yield from self._try(k, np.zeros_like(self.labels), 1)):
            k *= 2
        stride, patience = self.blocks // 4, 1
        while self.blocks > self.least:
            k = max(self.blocks - max(stride, 1), self.least)
            rank = np.argsort(np.argsort(-np.bincount(self.labels), kind="stable"), kind="stable")
            start = np.minimum(rank[self.labels], k - 1)  # without the smallest blocks
            if self._cover is not None and self._random.random() < 0.5:
                start = self._from_the_cover(k)
            if (yield from self._try(k, start, patience)):
                continue
            stride, patience = stride // 2, patience + 1 if stride > 1 else 2 * patience

    def _from_the_cover(self, k: int) -> Labels:
        """The cover's sets as blocks, and its weights as if they had been learnt by evicting."""
        assert self._cover is not None
        (cover, rows), start = self._cover, np.zeros_like(self.labels)
        start[rows], self._weight = cover.rounded(k), 1 + self._weight // 100
        self._weight[rows] += (100 * cover.weight).astype(np.int32)
        return start

    def _try(self, k: int, start: Labels, patience: int) -> Generator[int, None, bool]:
        packer = Packer(self._problem.m, self._in_blocks.shape[2], k, self._random)
        packer.weight[:], spent = self._weight, 0
        yield packer.restart(self._in_blocks, start)
        most = _FIRST_PASSES * packer.pass_work * min(patience, 64)
        while spent < most and not packer.is_done:
            spent += (work := packer.advance(min(_TURN, most)))
            if not packer.is_done and packer.weight.max() > _MOST_WEIGHT:
                packer.weight[:] = 1 + packer.weight // 2
                work += packer.restart(self._in_blocks, packer.labels)
            self._weight = packer.weight.copy()
            yield work
        if packer.is_done:
            self.labels = np.unique(packer.labels, return_inverse=True)[1]
            yield 100_000
        return packer.is_done

    def bound(self) -> Generator[int, None, None]:
        """Raise `least` by a clique and a cover of the hardest rows, on ever more of them.

        On all rows at once the cover converges slowly, since very many sets of easy rows fit.
        """
        size, most = _ROWS_PER_BLOCK * self.blocks, min(self._problem.m, MOST_GRAPH_ROWS)
        while self.blocks > self.least:
            rows = self.hardest(min(size, most))
            yield from self._clique(rows)
            yield from self._cover_of(rows)
            size += size // 2

    def _clique(self, rows: Array) -> Generator[int, None, None]:
        core = Core(self._problem, rows, np.arange(self._problem.n))
        (clique, _), work = find_cliques(core, self._c, _CLIQUE_STEPS, self._random)
        self._prove(Weights(clique, np.full(len(clique), Weights.MOST)))
        yield work

    def _cover_of(self, rows: Array) -> Generator[int, None, None]:
        graph = yield from Graph.of(self._spans[:, rows])
        cover, rows, before = Cover(graph.fits, self._random), rows[graph.rows], -1.0
        while True:
            for _ in range(_ROUNDS):
                yield from cover.improve()
                self._prove(Weights(rows[cover.proved.lines], cover.proved.weights))
            self._cover, total = (cover, rows), float(cover.proved.weights.sum())
            if cover.is_within(self.least) or total < (1 + _LEAST_GAIN) * before:
                return
            before = total

    def _prove(self, weights: Weights) -> None:
        if weights.weights.sum() > self.proved.weights.sum():
            self.proved = weights
