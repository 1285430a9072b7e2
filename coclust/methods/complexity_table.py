"""Table 1 of the paper, and which of its rows cover an instance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from coclust.base.problem import Problem


@dataclass(frozen=True)
class ComplexityCase:
    """A row of the table. `method` is the algorithm that proves it, where there is one."""

    case: str
    complexity: str
    result: str
    method: str | None


@dataclass(frozen=True)
class _Instance:
    m: int
    n: int
    k: int
    l: int
    sigma: int
    c: float | None
    whole: bool
    """Whether every entry is an integer, as the rows with c = 1 and c = 2 assume."""


_NEED_EVERY_CELL = ("zero_cost", "ternary", "unit_cost")
_TABLE: list[tuple[ComplexityCase, Callable[[_Instance], bool]]] = [
    (ComplexityCase(*row), covers)
    for *row, covers in (
        ("c = 0", "P", "Observation 1", "zero_cost", lambda i: i.c == 0),
        ("|Σ| = 2", "P", "Observation 1", "zero_cost", lambda i: i.sigma <= 2),
        ("k = 1", "P", "Theorem 8", "one_row_block", lambda i: i.k == 1),
        ("k = ℓ = 2", "P", "Theorem 9", "two_by_two", lambda i: i.k == i.l == 2),
        ("k = 2, ℓ = n", "P", "Theorem 10", "one_sided", lambda i: i.k == 2 and i.l == i.n),
        ("|Σ| = 3, k = 2", "P", "Theorem 11", "ternary", lambda i: i.k == 2 and i.sigma <= 3),
        ("k = 2, c = 1", "FPT in ℓ", "Corollary 17", "unit_cost", lambda i: _is_unit(i)),
        ("k = 2, c = 1", "FPT in |Σ|", "Corollary 17", "unit_cost", lambda i: _is_unit(i)),
        ("any", "FPT in (m, k, ℓ, c)", "Lemma 13", "row_enumeration", lambda i: True),
        ("|Σ| = k = ℓ = 3, c = 1", "NP-hard", "Theorem 3", None, lambda i: _is_colouring(i)),
        ("m = k = 2, c = 2", "NP-hard", "Theorem 5", None, lambda i: i.m == i.k == i.c == 2),
    )
]


def _is_unit(instance: _Instance) -> bool:
    return instance.k == 2 and instance.c == 1 and instance.whole


def _is_colouring(instance: _Instance) -> bool:
    return instance.sigma == instance.k == instance.l == 3 and instance.c == 1


def complexity(matrix: Any, k: int, l: int, c: float | None = None) -> list[ComplexityCase]:
    """The rows of the paper's complexity table that cover this instance or its transpose.

    Without c, the rows for one particular cost are left out. So are those whose proofs fail on a
    matrix with missing cells, if it has any.
    """
    problem = Problem.of(matrix, k, l)
    if c is not None:
        problem.limit(c)
    sigma, whole = len(problem.alphabet), problem.scale.units_per_one == 1
    sides = [_Instance(p.m, p.n, p.k, p.l, sigma, c, whole) for p in (problem, problem.T)]
    return [
        row
        for row, covers in _TABLE
        if any(map(covers, sides)) and not (problem.has_missing and row.method in _NEED_EVERY_CELL)
    ]
