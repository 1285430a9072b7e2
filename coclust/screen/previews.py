"""Short views of a table or an answer, for `repr` and for notebooks. Names always stay text."""

import html
from collections.abc import Callable, Sequence

from rich.cells import cell_len

from coclust.screen.numbers import rounded
from coclust.screen.prose import shortened
from coclust.text import printable

Cells = list[list[str]]
"""The rows of a table. The first has the headings, and each begins with its name."""

_ELLIPSIS = "…"
_DIGITS = 6
_LINE = 79  # The most characters in a line of plain text.
_LONGEST_IN_TEXT = 14  # Characters of a name.
_LONGEST_IN_HTML = 60
_MOST_MEMBERS = 12
_MOST_BLOCKS = 20


def write_number(value: object) -> str:
    """Write a cell or a cost in a few digits. A missing one is left empty."""
    if value is None or value != value:
        return ""
    return rounded(value, _DIGITS) if isinstance(value, float) else str(value)


def take_corner(
    shape: tuple[int, int],
    most: tuple[int, int],
    row_names: Sequence[str] | None,
    column_names: Sequence[str] | None,
    write_cell: Callable[[int, int], str],
) -> Cells:
    """Return the first rows and columns of a table, with a mark where there are more."""
    rows = range(min(shape[0], most[0]))
    columns = range(min(shape[1], most[1]))
    cells = [["", *(column_names[j] if column_names else str(j) for j in columns)]]
    for i in rows:
        cells.append([row_names[i] if row_names else str(i), *(write_cell(i, j) for j in columns)])
    if len(rows) < shape[0]:
        cells.append([_ELLIPSIS, *[""] * len(columns)])
    if len(columns) < shape[1]:
        cells = [[*row, _ELLIPSIS] for row in cells]
    return cells


def write_text_table(cells: Cells) -> str:
    """Align the cells in columns, and leave out the last ones if a line would be too long."""
    texts = [[shortened(printable(cell), _LONGEST_IN_TEXT) for cell in row] for row in cells]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    count = len(widths)
    while sum(widths[:count]) + 2 * count + 1 > _LINE:
        count -= 1
    lines = []
    for name, *values in texts:
        parts = [name + " " * (widths[0] - cell_len(name))]
        for value, width in zip(values, widths[1:count], strict=False):
            parts.append(" " * (width - cell_len(value)) + value)
        if count < len(widths):
            parts.append(_ELLIPSIS)
        lines.append("  ".join(parts).rstrip())
    return "\n".join(lines)


def write_html(*parts: str) -> str:
    """Join paragraphs and tables. The classes keep a notebook from reading $ as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def write_html_paragraph(text: str, is_bold: bool = False) -> str:
    """Return the text as a paragraph."""
    escaped = html.escape(printable(text))
    return f"<p><strong>{escaped}</strong></p>" if is_bold else f"<p>{escaped}</p>"


def write_html_table(cells: Cells) -> str:
    """Return the cells as a table, with the first row and column as its headings."""
    header, *rows = cells
    head = "".join(f"<th>{_escape(name)}</th>" for name in header)
    body = ""
    for name, *values in rows:
        own = "".join(f"<td>{_escape(value)}</td>" for value in values)
        body += f"<tr><th>{_escape(name)}</th>{own}</tr>"
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def write_html_blocks(title: str, letter: str, blocks: Sequence[Sequence[object]]) -> str:
    """Return a table with the size and the first members of each block."""
    left = ' style="text-align: left"'
    body = ""
    for number, members in enumerate(blocks[:_MOST_BLOCKS]):
        listing = ", ".join(_escape(str(member)) for member in members[:_MOST_MEMBERS])
        if len(members) > _MOST_MEMBERS:
            listing += f", and {len(members) - _MOST_MEMBERS:,} more"
        body += (
            f"<tr><th>{letter}{number}</th><td>{len(members):,}</td><td{left}>{listing}</td></tr>"
        )
    if len(blocks) > _MOST_BLOCKS:
        more = f"and {len(blocks) - _MOST_BLOCKS:,} more blocks"
        body += f"<tr><th>{_ELLIPSIS}</th><td></td><td{left}>{more}</td></tr>"
    head = f"<th></th><th>size</th><th{left}>{html.escape(title)}</th>"
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _escape(name: str) -> str:
    return html.escape(shortened(printable(name), _LONGEST_IN_HTML))
