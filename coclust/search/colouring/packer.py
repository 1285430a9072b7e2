"""The driver of the local search in `kernels/evicting.py` and `kernels/evicting_in_graph.py`."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, Self

import numpy as np

from coclust.search.kernels import evicting, evicting_in_graph
from coclust.search.kernels.evicting import WAITING, WORK
from coclust.support.arrays import Array, Labels

# When a row's weight passes this, all are halved. Otherwise the rows that were hard to place long
# ago would count for ever.
_MOST_WEIGHT = 300


class Packer:
    """Looks for k blocks of rows with no conflict in them. It proves nothing by failing.

    Make one with `of_graph`, whose steps are far quicker, or with `of_spans`, which suits any
    number of rows. Then call `restart`, and `advance` until `is_done`.
    """

    def __init__(
        self, kernels: ModuleType, pack: Callable[[Any, int], int], state: Any, pass_work: int
    ) -> None:
        self._kernels = kernels
        self._pack = pack
        self._state = state
        self.pass_work = pass_work
        """About what it takes to place each row once."""

    @classmethod
    def of_graph(cls, fits: Array, k: int, random: np.random.Generator) -> Self:
        """Return a packer for the rows of this table of which two fit together."""
        state = evicting_in_graph.new_state(fits, k, _draw_seed(random))
        pass_work = len(fits) * (100 + 2 * k + len(fits) // 4)
        return cls(evicting_in_graph, evicting_in_graph.pack_graph, state, pass_work)

    @classmethod
    def of_spans(cls, spans: Array, k: int, random: np.random.Generator) -> Self:
        """Return a packer for rows with these spans."""
        _, rows, columns = spans.shape
        state = evicting.new_state(spans, k, _draw_seed(random))
        pass_work = rows * (k + 30) * (4 + columns // 2)
        return cls(evicting, evicting.pack, state, pass_work)

    @property
    def labels(self) -> Labels:
        """A solution once `is_done`. Until then, the rows that wait have their last blocks."""
        labels: Labels = self._state.label.astype(np.int64)
        return labels

    @property
    def weight(self) -> Array:
        """How hard each row has been to place."""
        weight: Array = self._state.weight
        return weight

    @property
    def is_done(self) -> bool:
        """Whether every row has a block."""
        return not self._state.tally[WAITING]

    def restart(self, labels: Labels, weight: Array) -> int:
        """Keep as many of the labels as fit, those of heavy rows first. Return the work."""
        state = self._state
        state.label[:] = labels
        state.weight[:] = weight
        state.queue[:] = np.argsort(-state.weight, kind="stable")
        state.tally[:WORK] = 0, len(labels), len(labels)
        self._kernels.empty_blocks(state)
        return 50_000 + 50 * len(labels)

    def advance(self, work: float) -> int:
        """Search on for about that much work, and return how much it was."""
        before = int(self._state.tally[WORK])
        self._pack(self._state, before + int(work))
        done = 10_000 + int(self._state.tally[WORK]) - before
        if not self.is_done and self.weight.max() > _MOST_WEIGHT:
            done += self.restart(self.labels, 1 + self.weight // 2)
        return done


def _draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(1, 2**31 - 1))
