"""GCT 1.2 and 1.3: a version, the sizes, and a table with annotations on the left and on top."""

import re
from itertools import islice

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text, fields_of, separator_of
from coclust.io.text.parsing import declared_table


def matches(text: Text) -> bool:
    """By its first two records."""
    start = r'"?#1\.[23]"?[\s,;]*\n\d+[\s,;]+\d+[\s,;\d]*\n'
    return re.match(start, "\n".join(text.head[:3])) is not None


def read(text: Text, reading: Reading) -> Table:
    """Version 1.2 has one annotation after the names. Version 1.3 says how many on either side."""
    version, sizes, header = islice(text.texts(), 3)
    m, n, *counts = map(int, re.findall(r"\d+", sizes))
    left, top = counts[:2] if len(counts) > 1 else (int("1.2" in version), 0)
    headings = fields_of(header)
    width = 1 + left + n
    if len(headings) < width or any(headings[width:]):
        found = len([*filter(None, headings[1 + left :])])
        raise ValueError(f"line 2 of this GCT file says {n} samples, but line 3 names {found}")
    reading.notes.append("GCT 1.2" if "1.2" in version else "GCT 1.3")
    if top:
        reading.notes.append(f"ignored {top} line{'s' * (top > 1)} of metadata under the header")
    roles = Roles(dict.fromkeys(range(1 + left), "GCT has it as an annotation"), names=0)
    source = text.source(separator_of(header), reading.cells, skip=3 + top)
    table = declared_table(source, headings[:width], roles, reading)
    if len(table.values) != m:
        reading.doubt(
            f"line 2 of this GCT file says {m} rows, but {len(table.values)} follow; "
            "it may be cut short, or else correct that line"
        )
    return table
