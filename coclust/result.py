"""What `solve` and `decide` return."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from coclust.matrix import Matrix
from coclust.support.arrays import Array, Labels, list_blocks
from coclust.support.frames import Names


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


@dataclass(frozen=True, eq=False, repr=False)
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
    _names: tuple[Names, Names] = field(default=(None, None), kw_only=True)
    _means: Array | None = field(default=None, kw_only=True)

    @property
    def row_blocks(self) -> list[list[Any]]:
        """For each block, the names of its rows, or their indices if they have no names."""
        return list_blocks(self.row_labels, self.k, self._names[0])

    @property
    def column_blocks(self) -> list[list[Any]]:
        """The same for the columns."""
        return list_blocks(self.column_labels, self.l, self._names[1])

    @property
    def means(self) -> Matrix | None:
        """The mean of each cluster, as k × ℓ floats; NaN where it has no known entry.

        The blocks are named R0, R1, … and C0, C1, …. It is None in a callback.
        """
        if self._means is None:
            return None
        rows = tuple(f"R{block}" for block in range(self.k))
        return Matrix(self._means, rows, tuple(f"C{block}" for block in range(self.l)))

    def __repr__(self) -> str:
        facts = f"status='{self.status}', cost={self.cost}, lower_bound={self.lower_bound}"
        return f"Result({facts}, k={self.k}, l={self.l})"

    def _repr_html_(self) -> str:
        from coclust.screen import previews

        parts = [previews.write_html_paragraph(self._describe(), is_bold=True)]
        if self.explained_variance is not None:
            share = f"The cluster means explain {self.explained_variance:.1%} of the variance."
            parts.append(previews.write_html_paragraph(share))
        parts.append(previews.write_html_blocks("rows", "R", self.row_blocks))
        parts.append(previews.write_html_blocks("columns", "C", self.column_blocks))
        if (means := self.means) is not None:
            parts.append(means._write_html("Cluster means"))
        return previews.write_html(*parts)

    def _describe(self) -> str:
        from coclust.screen.numbers import about

        in_order = name_sides_in_order(self)
        blocks = f"{self.k} × {self.l} blocks"
        if in_order:
            blocks += f", the {in_order} in order"
        cost = f"Cost {about(self.cost, self.lower_bound)} with {blocks}"
        if self.status == Status.OPTIMAL:
            return f"{cost}, proved optimal."
        return f"{cost}. The lower bound is {about(self.lower_bound, self.cost)}."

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


def name_sides_in_order(answer: Result | Decision) -> str | None:
    """Return in words which sides had to keep their order, if any did."""
    return "rows and columns" if answer.consecutive else answer.ordered


def _with_arithmetic(state: dict[str, Any]) -> dict[str, Any]:
    """Mark the pickled fields of the first release, which alone had no `explained_variance`."""
    return {"_is_binary": "explained_variance" not in state} | state
