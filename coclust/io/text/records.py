"""Tables of text: a text file and a sheet both become records of fields."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from coclust.io.advice import Advice, Unreadable


class Record(NamedTuple):
    """One row of a file, split into fields."""

    number: int
    """Where it begins, from 1. Messages call that its line, as editors do."""
    fields: list[str]
    """Without the spaces around them."""

    @property
    def filled(self) -> int:
        """The width without empty fields at the end."""
        filled = len(self.fields)
        while filled and not self.fields[filled - 1]:
            filled -= 1
        return filled


@dataclass(frozen=True)
class Source:
    """A file's records. They are made afresh on each pass, since all at once would be huge."""

    records: Callable[[], Iterator[Record]]
    separator: str | None = None
    data: bytes | None = None
    """The text in UTF-8, if the records are just that text split at `separator`."""


def padded(record: Record, width: int, least: int, is_first: bool = False) -> Record:
    """The record at that width, if it has `least` fields and nothing in any further ones."""
    found = len(record.fields)
    if found == width:
        return record
    if found < least or record.filled > width:
        cause = "is the file cut short, or a value left out with its separator"
        if found > width:
            found, cause = record.filled, "does a name or a number hold the separator"
        advice = [Advice("if it is no row, say {}", {"skip": record.number})] if is_first else []
        raise Unreadable(
            f"line {record.number} has {found} fields, but the other lines have {least} ({cause}?)",
            *advice,
        )
    return Record(record.number, (record.fields + [""] * (width - found))[:width])
