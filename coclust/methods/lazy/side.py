"""What the colouring stages of one worker share. They say "rows" for either side."""

from collections.abc import Generator

import numpy as np

from coclust.base.scale import Value
from coclust.methods.lazy.gap import Gap
from coclust.search import Graph, Spans, Worker, fitting
from coclust.support.arrays import Array, Labels

# For each cell, this is about three times what it takes to rank the values. With less time left, a
# stage would overrun the limit before it found anything.
_RANKING_SECONDS = 6e-7
# Whole numbers are quicker to rank as a rule, and at one cost their spans are needed only once.
_QUICK_RANKING_SECONDS = 1e-7


class Side:
    """The rows that are to be coloured, with their graph and what has been learnt about them."""

    def __init__(self, gap: Gap, worker: Worker, ranking: Array) -> None:
        """Start from a `ranking` of the rows, which has those that seem hardest to place first."""
        self.gap = gap
        self.problem = gap.problem
        self.worker = worker
        self.spans = Spans(gap.problem)
        self.weight = np.ones(gap.problem.m, dtype=np.int32)
        """How hard each row has been to place."""
        self.needed = np.arange(0)
        """The rows that the last cover gave a weight."""
        self.is_greedy_running = False
        self._ranking = ranking
        self._kept_for: tuple[Value, bytes] | None = None
        self._fits: Array | None = None
        self._graph: Graph | None = None

    def rank_rows(self) -> Array:
        """Return the rows: those that the bound rests on, and then the hardest to place."""
        hardness = self.weight / self.weight.max()
        hardness[self.needed] += 1
        return self._ranking[np.argsort(-hardness[self._ranking], kind="stable")]

    def has_time_for(self, rows: int) -> bool:
        """Tell whether the time limit leaves room to find the spans of so many rows."""
        if not self.spans.needs_ranks:
            return True
        is_quick = self.gap.has_one_cost and self.problem.scale.units_per_one is not None
        for_a_cell = _QUICK_RANKING_SECONDS if is_quick else _RANKING_SECONDS
        return for_a_cell * rows * self.problem.n <= self.worker.effort.seconds_left

    def find_fitting(self, c: Value, columns: Labels) -> Generator[int, None, Array | None]:
        """Return the table of which rows fit together, or None if one is too wide by itself.

        The last table is kept, so with a fixed cost the cells are read only once.
        """
        if self._kept_for != (key := self._make_key(c, columns)):
            spans = self.spans.in_blocks(c, columns)
            yield 4 * self.problem.low.size
            fits = None if spans is None else (yield from fitting(spans))
            self._kept_for = key
            self._fits = fits
            self._graph = None
        return self._fits

    def build_graph(self, c: Value, columns: Labels) -> Generator[int, None, Graph | None]:
        """Return the same as a graph, which leaves out the rows that cannot matter."""
        fits = yield from self.find_fitting(c, columns)
        if fits is None or self._graph is not None:
            return self._graph
        graph = yield from Graph.of(fits)
        if fits is self._fits:  # Another stage may have asked for another table meanwhile.
            self._graph = graph
        return graph

    def build_graph_of(self, rows: Array, c: Value) -> Generator[int, None, Graph]:
        """Return the graph of just these rows, with the columns ungrouped."""
        if self._fits is not None and self._kept_for == (c, b""):
            fits = self._fits[rows].take(rows, axis=1)
            yield len(rows) * (self.problem.m // 8 + len(rows))
        else:
            fits = yield from fitting(self.spans.of_rows(c, rows))
        return (yield from Graph.of(fits))

    def _make_key(self, c: Value, columns: Labels) -> tuple[Value, bytes]:
        return c, b"" if self.problem.is_ungrouped[1] else columns.tobytes()
