"""The stage that gives cells to a SAT solver only once they are found in the way.

Clause learning pays where branching repeats itself, as on instances with structure.
"""

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.methods.bounds import rough_distances, separation
from coclust.methods.lazy.cliques import Cliques
from coclust.methods.lazy.stage import Stage
from coclust.methods.sat.formula import Formula
from coclust.methods.sat.thresholds import Lines, ThresholdEncoding
from coclust.search import Context
from coclust.support.arrays import Array

_CLIQUE_STEPS = 300  # enough for a clique worth pinning; the cliques stage looks harder
_NEW_PAIRS, _CELLS_PER_NEW_PAIR = 4, 16  # more takes fewer rounds, on a larger formula
_WORK_PER_CLAUSE, _WORK_PER_CONFLICT = 600, 30_000


def stage(context: Context) -> Stage:
    """Ask for ever lower costs, and start a new formula whenever a larger clique appears."""
    finder = Cliques(context)
    cliques = finder.find(context.search.target, _CLIQUE_STEPS)
    pairs = [np.empty((0, 2), dtype=np.int64)]
    while True:
        yield finder.work
        with Formula(context.effort) as formula:
            descent = _Descent(context, formula, cliques, pairs)
            while True:
                c = context.search.target
                yield from descent.settle(c)
                larger = finder.find(context.search.target, _CLIQUE_STEPS)
                if any(len(new) > len(old) for new, old in zip(larger, cliques, strict=True)):
                    # A clique stays one as c falls, so each side keeps its largest.
                    cliques = (
                        max(cliques[0], larger[0], key=len),
                        max(cliques[1], larger[1], key=len),
                    )
                    break
                yield finder.work


class _Descent:
    """One incremental formula, for as long as its pinned cliques are the largest known."""

    def __init__(
        self, context: Context, formula: Formula, cliques: tuple[Array, Array], pairs: list[Array]
    ) -> None:
        self._context, self._formula, self._pairs = context, formula, pairs
        problem, c = context.search.problem, context.search.target
        self._encoding = encoding = ThresholdEncoding(problem, formula, c)
        with context.effort.phase("encoding"):
            self._pins = [
                _Pins(problem.turned(side), formula, lines, cliques[side], c)
                for side, lines in enumerate((encoding.rows, encoding.columns))
                if not lines.is_ordered
            ]
        self._counted = 0
        self._add(np.concatenate(pairs))

    def settle(self, c: Value) -> Stage:
        """Work until cost c is answered, here or by another stage."""
        context, formula, encoding = self._context, self._formula, self._encoding
        with context.effort.phase("encoding"):
            encoding.lower_cost(c)
        while context.search.lower <= c < context.search.upper:
            answer = formula.solve(conflicts=100 + context.turn // _WORK_PER_CONFLICT)
            if answer is False:
                context.search.refute(c)
            elif answer:
                rows, columns = encoding.rows.entered, encoding.columns.entered
                labels = formula.labels(
                    encoding.rows.choices(rows), encoding.columns.choices(columns)
                )
                with context.effort.phase("solving"):
                    pairs = context.extension.extend(
                        rows,
                        columns,
                        np.concatenate(labels),
                        c,
                        _NEW_PAIRS + encoding.cells // _CELLS_PER_NEW_PAIR,
                        may_conflict=True,
                    )
                if pairs is not None:
                    self._pairs.append(pairs)
                    self._add(pairs)
            yield self._new_work() + (context.extension.work if answer else 0)

    def _add(self, pairs: Array) -> None:
        with self._context.effort.phase("encoding"):
            self._encoding.add_cells(pairs[:, 0], pairs[:, 1])
            for pins in self._pins:
                pins.exclude_conflicting()
        self._context.effort.stats.cells = self._encoding.cells

    def _new_work(self) -> int:
        """A conflict takes longer on a larger formula, and so does each call."""
        clauses, conflicts = self._formula.clauses, self._formula.conflicts
        total = clauses * _WORK_PER_CLAUSE + conflicts * (_WORK_PER_CONFLICT + clauses // 2)
        work, self._counted = total - self._counted, total
        return 1_000_000 + 30 * clauses + min(work, 10**9)


class _Pins:
    """Pins a clique, and keeps each entering line out of the blocks of those it conflicts with."""

    def __init__(
        self, side: Problem, formula: Formula, lines: Lines, clique: Array, c: Value
    ) -> None:
        # The clique comes from a heuristic, and a false one could lose solutions.
        if len(clique) > 1 and separation(side, clique) <= c:
            raise RuntimeError("internal error: the lines of a clique do not all conflict")
        self._side, self._formula, self._lines, self._c = side, formula, lines, c
        self._clique, self._done = clique, len(clique)
        lines.pin(clique)

    def exclude_conflicting(self) -> None:
        new = self._lines.entered[self._done :]
        self._done += len(new)
        if len(new):
            size = len(self._clique)
            part = self._side.part(np.concatenate([self._clique, new]), slice(None))
            distance = np.stack([rough_distances(part, pin)[size:] for pin in range(size)], axis=1)
            far = distance - part.scale.noise > self._c  # leaving out a near-tie loses nothing
            self._formula.add(-self._lines.choices(new)[:, :size][far])
