"""The cost of a co-clustering, from its labels alone."""

from itertools import pairwise
from typing import Any

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scale import Value
from coclust.support.arrays import Array, Labels, Solution, row_chunks, run_starts

_FEW_CELLS = 10_000  # beyond this it pays to reduce whole rows at a time first
_LONG_RUN = 500  # cells of one block, on which a plain reduction beats reduceat


def cost(matrix: Any, row_labels: Any, column_labels: Any) -> float:
    """The largest range (max − min) inside any cluster, in the matrix's units.

    Parameters
    ----------
    matrix
        Anything that `solve` accepts.
    row_labels, column_labels
        One label for each row and each column. Equal labels mean the same block.
    """
    problem = Problem.of(matrix, 1, 1)
    rows, columns = labels_of(problem, row_labels, column_labels)
    return problem.scale.to_user(score(problem, rows, columns))


def labels_of(problem: Problem, row_labels: Any, column_labels: Any) -> Solution:
    """A user's labels of any kind, checked and numbered from 0."""
    return _numbered(row_labels, problem.m, "row"), _numbered(column_labels, problem.n, "column")


def score(problem: Problem, rows: Labels, columns: Labels) -> Value:
    """The cost in internal units."""
    # Taking the long way reduces the columns first, which gains nothing if none share a block.
    has_grouped_columns = columns.max() + 1 < problem.n
    low, high = cluster_extremes(
        problem.long_way if has_grouped_columns else problem, rows, columns
    )
    return max(problem.scale.gaps(high.ravel(), low.ravel()).max(), problem.span * 0)


def cluster_extremes(problem: Problem, rows: Labels, columns: Labels) -> tuple[Array, Array]:
    """Minimum and maximum of each cluster. Where it is empty, the minimum is the larger."""
    if not problem.low.flags.c_contiguous and problem.low.flags.f_contiguous:
        low, high = cluster_extremes(problem.T, columns, rows)
        return low.T, high.T
    low, high = problem.low, problem.high
    if low.size > _FEW_CELLS:
        low, high = block_extremes(problem, rows)
        if np.array_equal(columns, np.arange(problem.n)):
            return low, high
        rows = np.arange(len(low))
    shape = rows.max() + 1, columns.max() + 1
    cluster = (rows[:, None] * shape[1] + columns).ravel()
    lowest, highest = (np.full(shape, end, dtype=low.dtype) for end in problem.extremes[::-1])
    np.minimum.at(lowest.ravel(), cluster, low.ravel())
    np.maximum.at(highest.ravel(), cluster, high.ravel())
    return lowest, highest


def block_extremes(problem: Problem, rows: Labels) -> tuple[Array, Array]:
    """Minimum and maximum of each column within each row block."""
    low, high = (
        np.full((rows.max() + 1, problem.n), empty, dtype=problem.low.dtype)
        for empty in problem.extremes[::-1]
    )
    order = np.argsort(rows.astype(np.min_scalar_type(rows.max())), kind="stable")  # by radix
    for chunk in row_chunks(problem.m, problem.n):
        blocks, part = rows[order[chunk]], problem.low[order[chunk]]
        _fold(np.minimum, low, part, blocks)
        _fold(np.maximum, high, problem.high[order[chunk]] if problem.has_missing else part, blocks)
    return low, high


def _fold(reduce: np.ufunc, out: Array, part: Array, blocks: Labels) -> None:
    """Reduce rows that are sorted by block into the row of `out` for their block."""
    starts = run_starts(blocks)
    if part.size > _LONG_RUN * len(starts):
        for start, end in pairwise([*starts.tolist(), len(part)]):
            reduce(out[blocks[start]], reduce.reduce(part[start:end]), out=out[blocks[start]])
    else:
        out[blocks[starts]] = reduce(out[blocks[starts]], reduce.reduceat(part, starts))


def _numbered(labels: Any, size: int, side: str) -> Labels:
    labels = np.asarray(labels)
    if labels.shape != (size,):
        raise ValueError(f"{side}_labels must hold {size} labels, got shape {labels.shape}")
    return np.unique(labels, return_inverse=True)[1]
