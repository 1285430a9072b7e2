"""The branching search's own refutation of a cost, on as few rows and columns as will do."""

import base64
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from coclust.base.problem import Problem
from coclust.base.search import KeptProof, OutOfTime, Search
from coclust.base.windows import reach
from coclust.certificate.cell_witness import FALSE_BOUND
from coclust.certificate.document import tree_excess
from coclust.errors import TooLarge
from coclust.methods import table
from coclust.search import EXHAUSTED, Brancher, Conflicts, Core, Tree, TreeTooLarge
from coclust.support.arrays import Array

# Shrinking counts its work, so that a certificate repeats, and mostly ends well within its time.
_WORK_PER_SECOND, _LARGEST_SHRUNK = 150_000_000, 100_000  # the second is in nodes
_SPARE_DEAD_ENDS, _NODES_PER_DEAD_END = 300, 4  # a tree on fewer lines may be somewhat larger


class _Witness(NamedTuple):
    tree: Tree
    sides: tuple[list[int], list[int]]
    """The rows and the columns: those branched on, and then those that only show conflicts."""


def holds(proof: KeptProof, search: Search) -> bool:
    """Whether the tree that a solve kept refutes this search's goal, on this search's matrix."""
    c, tree, solved, problem = proof.c, proof.tree, cast(Problem, proof.problem), search.problem
    is_alike = (solved.k, solved.l, solved.scale) == (problem.k, problem.l, problem.scale)
    is_alike = is_alike and solved.cut_side == problem.cut_side
    is_alike = is_alike and np.array_equal(solved.low, problem.low)
    if not (is_alike and np.array_equal(solved.high, problem.high)):
        return False
    if c >= search.goal:
        return True
    values = np.unique(problem.low[np.ix_(*map(sorted, tree.seen))])
    proved, asked = (reach(problem.scale, values, values, cost) for cost in (c, search.goal))
    return np.array_equal(proved, asked)  # no difference lies between the two


def searched(search: Search) -> KeptProof | None:
    """Refute the search's goal by branching or by a cover.

    Returns None if too many lines matter, or if a SAT solver was quicker than both.
    """
    without = frozenset({"local_search"})
    effort = search.effort.with_options(without=without, keep_proof=True, refine=False, slack=0)
    effort = replace(effort, needs_proof=True)
    own = Search(search.problem, effort, search.goal)
    try:
        table.run("lazy", own)
    except TreeTooLarge:
        raise
    except TooLarge:
        return None
    if own.upper <= own.goal:
        raise ValueError(FALSE_BOUND)
    return own.proof


def on_lines(search: Search, rows: Array, columns: Array) -> Tree | None:
    """A refutation on just these lines, if it meets hardly any dead end."""
    problem = search.problem
    lines, weight = np.concatenate([rows, problem.m + columns]), np.ones(problem.m + problem.n)
    return _attempt(search, lines, weight, _SPARE_DEAD_ENDS)[0]


def witness(search: Search, tree: Tree, shrink_seconds: float) -> dict[str, Any]:
    """Shrink the tree if it is small, and return the witness's JSON."""
    problem = search.problem
    if tree.is_too_large:
        raise TreeTooLarge
    best = _with_its_lines(search, tree)
    if tree.nodes <= _LARGEST_SHRUNK and shrink_seconds > 0:
        best = _shrunk(search, best, shrink_seconds)
    (rows, columns), tree = best.sides, best.tree
    if excess := tree_excess(
        len(rows) + len(columns), tree.nodes, tree.depth, problem.k, problem.l
    ):
        raise TreeTooLarge(excess)
    return {
        "kind": "tree",
        "rows": rows,
        "columns": columns,
        "nodes": tree.nodes,
        "depth": tree.depth,
        **({"counts_cuts": tree.counts_cuts} if problem.ordered else {}),
        "pieces": [base64.b64encode(piece).decode() for piece in tree.pieces()],
    }


