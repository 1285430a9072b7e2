"""Instances on which the search takes its time. One seed is luck, so each figure sums several."""

import inspect
from contextlib import suppress
from typing import Any, ClassVar

import coclust
from coclust.datasets import planted, uniform

from .common import SEEDS, Case, Timed, require
from .steady import move_to_a_quiet_cpu

_SEEDS = SEEDS  # the name is part of the text by which asv knows these benchmarks


class _Reached(Exception):
    pass


class Proof(Timed):
    """Finding and proving the optimum of a uniform matrix."""

    _INSTANCES: ClassVar[dict[str, tuple[int, int, int]]] = {
        "50x50 at 6": (50, 6, 947),
        "36x36 at 8": (36, 8, 890),
        "40x40 at 6": (40, 6, 928),
    }
    params = (list(_INSTANCES),)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        size, blocks, optimum = self._INSTANCES[name]
        matrix = uniform(size, size, 1000)
        self.cases = [Case(matrix, blocks, blocks, optimum, seed=seed) for seed in _SEEDS]
        move_to_a_quiet_cpu()

    def time_solve(self, _: str) -> None:
        for case in self.cases:
            case.run()

    def track_dead_ends(self, _: str) -> int:
        return sum(int(case.run().stats.dead_ends) for case in self.cases)


class Gap(Timed):
    """Narrowing (cost − bound) / cost to a fixed share, where no proof is in sight."""

    params = (["uniform", "noisy"],)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        require("callback" in inspect.signature(coclust.solve).parameters)
        coclust.warm_up()
        self.matrix, self.blocks, self.gap = {
            "uniform": (uniform(70, 70, 1000), 8, 0.025),
            "noisy": (planted(200, 200, 11, 11, 100, 0.9), 11, 0.07),
        }[name]
        move_to_a_quiet_cpu()

    def time_to_gap(self, _: str) -> None:
        for seed in _SEEDS:
            _solve_to_gap(self.matrix, self.blocks, self.gap, seed)


def _solve_to_gap(matrix: Any, blocks: int, gap: float, seed: int) -> None:
    def check(result: Any) -> None:
        if result.lower_bound >= (1 - gap) * result.cost:
            if coclust.cost(matrix, result.row_labels, result.column_labels) != result.cost:
                raise AssertionError("the labels do not have the reported cost")
            raise _Reached

    with suppress(_Reached):
        coclust.solve(matrix, blocks, blocks, "lazy", time_limit=30, seed=seed, callback=check)
        raise AssertionError(f"the gap stayed above {gap}")
