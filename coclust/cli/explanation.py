"""A certificate's witness in the user's own terms."""

from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from coclust.base.clusters import Cell, names
from coclust.certificate.document import Certificate
from coclust.certificate.values import Values
from coclust.cli.display import listed, place_of
from coclust.matrix import Matrix
from coclust.screen.numbers import about, brief
from coclust.screen.prose import in_list, wrapped
from coclust.screen.sections import Section, fitted

_BUSIEST = 8  # rows, and columns, that are named for holding most of a witness's cells


def witness_cells(matrix: Matrix, certificate: Certificate) -> list[Cell]:
    """For a tree, those of its submatrix that conflict with another of them."""
    content, witness = certificate.content, certificate.content["witness"]
    if witness["kind"] != "tree":
        return _listed_cells(witness)
    rows, columns = witness["rows"], witness["columns"]
    values = Values(matrix.values[np.ix_(rows, columns)], content["arithmetic"])
    bound, top = Fraction(content["lower_bound"]), int(values.rank.max())
    low_end = bisect_left(range(top), True, key=lambda rank: values.gap(top, rank) < bound)
    high_start = bisect_left(range(top), True, key=lambda rank: values.gap(rank, 0) >= bound)
    is_extreme = (values.rank >= 0) & (values.rank < low_end) | (values.rank >= high_start)
    return [(rows[i], columns[j]) for i, j in np.argwhere(is_extreme)]


def _listed_cells(witness: dict[str, Any]) -> list[Cell]:
    """For conflicting lines, two cells for each pair in turn."""
    if witness.get("kind") not in ("rows", "columns"):
        return [(i, j) for i, j in witness.get("cells", [])]
    pairs = zip(combinations(witness["lines"], 2), witness["places"], strict=True)
    is_rows = witness["kind"] == "rows"
    return [(line, place) if is_rows else (place, line) for pair, place in pairs for line in pair]


def explanation_text(matrix: Matrix, certificate: Certificate, height: int | None) -> list[str]:
    """Why the cost cannot be below the bound, by names, in at most so many lines."""
    witness, bound = certificate.content["witness"], certificate.content["lower_bound"]
    if not Fraction(bound):
        return ["No lower bound above 0 is claimed, so there is nothing to explain."]
    if witness["kind"] == "cover":
        blocks = certificate.content["k" if witness["side"] == "rows" else "l"]
        reason, lists, details = _of_cover(matrix, witness, blocks)
    else:
        explain = {"tree": _of_tree, "cells": _of_cells, "stretches": _of_stretches}.get(
            witness["kind"], _of_clique
        )
        reason, lists, details = explain(matrix, witness)
    with suppress(ValueError):  # a fraction, such as 1/3, stands as it is
        bound = about(float(bound)) if str(float(bound)) == bound else bound
    head = [*wrapped(f"Why the cost cannot be below {bound}"), *wrapped(reason, "  ")]
    for title, members in lists.items():
        head += listed(members, f"    {title}: ", height and height // 4)
    return fitted([Section(head, [wrapped(detail, "    ") for detail in details])], height)


_Explanation = tuple[str, dict[str, list[str]], list[str]]
"""The reason, the lists of names that it speaks of, and the details."""


def _of_tree(matrix: Matrix, witness: dict[str, Any]) -> _Explanation:
    reason = (
        f"The {len(witness['rows'])} × {len(witness['columns'])} submatrix of these rows and "
        "columns has no such grouping by itself: the certificate rules out every way to place "
        f"them, in {witness['nodes']:,} steps."
    )
    lists = {
        side.capitalize(): [own[line] for line in sorted(witness[side])]
        for side, own in zip(("rows", "columns"), names(matrix), strict=True)
    }
    return reason, lists, []


def _of_cover(matrix: Matrix, witness: dict[str, Any], blocks: int) -> _Explanation:
    side, weights, most = witness["side"], witness["weights"], witness["most"]
    total = about(sum(weights) / most, float(sum(weights) // most))
    reason = (
        f"These {len(weights):,} {side} have weights that add up to {total}. To share a block, "
        f"{side} must differ by less than that cost everywhere, and no such set weighs more than "
        f"1. So {blocks:,} blocks cannot hold them all."
    )
    own = names(matrix)[side == "columns"]
    heaviest_first = sorted(zip(weights, witness["lines"], strict=True), key=lambda pair: -pair[0])
    listing = [f"{own[line]} ({weight / most:.2g})" for weight, line in heaviest_first]
    return reason, {f"{side.capitalize()} (weight)": listing}, []


def _of_cells(matrix: Matrix, witness: dict[str, Any]) -> _Explanation:
    cells, lists = _listed_cells(witness), {}
    reason = (
        f"However rows and columns are grouped, two of these {len(cells)} cells that differ by "
        "that much or more share a cluster."
    )
    for side, (word, own) in enumerate(zip(("Rows", "Columns"), names(matrix), strict=True)):
        busiest = Counter(cell[side] for cell in cells).most_common(_BUSIEST)
        lists[f"{word} with most of them"] = [f"{own[line]} ({count})" for line, count in busiest]
    return reason, lists, [f"{brief(matrix.values[at])} at {place_of(matrix, at)}" for at in cells]


def _of_stretches(matrix: Matrix, witness: dict[str, Any]) -> _Explanation:
    cells, side = _listed_cells(witness), int(witness["side"] == "columns")
    pairs = [
        sorted(pair, key=lambda at: at[side]) for pair in zip(cells[::2], cells[1::2], strict=True)
    ]
    reason = (
        f"Each of these {len(pairs)} pairs of entries differs by that much or more, and so needs a "
        f"cut of its own between two {witness['side']}. There are fewer cuts than that."
    )
    if whole := [[a, b] for a, b in pairs if a[side] == b[side]]:
        reason, pairs = (
            "These two entries differ by that much, and no cut can part them.",
            whole[:1],
        )
    details = [
        " and ".join(f"{brief(matrix.values[at])} at {place_of(matrix, at)}" for at in pair)
        for pair in pairs
    ]
    return reason, {}, details


def _of_clique(matrix: Matrix, witness: dict[str, Any]) -> _Explanation:
    kind, cells, count = witness["kind"], _listed_cells(witness), len(witness["lines"])
    side = int(kind == "columns")
    own, across = names(matrix)[:: -1 if side else 1]
    reason = (
        f"Two of these {count} {kind} must share one of the {count - 1} blocks, yet each two "
        "differ by that much or more somewhere."
    )
    details = [
        f"{in_list(own[a[side]])} and {in_list(own[b[side]])}: {brief(matrix.values[a])} "
        f"and {brief(matrix.values[b])} at {in_list(across[a[1 - side]])}"
        for a, b in zip(cells[::2], cells[1::2], strict=True)
    ]
    return reason, {kind.capitalize(): [own[line] for line in witness["lines"]]}, details
