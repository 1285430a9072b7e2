"""A growing CNF formula that keeps to the time limit and counts its effort."""

import math
from collections.abc import Sequence
from typing import Protocol, Self

import numpy as np

from coclust.base.search import Effort
from coclust.methods.sat.engine import open_engine
from coclust.support.arrays import Array, Labels, row_chunks
from coclust.support.memory import require_memory

_BYTES_PER_CLAUSE = 120  # CaDiCaL: the clause, its two watches, and a copy while it collects
# Conflicts in a slice. Longer slices lose less to restarting, and overrun a time limit by more.
_SHORTEST_SLICE, _LONGEST_SLICE, _CLAUSES_THAT_HALVE_IT = 100, 4000, 50_000


class Clauses(Protocol):
    """Where an encoder writes."""

    def variables(self, *shape: int) -> Array:
        """An array of new variables."""

    def add(self, *literals: Array | int) -> None:
        """Add one clause for each position of the arrays, broadcast together."""

    def reserve(self, clauses: int, what: str) -> None:
        """Raise `TooLarge` unless there is room for this many more clauses."""


class Formula:
    """Clauses in a SAT solver. Use it in a `with` statement, which closes the solver."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._engine = open_engine(effort)
        self._variables = self.clauses = 0
        self._for_bounds = effort.current_phase == "bounds"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def conflicts(self) -> int:
        """How many the solver has met so far."""
        return self._engine.conflicts()

    def close(self) -> None:
        """Free the solver, and count the formula in the statistics unless it served a bound."""
        if not self._for_bounds:
            stats = self._effort.stats
            stats.variables += self._variables
            stats.clauses += self.clauses
            stats.conflicts += self.conflicts
        self._engine.close()

    def variables(self, *shape: int) -> Array:
        """An array of new variables."""
        first = self._variables + 1
        self._variables += math.prod(shape)
        return np.arange(first, self._variables + 1).reshape(shape)

    def reserve(self, clauses: int, what: str) -> None:
        """Raise `TooLarge` unless this many more clauses fit in memory."""
        total = self.clauses + clauses
        what = f"{what}, with about {total:,} clauses,"
        require_memory(total * _BYTES_PER_CLAUSE, what, self._effort.options.memory_limit)

    def add(self, *literals: Array | int) -> None:
        """Add one clause for each position of the arrays, broadcast together."""
        clauses = clause_table(literals)
        for chunk in row_chunks(*clauses.shape):
            self._effort.check_time()
            self._engine.add(clauses[chunk])
            self.clauses += chunk.stop - chunk.start

    def add_clause(self, literals: list[int]) -> None:
        """Add one clause of any length."""
        self._engine.add(np.array([literals]))
        self.clauses += 1

    def solve(self, assumptions: Sequence[int] = (), conflicts: float = math.inf) -> bool | None:
        """Whether the formula is satisfiable; None if `conflicts` were not enough to tell."""
        if self._for_bounds:
            self._effort.stats.bound_sat_calls += 1
        else:
            self._effort.stats.sat_calls += 1
        # CaDiCaL cannot be interrupted, so it works in slices of about a tenth of a second.
        # Their length does not depend on the clock, or a seed would not fix the result.
        length = _LONGEST_SLICE * _CLAUSES_THAT_HALVE_IT // (_CLAUSES_THAT_HALVE_IT + self.clauses)
        length = max(_SHORTEST_SLICE, length)
        with self._effort.phase("solving"):
            while conflicts > 0:
                self._effort.check_time()
                answer = self._engine.solve(assumptions, int(min(length, conflicts)))
                if answer is not None:
                    return answer
                conflicts -= length
        return None

    def values(self) -> Array:
        """The last model, indexed by variable."""
        literals = np.array(self._engine.model(), dtype=np.int64)
        true = np.zeros(self._variables + 1, dtype=bool)
        true[literals[literals > 0]] = True
        return true

    def labels(self, *choices: Array) -> list[Labels]:
        """For each table of variables, the first true one of each row in the last model."""
        true = self.values()
        return [true[table].argmax(axis=1) for table in choices]


def clause_table(literals: Sequence[Array | int]) -> Array:
    """The literals broadcast together, as a table with one clause in each row."""
    shape = np.broadcast_shapes(*(np.shape(column) for column in literals))
    table = np.empty((len(literals), *shape), dtype=np.int32)
    for position, column in enumerate(literals):
        table[position] = column
    return table.reshape(len(literals), -1).T


def block_choices(formula: Clauses, lines: int, blocks: int) -> Array:
    """Variables "this line may go in this block", with at least one true for each line."""
    choice = formula.variables(lines, blocks)
    formula.add(*choice.T)
    return choice
