"""The account that is kept while a file is read: what was decided, left out and doubted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from coclust.io.advice import Advice, Fix
from coclust.io.options import Options
from coclust.io.text.cells import Cells


class Rule(StrEnum):
    """Every guess about the layout of a table. docs/files.md explains each under this name."""

    FIRST_TABLE = "first table"
    TITLES_AND_NOTES = "titles and notes"
    HEADER_OF_WORDS = "header of words"
    SHORT_HEADER = "short header"
    LABEL_IN_THE_CORNER = "label in the corner"
    HEADER_OF_YEARS = "header of years"
    HEADER_LEVELS = "header levels"
    TEXT_COLUMN = "text column"
    EMPTY_COLUMN = "empty column"
    KEY_HEADING = "key heading"
    KEY_BEFORE_TEXT = "key before text"
    LONE_UNIT = "lone unit"
    BEST_NAMES = "best names"
    DATE_AND_TIME = "date and time"
    CALENDAR = "calendar"
    YES_AND_NO = "yes and no"
    TOTALS = "totals"


class Doubt(NamedTuple):
    """A sign that the matrix is not the one that was meant."""

    message: str
    """Names the place. Once the reading is over, it also has the advice that was found to work."""
    stops: bool
    """Whether `read_matrix` raises it. It warns of the others."""
    advice: tuple[Advice, ...] = ()


class LeftOut(NamedTuple):
    """A row or a column of the file's table that is not in the matrix."""

    side: str
    name: str
    number: int
    why: str


@dataclass
class Reading:
    """One reading of one file, which every step adds to."""

    options: Options
    standardized: str | None = None
    """The side whose lines will be brought to one scale, so that they may differ in size."""
    is_series: bool = False
    """Whether the rows are said to be steps of time, and so no list of cells."""
    notes: list[str] = field(default_factory=list)
    """Short phrases, which make up `Matrix.reading`."""
    guesses: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    cures: list[Advice] = field(default_factory=list)
    """Advice for if the reading fails, whatever the error. The first that works is given."""
    works: Callable[[Fix], Fix | None] = lambda _: None
    """`Trials.complete`. All advice is tried anyway, so this is only for choosing among it."""

    @cached_property
    def cells(self) -> Cells:
        """The meaning of fields, with the user's marks for a missing cell."""
        return Cells(self.options.missing)

    @property
    def first_stop(self) -> Doubt | None:
        """The first doubt that `read_matrix` raises, if there is one."""
        return next((doubt for doubt in self.doubts if doubt.stops), None)

    def guess(self, rule: Rule, what: str) -> None:
        """Record a decision that the file did not state."""
        self.guesses.append(by_rule(rule, what))

    def doubt(self, cause: str, *advice: Advice, stops: bool = False) -> None:
        """Record a doubt. Reading goes on either way, so that `inspect` has something to show."""
        self.doubts.append(Doubt(cause, stops, advice))


def by_rule(rule: Rule, what: str) -> str:
    """A decision, with the name of the rule that made it."""
    return f"{what} [{rule}]"
