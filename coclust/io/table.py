"""A file's whole table, before the matrix is picked out of it. Every format gives one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coclust.io.axis import Axis
from coclust.matrix import as_matrix
from coclust.support.arrays import Array


@dataclass
class Roles:
    """Which columns are not data."""

    annotations: dict[int, str] = field(default_factory=dict)
    """Each with the reason."""
    names: int | None = None
    """The annotation that names the rows. If it is not given, the best one does."""
    is_complete: bool = True
    """If not, any other column of text is an annotation too."""


@dataclass
class Written:
    """The text behind a table's values, in which `WORD` and `SPOILT` mark what is no number."""

    record_numbers: Sequence[int]
    read: Callable[[list[int]], list[list[str]]]
    """Fetches whole columns from the file, which is slow."""
    kept: dict[int, list[str]]
    decimal: str = "."
    with_units: frozenset[int] = frozenset()
    """The columns that begin with percentages, sums of money or TRUE and FALSE."""
    with_zeros: frozenset[int] = frozenset()
    """Those that begin with codes such as 007."""
    record: str = "line"
    """What messages call a record."""
    has_rounded: bool = False
    """Whether a number has more digits than its float in the table holds."""

    def columns(self, places: list[int]) -> list[list[str]]:
        """Those columns, as they are written."""
        if lacking := [place for place in places if place not in self.kept]:
            self.kept |= dict(zip(lacking, self.read(lacking), strict=True))
        return [self.kept[place] for place in places]


@dataclass
class Table:
    """All rows and columns, with what the format says about them."""

    values: Array
    headings: Sequence[str] | None = None
    roles: Roles | None = None
    """None where they must be guessed."""
    written: Written | None = None
    """None where the file stores only numbers."""
    row_names: Sequence[str] | None = None
    """If they are stored apart from the columns."""
    other_rows: dict[int, str] = field(default_factory=dict)
    """The rows that are not data, each with the reason."""
    header_levels: int = 1
    index_levels: int = 0
    """The columns on the left that pandas names on a line of their own."""
    has_short_header: bool = False
    """As R writes it, with no field above the names."""

    @property
    def columns(self) -> Axis:
        """The columns, to find or to name one."""
        return Axis("column", self.values.shape[1], self.headings)

    @property
    def first_column(self) -> int:
        """The place of the first column that is not empty, which in a sheet need not be 0."""
        columns = self.columns
        return next((j for j in range(columns.size) if columns.name(j) or any(self.fields(j))), 0)

    def has_numbers(self, place: int) -> bool:
        """Tell whether any field of the column is a number."""
        return bool(np.isfinite(self.values[:, place]).any())

    def fields(self, place: int) -> list[str]:
        """One column as text."""
        if self.written:
            return self.written.columns([place])[0]
        return [str(value).removesuffix(".0") for value in self.values[:, place].tolist()]

    def name_rows_by_levels(self, count: int) -> None:
        """Join the first columns into the rows' names, if an index has several levels."""
        if count > 1:
            levels = map(self.fields, range(count))
            self.row_names = [" ".join(parts).strip() for parts in zip(*levels, strict=True)]

    def record(self, row: int) -> str:
        """Where a row is in the file, as in "line 7"."""
        if self.written:
            return f"{self.written.record} {self.written.record_numbers[row]}"
        return f"row {row + 1}"


def array_table(
    array: Any, row_names: Sequence[str] | None = None, headings: Sequence[str] | None = None
) -> Table:
    """The table of a dense or sparse array, all of which is data."""
    values = as_matrix(array).values
    if values.dtype.kind not in "biuf":
        raise ValueError(f"it holds {values.dtype}, not real numbers")
    for names, size in zip((row_names, headings), values.shape, strict=True):
        if names is not None and len(names) != size:
            raise ValueError(f"it has {len(names)} names for a side of {size}")
    return Table(values, headings, Roles(), row_names=row_names)
