"""The paper's way to optimise with a decision procedure (Section 4.1).

The best one-sided clusterings, of costs c1 and c2, bound the optimum between max(c1, c2) and
c1 + c2. From there the cost descends until it is refuted.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.base.search import Search
from coclust.methods.bounds import RowDistances, farthest_first
from coclust.methods.sat.formula import Formula, block_choices
from coclust.support.arrays import Array, Labels, Solution, row_chunks

_CLIQUE_STARTS = 8  # more find a slightly larger clique, at a quadratic time each


def descend(search: Search, solution_within: Callable[[Value], Solution | None]) -> None:
    """Ask for ever cheaper solutions until there is none."""
    while not search.finished:
        c = search.target
        if (solution := solution_within(c)) is None:
            search.refute(c)
        else:
            search.accept(*solution, c)


def one_sided_bounds(search: Search) -> None:
    """Prove max(c1, c2), and offer the solution that costs at most c1 + c2."""
    with search.effort.phase("bounds"):
        sides = search.problem, search.problem.T
        starts = [farthest_first(side, search.effort) for side in sides]
        # The exact clusterings can take long; a time limit should not leave nothing.
        search.prove(max(start.bound for start in starts))
        search.offer(starts[0].labels, starts[1].labels)
        rows, columns = (
            _best_row_clustering(side, start.labels, start.bound, search).rows
            for side, start in zip(sides, starts, strict=True)
        )
        search.offer(rows, columns)


def one_sided_optimum(side: Problem, search: Search) -> Value:
    """Return c1 for the search's problem, or c2 for its transpose, and prove it as a bound."""
    start = farthest_first(side, search.effort)
    search.prove(start.bound)
    return _best_row_clustering(side, start.labels, start.bound, search).upper


def _best_row_clustering(problem: Problem, start: Labels, bound: Value, outer: Search) -> Search:
    """Solve the (k, n) instance, which is colouring the graph of conflicting rows.

    The paper does not say how. A clique is pinned to the first colours, as is usual: without that,
    the bounds would fail before the encodings that they are meant to serve.
    """
    effort, apart = outer.effort, np.arange(problem.n)
    search = Search(replace(problem, l=problem.n), effort, None, lambda s: outer.prove(s.lower))
    search.prove(bound)
    search.offer(start, apart)
    if search.finished:
        return search
    distances = RowDistances(problem, effort)
    with Formula(effort) as formula:
        colour = block_choices(formula, problem.m, problem.k)
        encoded = np.zeros((problem.m, problem.m), dtype=bool)

        def colouring(c: Value) -> Solution | None:
            nonlocal encoded
            conflicts = distances.conflicts(c)
            clique = _greedy_clique(conflicts)
            if len(clique) > problem.k:
                return None
            new = np.triu(conflicts & ~encoded, 1)
            formula.reserve(int(new.sum()) * problem.k, "the one-sided encoding")
            first, second = np.nonzero(new)
            for edges in row_chunks(len(first), problem.k):
                formula.add(-colour[first[edges]], -colour[second[edges]])
            encoded = conflicts
            pinned = colour[clique, np.arange(len(clique))].tolist()
            return (formula.labels(colour)[0], apart) if formula.solve(pinned) else None

        descend(search, colouring)
    return search


def _greedy_clique(conflicts: Array) -> list[int]:
    """From each of a few starts, keep adding the row that conflicts with most of the candidates."""
    best: list[int] = []
    for start in np.argsort(-conflicts.sum(axis=1), kind="stable")[:_CLIQUE_STARTS]:
        clique, candidates = [int(start)], np.flatnonzero(conflicts[start])
        while len(candidates) and len(clique) + len(candidates) > len(best):
            among = conflicts[np.ix_(candidates, candidates)]
            pick = among.sum(axis=1).argmax()
            clique.append(int(candidates[pick]))
            candidates = candidates[among[pick]]
        best = max(best, clique, key=len)
    return best
