"""OpenDocument spreadsheets.

The XML is read directly, since the libraries for it expand a repeated cell before its count can be
checked, or read an error as an empty cell.
"""

import io
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, parse

from coclust.io.advice import Unreadable
from coclust.io.formats.libraries import read_as
from coclust.io.formats.sheets import Merge, Sheet, read_workbook
from coclust.io.limits import check_records
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)


def matches(file: File) -> bool:
    """By what the archive holds."""
    return {"mimetype", "content.xml"} <= set(file.members())


def read(file: File, reading: Reading) -> Table:
    """A formula counts as the result that is stored with it."""
    with read_as("ods"):
        archive = file.archive()
        if b"spreadsheet" not in archive.read("mimetype"):
            raise Unreadable("this is a document, but no workbook; copy the table to a spreadsheet")
        root = parse(io.BytesIO(archive.read("content.xml"))).getroot()
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    sheets = [
        Sheet(t.get(f"{_TABLE}name", ""), t.get(f"{_TABLE}style-name") in hidden, partial(_load, t))
        for t in root.iter(f"{_TABLE}table")
    ]
    return read_workbook("ods", sheets, reading)


def _load(table: Element) -> tuple[Iterator[list[str]], list[Merge]]:
    merges: list[Merge] = []
    return _rows(table, merges), merges


def _rows(table: Element, merges: list[Merge]) -> Iterator[list[str]]:
    """A sheet often ends in a million empty rows, so empty ones count only before a full one."""
    given = at = 0
    for row in table.iter(f"{_TABLE}table-row"):
        fields: list[str] = []
        place = 0
        for cell in row:
            repeats = _count(cell, "columns-repeated")
            if text := _field(cell):
                check_records(at + 1, place + repeats)
                fields += [""] * (place - len(fields)) + [text] * repeats
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    merges.append(Merge(range(at, at + down), range(place, place + across)))
            place += repeats
        repeats = _count(row, "rows-repeated")
        if fields:
            check_records(at + repeats, len(fields))
            yield from ([] if number < at else fields for number in range(given, at + repeats))
            given = at + repeats
        at += repeats


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _field(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    parts = cell.findall(f"{_TEXT}p")
    for space in (space for part in parts for space in part.iter(f"{_TEXT}s")):
        space.text = " "
    shown = " ".join("".join(part.itertext()) for part in parts).strip()
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        return cell.attrib[f"{_OFFICE}value"]
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"].removesuffix("T00:00:00")
    if kind is None and not parts:  # never calculated, if it is a formula
        return cell.get(f"{_TABLE}formula", "").removeprefix("of:")
    return shown or cell.get(f"{_OFFICE}string-value", "")
