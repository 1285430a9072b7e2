"""A certificate's witness in the user's own terms."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from coclust.base.clusters import Cell, names, number
from coclust.certificate.document import Certificate
from coclust.matrix import Matrix
from coclust.text import printable

_MOST_LISTED = 40


def witness_cells(certificate: Certificate) -> list[Cell]:
    """For conflicting lines, two cells for each pair in turn."""
    witness = certificate.content["witness"]
    if witness.get("kind") not in ("rows", "columns"):
        return [(i, j) for i, j in witness.get("cells", [])]
    pairs = zip(combinations(witness["lines"], 2), witness["places"], strict=True)
    is_rows = witness["kind"] == "rows"
    return [(line, place) if is_rows else (place, line) for pair, place in pairs for line in pair]


def explanation_text(matrix: Matrix, certificate: Certificate) -> Iterator[str]:
    """Why the cost cannot be below the bound, by the names of rows and columns."""
    content, cells = certificate.content, witness_cells(certificate)
    kind, bound = content["witness"].get("kind"), content["lower_bound"]
    if not cells:
        yield "\nNo lower bound above 0 is claimed, so there is nothing to explain."
        return
    rows, columns = (list(map(printable, side)) for side in names(matrix))
    yield f"\nWhy the cost cannot be below {bound}"
    if kind == "cells":
        yield f"  However rows and columns are grouped, two of these {len(cells)} cells"
        yield f"  that differ by {bound} or more share a cluster."
        for word, side, own in (("Rows", 0, rows), ("Columns", 1, columns)):
            common = Counter(cell[side] for cell in cells).most_common(8)
            listed = ", ".join(f"{own[line]} ({count})" for line, count in common)
            yield f"  {word} with most of them: {listed}"
        details = [f"{number(matrix.values[i, j])} at {rows[i]}, {columns[j]}" for i, j in cells]
    else:
        side = int(kind == "columns")
        own, across = (columns, rows) if side else (rows, columns)
        lines = [own[line] for line in content["witness"]["lines"]]
        yield f"  Two of these {len(lines)} {kind} must share one of the {len(lines) - 1} blocks,"
        yield f"  yet each two differ by {bound} or more somewhere: {', '.join(lines)}"
        details = [
            f"{own[a[side]]} and {own[b[side]]}: {number(matrix.values[a])} "
            f"and {number(matrix.values[b])} at {across[a[1 - side]]}"
            for a, b in zip(cells[::2], cells[1::2], strict=True)
        ]
    yield from (f"    {detail}" for detail in details[:_MOST_LISTED])
    if len(details) > _MOST_LISTED:
        yield f"    and {len(details) - _MOST_LISTED} more; all are in the certificate"
