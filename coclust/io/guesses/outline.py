"""Where in a file the table begins and which columns hold numbers, judged by its first records."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

from coclust.io.advice import Advice, Unreadable
from coclust.io.guesses.signs import GAP_MARK, are_years, has_repeats, whole
from coclust.io.limits import check_records
from coclust.io.text.cells import Cells, is_number, split_unit
from coclust.io.text.records import Record, Source

NUMBER, WITH_UNIT, WORD, MISSING = "n", "u", "w", "-"
_REMARK = re.compile(r"(#+|%%+|//) (?!of )")  # "#1", "# of cases" and "% urban" may be names
_COMMENT = re.compile(r"%|//|#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #DIV/0!
_NO_HEADING = re.compile(rf"|{GAP_MARK.pattern}|[<>]\s*[\d.,]+|NA")
_LEAST_ROWS, _MOST_ROWS, _MOST_FIELDS, _MOST_ABOVE = 12, 500, 20_000, 40


def is_comment(fields: list[str]) -> bool:
    """Whether the record begins like a comment."""
    return bool(fields and _COMMENT.match(fields[0]))


@dataclass(frozen=True)
class Sketch:
    """A record, with one letter for the kind of each field."""

    number: int
    fields: list[str]
    filled: int
    kinds: str

    @property
    def width(self) -> int:
        """The number of fields."""
        return len(self.fields)

    @property
    def is_comment(self) -> bool:
        """Whether the record begins like a comment."""
        return is_comment(self.fields)


@dataclass(frozen=True)
class Columns:
    """The columns of the table, by what most of the first records hold in them."""

    width: int
    text: frozenset[int]
    with_units: frozenset[int]
    cells: Cells

    def sketch(self, record: Record) -> Sketch:
        """A unit makes a word of a number, unless its column has units: "10%" may be a heading."""
        return self.settle(_sketch(record, self.cells))

    def settle(self, sketch: Sketch) -> Sketch:
        """The same, for a sketch that was made before the columns were known."""
        if WITH_UNIT not in sketch.kinds:
            return sketch
        kinds = (
            (NUMBER if place in self.with_units else WORD) if kind == WITH_UNIT else kind
            for place, kind in enumerate(sketch.kinds)
        )
        return replace(sketch, kinds="".join(kinds))

    def count(self, record: Sketch, kind: str, start: int = 0) -> int:
        """How many fields of that kind the record has outside the columns of text."""
        text = self.text if record.width == self.width else ()
        inside = sum(record.kinds[place] == kind for place in text if place >= start)
        return record.kinds.count(kind, start) - inside

    def is_numeric(self, record: Sketch) -> bool:
        """Whether it has numbers, and no more words than numbers after its first field."""
        return self.count(record, NUMBER) >= max(1, self.count(record, WORD, 1))

    def is_row(self, record: Sketch) -> bool:
        """A row of missing values has no number, and a title with a year in it is no row."""
        fits = record.width == self.width
        if record.is_comment:
            return fits and self.is_numeric(record) and not _REMARK.match(record.fields[0])
        if self.is_numeric(record):
            has_decimals = sum(bool(re.fullmatch(r"-?\d*\.\d+", f)) for f in record.fields) > 1
            return fits or record.kinds[0] != WORD or record.width >= 4 or has_decimals
        is_named = 0 in self.text or record.kinds[:1] == WORD
        rest = [f for j, f in enumerate(record.fields) if j >= is_named and j not in self.text]
        return fits and any(rest) and all(map(self.cells.is_missing, rest))


@dataclass(frozen=True)
class Outline:
    """The first records of a file, sorted into those above the numbers and the rest."""

    columns: Columns
    above: list[Sketch]
    """Titles and comments, and perhaps a header."""
    body: list[Sketch]
    """Begins with the first record of numbers, which may yet be a header."""
    start: int
    end: int
    """The table's columns, without empty ones on either side."""

    @property
    def places(self) -> list[int]:
        """The columns of numbers."""
        return [place for place in range(self.start, self.end) if place not in self.columns.text]


def find_outline(source: Source, cells: Cells) -> Outline:
    """Find the table: the records of numbers that have the usual width."""
    head = list(_head(source, cells))
    columns = _columns(head, cells)
    records = list(map(columns.settle, head))
    top = _top(records, columns)
    above = [record for record in records[:top] if record.filled]
    body = [r for r in records[top:] if r.filled and (not r.is_comment or columns.is_row(r))]
    table = [record for record in (*above[-1:], *body) if record.width == columns.width]
    end = max(record.filled for record in table)
    start = next(place for place in range(end) if any(record.fields[place] for record in table))
    return Outline(columns, above, body, start, end)


def _sketch(record: Record, cells: Cells) -> Sketch:
    def kind(text: str) -> str:
        if cells.is_missing(text):
            return MISSING
        return NUMBER if is_number(text) else WITH_UNIT if split_unit(text)[1] else WORD

    return Sketch(*record, record.filled, "".join(map(kind, record.fields)))


