"""The methods. Each optimum below is the planted one, or was confirmed by a second method."""

from typing import Any, ClassVar

import coclust
from coclust.datasets import planted, uniform

from .common import Case, Timed, require
from .steady import move_to_a_quiet_cpu


class _OnCase(Timed):
    case: Case

    def prepare(self, *instance: Any, **options: Any) -> None:
        self.case = Case(*instance, **options)
        self.case.check_labels()
        move_to_a_quiet_cpu()

    def time_solve(self, *_: Any) -> None:
        self.case.run()


class _OnEncoding(_OnCase):
    def track_clauses(self, *_: Any) -> int:
        return int(self.case.run().stats.clauses)

    def track_sat_calls(self, *_: Any) -> int:
        return int(self.case.run().stats.sat_calls)

    def track_conflicts(self, *_: Any) -> int:
        return int(self.case.run().stats.conflicts)


class Polynomial(_OnCase):
    """Each special case, on a planted matrix of a size that suits it."""

    # method: sigma, noise, k, l, the optimum, the share of m and of n that it gets
    _CASES: ClassVar[dict[str, Any]] = {
        "zero_cost": (2, 0, 8, 8, 0, 1, 1),
        "one_row_block": (101, 0.3, 1, 6, 30, 1, 1),
        "two_by_two": (5, 0.5, 2, 2, 2, 1, 1),
        "ternary": (3, 0.5, 2, 4, 1, 1, 1),
        "unit_cost": (4, 0.34, 2, 3, 1, 1, 1),
        "one_sided": (11, 0.5, 2, None, 5, 5, 5),
        "row_enumeration": (6, 0.4, 2, 3, 2, 200, 1),
        "cut_enumeration": (11, 0.5, 2, 2, 5, 10, 10),
    }
    params = (list(_CASES), ["1000x1000", "2000x300"])
    param_names = ("method", "m x n")

    def setup(self, method: str, shape: str) -> None:
        sigma, noise, k, l, optimum, *shrink = self._CASES[method]
        m, n = (int(size) // by for size, by in zip(shape.split("x"), shrink, strict=True))
        consecutive = method == "cut_enumeration"
        matrix = planted(m, n, k, l or n, sigma, noise, 1, consecutive)
        self.prepare(matrix, k, l or n, optimum, method=method, consecutive=consecutive)


class Direct(_OnEncoding):
    """The paper's pairwise encoding, on either side of the optimum."""

    params = ([10, 20], [-1, 0])
    param_names = ("sigma", "c - optimum")

    def setup(self, sigma: int, offset: int) -> None:
        optimum = {10: 8, 20: 17}[sigma]
        self.prepare(uniform(14, 14, sigma), 4, 4, optimum, method="direct", c=optimum + offset)


class Boundary(_OnEncoding):
    """The paper's encoding by cluster boundaries."""

    params = ([(2, 3), (3, 3)],)
    param_names = ("k, l",)

    def setup(self, blocks: tuple[int, int]) -> None:
        self.prepare(uniform(12, 12, 5), *blocks, 4, method="boundary", c=2)


class Lazy(_OnCase):
    """The fast method, where the bounds or the growing core matter most."""

    params = (["easy", "tall"],)
    param_names = ("instance",)

    def setup(self, name: str) -> None:
        instances: dict[str, Any] = {
            "easy": lambda: (planted(1000, 1000, 11, 11, 101, 0.2), 11, 11, 20),
            "tall": lambda: (planted(5000, 12, 6, 4, 101, 0.7), 6, 4, 70),
        }
        self.prepare(*instances[name](), method="lazy")

    def peakmem_solve(self, _: str) -> None:
        self.case.run()


class LazySat(_OnEncoding):
    """The threshold encoding, with the branching that usually forestalls it switched off."""

    def setup(self) -> None:
        self.prepare(uniform(20, 20, 100), 5, 5, 87, method="lazy", without=["branching"])

    def track_cells(self) -> int:
        return int(self.case.run().stats.cells)


class LocalSearch(_OnCase):
    """Under this much noise it is local search that finds the solution."""

    def setup(self) -> None:
        self.prepare(planted(600, 600, 8, 8, 11, 0.8), 8, 8, 8, method="lazy", c=8)


class Consecutive(_OnCase):
    """The method for consecutive blocks."""

    params = ([5, 10],)
    param_names = ("k = l",)

    def setup(self, blocks: int) -> None:
        require("cut_enumeration" in coclust.METHODS)
        matrix = planted(200, 200, blocks, blocks, 101, 0.8, consecutive=True)
        self.prepare(matrix, blocks, blocks, 80, consecutive=True)
