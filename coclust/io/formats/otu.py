"""QIIME's OTU tables, as `biom convert --to-tsv` writes them."""

from coclust.io.formats.headed import header_at, read_under
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text

_STARTS = ["#otu id"], ["#otuid"], ["#otu_id"], ["#feature id"]


def matches(text: Text) -> bool:
    """By its header, which looks like a comment."""
    return header_at(text, *_STARTS) is not None


def read(text: Text, reading: Reading) -> Table:
    """The IDs may be numbers, and a taxonomy may follow the counts."""
    reading.notes.append("OTU table")
    roles = Roles({0: "it holds the OTUs' IDs"}, names=0, is_complete=False)
    return read_under(text, header_at(text, *_STARTS) or 0, roles, reading)
