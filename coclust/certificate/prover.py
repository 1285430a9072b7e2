"""Finding a witness for a lower bound, and writing the certificate."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from coclust.base import old_results
from coclust.base.labels import numbered
from coclust.base.problem import SIDES, Problem
from coclust.base.scale import Scale, Value
from coclust.base.scoring import score
from coclust.base.search import Effort, KeptProof, OutOfTime, Search
from coclust.base.strips import Strips
from coclust.certificate import cell_witness, cover_witness, tree_witness
from coclust.certificate.document import FORMAT, MOST_DIGITS, VERSION, Certificate, cover_excess
from coclust.certificate.values import BINARY, DECIMAL, ROUNDED, Values, allows_binary
from coclust.matrix import as_matrix
from coclust.methods.bounds import column_gaps, first_bounds, separation
from coclust.methods.polynomial.one_row_block import ColumnRanges
from coclust.result import Decision, Result
from coclust.search import Context, Core, find_cliques, loading, rank_lines
from coclust.support.arrays import Array, run_starts

# A clique is by far the smallest witness, so the search for one is longer than the solver's.
_CLIQUE_STEPS, _STEPS_PER_LINE = 20_000, 20
SHRINK_SECONDS = 2.0
_MOST_LISTED = 100  # lines of a clique; beyond, a cover is far shorter than a place for each pair


def with_drat(matrix: Any, verified: Certificate) -> Certificate:
    """A certificate of the same lower bound, with a DRAT proof."""
    content = verified.content
    problem = Problem.of(
        matrix, content["k"], content["l"], content["consecutive"], content.get("ordered")
    )
    if not (claimed := Fraction(content["lower_bound"])):
        raise ValueError("the certificate claims no bound above 0, so there is no proof to export")
    unit = problem.scale.units_per_one
    bound = math.ceil(claimed * unit) if unit else float(claimed)
    values = Values(as_matrix(matrix).values, DECIMAL if unit else ROUNDED)
    search = Search(problem, Effort(), problem.scale.below(bound))
    fields = {"sha256": values.digest(), "arithmetic": values.arithmetic}
    fields["lower_bound"] = _text(bound, problem.scale)
    witness = _witness(search, values, None, True, SHRINK_SECONDS)
    return Certificate(content | fields | {"witness": witness})


class Prover:
    """An answer that has been checked against its matrix, but for the bound."""

    def __init__(self, matrix: Any, result: Result | Decision) -> None:
        data = as_matrix(matrix)
        # An answer of the first release is proved in its own arithmetic, where the verifier has it.
        if old_results.is_binary(result, data) and allows_binary(data.values):
            problem = old_results.binary_problem(data, result)
            arithmetic = BINARY
        else:
            result = old_results.restate(result, data)
            ordered = getattr(result, "ordered", None)  # another solver's answer may not have it
            problem = Problem.of(data, result.k, result.l, result.consecutive, ordered)
            arithmetic = DECIMAL if problem.scale.units_per_one else ROUNDED
        self._result = result
        self._problem = problem
        self._values = Values(data.values, arithmetic)
        rows, columns, cost = result.row_labels, result.column_labels, None
        if rows is not None and columns is not None:
            is_shaped = (len(rows), len(columns)) == data.shape
            cost = score(problem, rows, columns) if is_shaped else None
            if cost is None or problem.scale.to_user(cost) != result.cost:
                raise ValueError("the labels do not have the result's cost on this matrix")
        self._bound = bound = _bound_to_prove(result, problem, cost)
        if rows is not None and columns is not None:
            if len(set(rows)) > problem.k or len(set(columns)) > problem.l:
                raise ValueError("the labels use more blocks than the result's k and l")
            if side := problem.side_out_of_order(rows, columns):
                raise ValueError(
                    f"the {side} blocks are not consecutive, as the result says they are"
                )
            rows, columns = numbered(rows, problem.k), numbered(columns, problem.l)
            if (cost := score(problem, rows, columns)) < bound:
                raise ValueError(cell_witness.FALSE_BOUND)
        self._content = {
            "format": FORMAT,
            "version": VERSION,
            "shape": list(data.shape),
            "sha256": self._values.digest(),
            "arithmetic": self._values.arithmetic,
            "k": problem.k,
            "l": problem.l,
            "consecutive": bool(problem.consecutive),
            "ordered": problem.ordered,
            "status": str(result.status),
            "c": _text_of_c(result.c, problem) if isinstance(result, Decision) else None,
            "cost": None if cost is None else _text(cost, problem.scale),
            "lower_bound": _text(bound, problem.scale),
            "row_labels": None if rows is None else rows.tolist(),
            "column_labels": None if columns is None else columns.tolist(),
        }
        if data._preparation:
            self._content["preparation"] = list(data._preparation)

    def certificate(
        self, effort: Effort, drat: bool, shrink_seconds: float = SHRINK_SECONDS
    ) -> Certificate:
        """With a witness for the answer's bound."""
        witness: dict[str, Any] = {"kind": "none"}
        if self._bound:
            search = Search(self._problem, effort, self._problem.scale.below(self._bound))
            kept = getattr(self._result, "_proof", None)  # another solver's answer has none
            try:
                witness = _witness(search, self._values, kept, drat, shrink_seconds)
            except OutOfTime:
                raise TimeoutError("no witness was found within the time limit") from None
        return Certificate(self._content | {"witness": witness})

    def weaker(self) -> Certificate:
        """With the same labels, and only as much of the bound as needs no search."""
        problem = self._problem
        first = Search(problem.free, Effort())
        cliques = [traversal.centres for traversal in first_bounds(first)]
        bound, content = min(first.lower, self._bound), dict(self._content)
        if bound < self._bound:
            status = "unknown" if content["cost"] is None else "feasible"
            content |= {"status": status, "lower_bound": _text(bound, problem.scale)}
        witness = _clique(problem, cliques, problem.scale.below(bound)) if bound else None
        return Certificate(content | {"witness": witness or {"kind": "none"}})


