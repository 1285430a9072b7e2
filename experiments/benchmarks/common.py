"""What the benchmarks share: how they are timed, and that they check their answers."""

import inspect
import os
from typing import Any

import numpy as np

import coclust

# One seed moves a time by about a quarter. The dashboard shows only large steps, so four will do
# there. A comparison of two commits looks for small ones, and asks for more.
SEEDS = range(int(os.environ.get("COCLUST_BENCH_SEEDS", "4")))


class Timed:
    """asv's settings: five to nine single calls. asv calls `setup` before each of them."""

    number, rounds, repeat, warmup_time = 1, 1, (5, 9, 1.0), 0


def require(is_there: bool) -> None:
    """asv skips a benchmark whose set-up raises this, as it should on a commit that is too old."""
    if not is_there:
        raise NotImplementedError


class Case:
    """An instance with its known optimum, so that a wrong answer cannot pass as a speed-up."""

    def __init__(self, matrix: Any, k: int, l: int, optimum: float, **options: Any) -> None:
        require(options.get("method", "auto") in coclust.METHODS)
        require(set(options) - {"c"} <= set(inspect.signature(coclust.solve).parameters))
        require("cut_enumeration" in coclust.METHODS or not options.get("consecutive"))
        if "refine" in inspect.signature(coclust.solve).parameters:
            options.setdefault("refine", False)  # so that every commit does the same work
        self.matrix, self.k, self.l, self.optimum, self.options = matrix, k, l, optimum, options
        if options.get("method", "auto") in ("auto", "lazy"):
            coclust.warm_up()

    def run(self) -> Any:
        """Solve or decide, and raise `AssertionError` unless the answer is the known one."""
        answer: Any
        if "c" in self.options:
            answer = coclust.decide(self.matrix, self.k, self.l, **self.options)
            is_right = answer.status == ("yes" if self.options["c"] >= self.optimum else "no")
        else:
            answer = coclust.solve(self.matrix, self.k, self.l, **self.options)
            is_right = answer.status == "optimal" and answer.cost == self.optimum
        if not is_right:
            raise AssertionError(
                f"{answer.status} at cost {answer.cost}; the optimum is {self.optimum}"
            )
        return answer

    def check_labels(self) -> None:
        """Once, outside the timing, and without the library's own scoring."""
        if (answer := self.run()).row_labels is not None:
            parts = (
                self.matrix[answer.row_labels == r][:, answer.column_labels == s]
                for r, s in np.ndindex(self.k, self.l)
            )
            if max(map(np.ptp, parts)) != answer.cost:
                raise AssertionError("the labels do not have the reported cost")
