"""What flows through the harness: a planned run, and its outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

STATUSES = ("optimal", "yes", "no", "timeout", "memout", "skipped", "error", "wrong")
SOLVED = ("optimal", "yes", "no")
GAVE_OUT = ("timeout", "memout")
FAILED = ("error", "wrong")
RETRIED = ("error", "skipped")
"""An error may be passing, and a skip may be for a package that is there by now."""
KILLED = "killed at the time limit"
TERMINATED = "stopped by SIGTERM at the time limit"
UNPROVED = "stopped without a proof"
"""The detail of a `timeout` whose solver returned early, as a heuristic does."""

# The axes, by what they say. Every other list of them is made from these. A new one also needs a
# field in `Spec`, a default in conf/config.yaml and a column in `tables.runs.SCHEMA`.
SIZES = ("m", "n", "sigma")
BLOCKS = ("k", "l")
VARIANTS = ("consecutive", "ordered")
"""Which variant of the problem to solve. A solver that does not take one cannot solve it."""
LIMITS = ("time_limit", "memory_limit")
KEYWORDS = ("c", *VARIANTS, "seed", *LIMITS)
"""Those that a solver is offered by name."""
AXES = (*SIZES, *BLOCKS, *KEYWORDS)


def variant_of(row: Mapping[str, Any]) -> str:
    """In words, to follow a problem's name; nothing for the plain problem."""
    if row.get("ordered"):
        return f", ordered {row['ordered']}"
    return ", consecutive" if row.get("consecutive") else ""


@dataclass(frozen=True)
class Spec:
    """The parameters of one run, as the tables show them."""

    dataset: str
    m: int | None
    n: int | None
    sigma: int | None
    k: int
    l: int
    c: float | None
    seed: int
    solver: str
    repetition: int
    consecutive: bool
    time_limit: float | None
    memory_limit: float | None
    grid: str
    distinct: int | None = None
    """How many values the matrix really has."""
    matrix: str | None = None
    """A digest of the matrix's contents."""
    options: dict[str, Any] = field(default_factory=dict, compare=False)
    """Of the data and of the solver, by column, such as `data.noise`."""
    ordered: str | None = None


@dataclass(frozen=True)
class Run:
    """A spec, with all that it takes to run it and to find it in the store."""

    spec: Spec
    data: dict[str, Any]
    solver: dict[str, Any]
    key: str | None
    """None if it cannot run, and then `skip` says why."""
    skip: str | None = None
    ladder: int | None = None
    """Runs with the same number climb an axis in the order of the plan."""
    patience: int = 0
    """After this many runs in a row give out, the rest of the ladder is skipped."""
    certify: bool = False
    former_key: str | None = None
    """The key of one part, under which an earlier release may have stored it."""
    sources: dict[str, str] = field(default_factory=dict)
    """The files that its key covers, by their digests when it was planned."""


@dataclass
class Outcome:
    """How a run ended, as the harness judged it. docs/runs.md explains the fields."""

    status: str
    detail: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    explained_variance: float | None = None
    method: str | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    peak_mib: float | None = None
    bounds_seconds: float | None = None
    encoding_seconds: float | None = None
    solving_seconds: float | None = None
    refining_seconds: float | None = None
    sat_calls: int | None = None
    bound_sat_calls: int | None = None
    variables: int | None = None
    clauses: int | None = None
    conflicts: int | None = None
    cells: int | None = None
    dead_ends: int | None = None
    certificate: str | None = None
    certificate_seconds: float | None = None
    provenance: str | None = None
    row_labels: list[int] | None = None
    column_labels: list[int] | None = None
    counters: dict[str, float] = field(default_factory=dict)
    """The solver's own, besides those above."""
    trace: list[list[Any]] | None = None
    """[seconds, cost, lower_bound] at each improvement. None if that was not recorded."""
    bound_rounding: float | None = None
    """By how much printing may have raised `lower_bound`."""
    loaded: dict[str, str] | None = None
    """The digests of the files that it loaded besides its `sources`."""
    log: str | None = None
    invocation: str | None = None
    """On a cluster, which submission it belongs to."""
    reused: str | None = None
    """The key of its record, if that is not the run's own."""
    disturbed: bool = False
    """Whether it lost much of its time to other processes, or to being suspended."""
