"""From the records of a file to its table: the header, and the rows without titles and notes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from coclust.io.advice import Advice, Unreadable
from coclust.io.guesses.header import find_header
from coclust.io.guesses.irregular import advise_largest_section, code_answers, restore_empty_fields
from coclust.io.guesses.levels import find_levels, headings_of
from coclust.io.guesses.outline import NUMBER, Outline, Sketch, find_outline, is_comment
from coclust.io.guesses.signs import KEY, LABEL
from coclust.io.reading import Reading, Rule
from coclust.io.table import Table
from coclust.io.text.cells import is_value
from coclust.io.text.parsing import Body, parse
from coclust.io.text.records import Record, Source, padded

_SENTENCE = re.compile(r".*:(\s.*)?|[*†(©].*|(\S+\s+){3}.*|(?i:notes?|sources?|footnotes?)")
_BEGINS_WITH_NUMBER = re.compile(r"[<>~(]?[-+−]?\.?\d")
_TWO_NUMBERS = re.compile(r"[-+−]?[\d.,]+\s*([(\[±]|\+/-)\s*[-−\d]")


def guess_table(source: Source, reading: Reading) -> Table:
    """The table in these records. Which of its columns are data is left open."""
    source = code_answers(source, reading)
    outline = find_outline(source, reading.cells)
    if restored := restore_empty_fields(source, outline):
        source = restored
        outline = find_outline(source, reading.cells)
    try:
        return _read_table(source, outline, reading)
    except Unreadable:
        with suppress(ValueError):  # The error at hand comes first.
            reading.cures += advise_largest_section(source)
        raise


def _read_table(source: Source, outline: Outline, reading: Reading) -> Table:
    header = find_header(outline, source.separator, reading)
    levels, index = find_levels(header, outline, reading) if header else ([], None)
    last = (index or levels[-1]).number if levels else 0
    headings = headings_of(levels, header, outline) if header else None
    if index and headings:
        headings[: index.filled] = index.fields[: index.filled]
    as_text = set(outline.columns.text)
    for place, heading in enumerate(headings or ()):
        if (LABEL if place == outline.start else KEY).fullmatch(heading) and place < 12:
            as_text |= {place} if place < outline.end - 1 else set()
    options = reading.options
    is_named = outline.start in as_text or options.name_columns or options.row_names is not None
    first = max(last + 1, outline.body[0].number)
    rows = _Rows(source, outline, first, bool(is_named), header.fields if header else [])
    top = levels[0].number if levels else first
    span = f"lines {top} to {last}" if last > top else f"line {top}"
    reading.notes.append(f"header on {span}" if levels else "no header")
    try:
        table = parse(Body(source, rows.__iter__, headings, as_text), reading)
    finally:
        wording = f"if the table ends at line {rows.may_end}, say {{}}"
        advice = Advice(wording, {"last_line": rows.may_end})
        if rows.may_end:
            reading.cures.append(advice)
    if rows.second_header:
        reading.doubt(f"line {rows.second_header} repeats the header", advice)
    elif 0 < 2 * rows.most_later < len(outline.places):
        reading.doubt("the last lines stand apart, and have few numbers", advice)
    above = [r for r in outline.above if r.number < top and not r.is_comment]
    _doubt_loss(levels[1:], [*above, *rows.notes], len(table.values), reading)
    if rows.commented_row:
        reading.doubt(
            f"line {rows.commented_row} is ignored as a comment, but is a full row; "
            "if it is data, take the # out of its name"
        )
    if ignored := sum(r.number < top for r in outline.above) + rows.comments + len(rows.notes):
        lines = f"{ignored} line{'s' * (ignored > 1)}"
        reading.notes.append(f"ignored {lines} of titles, comments or notes")
        reading.guess(Rule.TITLES_AND_NOTES, f"the table has {lines} of text around or in it")
    table.header_levels, table.index_levels = len(levels), index.filled if index else 0
    table.name_rows_by_levels(table.index_levels if not outline.start else 0)
    table.has_short_header = header is not None and header.width < outline.end
    return table


def _doubt_loss(levels: list[Sketch], notes: list[Sketch], kept: int, reading: Reading) -> None:
    """Lines that were taken for a header, titles or notes should not look like rows."""

    def mostly(sign: re.Pattern[str]) -> list[tuple[int, str]]:
        found = ((r, list(filter(sign.match, r.fields[1:]))) for r in (*levels, *notes))
        return sorted((r.number, f[0]) for r, f in found if 2 * len(f) >= max(r.filled, 3))

    spoilt, rows = mostly(_TWO_NUMBERS), mostly(_BEGINS_WITH_NUMBER)
    if spoilt or len(rows) > min(kept, 2):
        (number, text), last = (spoilt or rows)[0], rows[-1][0]
        advice = Advice("if such lines are data, leave only one number in each field")
        if is_value(text) and reading.works({"last_line": last}):
            advice = Advice("to read that table instead, say {}", {"last_line": last})
        reading.doubt(
            f"line {number} is taken for a header or a note, but has {text[:40]!r}",
            advice,
            stops=len(spoilt) > min(kept, 2),
        )
    elif len(levels) > max(kept, 2):
        reading.doubt("the header is most of the file; code any words in rows as numbers")


@dataclass
class _Rows:
    """The rows from record `first` on."""

    source: Source
    outline: Outline
    first: int
    is_named: bool
    """With names, "#1" is a name. Without, it begins a comment."""
    header: list[str]
    comments: int = 0
    notes: list[Sketch] = field(default_factory=list)
    """What the last full pass ignored."""
    commented_row: int | None = None
    may_end: int | None = None
    """The last row before what looks like a second table."""
    most_later: int = 0
    """The most numbers that a row after that one has."""
    second_header: int | None = None

    def __iter__(self) -> Iterator[Record]:
        columns, end, places = self.outline.columns, self.outline.end, self.outline.places[::-1]
        held: list[Record] = []  # notes if the table ends here, and else rows
        comments, has_gaps, last_row = 0, False, 0
        for record in self.source.records():
            number, fields = record
            if number < self.first:
                continue
            is_header = fields == self.header or (held and fields[1:] == self.header[1:])
            if is_header and last_row and fields[1:] and not self.second_header:
                self.may_end, self.second_header = last_row, number
            if is_comment(fields) and not (
                self.is_named and columns.is_row(columns.sketch(record))
            ):
                comments += 1
                sketch = columns.sketch(record)
                if self.is_named and sketch.width == columns.width and columns.is_numeric(sketch):
                    self.commented_row = self.commented_row or number
            elif len(fields) >= end and any(is_value(fields[place]) for place in places):
                if held:
                    has_gaps |= not all(record.filled for record in held)
                    yield from self._kept(held)
                    held = []
                last_row = number
                if self.may_end and number > self.may_end:
                    self.most_later = max(self.most_later, sum(map(is_value, fields)))
                yield self._padded(record)
            else:
                if record.filled and held and not held[-1].filled:
                    self.may_end = self.may_end or last_row
                held.append(record)
        count = self._count_rows(held, has_gaps)
        yield from self._kept(held[:count])
        self.comments = comments
        self.notes = [columns.sketch(record) for record in held[count:] if record.filled]

    def _padded(self, record: Record) -> Record:
        outline = self.outline
        return padded(record, outline.columns.width, outline.end, record.number == self.first)

    def _kept(self, records: list[Record]) -> Iterator[Record]:
        """Without names, a record of only separators is a row of missing values."""
        columns = self.outline.columns
        keeps_empty = not (self.is_named or columns.text) and columns.width > 1
        for record in records:
            if record.filled or (keeps_empty and len(record.fields) == columns.width):
                yield self._padded(record)

    def _count_rows(self, held: list[Record], has_gaps: bool) -> int:
        """How many of the records after the last numbers are rows, and not notes."""
        columns, count = self.outline.columns, len(held)
        numbers = [columns.sketch(record).kinds.count(NUMBER) for record in held]
        gap = next((at for at, record in enumerate(held) if not record.filled), count)
        are_notes = not any(
            columns.is_row(columns.sketch(r)) and r.filled == columns.width for r in held[gap:]
        )
        if are_notes and not has_gaps and max(numbers[gap:], default=0) < 2:
            count = gap
        for at in reversed(range(count)):  # a legend begins with a label and a colon
            if numbers[at]:
                break
            count = at if next(filter(None, held[at].fields), "").endswith(":") else count
        while count:
            record = held[count - 1]
            text = next(filter(None, record.fields), "")
            is_lone_word = record.filled == 1 and len(record.fields) < columns.width
            is_prose = _SENTENCE.fullmatch(text) and (
                len(record.fields) != columns.width or sum(map(bool, record.fields)) == 1
            )
            if text and (numbers[count - 1] > _cites(text) or not (is_lone_word or is_prose)):
                break
            count -= 1
        return count


def _cites(text: str) -> bool:
    """Whether it begins like "Source: ...", which may go on with a year."""
    return bool(re.match(r"(?i)(sources?|notes?):", text))
