"""What the user says about a file."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Number
from typing import Any, Self

from coclust.stamps.formats import check_format

Reference = str | int
"""A row or a column, by its name or by its number from 1."""
COMBINATIONS = ("mean", "median", "sum", "min", "max")
_FOR_PARSING = (
    "header",
    "name_columns",
    "separator",
    "decimal",
    "skip",
    "last_line",
    "encoding",
    "sheet",
    "missing",
)


@dataclass(frozen=True)
class Options:
    """The keywords of `read_matrix`. None means "work it out"."""

    header: bool | None = None
    name_columns: int | None = None
    separator: str | None = None
    decimal: str | None = None
    skip: int = 0
    last_line: int | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()
    keep_totals: bool = False
    row_names: Reference | None = None
    drop: tuple[Reference, ...] = ()
    drop_rows: tuple[Reference, ...] = ()
    long: tuple[Reference, ...] = ()
    absent: float | None = None
    combine: str | None = None
    transpose: bool = False
    columns: tuple[Reference, ...] = ()
    time: tuple[Reference, ...] = ()
    time_format: str | None = None

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        """From keywords in which one value may stand for a list of one."""
        given = {key: value for key, value in keywords.items() if value is not None}
        if isinstance(given.get("long"), str):
            given["long"] = [part.strip() for part in given["long"].split(",")]
        for key in given.keys() & {"missing", "drop", "drop_rows", "long", "columns", "time"}:
            is_single = isinstance(given[key], str | Number)
            values: Iterable[Any] = [given[key]] if is_single else given[key]
            given[key] = tuple(map(str, values) if key == "missing" else values)
        if "sheet" in given:
            given["sheet"] = str(given["sheet"])
        return cls(**given)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {self.decimal!r}")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise ValueError(f"separator must be one character, got {self.separator!r}")
        if self.skip < 0 or (self.name_columns or 0) < 0:
            raise ValueError("skip and name_columns must be at least 0")
        if self.last_line is not None and self.last_line <= self.skip:
            raise ValueError(f"--last-line must be at least {self.skip + 1}, got {self.last_line}")
        if self.combine not in (None, *COMBINATIONS):
            raise ValueError(f"--combine takes {', '.join(COMBINATIONS)}, got {self.combine!r}")
        if any(isinstance(column, bool) for column in (*self.named_columns, *self.columns)):
            raise ValueError("a column is given by its name or its number, not by True or False")
        if len(self.long) not in (0, 3):
            raise ValueError(f"--long needs three columns, ROW,COLUMN,VALUE, got {len(self.long)}")
        if self.long and self.row_names is not None:
            raise ValueError("--long says what names the rows, so --row-names cannot be given too")
        if self.long and self.columns:
            raise ValueError("--long says which columns to read, so --columns cannot be given too")
        if self.time_format is not None:
            check_format(self.time_format)
        if self.time and (self.long or self.row_names is not None):
            other = "--long" if self.long else "--row-names"
            raise ValueError(f"--time says what names the rows, so {other} cannot be given too")
        for flag, given in (("--absent", self.absent), ("--combine", self.combine)):
            if given is not None and not self.long:
                raise ValueError(f"{flag} is about the pairs of a long table; it needs --long")

    @property
    def named_columns(self) -> list[Reference]:
        """The columns that are said not to be data."""
        named = [*self.drop, *self.long[:2], *self.time]
        if self.row_names is not None:
            named.append(self.row_names)
        return named

    def parses_like(self, other: "Options") -> bool:
        """Tell whether both give the same table, and at most pick other lines out of it."""
        return all(getattr(self, key) == getattr(other, key) for key in _FOR_PARSING)

    @property
    def missing_numbers(self) -> list[float]:
        """The marks for a missing cell that are numbers, such as -999."""
        numbers = []
        for mark in self.missing:
            with suppress(ValueError):
                numbers.append(float(mark.replace(",", ".")))
        return numbers
