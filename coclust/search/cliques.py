"""Looking for a *clique*: rows that all conflict with each other, and so need a block each."""

import numpy as np

from coclust.base.scale import Value
from coclust.search.core import Core
from coclust.search.kernels import cliques
from coclust.support.arrays import Array

_MOST_CELLS_READ = 10**8  # by one search, which cannot look at the clock


def find_cliques(
    core: Core, c: Value, steps: int, random: np.random.Generator
) -> tuple[tuple[Array, Array], int]:
    """A large clique of the core's rows at cost c, and one of its columns; and the work.

    The search stops at k + 1 rows or ℓ + 1 columns, which refute c.
    """
    spans = core.spans(c)
    rows, row_work = find_clique(spans, core.problem.k + 1, steps, random)
    columns, column_work = find_clique(spans.swapaxes(1, 2), core.problem.l + 1, steps, random)
    return (core.rows[rows], core.columns[columns]), 100_000 + row_work + column_work


def find_clique(
    spans: Array, enough: int, steps: int, random: np.random.Generator
) -> tuple[Array, int]:
    """Return a large clique of the rows with these spans, of at most `enough`; and the work."""
    state = cliques.new_state(spans, enough, int(random.integers(1, 2**31 - 1)))
    size = cliques.grow(state, min(steps, _MOST_CELLS_READ // spans[0].size))
    work = 4 * steps * spans.shape[1] + int(state.known.sum()) * spans.size // 8
    return state.best[:size], work
