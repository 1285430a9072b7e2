"""Answers as text."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from coclust.base.arrays import Labels
from coclust.base.clusters import Cell, describe, names, number
from coclust.base.scale import at_most
from coclust.cost_frontier import Frontier
from coclust.matrix import Matrix
from coclust.result import Decision, Result
from coclust.text import printable

_MOST_NAMES = 60


@contextmanager
def live() -> Iterator[Callable[[str], None]]:
    """A status that updates in place, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("starting")
        yield lambda text: progress.update(task, description=text)


def answer_text(matrix: Matrix, answer: Result | Decision) -> Iterator[str]:
    """The verdict, the blocks, the clusters' ranges, and the two cells that set the cost."""
    yield f"{_verdict(answer)} (method {answer.method})"
    if answer.row_labels is None or answer.column_labels is None:
        return
    row_names, column_names = names(matrix)
    yield from _blocks("Row", answer.row_labels, row_names)
    yield from _blocks("Column", answer.column_labels, column_names)
    clusters = describe(matrix, answer.row_labels, answer.column_labels)
    yield "\nRange (max − min) of each cluster; * is the widest"
    ranges = [
        ["empty" if width is None else number(width) for width in row] for row in clusters.ranges
    ]
    r, s = clusters.worst
    ranges[r][s] = f"*{ranges[r][s]}"
    header = ["", *(f"C{block}" for block in range(len(ranges[0])))]
    yield from table([header, *([f"R{block}", *row] for block, row in enumerate(ranges))])
    if answer.cost:
        yield "\nThe cost is set by"
        yield from (f"  {cell_text(matrix, cell)}" for cell in (clusters.highest, clusters.lowest))


def cell_text(matrix: Matrix, cell: Cell) -> str:
    """A cell's value, with the names of its row and column."""
    row, column = (
        printable(given[index]) if given and given[index] else f"{word} {index + 1}"
        for given, index, word in zip(
            (matrix.row_names, matrix.column_names), cell, ("row", "column"), strict=True
        )
    )
    return f"{number(matrix.values[cell])} at {row}, {column}"


def _verdict(answer: Result | Decision) -> str:
    cost, bound = number(answer.cost), number(answer.lower_bound)
    if isinstance(answer, Result):
        if answer.status == "optimal":
            return f"Cost {cost}, proved optimal"
        return f"Cost {cost}, feasible but not proved best: the lower bound is {bound}"
    return {
        "yes": f"Yes: cost {cost} is possible",
        "no": f"No: every co-clustering costs more than {number(answer.c)}",
        "unknown": f"Unknown: stopped before cost {number(answer.c)} was reached or ruled out",
    }[answer.status]


def _blocks(side: str, labels: Labels, line_names: list[str]) -> Iterator[str]:
    yield f"\n{side} blocks"
    width = max(40, shutil.get_terminal_size().columns)
    for block in range(labels.max() + 1):
        members = np.flatnonzero(labels == block)
        listed = ", ".join(
            printable(line_names[line]).replace(" ", "\0") for line in members[:_MOST_NAMES]
        )
        if len(members) > _MOST_NAMES:
            listed += f", and {len(members) - _MOST_NAMES} more (all are in --output)"
        lead = f"  {side[0]}{block} ({len(members)}): "
        wrapped = textwrap.wrap(
            lead + listed,
            width,
            subsequent_indent=" " * len(lead),
            break_long_words=False,
            break_on_hyphens=False,
        )
        yield from (part.replace("\0", " ") for part in wrapped)  # a name is never broken


def frontier_text(costs: Frontier, max_cost: float | None) -> Iterator[str]:
    """The table of costs and, given `max_cost`, the minimal pairs that reach it."""
    ks, ls = (sorted({pair[side] for pair in costs.results}) for side in (0, 1))

    def shown(result: Result) -> str:
        if result.status == "optimal":
            return number(result.cost)
        return f"{number(result.lower_bound)} to {number(result.cost)}"

    yield "Optimal cost, for k row blocks and l column blocks"
    header = ["", *(f"l={l}" for l in ls)]
    yield from table([header, *([f"k={k}", *(shown(costs.results[k, l]) for l in ls)] for k in ks)])
    if max_cost is not None:
        pairs = ", ".join(map(str, costs.minimal_pairs(max_cost))) or "none in this grid"
        yield f"\nMinimal (k, l) for a cost of at most {number(max_cost)}: {pairs}"
        if open_pairs := [
            p
            for p, r in costs.results.items()
            if at_most(r.lower_bound, max_cost) and not at_most(r.cost, max_cost)
        ]:
            yield f"Undecided within the time limit: {', '.join(map(str, open_pairs))}"


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The rows with their columns aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "".join(text.rjust(width + 2) for text, width in zip(row, widths, strict=True))
