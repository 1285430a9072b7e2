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
    spans, found, work = core.spans(c), [], 100_000
    for blocks, lines, cells in (
        (core.problem.k, core.rows, spans),
        (core.problem.l, core.columns, spans.swapaxes(1, 2)),
    ):
        state = cliques.new_state(cells, blocks + 1, int(random.integers(1, 2**31 - 1)))
        size = cliques.grow(state, min(steps, _MOST_CELLS_READ // cells[0].size))
        found.append(lines[state.best[:size]])
        work += 4 * steps * len(lines) + int(state.known.sum()) * cells.size // 8
    return (found[0], found[1]), work
