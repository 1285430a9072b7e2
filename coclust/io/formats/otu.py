"""QIIME's OTU tables, as `biom convert --to-tsv` writes them."""

from coclust.io.formats.headed import header_at, read_under
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text


def _header(text: Text) -> int | None:
    found = (header_at(text, [name]) for name in ("#otu id", "#otuid", "#otu_id", "#feature id"))
    return next((at for at in found if at is not None), None)


def matches(text: Text) -> bool:
    """By its header, which looks like a comment."""
    return _header(text) is not None


def read(text: Text, reading: Reading) -> Table:
    """The IDs may be numbers, and a taxonomy may follow the counts."""
    reading.notes.append("OTU table")
    roles = Roles({0: "it holds the OTUs' IDs"}, names=0, is_complete=False)
    return read_under(text, _header(text) or 0, roles, reading)
