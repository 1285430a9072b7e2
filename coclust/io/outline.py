"""Which lines of a file are the table, and which are titles, comments and notes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, takewhile

from coclust.io.cells import PLAIN_CHARACTERS, Cells, is_number
from coclust.io.records import Source, check_cells

KEPT_FIELDS, _WHOLE_LINES = 12, 100
_REMARK = re.compile(r"(#+|%+|//) ")  # "#1" may be a name, but "# old row" is none
_COMMENT = re.compile(r"%|//|#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #DIV/0!


@dataclass(frozen=True, slots=True)
class Line:
    """Enough of a line to tell what it is. Only those near the top are kept whole."""

    number: int
    fields: list[str]
    width: int
    filled: int
    """The width without empty fields at the end."""
    is_numeric: bool

    @property
    def is_comment(self) -> bool:
        return self.filled > 0 and bool(_COMMENT.match(self.fields[0]))


@dataclass(frozen=True)
class Outline:
    above: list[Line]
    """Titles and comments, and perhaps a header, before the first line of numbers."""
    body: list[Line]
    start: int
    end: int
    """The table's columns, without empty ones on either side."""
    lines_with_text: int


def find_outline(source: Source, cells: Cells) -> Outline:
    lines = _lines(source, cells)
    numeric = [line for line in lines if line.is_numeric]
    numeric = [line for line in numeric if not line.is_comment] or numeric
    if not numeric:
        raise ValueError(
            "found no line of numbers"
            if any(line.filled for line in lines)
            else "the file is empty"
        )
    usual = Counter(line.width for line in reversed(numeric)).most_common(1)[0][0]
    check_cells(len(numeric), usual)

    def is_row(line: Line) -> bool:
        """A row of missing values has no number, and a title with a year in it is no row."""
        if line.is_comment:
            return line.is_numeric and line.width == usual and not _REMARK.match(line.fields[0])
        if line.is_numeric:
            return line.width == usual or not cells.is_text(line.fields[0]) or line.width >= 4
        rest = line.fields[1:]
        return line.width == usual and any(rest) and all(map(cells.is_missing, rest))

    top = len(list(takewhile(lambda line: not is_row(line), lines)))
    if top == len(lines):
        raise ValueError("found no line of numbers")
    top = next(
        (at for at in range(1, top) if _is_row_after_header(lines[at - 1], lines[at], usual)), top
    )
    above = [line for line in lines[:top] if line.filled]
    body = [line for line in lines[top:] if not line.is_comment or is_row(line)]
    while not body[-1].filled or (
        body[-1].filled == 1 and body[-1].width < usual and cells.is_text(body[-1].fields[0])
    ):
        body.pop()  # blank lines and notes under the table
    body = [line for line in body if line.filled or line.width == usual > 1]
    table = [line for line in (*above[-1:], *body) if line.width == usual]
    end = max(line.filled for line in table)
    start = next(
        place
        for place in range(end)
        if place >= KEPT_FIELDS - 2 or any(line.fields[place] for line in table)
    )
    return Outline(above, body, start, end, sum(line.filled > 0 for line in lines))


def _is_row_after_header(header: Line, line: Line, usual: int) -> bool:
    """A spoilt or empty first row must not be dropped as one more line of titles."""
    follows_header = header.filled == usual > 1 and not (header.is_comment or line.is_comment)
    is_bare_name = line.filled == 1 and line.width == usual
    return follows_header and (is_bare_name or any(map(is_number, line.fields[1:])))


def _lines(source: Source, cells: Cells) -> list[Line]:
    lines: list[Line] = []
    whole = 0
    for number, fields in source.records():
        filled = len(fields)
        while filled and not fields[filled - 1]:
            filled -= 1
        is_numeric = _is_mostly_numbers(fields, cells)
        kept = fields if whole < _WHOLE_LINES else fields[:KEPT_FIELDS]
        whole += is_numeric
        lines.append(Line(number, kept, len(fields), filled, is_numeric))
        check_cells(len(lines), 10)  # a line costs as much memory as ten cells
    return lines


def _is_mostly_numbers(fields: list[str], cells: Cells) -> bool:
    sample = list(islice(filter(None, fields), 30))
    if sample and is_number(sample[-1]) and PLAIN_CHARACTERS.fullmatch("".join(sample[1:])):
        return True  # nearly every line; a bad cell among these is found when they are read
    numbers, texts = sum(map(is_number, sample)), sum(map(cells.is_text, sample[1:]))
    return numbers > 0 and numbers >= texts
