"""Files whose records are no plain table of numbers as they stand."""

from collections.abc import Callable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from coclust.io.advice import Advice, Fix
from coclust.io.guesses.outline import Outline
from coclust.io.reading import Reading, Rule
from coclust.io.text.cells import is_value
from coclust.io.text.records import Record, Source

_ANSWERS = {"y": "1", "yes": "1", "n": "0", "no": "0"}
_SAMPLE_RECORDS = 30
_SAMPLE_FIELDS = 100


def code_answers(source: Source, reading: Reading) -> Source:
    """Read yes and no as 1 and 0, if the table holds little else. Otherwise they are text."""
    is_word = reading.cells.is_word
    head = [record for record in islice(source.records(), _SAMPLE_RECORDS) if record.filled > 1]
    fields = [field.lower() for record in head[1:] for field in record.fields[1:_SAMPLE_FIELDS]]
    known = [field for field in fields if not reading.cells.is_missing(field)]
    answers = [_ANSWERS[field] for field in known if field in _ANSWERS]
    if len(set(answers)) < 2 or 4 * len(answers) < 3 * len(known):
        return source

    # In a column of names, and in the header, "N" and "No" are names too.
    first_column = {record.fields[0].lower() for record in head[1:]}
    start = int(any(map(is_word, first_column - _ANSWERS.keys())))
    first_row = {field.lower() for field in head[0].fields[start:]}
    header = head[0].fields if any(map(is_word, first_row - _ANSWERS.keys())) else None

    def code(fields: list[str]) -> list[str]:
        if fields == header:
            return fields
        return fields[:start] + [_ANSWERS.get(field.lower(), field) for field in fields[start:]]

    reading.notes.append("yes read as 1, and no as 0")
    reading.guess(Rule.YES_AND_NO, "the table is one of answers")
    return _change_fields(source, code)


def restore_empty_fields(source: Source, outline: Outline) -> Source | None:
    """Return the records with the empty last fields that some of them leave out, if they do.

    The header and at least one row must show how many there are.
    """
    width = outline.columns.width
    header = outline.above[-1].filled if outline.above else 0
    if header <= width or not any(r.filled <= width < r.width == header for r in outline.body):
        return None

    def pad(fields: list[str]) -> list[str]:
        return fields + [""] * (header - len(fields)) if len(fields) >= width else fields

    return _change_fields(source, pad)


def _change_fields(source: Source, change: Callable[[list[str]], list[str]]) -> Source:
    def records() -> Iterator[Record]:
        for number, fields in source.records():
            yield Record(number, change(fields))

    return Source(records, source.separator)


class _Section(NamedTuple):
    """A run of equally wide records."""

    width: int
    rows: int
    """Those of them that have a number."""
    first_line: int
    last_line: int


def advise_largest_section(source: Source) -> list[Advice]:
    """Advise reading only the largest section of the file, unless that would cut a table up."""
    sections = []
    filled = (record for record in source.records() if record.filled)
    for width, records in groupby(filled, key=lambda record: len(record.fields)):
        lines = [(record.number, any(map(is_value, record.fields))) for record in records]
        rows = sum(has_numbers for _, has_numbers in lines)
        sections.append(_Section(width, rows, lines[0][0], lines[-1][0]))
    largest = max(sections, key=lambda section: section.rows * section.width)
    if len(sections) < 2 or largest.rows < 2:
        return []
    for other in sections:
        may_be_header = 0 < largest.first_line - other.last_line <= 2
        if other is not largest and other.width == largest.width and (other.rows or may_be_header):
            return []

    fix: Fix = {}
    if largest is not sections[0]:
        fix["skip"] = largest.first_line - 1
    if largest is not sections[-1]:
        fix["last_line"] = largest.last_line
    span = f"lines {largest.first_line} to {largest.last_line}"
    return [Advice(f"if the file has several parts, and {span} are the table, say {{}}", fix)]
