"""Smooth tables: many blocks, a side in order, and summaries. Each optimum has been certified."""

from typing import Any, ClassVar

import numpy as np

import coclust

from .common import SEEDS, Case, Timed, require
from .steady import move_to_a_quiet_cpu


def days(count: int) -> Any:
    """Whole numbers for 24 hours: each day has a level, a wave of its own, and a little noise."""
    random, angles = np.random.default_rng(0), np.arange(24) * np.pi / 12
    level, sine, cosine = random.normal(size=(count, 3)).T[:, :, None]
    waves = level + sine * np.sin(angles) / 2 + cosine * np.cos(angles) / 4
    return (100 * waves + random.normal(0, 5, waves.shape)).round().astype(int)


class _OnDays(Timed):
    repeat = (3, 7, 1.0)

    def prepare(self, count: int, *instance: Any, **options: Any) -> None:
        self.cases = [Case(days(count), *instance, seed=seed, **options) for seed in SEEDS]
        move_to_a_quiet_cpu()

    def time_solve(self, _: str) -> None:
        for case in self.cases:
            case.run()


class ManyBlocks(_OnDays):
    """With the columns ungrouped, which is colouring a graph, and with both sides grouped."""

    _INSTANCES: ClassVar[dict[str, tuple[int, ...]]] = {
        "200x24 at 48x24": (200, 48, 24, 73),
        "365x24 at 24x12": (365, 24, 12, 130),
    }
    params = (list(_INSTANCES),)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        self.prepare(*self._INSTANCES[name])


class Ordered(_OnDays):
    """With the hours in order, and with the days."""

    params = (["columns", "rows"],)
    param_names = ("ordered",)

    def setup(self, side: str) -> None:
        self.prepare(365, *{"columns": (16, 8, 161), "rows": (24, 6, 453)}[side], ordered=side)


class WideTables(Timed):
    """The fewest rows of a wide table within a fixed time, and the time of a first answer."""

    repeat = (3, 7, 1.0)
    _SECONDS = 0.5
    params = (["distances", "graph"],)
    param_names = ("table",)

    def setup(self, table: str) -> None:
        require(hasattr(coclust, "summarize"))
        coclust.warm_up()
        random = np.random.default_rng(0)
        if table == "graph":
            is_edge = np.triu(random.random((500, 500)) < 0.5, 1)
            self.matrix = 1 + (is_edge | is_edge.T) - np.eye(500)
            self.error = 0.5
        else:
            points = random.uniform(0, 1000, (800, 2))
            self.matrix = np.linalg.norm(points[:, None] - points, axis=2).round()
            self.error = 60
        move_to_a_quiet_cpu()

    def _count_rows(self, seconds: float, seed: int) -> int:
        found = coclust.summarize(self.matrix, error=self.error, time_limit=seconds, seed=seed)
        if np.abs(found.restore() - self.matrix).max() > self.error:
            raise AssertionError("the summary breaks its tolerance")
        return found.k

    def time_first_answer(self, _: str) -> None:
        self._count_rows(0, seed=0)

    def track_rows(self, _: str) -> float:
        return float(np.mean([self._count_rows(self._SECONDS, seed) for seed in range(2)]))

    track_rows.unit = "rows"  # type: ignore[attr-defined]


class Summarizing(Timed):
    """A year's series, as a given number of typical days and as the fewest for a tolerance."""

    repeat = (3, 7, 1.0)
    # What is asked, and then the days and the error of the answer.
    _INSTANCES: ClassVar[dict[str, tuple[dict[str, Any], int, float]]] = {
        "size": ({"k": 12}, 12, 89.5),
        "tolerance": ({"error": 60}, 26, 60),
    }
    params = (list(_INSTANCES),)
    param_names = ("given",)

    def setup(self, _: str) -> None:
        require(hasattr(coclust, "summarize"))
        coclust.warm_up()
        self.series = days(365).ravel()
        move_to_a_quiet_cpu()

    def time_summarize(self, given: str) -> None:
        asked, k, error = self._INSTANCES[given]
        for seed in SEEDS:
            found = coclust.summarize(self.series, period=24, seed=seed, **asked)
            worst = np.abs(found.restore().ravel() - self.series).max()
            if (found.status, found.k) != ("optimal", k) or worst > error:
                raise AssertionError(f"{found.status} with {found.k} days, and off by {worst}")
