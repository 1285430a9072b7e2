"""How a file was read, as text."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from coclust.base.clusters import names, number
from coclust.cli.display import table
from coclust.io.axis import listed
from coclust.io.reading import Reading
from coclust.matrix import Matrix
from coclust.text import printable

_FIRST, _LAST, _WIDEST = 4, 2, 18


def inspection_text(matrix: Matrix, reading: Reading) -> Iterator[str]:
    """The corners of the matrix, what was left out and guessed, and the doubts."""
    yield printable(f"Read {matrix.reading}")
    yield ""
    yield from table(_corners(matrix))
    if len(known := matrix.values[matrix.values == matrix.values]):
        yield f"\nThe values go from {number(np.min(known))} to {number(np.max(known))}."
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
        yield from (f"  {printable(entry)}" for entry in entries)


def _corners(matrix: Matrix) -> list[list[str]]:
    """The last rows and columns are shown too, since totals and notes stand there."""
    rows, columns = (
        list(range(size))
        if size <= _FIRST + _LAST + 1
        else [*range(_FIRST), -1, *range(size - _LAST, size)]
        for size in matrix.shape
    )
    row_names, column_names = names(matrix)

    def name(own: list[str], place: int) -> str:
        text = "…" if place < 0 else printable(own[place])
        return text if len(text) <= _WIDEST else f"{text[:8]}…{text[9 - _WIDEST :]}"

    def cell(i: int, j: int) -> str:
        value = matrix.values[i, j]
        return "…" if min(i, j) < 0 else number(value) if value == value else "missing"

    header = ["", *(name(column_names, j) for j in columns)]
    return [header, *([name(row_names, i), *(cell(i, j) for j in columns)] for i in rows)]
