"""What a solution looks like in the user's own values, for showing it."""

import math
from dataclasses import dataclass

import numpy as np

from coclust.base.problem import Problem
from coclust.base.scoring import cluster_extremes
from coclust.matrix import Matrix
from coclust.support.arrays import Array, Labels

Cell = tuple[int, int]
_LARGEST_EXPONENT = 290


@dataclass(frozen=True)
class Clusters:
    """The range of each cluster, and where the cost comes from."""

    ranges: list[list[float | None]]
    """max − min of each cluster; None where all its cells are missing."""
    worst: tuple[int, int]
    lowest: Cell
    highest: Cell
    """The two cells of the worst cluster that set the cost."""


def describe(matrix: Matrix, rows: Labels, columns: Labels) -> Clusters:
    """Measure the clusters of a solution, in the matrix's own units."""
    problem = Problem.of(matrix, 1, 1)
    low, high = cluster_extremes(problem, rows, columns)
    widths = np.frompyfunc(problem.scale.difference, 2, 1)(high, low)
    r, s = map(int, np.unravel_index(widths.argmax(), widths.shape))
    i, j = np.flatnonzero(rows == r), np.flatnonzero(columns == s)
    lows, highs = problem.low[np.ix_(i, j)], problem.high[np.ix_(i, j)]

    def cell(flat: Array | np.intp) -> Cell:
        row, column = divmod(int(flat), len(j))
        return int(i[row]), int(j[column])

    known = lows == highs
    return Clusters(
        [[problem.scale.to_user(width) if width >= 0 else None for width in row] for row in widths],
        (r, s),
        cell(((lows == low[r, s]) & known).argmax()),
        cell(((highs == high[r, s]) & known).argmax()),
    )


def drawable(values: Array) -> tuple[Array, str]:
    """The same as `shrunk`, with the unit as people are shown it."""
    floats, exponent = shrunk(values)
    return floats, f"× 1e{exponent}" if exponent else ""


def shrunk(values: Array) -> tuple[Array, int]:
    """As floats in units of 10 ** exponent, which is 0 unless sums and plots would overflow."""
    if values.dtype == object:
        values = np.where(values == None, np.nan, values)  # noqa: E711
    known = values[values == values]
    magnitude = max(-int(known.min()), int(known.max())) if known.size else 0
    if magnitude < 10**_LARGEST_EXPONENT:
        return np.asarray(values, dtype=np.float64), 0
    exponent = int(math.log10(magnitude))
    cells = [int(cell) / 10**exponent if cell == cell else np.nan for cell in values.flat]
    return np.reshape(cells, values.shape), exponent


def empty_lines(matrix: Matrix) -> tuple[Array, Array]:
    """Whether each row has no value at all, and whether each column."""
    missing = matrix.values != matrix.values
    if matrix.values.dtype == object:
        missing |= matrix.values == None  # noqa: E711
    return missing.all(axis=1), missing.all(axis=0)


def names(matrix: Matrix) -> tuple[list[str], list[str]]:
    """Row and column names. A line without one goes by its number, counted from 1."""
    rows, columns = (
        [name or f"{word} {number}" for number, name in enumerate(given or [""] * size, 1)]
        for given, size, word in zip(
            (matrix.row_names, matrix.column_names), matrix.shape, ("row", "column"), strict=True
        )
    )
    return rows, columns


def number(value: object) -> str:
    """A number as text, with no ".0" on a whole one."""
    return str(value).removesuffix(".0")
