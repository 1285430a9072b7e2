"""A table as people see it: in the terminal, on the report's page, and in a paper.

Files keep all of a table's columns under their names. People are shown only those that say
something, under headings in words, and the caption says what was left out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from coclust.screen.numbers import digits_for, rounded
from coclust.screen.prose import width
from coclust.screen.sections import Section
from coclust.screen.tables import Table
from coclust.text import printable
from experiments.model import LIMITS
from experiments.tables.runs import INSTANCE

_KEYS = {*INSTANCE, *LIMITS, "c", "grid", "solver", "over", "series", "claim", "instance", "reason"}
_HEADINGS = {
    "dataset": "data",
    "l": "ℓ",
    "time_limit": "time limit (s)",
    "memory_limit": "memory limit (MiB)",
    "timeout": "out of time",
    "memout": "out of memory",
    "error": "failed",
    "par2_seconds": "PAR-2 time (s)",
    "finished": "ended unproved",
    "finished_over_best": "their cost over the best",
    "final_gap": "gap",
    "distance_to_best": "distance",
    "primal_dual_integral": "gap integral (s)",
    "primal_integral": "distance integral (s)",
    "sat_needed": "SAT formula needed",
    "peak_mib": "memory (MiB)",
    "cpu_seconds": "CPU seconds",
    "sat_calls": "SAT calls",
    "bound_sat_calls": "SAT calls for bounds",
}
_OPTIONS = re.compile(r"(?<=\S)\[[\w.]+=\S*\]")
_SHARES = ("final_gap", "distance_to_best", "target_gap")
_MEASURED_DIGITS, _EXACT_DIGITS = 3, 10


@dataclass(frozen=True)
class View:
    """A computed table, with the name of its files and what a reader needs to know of it.

    The name of a solver's own column ends in a space, which keeps it apart from any other.
    """

    name: str
    title: str
    table: pl.DataFrame
    legend: str = ""
    hidden: tuple[str, ...] = ()
    """Columns for files alone."""
    headings: dict[str, str] = field(default_factory=dict)
    spare: dict[str, str] = field(default_factory=dict)
    """Columns to leave out where the table is too wide, each with its part of the legend."""
    best: frozenset[tuple[int, str]] = frozenset()
    """The cells to set in bold, by row and column."""
    answer: str = ""
    """What it shows, if that is part of the finding."""
    is_whole_answer: bool = False
    """Whether the finding should leave out the usual sentences on proofs and costs."""

    def is_number(self, name: str) -> bool:
        """Whether this column is aligned to the right."""
        return self.table[name].dtype.is_numeric() or _holds_results(name)

    def section(self, rest: str = Section.rest) -> Section:
        """For the terminal, under its caption."""
        shown = self.for_people(width())
        return shown.table.section(shown.caption if shown.legend else shown.title, rest)

    @property
    def whole_legend(self) -> str:
        """With what it says of the spare columns."""
        return " ".join(filter(None, [self.legend, *self.spare.values()]))

    def for_people(self, room: int | None = None) -> "Shown":
        """Without columns that are empty, all zero or constant, and with k = ℓ as one."""
        table = self.table.drop(self.hidden, strict=False)
        headings = {name: self.headings.get(name) or heading(name) for name in table.columns}
        table = table.drop(column.name for column in table if _says_nothing(column))
        for kept, twin in (("m", "n"), ("k", "l")):
            if kept in table and twin in table and table[kept].equals(table[twin]):
                table, headings[kept] = table.drop(twin), f"{headings[kept]} = {headings[twin]}"
        texts = dict(zip(table.columns, texts_of(table, is_brief=True), strict=True))
        constant = list(_constant(table))
        names = [name for name in table.columns if name not in constant]
        keys = next((at for at, name in enumerate(names) if name not in _KEYS), len(names))
        shown = Table(
            [_breakable(headings[name].replace(" = ", "=")) for name in names],
            [list(map(_breakable, row)) for row in zip(*map(texts.get, names), strict=True)],
            list(map(self.is_number, names)),
            keys,
        )
        facts = ", ".join(f"{headings[name]} = {texts[name][0]}" for name in constant)
        if room and self.spare and len(shown.panels(room)) > 1:
            return replace(self, hidden=(*self.hidden, *self.spare), spare={}).for_people()
        notes = [f"In every row, {facts}." if facts else "", self.whole_legend]
        best = {(row, names.index(name)) for row, name in self.best if name in names}
        return Shown(self.title, " ".join(filter(None, notes)), shown, best)


@dataclass(frozen=True)
class Shown:
    """What is left of a view."""

    title: str
    legend: str
    table: Table
    best: set[tuple[int, int]]

    @property
    def caption(self) -> str:
        """The title and the legend, as sentences."""
        return f"{self.title}. {self.legend}".strip(" ").removeprefix(". ")


def heading(name: str) -> str:
    """A column's name in words."""
    if name.endswith(" ") or "." in name:  # a solver, or an option: both are the user's own text
        return name.removesuffix(" ")
    return _HEADINGS.get(name, name.replace("_", " "))


def _breakable(text: str) -> str:
    """A label such as `planted[noise=0.5,density=0.1]` gets spaces, at which a line may end."""
    return _OPTIONS.sub(lambda found: f" {found[0].replace(',', ', ')}", printable(text))


def _holds_results(name: str) -> bool:
    return name.endswith(" ") or name == "optimum"


def _says_nothing(column: pl.Series) -> bool:
    values = set(column.unique()) - {None, ""}
    is_value = column.name in ("c", "seed", "solved") or _is_exact(column.name)
    return not values or (values == {0} and not is_value and column.name not in _SHARES)


def _constant(table: pl.DataFrame) -> Iterator[str]:
    """Results stay in the table. So does the first column, if nothing else would name a row."""
    varied = {column.name for column in table if column.n_unique() > 1}
    for at, name in enumerate(table.columns):
        is_kept = _holds_results(name) or (len(table) == 1 and name not in _KEYS)
        if name not in varied and not is_kept and (at or varied & _KEYS or name not in _KEYS):
            yield name


def _is_exact(name: str) -> bool:
    of_costs = name.startswith(
        ("cost", "usual_cost", "lower_bound", "optim", "best_known", "data.")
    )
    return (of_costs and "_over_" not in name) or name in ("c", "c1", "c2", *LIMITS)


def texts_of(table: pl.DataFrame, is_brief: bool = False) -> list[list[str]]:
    """Column by column. Measurements get three digits, and costs enough to tell them apart."""
    exact = [c for c in table if c.dtype.is_float() and _is_exact(c.name)]
    values = (value for column in exact for value in column.drop_nulls().unique())
    digits = digits_for(values) if is_brief else _EXACT_DIGITS

    def text(value: object, name: str) -> str:
        if isinstance(value, bool) and is_brief:
            return "yes" if value else "no"
        if value is None and name == "ordered" and is_brief:
            return "neither"
        if not isinstance(value, float):
            return "" if value is None else str(value)
        if name in _SHARES and is_brief:
            return percent(value)
        return rounded(value, digits if _is_exact(name) else _MEASURED_DIGITS)

    return [[text(value, column.name) for value in column] for column in table]


def percent(share: float) -> str:
    """With one decimal, or with as many as show that it is not zero."""
    points = 100 * share
    return f"{points:.1f}%" if abs(points) >= 0.1 else f"{rounded(points, 1)}%"


def seconds(time: float) -> str:
    """A measured time."""
    return rounded(time, _MEASURED_DIGITS)
