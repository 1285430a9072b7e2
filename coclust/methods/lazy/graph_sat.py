"""The stage that gives a small sparse graph to a SAT solver, once branching has stalled on it.

Branching learns no clauses, so on such a graph it can fail for the same reason again and again.
The columns must be ungrouped.
"""

import numpy as np

from coclust.methods.lazy.gap import Question
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage, work_of_scoring
from coclust.methods.sat.formula import Formula, block_choices
from coclust.search import Graph

_WAITING_WORK = 5_000_000  # This is counted in advance, so that the other stages go first.
_MOST_ROWS = 1000
_MOST_DENSITY = 0.15  # The share of the pairs of rows that may conflict.
_MOST_CLAUSES = 100_000  # So many take about 50 ms to add.
_WORK_PER_CLAUSE = 600
_CONFLICTS_PER_TURN = 300
_WORK_PER_CONFLICT = 25_000


def stage(side: Side) -> Stage:
    """Ask the question next to the best solution, for as long as its graph suits."""
    yield _WAITING_WORK
    while side.problem.m <= _MOST_ROWS and side.has_time_for(side.problem.m):
        question = side.gap.highest
        graph = yield from side.build_graph_of(np.arange(side.problem.m), question.c)
        conflicts = np.count_nonzero(graph.fits == 0) // 2
        is_sparse = conflicts <= _MOST_DENSITY * side.problem.m**2 / 2
        if not is_sparse or conflicts * question.k > _MOST_CLAUSES:
            return
        yield from _ask(side, graph, question)


def _ask(side: Side, graph: Graph, question: Question) -> Stage:
    """Work until the question is answered, here or by another stage."""
    gap = side.gap
    effort = side.worker.effort
    with Formula(effort) as formula:
        with effort.phase("encoding"):
            choice = block_choices(formula, len(graph.rows), question.k)
            first, second = np.nonzero(np.triu(graph.fits == 0))
            formula.add(-choice[first], -choice[second])
            # The rows of a clique are in different blocks, which may as well be the first ones.
            clique = _find_clique(graph)[: question.k]
            formula.add(choice[clique, np.arange(len(clique))])
        yield _WORK_PER_CLAUSE * formula.clauses

        while question == gap.highest:
            answer = formula.solve(conflicts=_CONFLICTS_PER_TURN)
            if answer is False:
                gap.refute(question)
            elif answer:
                rows = graph.labels_of_all(formula.labels(choice)[0])
                gap.accept(rows, np.arange(side.problem.n), question.c)
            yield _CONFLICTS_PER_TURN * _WORK_PER_CONFLICT + work_of_scoring(side.problem)


def _find_clique(graph: Graph) -> list[int]:
    """Keep adding the row that conflicts with all so far, and with the most other such rows."""
    clique = []
    candidates = np.arange(len(graph.rows))
    while len(candidates):
        conflicts = graph.fits[np.ix_(candidates, candidates)] == 0
        best = conflicts.sum(axis=1).argmax()
        clique.append(int(candidates[best]))
        candidates = candidates[conflicts[best]]
    return clique
