"""Excel's workbooks."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from coclust.io.formats.libraries import read_as
from coclust.io.formats.sheets import Merge, Sheet, field_of, read_workbook
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def matches(file: File) -> bool:
    """By what the archive holds."""
    return any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in file.members())


def read(file: File, reading: Reading) -> Table:
    """A formula counts as the result that is stored with it. None is ever calculated."""
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    def book(data_only: bool) -> Any:
        return load_workbook(io.BytesIO(file.data), read_only=True, data_only=data_only)

    def load(sheet: Any) -> tuple[Iterator[list[str]], list[Merge]]:
        # openpyxl tells of merged cells only if it holds the whole workbook in memory.
        xml = archive.read(sheet._worksheet_path)
        corners = (range_boundaries(cells.decode()) for cells in _MERGE.findall(xml))
        merges = [Merge(range(top - 1, end), range(a - 1, b)) for a, top, b, end in corners]
        sheet.reset_dimensions()  # some programs store wrong ones
        if not _FORMULA.search(xml):
            return (list(map(field_of, row)) for row in sheet.values), merges
        return _with_formulas(sheet, book(data_only=False)[sheet.title], reading), merges

    with read_as("xlsx"):
        archive = file.archive()
        sheets = [
            Sheet(sheet.title, sheet.sheet_state != "visible", partial(load, sheet))
            for sheet in book(data_only=True).worksheets
        ]
    return read_workbook("xlsx", sheets, reading)


def _with_formulas(results: Any, formulas: Any, reading: Reading) -> Iterator[list[str]]:
    """One that was never calculated stays as text, so that it cannot pass for a missing cell."""
    formulas.reset_dimensions()
    stored: list[object] = []
    blank = []
    for cells, written in zip(results.rows, formulas.rows, strict=True):
        fields = [field_of(cell.value) for cell in cells]
        for place, (cell, formula) in enumerate(zip(cells, written, strict=True)):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                blank.append((fields, place, getattr(formula.value, "text", formula.value)))
            elif formula.data_type == "f":
                stored.append(cell.value)
        yield fields
    # Where other formulas have results, a lacking one is the empty text that was calculated.
    for fields, place, text in blank if not stored else ():
        fields[place : place + 1] = [str(text)]
    if len(stored) > 1 and all(value == 0 for value in stored):
        reading.doubt(
            f"every formula in the sheet {results.title!r} has the result 0, as when a program "
            "wrote it and nothing calculated it; open and save the file in a spreadsheet"
        )
