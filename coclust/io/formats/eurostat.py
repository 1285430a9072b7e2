"""Eurostat's TSV: a colon for a missing value, and letters after a value that flag it."""

import re
from collections.abc import Iterator

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.delimited import Text
from coclust.io.text.parsing import declared_table
from coclust.io.text.records import Record, Source

_FLAGGED = re.compile(r"(?::|(\S+))(?:\s+[a-z]*(?:@[A-Z]+)?)?|:[a-z]+")


def matches(text: Text) -> bool:
    """By the corner, which names the dimensions as in `unit,geo\\time`."""
    return bool(
        text.head and re.match(r"\w+(,\w+)+\\\w+\t|\w+\\(time|TIME_PERIOD)\t", text.head[0])
    )


def read(text: Text, reading: Reading) -> Table:
    """Flags, such as p for provisional, are dropped."""
    source = text.source("\t", reading.cells)

    def value(field: str) -> str:
        return (match[1] or "") if (match := _FLAGGED.fullmatch(field)) else field

    def records() -> Iterator[Record]:
        for number, fields in source.records():
            if number > 1:
                yield Record(number, [*fields[:1], *map(value, fields[1:])])

    reading.notes.append("Eurostat TSV, without its flags")
    roles = Roles({0: "it names the series"}, names=0)
    return declared_table(Source(records), next(source.records()).fields, roles, reading)
