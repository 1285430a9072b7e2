"""The table of methods. Adding one is a module with a `run(search)` and an entry here."""

import math
from collections.abc import Generator
from importlib import import_module
from itertools import chain
from typing import NamedTuple

from coclust.base.count import Count
from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Effort, Search
from coclust.errors import NotApplicable
from coclust.support.arrays import Array, Solution


class _Modules(NamedTuple):
    """Loaded on first use, so that `import coclust` stays quick."""

    any_blocks: str | None
    consecutive: str | None = None
    takes_ordered: bool = False
    """Whether `any_blocks` can also keep one side in order."""


_TABLE = {
    "lazy": _Modules("lazy.portfolio", consecutive="consecutive.cuts", takes_ordered=True),
    "direct": _Modules("sat.direct"),
    "boundary": _Modules("sat.boundary"),
    "zero_cost": _Modules("polynomial.zero_cost"),
    "one_row_block": _Modules("polynomial.one_row_block"),
    "two_by_two": _Modules("polynomial.two_by_two"),
    "one_sided": _Modules("polynomial.one_sided"),
    "ternary": _Modules("polynomial.ternary"),
    "row_enumeration": _Modules("parameterized.row_enumeration"),
    "unit_cost": _Modules("parameterized.unit_cost"),
    "cut_enumeration": _Modules(None, consecutive="consecutive.cut_enumeration"),
    "direct_literal": _Modules("sat.literal"),
}
METHODS = ("auto", *_TABLE)
"""The names that `solve` takes as `method`: "auto", "lazy", and the paper's algorithms."""
METHOD_MODULES = {
    name: tuple(f"{__package__}.{module}" for module in modules[:2] if module)
    for name, modules in _TABLE.items()
}
"""For each method, the modules that it starts from: to tell when a stored result is outdated."""
_REFINEMENT = f"{__package__}.refining.refinement"
_FEWEST = f"{__package__}.lazy.fewest"
METHOD_MODULES["auto"] = (*chain(*METHOD_MODULES.values()), _REFINEMENT)

# Its time is quadratic in the values, and on smaller matrices `lazy` has the lower overhead.
_TWO_BY_TWO_MOST_VALUES, _TWO_BY_TWO_FEWEST_CELLS = 5, 250_000


def choose(name: str, search: Search) -> str:
    """The method that `name` stands for on this instance."""
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}; choose from {', '.join(METHODS)}")
    return _fastest(search.problem, search.goal == 0) if name == "auto" else name


def _fastest(problem: Problem, zero_goal: bool) -> str:
    """Pick a special case whose time is about linear on this problem, or else `lazy`."""
    if problem.consecutive:
        return "cut_enumeration" if 1 in (problem.k, problem.l) else "lazy"
    if problem.ordered:
        return "lazy"
    alphabet = problem.small_alphabet(_TWO_BY_TWO_MOST_VALUES)
    sigma = math.inf if alphabet is None else len(alphabet)
    if (zero_goal or sigma <= 2) and not problem.has_missing:
        return "zero_cost"
    if 1 in (problem.k, problem.l):
        return "one_row_block"
    if sigma == 3 and 2 in (problem.k, problem.l) and not problem.has_missing:
        return "ternary"
    is_large = problem.low.size >= _TWO_BY_TWO_FEWEST_CELLS
    if sigma <= _TWO_BY_TWO_MOST_VALUES and problem.k == problem.l == 2 and is_large:
        return "two_by_two"
    return "lazy"


def run(name: str, search: Search) -> None:
    """Run a method until the search is finished, or until it raises `OutOfTime`."""
    problem, modules = search.problem, _TABLE[name]
    if problem.ordered and not modules.takes_ordered:
        raise NotApplicable(f"{name} cannot keep just one side in order; only lazy can")
    module = modules.consecutive if problem.consecutive else modules.any_blocks
    if module is None:
        raise NotApplicable(f"{name} needs consecutive={not problem.consecutive}")
    import_module(f"{__package__}.{module}").run(search)


def find_fewest_blocks(count: Count) -> None:
    """Search until the count is finished, or until that raises `OutOfTime`."""
    import_module(_FEWEST).run(count, _decide_in_turns)


def _decide_in_turns(search: Search, hardest_rows: Array | None) -> Generator[int, None, None]:
    """Decide as "auto" does, with pauses. The special cases take little time, and need none."""
    name = choose("auto", search)
    if name != "lazy":
        run(name, search)
    elif search.problem.consecutive:
        yield from import_module(f"{__package__}.consecutive.cuts").decide_in_turns(search)
    else:
        # The first bounds take a pass over the matrix for each block, with no pause. That is
        # counted in advance, so that other stages get their share first.
        yield 1_000_000 + search.problem.low.size * (10 + search.problem.k)
        yield from import_module(f"{__package__}.lazy.portfolio").stage(search, hardest_rows)


def expect_refining(cells: int, effort: Effort) -> None:
    """Start compiling what `refined` needs, so that a search can run meanwhile."""
    import_module("coclust.search").loading.expect_refining(cells, effort)


def refined(search: Search, c: Value, start: Solution) -> Solution:
    """Labels of cost at most c with a low squared error, as far as the time allows."""
    found: Solution = import_module(_REFINEMENT).refined(search.problem, c, start, search.effort)
    return found


def warm_up() -> None:
    """Import every method and compile the kernels now, so that no later solve waits for it."""
    for module in (
        "psutil",
        "pysat.solvers",
        "scipy.cluster.hierarchy",
        *METHOD_MODULES["auto"],
        _FEWEST,
    ):
        import_module(module)
    import_module("coclust.search").loading.load(Effort())
