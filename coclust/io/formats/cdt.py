"""CDT and PCL, the files of Cluster and TreeView, with their weights, orders and tree nodes."""

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text, fields_of, separator_of
from coclust.io.text.parsing import declared_table

_COLUMNS, _ROWS = ("GWEIGHT", "GORDER"), ("AID", "EWEIGHT", "EORDER")


def _marks(text: Text) -> list[int]:
    """The places of the records that describe the columns."""
    firsts = (record.partition(separator_of(record))[0].strip('" ') for record in text.head[:30])
    return [at for at, first in enumerate(firsts) if at and first in _ROWS]


def matches(text: Text) -> bool:
    """By a column or a row of weights or orders. "AID" alone may be a gene."""
    if not text.head:
        return False
    headings = fields_of(text.head[0])
    has_rows = any("AID" not in text.head[at][:4] or "ARRY" in text.head[at] for at in _marks(text))
    return has_rows or any(name in headings for name in _COLUMNS)


def read(text: Text, reading: Reading) -> Table:
    """All up to the last such column and row is annotation. The weights are not applied."""
    header = next(text.texts())
    headings = fields_of(header)
    names = int(headings[0] == "GID")
    left = max([names, *(j for j, name in enumerate(headings) if name in (*_COLUMNS, "NAME"))])
    marks = [at for at in _marks(text) if at == 1 or not text.head[at].startswith("AID")]
    top = max(marks, default=0)
    reading.notes.append("CDT" if names else "PCL")
    if top:
        reading.notes.append(f"ignored {top} line{'s' * (top > 1)} of weights or metadata")
    why = "the format has it as an annotation"
    roles = Roles(dict.fromkeys(range(left + 1), why), names, is_complete="GWEIGHT" in headings)
    source = text.source(separator_of(header), reading.cells, skip=top + 1)
    return declared_table(source, headings, roles, reading)
