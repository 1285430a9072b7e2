"""Brute force, written from the problem's definition and sharing no code with the library."""

import math
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np


def exact(value):
    """The number that a user means: 0.1 is one tenth. None if missing."""
    return None if value is None or value != value else _fraction(str(value))


_fraction = cache(Fraction)


@cache
def partitions(size, blocks, consecutive=False):
    """All labellings with exactly `blocks` blocks, numbered by first member."""
    found = [(0,)]
    for _ in range(size - 1):
        found = [
            (*p, b)
            for p in found
            for b in range(p[-1] if consecutive else 0, min(max(p) + 2, blocks))
        ]
    return np.array([p for p in found if max(p) == blocks - 1])


def optimum(matrix, k, l, consecutive=False, ordered=None):
    """The smallest, over all partitions, of the largest gap between two cells of one cluster."""
    cells = [[exact(value) for value in row] for row in matrix]
    # In whole numbers of a common unit, since fractions are slow.
    unit = math.lcm(*{x.denominator for row in cells for x in row if x is not None})
    cells = [[None if x is None else int(x * unit) for x in row] for row in cells]
    m, n = len(cells), len(cells[0])
    values = list({value for row in cells for value in row})
    gap = [[0 if None in (a, b) else abs(a - b) for b in values] for a in values]
    gaps = sorted({g for row in gap for g in row})
    rank = {g: place for place, g in enumerate(gaps)}
    code = np.array([[values.index(value) for value in row] for row in cells])
    ranked = np.array([[rank[g] for g in row] for row in gap], dtype=np.int16)
    between = ranked[code[:, None, :, None], code[None, :, None, :]].reshape(m * m, n * n)

    def together(labels):
        return (labels[:, :, None] == labels[:, None, :]).reshape(len(labels), -1)

    columns = together(partitions(n, l, consecutive or ordered == "columns"))
    best = min(
        (columns * between[rows].max(axis=0)).max(axis=1).min()
        for rows in together(partitions(m, k, consecutive or ordered == "rows"))
    )
    return Fraction(gaps[best]) / unit


def cost(matrix, rows, columns):
    clusters = {}
    for (i, r), (j, s) in product(enumerate(rows), enumerate(columns)):
        if (value := exact(matrix[i][j])) is not None:
            clusters.setdefault((r, s), []).append(value)
    return max((max(values) - min(values) for values in clusters.values()), default=0)


def check_labels(answer, matrix, k, l, consecutive=False, ordered=None):
    assert sorted(set(answer.row_labels.tolist())) == list(range(k))
    assert sorted(set(answer.column_labels.tolist())) == list(range(l))
    assert (len(answer.row_labels), len(answer.column_labels)) == np.shape(matrix)
    assert answer.cost == float(cost(matrix, answer.row_labels, answer.column_labels))
    if consecutive or ordered == "rows":
        assert (np.diff(answer.row_labels) >= 0).all()
    if consecutive or ordered == "columns":
        assert (np.diff(answer.column_labels) >= 0).all()
