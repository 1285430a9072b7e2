"""Weights of rows, or of columns, that add up to more than the blocks can hold."""

from typing import Any

from coclust.base.search import Search
from coclust.certificate.document import MOST_COVER_STEPS, cover_excess
from coclust.errors import TooLarge
from coclust.search import Weights, loading


def witness(search: Search, proposed: Weights) -> dict[str, Any] | None:
    """The witness's JSON, if these weights refute the search's goal on the search's matrix."""
    side = search.problem.T if proposed.are_columns else search.problem
    if proposed.lines.max() >= side.m:
        return None
    rows = len(proposed.lines)
    loading.before_colouring(rows, rows * side.n, search.effort)
    checking, work = proposed.checked(side, search.goal), 0
    try:
        while True:
            search.effort.check_time()
            work += next(checking)
    except StopIteration as end:
        weights: Weights = end.value
    if not weights.exceed(side.k):
        return None
    # Each of the verifier's steps is at least 3 of the solver's work.
    if cover_excess(len(weights.lines), side.n) or work > 3 * MOST_COVER_STEPS:
        raise TooLarge("the proof is too large for a certificate: its weights take long to check")
    return of_weights(
        weights.are_columns, weights.lines.tolist(), weights.weights.tolist(), Weights.MOST
    )


def of_weights(
    are_columns: bool, lines: list[int], weights: list[int], most: int
) -> dict[str, Any]:
    """The JSON of weights that are known to hold."""
    side = "columns" if are_columns else "rows"
    return {"kind": "cover", "side": side, "lines": lines, "weights": weights, "most": most}
