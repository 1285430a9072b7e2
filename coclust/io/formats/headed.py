"""What the formats that are known by their header have in common."""

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text, fields_of, separator_of
from coclust.io.text.parsing import declared_table


def header_at(text: Text, *starts: list[str]) -> int | None:
    """The place of a header that begins in one of those ways, if only comments are above it."""
    for at, record in enumerate(text.head):
        if [name.lower() for name in fields_of(record)[: len(starts[0])]] in starts:
            return at
        if record.strip() and not record.lstrip('"').startswith("#"):
            break
    return None


def read_under(text: Text, at: int, roles: Roles, reading: Reading) -> Table:
    """The table under the header at that place."""
    header = next(text.texts(at))
    source = text.source(separator_of(header), reading.cells, skip=at + 1)
    return declared_table(source, fields_of(header), roles, reading)
