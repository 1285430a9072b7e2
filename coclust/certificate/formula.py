"""The formula of a witness: satisfiable if the witness's cells allow a cost below the bound.

Only that direction matters for soundness, so each group of clauses says why a solution obeys it.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise, product
from typing import Any

Cell = tuple[int, int]
Clause = list[int]


def clauses(
    cells: Sequence[tuple[Cell, Any]],
    orders: Sequence[Sequence[int]],
    blocks: tuple[int, int],
    bound: Any,
    in_order: tuple[bool, bool],
    difference: Callable[[Any, Any], Any] = operator.sub,
) -> Iterator[tuple[Cell | None, Clause]]:
    """Each clause, with the cell that it comes from, if any.

    `cells` come with their values, and `orders` list their rows and their columns once each.
    `in_order` says of each side whether its blocks are consecutive.
    """
    variable = count(1)
    x, y = (
        {line: [next(variable) for _ in range(size)] for line in order}
        for order, size in zip(orders, blocks, strict=True)
    )
    for lines, consecutive in zip((x, y), in_order, strict=True):
        yield from ((None, clause) for clause in _block_clauses(lines, consecutive))

    # A cluster's witness values lie in the window of their minimum, so in a maximal window too.
    windows = _maximal_windows(sorted({value for _, value in cells}), bound, difference)
    # later[r, s][w] says that cluster (r, s) uses a window after number w.
    later = {rs: [next(variable) for _ in windows[1:]] for rs in product(*map(range, blocks))}
    for ladder in later.values():
        yield from ((None, [-second, first]) for first, second in pairwise(ladder))
    for (i, j), value in cells:
        holding = [w for w, (start, end) in enumerate(windows) if start <= value <= end]
        for (r, s), ladder in later.items():
            if holding[0] > 0:
                yield (i, j), [-x[i][r], -y[j][s], ladder[holding[0] - 1]]
            if holding[-1] < len(ladder):
                yield (i, j), [-x[i][r], -y[j][s], -ladder[holding[-1]]]


def _block_clauses(lines: dict[int, Clause], consecutive: bool) -> Iterator[Clause]:
    # Every line has a block.
    yield from lines.values()
    if consecutive:
        # Blocks can be numbered from the top, so a later line never has an earlier block.
        for earlier, later in pairwise(lines[line] for line in sorted(lines)):
            yield from ([-choice, *later[r:]] for r, choice in enumerate(earlier) if r > 0)
        return
    # Blocks can be numbered as they first appear in any order of the lines. Then a line is in
    # block r only if an earlier one is in block r - 1. No other symmetry is broken.
    table = list(lines.values())
    for place, choices in enumerate(table):
        for r in range(1, len(choices)):
            yield [-choices[r], *(earlier[r - 1] for earlier in table[:place])]


def _maximal_windows(
    values: list[Any], bound: Any, difference: Callable[[Any, Any], Any]
) -> list[tuple[Any, Any]]:
    """The longest runs of the sorted values whose range is below the bound, which is above 0."""
    windows: list[tuple[Any, Any]] = []
    end = 0
    for start in values:
        while end < len(values) and difference(values[end], start) < bound:
            end += 1
        if not windows or values[end - 1] > windows[-1][1]:
            windows.append((start, values[end - 1]))
    return windows
