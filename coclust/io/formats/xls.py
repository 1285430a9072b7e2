"""The workbooks of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

from coclust.io.formats.libraries import extra, read_as
from coclust.io.formats.sheets import Merge, Sheet, field_of, read_workbook
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table


def matches(file: File) -> bool:
    """By the first bytes of any old Office file."""
    return file.data.startswith(b"\xd0\xcf\x11\xe0")


def read(file: File, reading: Reading) -> Table:
    """A formula counts as the result that is stored with it."""
    if "EncryptedPackage".encode("utf-16-le") in file.data:
        raise ValueError("this is a workbook with a password; save it without one")
    xlrd = extra("xlrd", "an old Excel file (.xls)")

    def field(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            return field_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return field_of(bool(cell.value))
        is_whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer()
        return field_of(int(cell.value) if is_whole and abs(cell.value) < 2**53 else cell.value)

    def load(sheet: Any) -> tuple[list[list[str]], list[Merge]]:
        merges = [Merge(range(*cells[:2]), range(*cells[2:])) for cells in sheet.merged_cells]
        return [list(map(field, row)) for row in sheet.get_rows()], merges

    with read_as("xls"):
        book = xlrd.open_workbook(
            file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    sheets = [Sheet(s.name, s.visibility != 0, partial(load, s)) for s in book.sheets()]
    return read_workbook("xls", sheets, reading)
