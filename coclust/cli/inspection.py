"""How a file was read, as text."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from coclust.base.clusters import empty_lines, names
from coclust.cli.display import without_values
from coclust.io.axis import listed
from coclust.io.reading import Reading
from coclust.matrix import Matrix
from coclust.screen.numbers import brief
from coclust.screen.prose import shortened, wrapped
from coclust.screen.tables import Table
from coclust.text import printable

_FIRST, _LAST, _WIDEST, _MOST_LINES = 4, 2, 18, 6


def inspection_text(matrix: Matrix, reading: Reading) -> Iterator[str]:
    """The corners of the matrix, what was left out and guessed, and the doubts."""
    yield from wrapped(f"Read {matrix.reading}")
    yield ""
    yield from _corners(matrix).section().lines()
    if len(known := matrix.values[matrix.values == matrix.values]):
        low, high = np.min(known), np.max(known)
        yield from ("", *wrapped(f"The values go from {brief(low, high)} to {brief(high, low)}."))
    yield from without_values(names(matrix), empty_lines(matrix), _MOST_LINES).lines()
    left_out = []
    for (side, why), group in groupby(reading.left_out, key=lambda line: (line.side, line.why)):
        lines = [line.name or line.number for line in group]
        left_out.append(f"{side}{'s' * (len(lines) > 1)} {listed(lines)}: {why}")
    doubts = [
        f"{doubt.message} ({'this stops' if doubt.stops else 'a warning in'} the other commands)"
        for doubt in reading.doubts
    ]
    for heading, entries in (
        ("Left out", left_out),
        ("Guessed", reading.guesses),
        ("Doubts", doubts),
    ):
        yield f"\n{heading}" if entries else f"\n{heading}: none"
        yield from (line for entry in entries for line in _hanging(entry))


def _hanging(entry: str) -> list[str]:
    """Its later lines are indented further, so that one entry stands out from the next."""
    first, *later = wrapped(entry, " " * 4)
    return [first[2:], *later]


def _corners(matrix: Matrix) -> Table:
    """The last rows and columns are shown too, since totals and notes stand there."""
    rows, columns = (
        list(range(size))
        if size <= _FIRST + _LAST + 1
        else [*range(_FIRST), -1, *range(size - _LAST, size)]
        for size in matrix.shape
    )
    row_names, column_names = names(matrix)

    def name(own: list[str], place: int) -> str:
        return "…" if place < 0 else shortened(printable(own[place]), _WIDEST)

    def cell(i: int, j: int) -> str:
        value = matrix.values[i, j]
        return "…" if min(i, j) < 0 else brief(value) if value == value else "missing"

    header = ["", *(name(column_names, j) for j in columns)]
    cells = [[name(row_names, i), *(cell(i, j) for j in columns)] for i in rows]
    return Table(header, cells, [False, *[True] * len(columns)])
