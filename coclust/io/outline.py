"""Which records of a file are the table, and which are titles, comments and notes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, takewhile

from coclust.io.cells import PLAIN_CHARACTERS, Cells, is_number
from coclust.io.records import Source, check_cells

KEPT_FIELDS, _WHOLE_RECORDS = 12, 100
_REMARK = re.compile(r"(#+|%+|//) ")  # "#1" may be a name, but "# old row" is none
_COMMENT = re.compile(r"%|//|#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #DIV/0!


@dataclass(frozen=True, slots=True)
class Sketch:
    """Enough of a record to tell what it is. Only those near the top are kept whole."""

    number: int
    fields: list[str]
    width: int
    filled: int
    """The width without empty fields at the end."""
    is_numeric: bool

    @property
    def is_comment(self) -> bool:
        """Whether the record begins like a comment."""
        return self.filled > 0 and bool(_COMMENT.match(self.fields[0]))


@dataclass(frozen=True)
class Outline:
    """The records of the table, and those above it."""

    above: list[Sketch]
    """Titles and comments, and perhaps a header, before the first record of numbers."""
    body: list[Sketch]
    start: int
    end: int
    """The table's columns, without empty ones on either side."""
    records_with_text: int


def find_outline(source: Source, cells: Cells) -> Outline:
    """Find the table: the records of numbers that have the usual width."""
    records = _sketches(source, cells)
    numeric = [record for record in records if record.is_numeric]
    numeric = [record for record in numeric if not record.is_comment] or numeric
    if not numeric:
        raise ValueError(
            "found no line of numbers"
            if any(record.filled for record in records)
            else "the file is empty"
        )
    usual = Counter(record.width for record in reversed(numeric)).most_common(1)[0][0]
    check_cells(len(numeric), usual)

    def is_row(record: Sketch) -> bool:
        """A row of missing values has no number, and a title with a year in it is no row."""
        if record.is_comment:
            return (
                record.is_numeric and record.width == usual and not _REMARK.match(record.fields[0])
            )
        if record.is_numeric:
            return record.width == usual or not cells.is_text(record.fields[0]) or record.width >= 4
        rest = record.fields[1:]
        return record.width == usual and any(rest) and all(map(cells.is_missing, rest))

    top = len(list(takewhile(lambda record: not is_row(record), records)))
    if top == len(records):
        raise ValueError("found no line of numbers")
    top = next(
        (at for at in range(1, top) if _is_row_after_header(records[at - 1], records[at], usual)),
        top,
    )
    above = [record for record in records[:top] if record.filled]
    body = [record for record in records[top:] if not record.is_comment or is_row(record)]
    while not body[-1].filled or (
        body[-1].filled == 1 and body[-1].width < usual and cells.is_text(body[-1].fields[0])
    ):
        body.pop()  # blank records and notes under the table
    body = [record for record in body if record.filled or record.width == usual > 1]
    table = [record for record in (*above[-1:], *body) if record.width == usual]
    end = max(record.filled for record in table)
    start = next(
        place
        for place in range(end)
        if place >= KEPT_FIELDS - 2 or any(record.fields[place] for record in table)
    )
    return Outline(above, body, start, end, sum(record.filled > 0 for record in records))


def _is_row_after_header(header: Sketch, record: Sketch, usual: int) -> bool:
    """A spoilt or empty first row must not be dropped as one more record of titles."""
    follows_header = header.filled == usual > 1 and not (header.is_comment or record.is_comment)
    is_bare_name = record.filled == 1 and record.width == usual
    return follows_header and (is_bare_name or any(map(is_number, record.fields[1:])))


def _sketches(source: Source, cells: Cells) -> list[Sketch]:
    records: list[Sketch] = []
    whole = 0
    for number, fields in source.records():
        filled = len(fields)
        while filled and not fields[filled - 1]:
            filled -= 1
        is_numeric = _is_mostly_numbers(fields, cells)
        kept = fields if whole < _WHOLE_RECORDS else fields[:KEPT_FIELDS]
        if is_numeric:
            whole += 1
        records.append(Sketch(number, kept, len(fields), filled, is_numeric))
        check_cells(len(records), 10)  # a record costs as much memory as ten cells
    return records


def _is_mostly_numbers(fields: list[str], cells: Cells) -> bool:
    sample = list(islice(filter(None, fields), 30))
    if sample and is_number(sample[-1]) and PLAIN_CHARACTERS.fullmatch("".join(sample[1:])):
        return True  # nearly every record; a bad cell among these is found when they are read
    numbers, texts = sum(map(is_number, sample)), sum(map(cells.is_text, sample[1:]))
    return numbers > 0 and numbers >= texts
