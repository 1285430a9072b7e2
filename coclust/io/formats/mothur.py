"""mothur's OTU tables, the "shared" files, which have one row for each sample."""

from coclust.io.advice import Unreadable, advise_sheets
from coclust.io.formats.headed import header_at, read_under
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text

_STARTS = ["label", "group", "numotus"], ["label", "group", "numasvs"]


def matches(text: Text) -> bool:
    """By its header."""
    return header_at(text, *_STARTS) is not None


def read(text: Text, reading: Reading) -> Table:
    """The label is the distance at which the OTUs were cut. Each label has OTUs of its own."""
    reading.notes.append("mothur shared file")
    roles = Roles(dict.fromkeys(range(3), "it describes the OTUs"), names=1)
    table = read_under(text, header_at(text, *_STARTS) or 0, roles, reading)
    labels = list(dict.fromkeys(table.fields(0)))
    asked = reading.options.sheet or (labels[0] if len(labels) == 1 else None)
    if asked not in labels:
        raise Unreadable(f"it has the labels {', '.join(labels[:8])}", *advise_sheets(labels))
    others = (row for row, label in enumerate(table.fields(0)) if label != asked)
    table.other_rows = dict.fromkeys(others, "it has another label")
    return table
