"""The output of featureCounts: where each gene lies and how long it is, and then the counts."""

from coclust.io.formats.headed import header_at, read_under
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text

_START = ["geneid", "chr", "start", "end", "strand", "length"]


def matches(text: Text) -> bool:
    """By its header."""
    return header_at(text, _START) is not None


def read(text: Text, reading: Reading) -> Table:
    """Its option --extraAttributes adds columns of text before the counts."""
    reading.notes.append("featureCounts")
    annotations = dict.fromkeys(range(len(_START)), "it describes the gene")
    roles = Roles(annotations, names=0, is_complete=False)
    return read_under(text, header_at(text, _START) or 0, roles, reading)
