"""The formula of Lemma 7 when every row and column has two blocks to choose from: 2-SAT.

It is solved in time linear in its O(mn) clauses, by the strongly connected components of the
implication graph (Aspvall, Plass and Tarjan, 1979).
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from coclust.support.arrays import Array, Solution, row_chunks

_FIRST_SAMPLE, _SAMPLE_GROWTH = 48, 4  # lines; a small sample is quick, and refutes less


def choose_blocks(low: Array, high: Array, first: Array, last: Array) -> Solution | None:
    """Choose 0 or 1 for each line so that every cell lies in its window.

    If row i chooses r and column j chooses t, the window is [first[r, t, j], last[r, t, j]].
    """
    m, n = low.shape
    first, last = (np.broadcast_to(ends.astype(low.dtype), (2, 2, n)) for ends in (first, last))
    size = _FIRST_SAMPLE
    # Most boundaries fail on a sample already. The samples add a constant share to the time.
    while size * _SAMPLE_GROWTH < 2 * max(m, n):
        i, j = slice(None, None, 1 + m // size), slice(None, None, 1 + n // size)
        if _solve(low[i, j], high[i, j], first[..., j], last[..., j]) is None:
            return None
        size *= _SAMPLE_GROWTH
    return _solve(low, high, first, last)


def _solve(low: Array, high: Array, first: Array, last: Array) -> Solution | None:
    # Nodes: "row i chooses r" is r·m + i, and "column j chooses t" is 2m + t·n + j. A cell outside
    # window (r, t) lets each of the two choices imply the opposite of the other.
    m, n = low.shape
    targets, degrees = [], []

    def add_edges(implies: Array, offset: int) -> None:
        table = implies.reshape(len(implies), -1)
        nodes = np.arange(offset, offset + table.shape[1], dtype=np.int32)
        found = np.flatnonzero(table)
        targets.append(np.tile(nodes, len(table))[found])
        degrees.append(np.diff(np.searchsorted(found, np.arange(len(table) + 1) * len(nodes))))

    for r in (0, 1):
        for i in row_chunks(m, n):
            add_edges((low[i, None] < first[r, ::-1]) | (high[i, None] > last[r, ::-1]), 2 * m)
    low, high = np.ascontiguousarray(low.T), np.ascontiguousarray(high.T)
    for t in (0, 1):
        for j in row_chunks(n, m):
            begin, end = first[::-1, t, j].T[:, :, None], last[::-1, t, j].T[:, :, None]
            add_edges((low[j, None] < begin) | (high[j, None] > end), 0)

    indices = np.concatenate(targets)
    starts = np.concatenate([[0], *degrees]).cumsum().astype(np.int32)
    weights = np.broadcast_to(1.0, len(indices))
    graph = csr_array((weights, indices, starts), shape=(2 * (m + n),) * 2)
    component = connected_components(graph, connection="strong")[1]
    rows, columns = component[: 2 * m].reshape(2, m), component[2 * m :].reshape(2, n)
    if (rows[0] == rows[1]).any() or (columns[0] == columns[1]).any():
        return None
    # scipy numbers components so that edges lead to lower numbers. A "no" does not rest on that,
    # and a "yes" is scored by the caller.
    return rows.argmin(axis=0), columns.argmin(axis=0)
