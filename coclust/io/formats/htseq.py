"""The counts of htseq-count and of STAR, with their rows for the reads that fit no gene."""

import re

from coclust.io.guesses.layout import guess_table
from coclust.io.reading import Reading
from coclust.io.table import Table
from coclust.io.text.delimited import Text, plain_source

_COUNTER = (
    r"__(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|no_feature|too_low_aQual|not_aligned|alignment_not_unique"  # before HTSeq 0.5.4
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)
_RECORD = re.compile(rf'(?m)^"?({_COUNTER})\b'.encode())
_END = 1 << 18


def matches(text: Text) -> bool:
    """By such a row at either end."""
    return bool(_RECORD.search(text.data, 0, _END) or _RECORD.search(text.data[-_END:]))


def read(text: Text, reading: Reading) -> Table:
    """Tables that were joined from several samples have a header, and single ones do not."""
    reading.notes.append("HTSeq or STAR counts")
    table = guess_table(plain_source(text, reading), reading)
    counter = re.compile(f"{_COUNTER}|ambiguous")
    rows = (row for row, name in enumerate(table.fields(0)) if counter.fullmatch(name))
    table.other_rows = dict.fromkeys(rows, "it counts reads that fit no gene")
    return table
