"""What `solve` and `decide` return."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from coclust.support.arrays import Labels


class Status(StrEnum):
    """How far `solve` got."""

    OPTIMAL = "optimal"
    """No grouping costs less."""
    FEASIBLE = "feasible"
    """The optimum lies between the lower bound and the cost."""


class Verdict(StrEnum):
    """The answer of `decide`."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"
    """The time ran out."""


@dataclass
class Stats:
    """Where the effort went. Each moment is counted in at most one of the times."""

    bounds_seconds: float = 0.0
    encoding_seconds: float = 0.0
    solving_seconds: float = 0.0
    sat_calls: int = 0
    """Questions put to the method's own encoding: 0 means that it was never reached."""
    bound_sat_calls: int = 0
    """Questions put to a SAT solver for the one-sided bounds of `direct` and `boundary`."""
    variables: int = 0
    clauses: int = 0
    conflicts: int = 0
    cells: int = 0
    """Cells that entered a lazy encoding."""
    dead_ends: int = 0
    """How often the search of `lazy` met a row or a column that fits no block."""
    refining_seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Result:
    """A co-clustering, its cost, and a proved bound on the best possible cost.

    Labels run from 0 to k − 1 (ℓ − 1), each is used, and blocks are numbered by their first
    member.
    """

    row_labels: Labels
    """The block of each row."""
    column_labels: Labels
    """The block of each column."""
    cost: float
    """The largest range (max − min) of any cluster."""
    lower_bound: float
    """No grouping costs less than this."""
    status: Status
    method: str
    """The method that ran; never "auto"."""
    k: int
    l: int
    consecutive: bool = False
    stats: Stats = field(default_factory=Stats, repr=False)
    explained_variance: float | None = None
    """1 − (squares around the cluster means) / (squares around the mean). None in a callback."""
    best_cost: float | None = None
    """The lowest cost that was found. `cost` is higher only if slack was allowed and used."""
    ordered: str | None = None
    """The one side whose blocks had to be consecutive: "rows" or "columns"."""
    _proof: Any = field(default=None, repr=False, kw_only=True)  # of `keep_proof`, for `certify`
    _is_binary: bool = field(default=False, repr=False, kw_only=True)  # see `base/old_results.py`

    def __post_init__(self) -> None:
        if self.best_cost is None:
            object.__setattr__(self, "best_cost", self.cost)
        if not 0 <= self.lower_bound <= self.cost:
            raise ValueError(f"lower_bound {self.lower_bound} is not in [0, {self.cost}]")
        if self.status == Status.OPTIMAL and self.lower_bound != self.cost:
            raise ValueError(f"cost {self.cost} is not optimal by the bound {self.lower_bound}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before `best_cost` existed gets one."""
        vars(self).update({"best_cost": state["cost"]} | _with_arithmetic(state))


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether a cost of at most `c` is possible. Labels and cost are None unless it is."""

    status: Verdict
    c: float
    row_labels: Labels | None
    column_labels: Labels | None
    cost: float | None
    lower_bound: float
    """No grouping costs less than this."""
    method: str
    """The method that ran; never "auto"."""
    k: int
    l: int
    consecutive: bool = False
    stats: Stats = field(default_factory=Stats, repr=False)
    explained_variance: float | None = None
    """As in `Result`, if there are labels."""
    ordered: str | None = None
    """As in `Result`."""
    _proof: Any = field(default=None, repr=False, kw_only=True)  # of `keep_proof`, for `certify`
    _is_binary: bool = field(default=False, repr=False, kw_only=True)  # see `base/old_results.py`

    def __post_init__(self) -> None:
        if (self.status == Verdict.YES) != (self.row_labels is not None):
            raise ValueError("a decision has labels exactly when its status is 'yes'")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_with_arithmetic(state))


def _with_arithmetic(state: dict[str, Any]) -> dict[str, Any]:
    """Mark the pickled fields of the first release, which alone had no `explained_variance`."""
    return {"_is_binary": "explained_variance" not in state} | state
