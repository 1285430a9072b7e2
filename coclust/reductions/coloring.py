"""Theorem 3: graph colouring reduces to co-clustering on {0, 1, 2} with c = 1.

Columns are vertices. Each edge is a row of 1s with 0 and 2 at its ends, so the column blocks are
independent sets. Conversely, rows are grouped by the colour of their 0. That takes as many row
blocks as colours: with k < ℓ the reduction fails.

Any number of colours works. Corollary 4's column blocks of equal size are not implemented: no
method can force the sizes of blocks.
"""

from collections.abc import Iterable

import numpy as np

from coclust.datasets.synthetic import check_sizes
from coclust.reductions.reduction import Reduction
from coclust.support.arrays import Labels
from coclust.support.memory import require_memory


def from_coloring(
    vertices: int, edges: Iterable[tuple[int, int]], colors: int
) -> Reduction[Labels]:
    """The instance that asks whether a graph can be coloured with so many colours.

    Vertices are numbered from 0. A solution maps back to the colour of each.
    """
    check_sizes(vertices=vertices, colors=colors)
    ends = np.sort(np.array(list(edges), dtype=np.int64).reshape(-1, 2), axis=1)
    for a, b in ends:
        if not 0 <= a < b < vertices:
            raise ValueError(f"edge ({a}, {b}) must join two different vertices below {vertices}")
    require_memory(8 * len(ends) * vertices, "the matrix")
    matrix = np.ones((max(len(ends), 1), vertices), dtype=np.int64)
    matrix[np.arange(len(ends))[:, None], ends] = 0, 2
    k, l = min(colors, len(matrix)), min(colors, vertices)
    return Reduction(matrix, k, l, 1, False, lambda _, columns: columns)


def random_coloring(
    vertices: int, degree: float, colors: int, seed: int = 0, planted: bool = False
) -> Reduction[Labels]:
    """A random graph with this average degree; if `planted`, one that has a colouring.

    For three colours the hardest graphs have a degree near 4.6.
    """
    check_sizes(vertices=vertices, colors=colors)
    random = np.random.default_rng(seed)
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    if planted:
        hidden = random.permutation(vertices) % colors
        pairs = pairs[hidden[pairs[:, 0]] != hidden[pairs[:, 1]]]
    edges = random.permutation(pairs)[: max(0, round(vertices * degree / 2))]
    return from_coloring(vertices, edges.tolist(), colors)
