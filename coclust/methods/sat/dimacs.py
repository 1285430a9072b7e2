"""Writing an instance's CNF in the DIMACS format."""

import math
import shutil
import tempfile
from typing import IO, Any

import numpy as np

from coclust.base.problem import Problem
from coclust.errors import TooLarge
from coclust.methods.sat.direct import PairwiseEncoding
from coclust.methods.sat.formula import clause_table
from coclust.methods.sat.thresholds import ThresholdEncoding
from coclust.support.arrays import Array, row_chunks

_MOST_CLAUSES = 100_000_000


class _Spool:
    """Holds the clauses on disk until their number, which comes first in the file, is known."""

    def __init__(self, file: IO[str]) -> None:
        self.file, self.variable_count, self.clause_count = file, 0, 0

    def variables(self, *shape: int) -> Array:
        first = self.variable_count + 1
        self.variable_count += math.prod(shape)
        return np.arange(first, self.variable_count + 1).reshape(shape)

    def reserve(self, clauses: int, what: str) -> None:
        if clauses > _MOST_CLAUSES:
            raise TooLarge(
                f"{what} would have about {clauses:,} clauses; the limit is {_MOST_CLAUSES:,}"
            )

    def add(self, *literals: Array | int) -> None:
        table = clause_table(literals)
        self.clause_count += len(table)
        for chunk in row_chunks(*table.shape):
            template = "%d " * table.shape[1] + "0\n"
            self.file.write(template * len(table[chunk]) % tuple(table[chunk].ravel().tolist()))


def write_dimacs(
    matrix: Any,
    k: int,
    l: int,
    c: float,
    encoding: str,
    out: IO[str],
    consecutive: bool = False,
    ordered: str | None = None,
) -> None:
    """The "direct" or the "threshold" CNF, which is satisfiable exactly if cost c is possible."""
    problem = Problem.of(matrix, k, l, consecutive, ordered)
    if any(problem.in_order) and encoding != "direct":
        raise ValueError("only the direct encoding can keep a side in order")
    limit, m, n = problem.limit(c), problem.m, problem.n
    with tempfile.TemporaryFile("w+") as file:
        spool = _Spool(file)
        if encoding == "direct":
            pairwise = PairwiseEncoding(problem, spool)
            pairwise.lower_cost(limit)
            for choices, is_in_order in zip(
                (pairwise.x, pairwise.y), problem.in_order, strict=True
            ):
                if is_in_order:  # No line may go in an earlier block than the line before it.
                    later, earlier = np.tril_indices(choices.shape[1], -1)
                    spool.add(-choices[:-1, later], -choices[1:, earlier])
        else:
            thresholds = ThresholdEncoding(problem, spool, limit)
            thresholds.rows.choices(np.arange(m))
            thresholds.columns.choices(np.arange(n))
            smallest, largest = problem.extremes
            can_conflict = largest - problem.low > limit, problem.high - smallest > limit
            thresholds.add_cells(*map(np.flatnonzero, can_conflict))
        out.write(
            f"c {encoding} encoding of a {m} x {n} matrix, k = {k}, l = {l}, cost at most {c}\n"
            f"c counting from 0: row i may go in block r is variable 1 + {k} i + r\n"
            f"c column j may go in block s is variable {1 + m * k} + {l} j + s\n"
            f"p cnf {spool.variable_count} {spool.clause_count}\n"
        )
        file.seek(0)
        shutil.copyfileobj(file, out)
