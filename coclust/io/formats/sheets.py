"""What all workbooks have in common: choosing a sheet, merged cells, and dates."""

import datetime
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from coclust.io.advice import Advice
from coclust.io.formats.libraries import note_choice, read_as
from coclust.io.guesses.layout import guess_table
from coclust.io.limits import check_cells, check_records
from coclust.io.reading import Reading, Rule
from coclust.io.table import Table
from coclust.io.text.cells import is_value
from coclust.io.text.records import Record, Source

_MANY_NUMBERS = 5000  # such a sheet is no list of contents, so the others need not be loaded


class Merge(NamedTuple):
    """Cells that are shown as one."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Sheet:
    """A sheet, which is not read until it is needed."""

    name: str
    is_hidden: bool
    load: Callable[[], tuple[Iterable[list[str]], list[Merge]]]
    """Its rows of fields, and its merged cells. Both are final only when all rows are read."""


def read_workbook(kind: str, sheets: list[Sheet], reading: Reading) -> Table:
    """The table of the sheet that is asked for, or of the first visible sheet that has one."""
    asked, names = reading.options.sheet, [sheet.name for sheet in sheets]
    if asked is None:
        sheet, rows = _first_with_a_table(kind, sheets, reading)
    else:
        numbers = [str(number) for number in range(1, len(sheets) + 1)]
        if asked not in (*names, *numbers):
            raise ValueError(f"it has no sheet {asked!r}, only {', '.join(names)}")
        sheet = sheets[(names if asked in names else numbers).index(asked)]
        rows = _records(kind, sheet, reading)
    others = note_choice(len(sheets), reading)
    reading.notes.append(f"{kind} sheet {sheet.name!r}{others}")
    return guess_table(Source(lambda: iter(rows)), reading)


def field_of(value: object) -> str:
    """A cell's value as text. A date has no time of day unless it was given one."""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value).strip()


def _first_with_a_table(
    kind: str, sheets: list[Sheet], reading: Reading
) -> tuple[Sheet, list[Record]]:
    if not sheets:
        raise ValueError("the workbook has no sheet")
    passed: list[tuple[int, Sheet, list[Record]]] = []
    for sheet in (shown := [sheet for sheet in sheets if not sheet.is_hidden] or sheets):
        rows = _records(kind, sheet, reading)
        counts = _numbers_in(row.fields for row in rows)
        with_numbers, with_several = (sum(count > least for count in counts) for least in (0, 1))
        if with_several > 1 or (with_numbers > 2 and with_numbers >= 0.7 * len(counts)):
            break
        passed.append((sum(counts), sheet, rows))
    else:
        _, sheet, rows = max(
            passed, key=lambda entry: (entry[0] > 0, any(r.filled for r in entry[2]))
        )
        passed = []
    if sheet is not sheets[0]:
        reading.guess(
            Rule.FIRST_TABLE, f"the sheets before {sheet.name!r} are hidden or only notes"
        )
    rivals = {other.name: count for count, other, _ in passed if count > 1}
    numbers, doubts = sum(_numbers_in(row.fields for row in rows)), len(reading.doubts)
    for other in shown[shown.index(sheet) + 1 :] if 0 < numbers < _MANY_NUMBERS else []:
        with suppress(ValueError), read_as(kind):
            if (count := sum(_numbers_in(other.load()[0]))) >= 2 * numbers:
                rivals[other.name] = count
    del reading.doubts[doubts:]  # about sheets that are not read
    if rival := max(rivals, key=rivals.__getitem__, default=None):
        why = "holds far more numbers" if rivals[rival] >= 2 * numbers else "was taken for notes"
        reading.doubt(
            f"{sheet.name!r} is read, but the sheet {rival!r} {why}",
            Advice("to read that one, say {}", {"sheet": rival}),
        )
    return sheet, rows


def _numbers_in(rows: Iterable[list[str]]) -> list[int]:
    """By row, in the top left of a sheet."""
    return [sum(map(is_value, fields[:100])) for fields in islice(rows, 500) if any(fields)]


def _records(kind: str, sheet: Sheet, reading: Reading) -> list[Record]:
    rows, width = [], 0
    with read_as(kind):
        loaded, merges = sheet.load()
        for fields in loaded:
            rows.append(fields)
            if any(fields):
                check_records(len(rows), width := max(width, Record(0, fields).filled))
            del fields[max(width, 1000) :]  # a style on a whole row makes it very long
    while rows and not any(rows[-1]):  # and one on a whole column adds a million rows
        rows.pop()
    rows = [fields[: Record(0, fields).filled] for fields in rows[: reading.options.last_line]]
    for merge in merges:
        _fill(rows, merge)
    width = max(map(len, rows), default=0)
    check_cells(len(rows), width)
    padded = (fields + [""] * (width - len(fields)) for fields in rows)
    return [Record(*numbered) for numbered in enumerate(padded, 1)][reading.options.skip :]


def _fill(rows: list[list[str]], merge: Merge) -> None:
    """Only the first of merged cells stores the value that all of them show."""
    top, left = merge.rows.start, merge.columns.start
    if top >= len(rows) or left >= len(rows[top]) or not (value := rows[top][left]):
        return
    if sum(map(bool, rows[top])) == 1 and len(merge.columns) > 1:
        return  # a title or a note, which would look like a header if it were repeated
    check_cells(len(rows), merge.columns.stop)
    for fields in rows[top : merge.rows.stop]:
        fields += [""] * (merge.columns.stop - len(fields))
        fields[left : merge.columns.stop] = [value] * len(merge.columns)
