"""The driver of the local search in `kernels/evicting.py`."""

import numpy as np

from coclust.search.kernels import evicting
from coclust.search.kernels.evicting import WAITING, WORK
from coclust.support.arrays import Array, Labels


class Packer:
    """Looks for k blocks of rows with no conflict in them. It proves nothing by failing.

    `weight` says how hard each row has been to place, and lasts from one start to the next.
    """

    def __init__(self, rows: int, spans: int, k: int, random: np.random.Generator) -> None:
        self._state = evicting.new_state(rows, spans, k, int(random.integers(1, 2**31 - 1)))
        self.weight = self._state.weight
        self.pass_work = rows * (k + 30) * (4 + spans // 2)
        """About what it takes to place each row once."""

    @property
    def labels(self) -> Labels:
        """A solution once `is_done`. Until then, the rows that wait have their last blocks."""
        return self._state.label.astype(np.int64)

    @property
    def is_done(self) -> bool:
        """Whether every row has a block."""
        return not self._state.tally[WAITING]

    def restart(self, spans: Array, labels: Labels) -> int:
        """Take the rows as these spans, and keep as many of the labels as fit. Returns the work."""
        self._state.label[:] = labels
        evicting.restart(self._state, spans)
        return 50_000 + 2 * spans.size + 50 * len(labels)

    def advance(self, work: float) -> int:
        """Search on for about that much work. Returns how much it was."""
        before = int(self._state.tally[WORK])
        evicting.pack(self._state, before + int(work))
        return 10_000 + int(self._state.tally[WORK]) - before