def _with_its_lines(search: Search, tree: Tree) -> _Witness:
    """Beside the lines branched on, enough others to show each conflict between two of those."""
    branched = [list(lines) for lines in tree.branched]
    rows, columns = (
        np.array(own + sorted(seen.difference(own)))
        for own, seen in zip(branched, tree.seen, strict=True)
    )
    if tree.counts_cuts:  # any cell may force a cut
        return _Witness(tree, (rows.tolist(), columns.tolist()))
    spans = Core(search.problem.free, rows, columns).spans(search.goal)
    m, n = map(len, branched)
    more_rows = rows[_showing_conflicts(search, spans[:, :, :n], m)]
    more_columns = columns[_showing_conflicts(search, spans[:, :m].swapaxes(1, 2), n)]
    return _Witness(tree, (branched[0] + more_rows.tolist(), branched[1] + more_columns.tolist()))


def _showing_conflicts(search: Search, spans: Array, given: int) -> list[int]:
    """Rows of `spans` to add to the first `given`, so that no conflict of two columns is lost."""
    begin, end = np.ascontiguousarray(spans)
    shown = np.zeros((begin.shape[1],) * 2, dtype=bool)

    def new_in(row: int) -> Array:
        search.effort.check_time()
        conflicts = begin[row, :, None] > end[row]
        return np.asarray((conflicts | conflicts.T) & ~shown)

    for row in range(given):
        shown |= new_in(row)
    gains = {row: np.count_nonzero(new_in(row)) for row in range(given, len(begin))}
    added = []
    for row in sorted(filter(gains.get, gains), key=lambda row: -gains[row]):
        if (new := new_in(row)).any():
            shown |= new
            added.append(row)
    return added


def _shrunk(search: Search, best: _Witness, seconds: float) -> _Witness:
    """Drop the least blamed lines, fewer after each failure, while the rest can be refuted."""
    m, work = search.problem.m, 0
    deadline = min(search.effort.deadline, time.monotonic() + seconds)
    search = Search(search.problem, replace(search.effort, deadline=deadline), search.goal)
    needed = set[int]()
    dead_ends = _SPARE_DEAD_ENDS + best.tree.nodes // _NODES_PER_DEAD_END
    at_once = 1 + sum(map(len, best.sides)) // 8
    with suppress(OutOfTime):
        weight = _first_weights(search, best)
        while work < _WORK_PER_SECOND * seconds:
            lines = [*best.sides[0], *(m + column for column in best.sides[1])]
            if not (spare := sorted(set(lines) - needed, key=weight.__getitem__)):
                break
            dropped = spare[:at_once]
            kept = np.array(sorted(set(lines).difference(dropped)), dtype=np.int64)
            tree, spent = _attempt(search, kept, weight, dead_ends)
            work += spent
            if tree is not None:
                best, at_once = _with_its_lines(search, tree), 1 + len(lines) // 8
            else:
                needed.update(dropped if at_once == 1 else ())
                at_once = max(1, at_once // 2)
    return best


def _first_weights(search: Search, witness: _Witness) -> Array:
    """By line of the matrix, rows first: high for those with many conflicts in the witness."""
    problem, (rows, columns) = search.problem, map(np.array, witness.sides)
    part = Search(
        problem.part(rows, slice(None)).part(slice(None), columns), search.effort, search.goal
    )
    weight = np.zeros(problem.m + problem.n)
    everywhere = np.arange(len(rows)), np.arange(len(columns))
    weight[np.concatenate([rows, problem.m + columns])] = Conflicts.of(part).weights(*everywhere)
    return weight


def _attempt(
    search: Search, lines: Array, weight: Array, dead_ends: int
) -> tuple[Tree | None, int]:
    """A refutation on these lines alone, if one takes at most so many dead ends; and the work."""
    rows, columns = search.problem.sides_of(lines)
    if not (len(rows) and len(columns)):
        return None, 0
    keeping = search.effort.with_options(keep_proof=True)
    brancher, tree = Brancher(Core(search.problem, rows, columns), keeping, weight), Tree()
    if not brancher.fits:
        return None, 0
    keeping.check_time()
    brancher.restart(search.goal)
    if brancher.advance(dead_ends, tree=tree) != EXHAUSTED:
        return None, brancher.take_work()
    weight[lines] = 0.5 * brancher.learnt_weights() + 0.01
    return tree, brancher.take_work()
