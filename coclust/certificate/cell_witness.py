"""A small set of cells that rules a cost out by itself, and the proof that it does."""

import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from coclust.base.search import Search
from coclust.certificate.document import is_formula_too_large
from coclust.certificate.formula import Cell, Clause, clauses
from coclust.certificate.values import Values
from coclust.errors import TooLarge
from coclust.methods.consecutive.cuts import LazyCuts
from coclust.methods.sat.engine import Refuter
from coclust.methods.sat.formula import Formula
from coclust.methods.sat.thresholds import ThresholdEncoding
from coclust.search import Context
from coclust.support.arrays import Array

Orders = list[list[int]]
_NEW_PAIRS, _CELLS_PER_NEW_PAIR = 2, 24  # fewer give a smaller witness, in more rounds
FALSE_BOUND = "the result's lower bound is false for this matrix: a cheaper solution exists"


def of_thresholds(
    context: Context, cliques: Sequence[Array], seeds: list[Cell]
) -> tuple[set[Cell], Orders]:
    """Add cells until there is no solution. Nothing is pinned, so the cells are the whole reason.

    The cliques' lines enter first, and with `seeds` to show their conflicts, opening the blocks
    in order comes to the same.
    """
    problem, c = context.search.problem, context.search.goal
    extension, cells = context.extension, set(seeds)
    with Formula(context.effort) as formula:
        encoding = ThresholdEncoding(problem, formula, c)
        sides = encoding.rows, encoding.columns
        for lines, clique in zip(sides, cliques, strict=True):
            lines.pin(clique[:0])
            lines.choices(clique)
        first = np.array([i * problem.n + j for i, j in cells], dtype=np.int64)
        encoding.add_cells(first, first)
        while formula.solve():
            labels = np.concatenate(
                formula.labels(*(lines.choices(lines.entered) for lines in sides))
            )
            most = _NEW_PAIRS + len(cells) // _CELLS_PER_NEW_PAIR
            pairs = extension.extend(
                sides[0].entered, sides[1].entered, labels, c, most, may_conflict=True
            )
            if pairs is None:
                raise ValueError(FALSE_BOUND)
            encoding.add_cells(pairs[:, 0], pairs[:, 1])
            cells.update(divmod(cell, problem.n) for cell in pairs.ravel().tolist())
        return cells, [lines.entered.tolist() for lines in sides]


def of_cuts(search: Search) -> tuple[set[Cell], Orders]:
    """The lowest and the highest cell of each rectangle that the cuts could not all cross."""
    problem, method, cells = search.problem, LazyCuts(search), set[Cell]()
    if method.solution_within(search.goal) is not None:
        raise ValueError(FALSE_BOUND)
    for top, bottom, left, right in method.ranges:
        low, high = (ends[top:bottom, left:right] for ends in (problem.low, problem.high))
        for flat in (low.argmin(), high.argmax()):
            i, j = divmod(int(flat), right - left)
            cells.add((top + i, left + j))
    return cells, [list(range(problem.m)), list(range(problem.n))]


def witness(
    search: Search,
    values: Values,
    bound: Any,
    cells: set[Cell],
    orders: Orders,
    shrink_seconds: float,
) -> dict[str, Any]:
    """Shrink the cells, refute the verifier's formula on them, and return the witness's JSON."""
    problem = search.problem

    def encoded(kept: set[Cell]) -> tuple[Orders, list[tuple[Cell | None, Clause]]]:
        used = [{cell[side] for cell in kept} for side in (0, 1)]
        listed = [
            [line for line in order if line in lines]
            for order, lines in zip(orders, used, strict=True)
        ]
        if is_formula_too_large(len(kept), listed, problem.k, problem.l):
            raise TooLarge("the formula is too large for a certificate")
        valued = [(cell, values.at(*cell)) for cell in sorted(kept)]
        terms, formula = ((problem.k, problem.l), bound, problem.in_order, values.difference), []
        for clause in clauses(valued, listed, *terms):
            search.effort.check_time()
            formula.append(clause)
        return listed, formula

    cells = _shrunk(encoded(cells)[1], search, shrink_seconds) or cells
    (row_order, column_order), formula = encoded(cells)
    with closing(
        Refuter((clause for _, clause in formula), search.effort, with_proof=True)
    ) as refuter:
        if refuter.needed([]) is None:
            raise RuntimeError("internal error: the witness cells allow a cheaper solution")
        proof = refuter.proof()
    listed = [list(cell) for cell in sorted(cells)]
    return {
        "kind": "cells",
        "cells": listed,
        "row_order": row_order,
        "column_order": column_order,
        "proof": proof,
    }


def _shrunk(
    formula: list[tuple[Cell | None, Clause]], search: Search, seconds: float
) -> set[Cell] | None:
    """Drop cells one at a time, each with all that the next refutation does without."""
    first = 1 + max(abs(literal) for _, clause in formula for literal in clause)
    cells = sorted({cell for cell, _ in formula if cell is not None})
    switch = {cell: first + place for place, cell in enumerate(cells)}
    switched = (clause if cell is None else [*clause, -switch[cell]] for cell, clause in formula)
    deadline = time.monotonic() + seconds
    with closing(Refuter(switched, search.effort)) as refuter:
        if (kept := refuter.needed(list(switch.values()), deadline)) is None:
            return None
        for candidate in sorted(kept, reverse=True):
            if candidate in kept and time.monotonic() < deadline:
                kept = (
                    refuter.needed([other for other in kept if other != candidate], deadline)
                    or kept
                )
    return {cells[literal - first] for literal in kept}
