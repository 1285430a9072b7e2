"""Finding a witness for a lower bound, and writing the certificate."""

from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from coclust.base.labels import numbered
from coclust.base.problem import Problem
from coclust.base.scale import Scale, Value
from coclust.base.scoring import score
from coclust.base.search import OutOfTime, Search
from coclust.certificate import cell_witness
from coclust.certificate.document import FORMAT, MOST_DIGITS, VERSION, Certificate
from coclust.certificate.values import DECIMAL, ROUNDED, Values
from coclust.matrix import as_matrix
from coclust.methods.bounds import column_gaps, first_bounds, separation
from coclust.methods.lazy.cliques import Cliques
from coclust.methods.lazy.core import rank_lines
from coclust.methods.lazy.kernels import loading
from coclust.methods.lazy.stage import Context
from coclust.result import Decision, Result
from coclust.solving import make_effort

# A clique is by far the smallest witness, so the search for one is longer than the solver's.
_CLIQUE_STEPS, _STEPS_PER_LINE = 20_000, 20


def certify(
    matrix: Any,
    result: Result | Decision,
    *,
    shrink_seconds: float = 2.0,
    time_limit: float | None = None,
) -> Certificate:
    """A certificate of an answer of `solve` or `decide` on this matrix, whatever its method.

    The bound is proved again in a form that others can check, which may take far longer than the
    solve did. Labels from another solver may leave blocks unused; others are then split.

    Parameters
    ----------
    shrink_seconds
        Time to spend on making a set of witness cells smaller.
    time_limit
        Seconds after which to give up with `TimeoutError`.

    Raises
    ------
    ValueError
        If the answer does not hold for this matrix.
    """
    data = as_matrix(matrix)
    problem = Problem.of(data, result.k, result.l, result.consecutive)
    arithmetic = ROUNDED if problem.scale.units_per_one is None else DECIMAL
    values, rows, columns = Values(data.values, arithmetic), result.row_labels, result.column_labels
    cost = None
    if rows is not None and columns is not None:
        cost = score(problem, rows, columns) if (len(rows), len(columns)) == data.shape else None
        if cost is None or problem.scale.to_user(cost) != result.cost:
            raise ValueError("the labels do not have the result's cost on this matrix")
    bound = _bound_to_prove(result, problem, cost)
    if rows is not None and columns is not None:
        if len(set(rows)) > problem.k or len(set(columns)) > problem.l:
            raise ValueError("the labels use more blocks than the result's k and l")
        rows, columns = numbered(rows, problem.k), numbered(columns, problem.l)
        if (cost := score(problem, rows, columns)) < bound:
            raise ValueError(cell_witness.FALSE_BOUND)
    content = {
        "format": FORMAT,
        "version": VERSION,
        "shape": list(data.shape),
        "sha256": values.digest(),
        "arithmetic": arithmetic,
        **{key: getattr(result, key) for key in ("k", "l", "consecutive")},
        "status": str(result.status),
        "c": _text_of_c(result.c, problem) if isinstance(result, Decision) else None,
        "cost": None if cost is None else _text(cost, problem.scale),
        "lower_bound": _text(bound, problem.scale),
        "row_labels": None if rows is None else rows.tolist(),
        "column_labels": None if columns is None else columns.tolist(),
        "witness": {"kind": "none"},
    }
    if bound:
        search = Search(problem, make_effort(time_limit), problem.scale.below(bound))
        try:
            content["witness"] = _witness(
                search, values, Fraction(_text(bound, problem.scale)), shrink_seconds
            )
        except OutOfTime:
            raise TimeoutError("no witness was found within the time limit") from None
    return Certificate(content)


def _bound_to_prove(result: Result | Decision, problem: Problem, cost: Value) -> Value:
    if isinstance(result, Decision) and result.status == "yes":
        if not cost <= problem.limit(result.c):
            raise ValueError("the labels cost more than the result's c on this matrix")
        return 0
    if isinstance(result, Decision) and result.status == "no":
        return problem.scale.above(problem.limit(result.c))  # the weakest that will do
    if result.status == "optimal":
        return cost
    return problem.scale.bound_from_user(result.lower_bound, problem.span)


def _witness(search: Search, values: Values, bound: Any, shrink_seconds: float) -> dict[str, Any]:
    problem, c = search.problem, search.goal
    sides = {"rows": problem, "columns": problem.T}
    unordered = Search(
        Problem(problem.low, problem.high, problem.k, problem.l, problem.scale), search.effort
    )
    traversals = first_bounds(unordered)
    cliques = [traversal.centres for traversal in traversals]
    ranking = rank_lines(problem, traversals[0]), rank_lines(problem.T, traversals[1])
    context = Context(search, search.effort, ranking, np.random.default_rng(0))
    if unordered.lower <= c:
        loading.before_search(problem.low.size, search.effort)
        steps = min(_CLIQUE_STEPS, _STEPS_PER_LINE * max(problem.m, problem.n))
        cliques = list(Cliques(context).find(c, steps))
    for (kind, side), lines in zip(sides.items(), cliques, strict=True):
        if len(lines) > side.k and separation(side, lines) > c:
            ordered = sorted(lines.tolist())
            return {
                "kind": kind,
                "lines": ordered,
                "places": [_widest(side, *pair) for pair in combinations(ordered, 2)],
            }
    if problem.consecutive:
        return cell_witness.witness(
            search, values, bound, *cell_witness.of_cuts(search), shrink_seconds
        )
    seeds: list[Any] = [
        (line, _widest(side, *pair))[::turn]
        for side, lines, turn in zip(sides.values(), cliques, (1, -1), strict=True)
        for pair in combinations(lines.tolist(), 2)
        for line in pair
    ]
    return cell_witness.witness(
        search, values, bound, *cell_witness.of_thresholds(context, cliques, seeds), shrink_seconds
    )


def _widest(side: Problem, a: int, b: int) -> int:
    return int(column_gaps(side, a, b).argmax())


def _text(cost: Value, scale: Scale) -> str:
    """Exactly, and as a decimal if it is one."""
    if scale.units_per_one is None:
        return repr(float(cost))
    exact = Fraction(int(cost), scale.units_per_one)
    if max(exact.numerator, exact.denominator) >= 10**MOST_DIGITS:
        raise ValueError(f"a certificate cannot hold a cost of more than {MOST_DIGITS} digits")
    with localcontext(prec=MOST_DIGITS):
        decimal = Decimal(exact.numerator) / exact.denominator
    is_decimal = Fraction(decimal) == exact and len(f"{decimal:f}") <= MOST_DIGITS
    return f"{decimal:f}" if is_decimal else str(exact)


def _text_of_c(c: Any, problem: Problem) -> str:
    """As the user wrote it, unless that is no finite decimal or hides a rounding."""
    limit, unit = problem.limit(c), problem.scale.units_per_one
    if (
        unit is not None
        and limit < problem.span
        and len(written := str(c)) <= MOST_DIGITS
        and written.replace(".", "", 1).isdigit()
        and limit <= Fraction(written) * unit < limit + 1
    ):
        return written
    return _text(limit, problem.scale)
