"""GEO's series matrix and data set files: a table between two marks, after the metadata."""

import re
from dataclasses import replace

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text, fields_of, separator_of
from coclust.io.text.parsing import declared_table

_MARK = rb'(?m)^"?!(?:series_matrix|dataset)_table_%s\b.*\n?'


def matches(text: Text) -> bool:
    """By its first record."""
    start = r'"?(!Series_|!Sample_|!series_matrix_table_begin|\^(DATABASE|DATASET|SERIES) = )'
    return re.match(start, next(filter(None, text.head), "")) is not None


def read(text: Text, reading: Reading) -> Table:
    """The metadata is never data, though much of it is numbers."""
    begin, end = (re.search(_MARK % word, text.data) for word in (b"begin", b"end"))
    if begin is None:
        raise ValueError("this GEO file has no matrix; download the series matrix file")
    if end is None:
        raise ValueError("this GEO file is cut short: the mark that ends its table is lacking")
    skip = text.data.count(b"\n", 0, begin.end())
    text = replace(text, data=text.data[: end.start()])
    records = text.texts(skip)
    header = next(records, "")
    if not any(records):
        raise ValueError("this GEO series matrix holds no values; see its supplementary files")
    headings = fields_of(header)
    are_samples = [name.startswith("GSM") for name in headings]
    others = [j for j, is_sample in enumerate(are_samples) if not is_sample and any(are_samples)]
    roles = Roles(dict.fromkeys([0, *others], "it is no GEO sample"), names=0)
    reading.notes.append("GEO series matrix" if b"series" in begin[0] else "GEO data set")
    source = text.source(separator_of(header), reading.cells, skip + 1)
    return declared_table(source, headings, roles, reading)
