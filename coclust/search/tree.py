"""The nodes of one refutation, kept in the form that docs/certificates.md describes."""

import threading
import zlib
from collections.abc import Sequence

import numpy as np

from coclust.errors import TooLarge
from coclust.search.core import Core
from coclust.support.arrays import Array

_MOST_BYTES = 350 << 20  # as text, this still fits a certificate
_lock = threading.Lock()  # not the tree's own, so that a result which holds one can be pickled


class TreeTooLarge(TooLarge):
    """The proof is more than a certificate may hold."""

    def __init__(self, excess: str = f"it takes more than {_MOST_BYTES >> 20} MiB") -> None:
        super().__init__(f"the proof is too large for a certificate: {excess}")


class Tree:
    """Any worker may add to it, on any core and in any order."""

    counts_cuts = False
    """Whether the search counted the cuts of an ordered side, and did not place its lines."""

    def __init__(self) -> None:
        self.branched: tuple[dict[int, int], dict[int, int]] = {}, {}
        """For each side, the lines that were branched on, with their numbers in the nodes."""
        self.seen: tuple[set[int], set[int]] = set(), set()
        """For each side, all lines of the cores. A conflict may lie in any of them."""
        self.nodes = self.depth = self._bytes = 0
        self._pieces: list[tuple[tuple[int, ...], bytes]] = []

    @property
    def is_too_large(self) -> bool:
        """Whether it has stopped keeping nodes."""
        return self._bytes > _MOST_BYTES

    def add(self, start: Sequence[int], trail: Array, core: Core) -> None:
        """Take the kernel's latest nodes, from a search that began at the end of those blocks."""
        sides = core.rows.tolist(), core.columns.tolist()
        for seen, lines in zip(self.seen, sides, strict=True):
            seen.update(lines)  # even with no new node: a larger core may close an old one's cases
        if self.is_too_large or not len(trail):
            return
        nodes = trail.astype("<u2")
        number = np.bincount(nodes[:, 2])
        with _lock:
            for code in np.flatnonzero(number).tolist():
                place, side = divmod(code, 2)
                known = self.branched[side]
                number[code] = known.setdefault(sides[side][place], 2 * len(known) + side)
        nodes[:, 2] = number[nodes[:, 2]]
        piece = zlib.compress(nodes.view(np.uint8).T.tobytes(), level=1)  # 6 saves only a tenth
        with _lock:
            self.nodes, self._bytes = self.nodes + len(nodes), self._bytes + len(piece)
            self.depth = max(self.depth, int(nodes[:, 0].max()))
            self._pieces.append((tuple(start), piece))
            if self.is_too_large:
                self._pieces.clear()

    def pieces(self) -> list[bytes]:
        """In depth-first order. Each search covers one stretch of that, so its start places it."""
        return [piece for _, piece in sorted(self._pieces, key=lambda pair: pair[0])]
