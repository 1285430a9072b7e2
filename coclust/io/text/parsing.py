"""From the records of a table's body to a `Table`."""

import math
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from coclust.io.axis import Axis
from coclust.io.limits import check_records
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table, Written
from coclust.io.text import decimal_mark
from coclust.io.text.bulk import read_in_bulk
from coclust.io.text.cells import PLAIN_CHARACTERS, Numbers, is_number, split_unit
from coclust.io.text.digits import has_rounded_number, is_rounded
from coclust.io.text.records import Record, Source, padded
from coclust.support.arrays import Array
from coclust.support.floats import SURE_DIGITS

_SAMPLE_FIELDS = 20_000


@dataclass(frozen=True)
class Body:
    """The rows of a table, under its header."""

    source: Source
    rows: Callable[[], Iterator[Record]]
    """All of one width."""
    headings: Sequence[str] | None
    text_columns: Collection[int]
    """Those that are expected not to be data. They are kept as text, and show no decimal mark."""


def declared_table(
    source: Source, headings: Sequence[str], roles: Roles, reading: Reading
) -> Table:
    """For a format that has said what each column is: every record that is not blank is a row."""

    def rows() -> Iterator[Record]:
        width = len(headings)
        return (padded(record, width, width) for record in source.records() if record.filled)

    table = parse(Body(source, rows, headings, roles.annotations.keys()), reading)
    table.roles = roles
    return table


def parse(body: Body, reading: Reading) -> Table:
    """Read every field. One that is no number is only marked, since it may yet be left out."""
    first = next(body.rows(), None)
    if first is None:
        raise ValueError("the table has a header but no rows")
    width, options = len(first.fields), reading.options
    columns = Axis("column", width, body.headings)
    as_text = {*body.text_columns, *_said_not_to_be_data(columns, reading)}
    places = [place for place in range(width) if place not in as_text]
    sample = list(islice(body.rows(), _SAMPLE_FIELDS // width + 2))

    def in_bulk(mark: str | None) -> tuple[Array, dict[int, list[str]]] | None:
        return read_in_bulk(body.source, first.number, width, as_text, mark, reading.cells)

    evidence = decimal_mark.gather(sample, places)
    decimal = options.decimal or evidence.mark
    bulk = None if evidence.doubtful and not decimal else in_bulk(decimal)
    if not decimal and not bulk:
        evidence = decimal_mark.gather(body.rows(), places)
        decimal = decimal_mark.decide(evidence, body.source.separator, reading)
        bulk = in_bulk(decimal)
    numbers = Numbers(reading.cells, decimal or ".")
    record_numbers: Sequence[int]
    if bulk:
        values, kept = bulk
        record_numbers = range(first.number, first.number + len(values))
        numbers.has_rounded = bool(decimal and has_rounded_number(body.source.data or b"", decimal))
    else:
        values, kept, record_numbers = _one_by_one(body.rows(), width, as_text, places, numbers)
    _note_units(numbers, sample, places, columns, reading)
    for place, texts in kept.items():
        values[:, place] = list(map(numbers.__getitem__, texts))

    def read(wanted: list[int]) -> list[list[str]]:
        picked = ([fields[place] for place in wanted] for _, fields in body.rows())
        return list(map(list, zip(*picked, strict=True)))

    top = [(place, text) for _, fields in sample[:20] for place, text in enumerate(fields)]
    with_units = frozenset(j for j, text in (top if numbers.units else ()) if split_unit(text)[1])
    with_zeros = frozenset(j for j, text in top if text[:1] == "0" and text[1:].isdigit())
    written = Written(record_numbers, read, kept, numbers.decimal, with_units, with_zeros)
    written.has_rounded = numbers.has_rounded
    return Table(values, body.headings, written=written)


def _said_not_to_be_data(columns: Axis, reading: Reading) -> Iterator[int]:
    yield from range(min(reading.options.name_columns or 0, columns.size))
    for given in reading.options.named_columns:
        try:
            yield from columns.find_all([given], "")
        except ValueError:
            continue  # reported when the columns are picked


def _one_by_one(
    rows: Iterable[Record], width: int, as_text: set[int], places: list[int], numbers: Numbers
) -> tuple[Array, dict[int, list[str]], list[int]]:
    kept: dict[int, list[str]] = {place: [] for place in as_text}
    flat, record_numbers = array("d"), []
    for number, fields in rows:
        record_numbers.append(number)
        check_records(len(record_numbers), width)
        for place, texts in kept.items():
            texts.append(fields[place])
        flat.extend(_row([fields[place] for place in places] if kept else fields, numbers))
    values = np.empty((len(record_numbers), width))
    values[:, places] = np.frombuffer(flat).reshape(len(values), len(places))
    return values, kept, record_numbers


def _row(fields: list[str], numbers: Numbers) -> list[float]:
    joined = "".join(fields)
    if joined and numbers.decimal == "." and PLAIN_CHARACTERS.fullmatch(joined):
        try:
            row = [float(field) if field else math.nan for field in fields]
            if math.inf not in row and -math.inf not in row:  # An overflow is no word.
                is_suspect = max(map(len, fields)) > SURE_DIGITS or "e-" in joined.lower()
                if is_suspect and not numbers.has_rounded:
                    numbers.has_rounded = any(map(is_rounded, fields))
                return row
        except ValueError:
            pass
    return list(map(numbers.__getitem__, fields))


def _note_units(
    numbers: Numbers, sample: list[Record], places: list[int], columns: Axis, reading: Reading
) -> None:
    """Units are taken off and never converted, which is right only where they agree."""
    currencies = sorted(numbers.units - {"%", "TRUE"})
    notes = {
        "decimal commas": numbers.decimal == ",",
        "5% read as 5": "%" in numbers.units,
        "TRUE read as 1": "TRUE" in numbers.units,
        f"sums in {', '.join(currencies)}": bool(currencies),
    }
    reading.notes += [note for note, applies in notes.items() if applies]
    if len(currencies) > 1:
        reading.doubt(
            f"sums in {' and '.join(currencies)} are compared as they stand; "
            "convert them, or leave some out"
        )
    for place in places if "%" in numbers.units else ():
        texts = [fields[place] for _, fields in sample]
        share = next((text for text in texts if split_unit(text)[1] == "%"), None)
        plain = next((text for text in texts if is_number(text) and numbers[text]), None)
        if share and plain:
            reading.doubt(
                f"{columns.label(place)} has both {share} and {plain}, and only the % is taken "
                "off; write them alike, or leave some out"
            )
            break