def _numbers_in(record: Sketch) -> int:
    return record.kinds.count(NUMBER) + record.kinds.count(WITH_UNIT)


def _head(source: Source, cells: Cells) -> Iterator[Sketch]:
    rows = fields = 0
    for count, record in enumerate(source.records(), 1):
        check_records(count, len(record.fields))
        yield (sketch := _sketch(record, cells))
        if _numbers_in(sketch) and not sketch.is_comment:
            rows, fields = rows + 1, fields + sketch.width
        if rows >= _MOST_ROWS or (rows >= _LEAST_ROWS and fields >= _MOST_FIELDS):
            return


def _columns(head: list[Sketch], cells: Cells) -> Columns:
    rows = [record for record in head if _numbers_in(record)]
    rows = [record for record in rows if not record.is_comment] or rows
    if not rows:
        raise _no_numbers(head)
    votes: Counter[int] = Counter()  # a title that ends in a year counts for less than a row
    for record in reversed(rows):
        votes[record.width] += 1 + (_numbers_in(record) > 1 or record.kinds[-1] == MISSING)
    width = votes.most_common(1)[0][0]
    kinds = [record.kinds for record in rows if record.width == width]
    text, with_units = set(), set()
    for place, column in enumerate(map("".join, zip_longest(*kinds))):
        numbers, units, words = map(column.count, (NUMBER, WITH_UNIT, WORD))
        if words > numbers + units:
            text.add(place)
        elif units > 1 or units > numbers:
            with_units.add(place)
    return Columns(width, frozenset(text), frozenset(with_units), cells)


def _no_numbers(head: list[Sketch]) -> ValueError:
    filled = [record for record in head if record.filled]
    if not filled:
        return ValueError("the file is empty, or all of its lines are skipped")
    last = filled[len(filled) // 2]
    example = next((field for field in last.fields[::-1] if re.search(r"\d", field)), None)
    advice: list[Advice] = []
    if example is None:
        cause = "the table holds only words, and categories must first be coded as numbers"
    elif len(re.findall(r"\d+(?:[.,]\d+)?", example)) > 1 and last.filled <= 2:
        cause = f"line {last.number} has {example[:40]!r} in one field"
        marks = dict.fromkeys(re.findall(r"\d([^\w.\"+-])", example))
        fixes = [{"separator": mark} for mark in marks]
        advice = [Advice("say {}", *fixes)] if fixes else []
    else:
        cause = f"fields such as {example[:40]!r} on line {last.number} hold more than a number"
    return Unreadable(f"found no line of numbers: {cause}", *advice)


def _top(records: list[Sketch], columns: Columns) -> int:
    """The place of the first row, or of a header of numbers."""
    rows = [at for at, record in enumerate(records) if columns.is_row(record)]
    if not rows:
        raise _no_numbers(records)
    begin = _last_header(records, rows[0], columns)
    top = next((at for at in rows if at >= begin), rows[0])
    for at in range(begin + 1, top):
        # A spoilt or empty first row must not be dropped as one more record of titles.
        header, record = records[at - 1], records[at]
        follows = header.filled == columns.width > 1 and not header.is_comment
        is_bare_name = record.filled == 1 and record.width == columns.width
        rest = [field for j, field in enumerate(record.fields) if j and j not in columns.text]
        is_spoilt = NUMBER in record.kinds[1:] or (
            record.kinds[:1] == WORD and any(rest) and all(map(_NO_HEADING.fullmatch, rest))
        )
        if follows and not record.is_comment and (is_bare_name or is_spoilt):
            return at
    return top


def _last_header(records: list[Sketch], first_row: int, columns: Columns) -> int:
    """The place of a header that comes after some numbers, which cannot be rows then; else 0."""
    numeric = columns.width - len(columns.text)

    def is_header(record: Sketch) -> bool:
        names = [f for j, f in enumerate(record.fields) if j not in columns.text and f]
        are_words = not columns.count(record, NUMBER) and 2 * columns.count(record, WORD) > numeric
        fits = record.width in (columns.width, columns.width - 1) and not record.is_comment
        return fits and len(set(names)) > 1 and (are_words or are_years(names))

    def is_title(record: Sketch) -> bool:
        numbers = columns.count(record, NUMBER)
        return record.width != columns.width or (numbers <= 2 and 2 * numbers <= numeric)

    for at in range(first_row + 1, min(first_row + _MOST_ABOVE, len(records) - 1)):
        if not is_header(records[at]):
            continue
        headers = [record for record in records[:at] if is_header(record)]
        before = [record for record in records[:at] if columns.is_row(record)]
        if not headers and all(map(is_title, before)):
            return at
        levels = [record.fields[1:] for record in before]
        are_levels = len(levels) <= 2 and first_row + len(levels) == at
        if headers:
            are_levels &= all(map(has_repeats, [*levels, *(h.fields for h in headers)]))
        are_levels &= not columns.count(records[at], NUMBER)
        return at if are_levels and all(whole(v) or has_repeats(v) for v in levels) else 0
    return 0
