"""What the parts of the reader pass to each other, and the limits on size."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from coclust.errors import TooLarge

MOST_BYTES, MOST_CELLS = 512 << 20, 50_000_000


@dataclass(frozen=True)
class Options:
    """The keywords of `read_matrix`. None means "work it out"."""

    header: bool | None
    name_columns: int | None
    separator: str | None
    decimal: str | None
    skip: int
    encoding: str | None
    sheet: str | None
    missing: tuple[str, ...]

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {self.decimal!r}")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise ValueError(f"separator must be one character, got {self.separator!r}")
        if self.skip < 0 or (self.name_columns or 0) < 0:
            raise ValueError("skip and name_columns must be at least 0")

    @property
    def missing_numbers(self) -> list[float]:
        """The marks for a missing cell that are numbers, such as -999."""
        numbers = []
        for mark in self.missing:
            with suppress(ValueError):
                numbers.append(float(mark.replace(",", ".")))
        return numbers


class Record(NamedTuple):
    """One row of a file, split into fields."""

    number: int
    """Where it begins, from 1. Messages call that its line, as editors do."""
    fields: list[str]
    """Without the spaces around them."""


@dataclass(frozen=True)
class Source:
    """A file's records. They are made afresh on each pass, since all at once would be huge."""

    records: Callable[[], Iterator[Record]]
    description: str
    separator: str | None = None


def too_large(what: str) -> TooLarge:
    """The error for something past the reader's limits."""
    return TooLarge(
        f"{what} is past the reader's limit of {MOST_BYTES >> 20} MiB and {MOST_CELLS:,} cells"
    )


def check_cells(m: int, n: int) -> None:
    """Raise `TooLarge` if an m × n matrix is past the reader's limit."""
    if m * n > MOST_CELLS:
        raise too_large(f"a matrix of {m:,} × {n:,}")