def _witness(
    search: Search, values: Values, kept: KeptProof | None, drat: bool, shrink_seconds: float
) -> dict[str, Any]:
    """The first that can be had of a clique, stretches, a cover, a tree, and cells with a proof."""
    problem, c = search.problem, search.goal
    # A clique is the plainer reason, but with so many blocks it would be long, and slow to find.
    has_many_blocks = max(problem.k, problem.l) > _MOST_LISTED
    if has_many_blocks and not drat and (stretches := _stretches(problem, c)):
        return stretches
    first = Search(problem.free, search.effort)
    cliques = [traversal.centres for traversal in first_bounds(first)]
    ranking = rank_lines(problem, cliques[0]), rank_lines(problem.T, cliques[1])
    context = Context(search.effort, np.random.default_rng(0), search, ranking)
    apart = _apart_in_one_block(problem, c) if first.lower <= c else None
    if apart is not None and not drat and (clique := _clique(problem, apart, c)):
        return clique
    if first.lower <= c and not (drat or has_many_blocks) and (stretches := _stretches(problem, c)):
        return stretches
    if first.lower <= c:
        loading.before_search(problem.low.size, search.effort)
        steps = min(_CLIQUE_STEPS, _STEPS_PER_LINE * max(problem.m, problem.n))
        cliques = list(find_cliques(Core.wide(problem, ranking), c, steps, context.random)[0])
    if not drat and (clique := _clique(problem, cliques, c)):
        return clique
    if (
        not drat
        and kept
        and kept.weights
        and (cover := cover_witness.witness(search, kept.weights))
    ):
        return cover
    if not drat and apart is not None and (tree := tree_witness.on_lines(search, *apart)):
        return tree_witness.witness(search, tree, shrink_seconds)
    if not (drat or problem.consecutive):
        if kept and kept.tree and tree_witness.holds(kept, search):
            return tree_witness.witness(search, kept.tree, shrink_seconds)
        found = tree_witness.searched(search)
        if found and found.tree:
            return tree_witness.witness(search, found.tree, shrink_seconds)
        if found and (cover := cover_witness.witness(search, found.weights)):
            return cover
    if problem.consecutive:
        cells, orders = cell_witness.of_cuts(search)
    else:
        cells, orders = cell_witness.of_thresholds(context, cliques, _seeds(problem, cliques))
    bound = Fraction(_text(problem.scale.above(c), problem.scale))
    seconds = min(shrink_seconds, search.effort.seconds_left / 2)  # the proof is yet to come
    return cell_witness.witness(search, values, bound, cells, orders, seconds)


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


def _clique(problem: Problem, cliques: list[Array], c: Value) -> dict[str, Any] | None:
    """The witness of those rows or those columns, if they are enough to refute c."""
    for kind, side, lines in zip(("rows", "columns"), (problem, problem.T), cliques, strict=True):
        if len(lines) == side.k + 1 and separation(side, lines) > c:
            ordered = sorted(lines.tolist())
            if side.k > _MOST_LISTED and not cover_excess(len(ordered), side.n):
                return cover_witness.of_weights(kind == "columns", ordered, [1] * len(ordered), 1)
            places = [_widest(side, *pair) for pair in combinations(ordered, 2)]
            return {"kind": kind, "lines": ordered, "places": places}
    return None


def _stretches(problem: Problem, c: Value) -> dict[str, Any] | None:
    """The witness that a side in order needs too many cuts, however the other is grouped."""
    for side in np.flatnonzero(problem.in_order).tolist():
        strips = Strips.finest(problem.turned(side))
        if strips.rows_within(c) is None:
            cells = np.stack(strips.in_the_way(c)[:: -1 if side else 1], axis=-1)
            return {
                "kind": "stretches",
                "side": SIDES[side],
                "cells": cells.reshape(-1, 2).tolist(),
            }
    return None


def _apart_in_one_block(problem: Problem, c: Value) -> list[Array] | None:
    """With one column block, rows that each need a block, and the columns of their extremes.

    They are those with which the paper's greedy algorithm opens a block. Likewise for columns.
    """
    if 1 not in (problem.k, problem.l):
        return None
    side = problem if problem.l == 1 else problem.T
    labels = ColumnRanges(side.T).fewest_blocks(c)
    if labels is None or labels.max() < side.k:
        return None
    order = np.lexsort((side.low.min(axis=1), labels))  # a block's lowest row is what opened it
    rows = order[run_starts(labels[order])[: side.k + 1]]
    columns = np.union1d(side.low[rows].argmin(axis=1), side.high[rows].argmax(axis=1))
    return [rows, columns][:: 1 if side is problem else -1]


def _seeds(problem: Problem, cliques: list[Array]) -> list[Any]:
    """The cells that show the conflicts within each clique."""
    return [
        (line, _widest(side, *pair))[::turn]
        for side, lines, turn in zip((problem, problem.T), cliques, (1, -1), strict=True)
        for pair in combinations(lines.tolist(), 2)
        for line in pair
    ]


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
