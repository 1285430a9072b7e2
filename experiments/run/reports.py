"""What a solver reports while it runs. It is scored afterwards, which takes no CPU from it."""

import math
from typing import Any, NamedTuple

_MOST, _MOST_BYTES = 20_000, 64 << 20
_SIDES = ("row_labels", "column_labels")


class Report(NamedTuple):
    """One unchecked claim."""

    seconds: float
    bound: float | None
    """The highest so far."""
    solution: dict[str, Any]
    """The labels and any cost that came with them; empty if they cannot be an improvement."""


class Reports:
    """All of one run, thinned if they would fill the memory."""

    def __init__(self, are_scored: bool = False) -> None:
        self.all: list[Report] = []
        self.bound: float | None = None
        self.are_scored = are_scored  # the library does that itself, so its labels are not kept
        self._labels: dict[str, Any] = {}
        self._cost, self._bytes = math.inf, 0

    def add(self, seconds: float, claim: dict[str, Any]) -> None:
        """Take the next claim."""
        bound, solution = claim.get("lower_bound", math.nan), {}
        if rises := math.isfinite(bound) and (self.bound is None or bound > self.bound):
            self.bound = bound
        given = {side: claim[side] for side in _SIDES if side in claim}
        self._labels |= given
        if len(given) == len(_SIDES) and "cost" in claim:
            if claim["cost"] < self._cost:
                self._cost = claim["cost"]
                solution = {"cost": self._cost} | ({} if self.are_scored else given)
        elif given and len(self._labels) == len(_SIDES):
            solution = dict(self._labels)
        if rises or solution:
            self.all.append(Report(seconds, self.bound, solution))
            self._bytes += _bytes_of(solution)
        if len(self.all) > _MOST or self._bytes > _MOST_BYTES:
            self._thin()

    def _thin(self) -> None:
        """Of two reports in a row, keep the later time. The first report stays as it is."""
        first, *rest = self.all
        merged = [
            later._replace(solution=later.solution or earlier.solution)
            for earlier, later in zip(rest[::2], rest[1::2], strict=False)
        ]
        self.all = [first, *merged, *rest[2 * len(merged) :]]
        self._bytes = sum(_bytes_of(report.solution) for report in self.all)


def _bytes_of(solution: dict[str, Any]) -> int:
    return sum(solution[side].nbytes for side in _SIDES if side in solution)
