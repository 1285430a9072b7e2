"""Answers as text."""

import math
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from coclust.base.arrays import Labels
from coclust.base.clusters import Cell, describe, drawable, names, number
from coclust.base.scale import at_most
from coclust.base.squares import means_of
from coclust.cli.traits import traits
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
    """The verdict, the blocks, the clusters' means and ranges, and what sets the cost."""
    yield f"{_verdict(answer)} (method {answer.method})"
    if answer.row_labels is None or answer.column_labels is None:
        return
    if answer.explained_variance is not None:
        how = "refined by a heuristic" if answer.stats.refining_seconds else "not refined"
        yield f"The cluster means explain {answer.explained_variance:.1%} of the variance ({how})"
    rows, columns = answer.row_labels, answer.column_labels
    (row_names, column_names), (values, unit) = names(matrix), drawable(matrix.values)
    yield from _blocks("Row", rows, row_names, traits(values, rows, column_names))
    yield from _blocks("Column", columns, column_names, traits(values.T, columns, row_names))
    clusters = describe(matrix, rows, columns)
    means = means_of(values, rows, columns, answer.k, answer.l)
    spread = np.ptp(means[means == means]) if (means == means).any() else 0
    decimals = 2 - math.floor(math.log10(spread or np.abs(np.nan_to_num(means)).max() or 1))

    def cell(r: int, s: int) -> str:
        width, star = clusters.ranges[r][s], "*" * ((r, s) == clusters.worst)
        return (
            "empty"
            if width is None
            else f"{_rounded(means[r, s], decimals)} ({star}{number(width)})"
        )

    cells = [[cell(r, s) for s in range(answer.l)] for r in range(answer.k)]
    yield f"\nMean{f' {unit}' * bool(unit)} and range (max − min) of each cluster; * is the widest"
    header = ["", *(f"C{block}" for block in range(answer.l))]
    yield from table([header, *([f"R{block}", *row] for block, row in enumerate(cells))])
    if answer.cost:
        yield "\nThe cost is set by"
        yield from (f"  {cell_text(matrix, cell)}" for cell in (clusters.highest, clusters.lowest))


def _rounded(mean: float, decimals: int) -> str:
    is_short = 0 <= decimals < 10 and abs(mean) < 1e15
    return f"{mean:z.{decimals}f}" if is_short else number(round(float(mean), max(decimals, 0)))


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
        best = number(answer.best_cost)
        if best != cost and best == bound:
            return f"Cost {cost} with slack; the optimum is {best}, proved"
        if best != cost:
            return f"Cost {cost} with slack; the best found is {best}, and the lower bound {bound}"
        return f"Cost {cost}, feasible but not proved best: the lower bound is {bound}"
    return {
        "yes": f"Yes: cost {cost} is possible",
        "no": f"No: every co-clustering costs more than {number(answer.c)}",
        "unknown": f"Unknown: stopped before cost {number(answer.c)} was reached or ruled out",
    }[answer.status]


def _blocks(
    side: str, labels: Labels, line_names: list[str], apart: Iterable[tuple[list[str], list[str]]]
) -> Iterator[str]:
    yield f"\n{side} blocks"
    for block, (higher, lower) in enumerate(apart):
        members = [line_names[line] for line in np.flatnonzero(labels == block)]
        lead = f"  {side[0]}{block} ({len(members)}): "
        yield from wrapped(_listed(members), lead)
        parts = (("higher", higher), ("lower", lower))
        signs = [f"{word} in {_listed(list(dict.fromkeys(own)))}" for word, own in parts if own]
        if signs:
            yield from wrapped("; ".join(signs), " " * 6)


def _listed(members: list[str]) -> str:
    """A name that comes again, such as that of a class, is counted."""
    counts = list(Counter(members).items())
    texts = (name if count == 1 else f"{name} ×{count}" for name, count in counts[:_MOST_NAMES])
    listed = ", ".join(printable(text).replace(" ", "\0") for text in texts)
    more = sum(count for _, count in counts[_MOST_NAMES:])
    return f"{listed}, and {more} more (all are in --output)" if more else listed


def wrapped(text: str, lead: str = "") -> list[str]:
    """To the terminal's width. A zero byte is a space at which no line may end."""
    width = max(40, shutil.get_terminal_size().columns)
    lines = textwrap.wrap(
        text,
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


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
