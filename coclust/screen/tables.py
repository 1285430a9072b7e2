"""Fitting a table into a width, in a terminal or on a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from rich.cells import cell_len

from coclust.screen import prose
from coclust.screen.numbers import on_their_points
from coclust.screen.sections import Section

_GAP = 2
_NARROWEST_TEXT = 16  # a column of sentences is hard to read below this
_SHARE_OF_KEYS = 0.6

Row = list[list[str]]
"""One row of a table as it is set: its lines, each with a piece of every cell."""


@dataclass(frozen=True)
class Panel:
    """Some columns of a table, which fit side by side."""

    columns: list[int]
    header: Row
    rows: list[Row]


@dataclass(frozen=True)
class Table:
    """Texts under headings. All must be `printable`."""

    header: list[str]
    rows: list[list[str]]
    is_number: list[bool]
    """For each column. Its cells are then aligned, and never wrapped or shortened."""
    keys: int = 1
    """How many columns name a row. Every panel repeats them."""

    def panels(self, room: int) -> list[Panel]:
        """Headings are wrapped first, then texts. What is still too wide goes to further panels."""
        least = self._least_widths(room)
        keys = list(range(self.keys))
        while len(keys) > 1 and _total(least, keys) > _SHARE_OF_KEYS * room:
            keys.pop()
        groups = [keys.copy()]
        for column in range(len(keys), len(self.header)):
            if groups[-1] != keys and _total(least, [*groups[-1], column]) > room:
                groups.append(keys.copy())
            groups[-1].append(column)
        return [self._panel(columns, least, room) for columns in groups]

    def section(self, title: str = "", rest: str = Section.rest) -> Section:
        """For the terminal, where rows are cut from the end, and later panels as a whole."""
        (header, *rows), *others = (list(self._set(p)) for p in self.panels(prose.width()))
        later = [["", *(line for row in panel for line in row)] for panel in others]
        return Section([*(prose.wrapped(title) if title else ()), *header], [*rows, *later], rest)

    @cached_property
    def cells(self) -> list[list[str]]:
        """By column, with numbers padded so that their points line up."""
        columns = [[row[at] for row in self.rows] for at in range(len(self.header))]
        pairs = zip(columns, self.is_number, strict=True)
        return [on_their_points(cells) if is_number else cells for cells, is_number in pairs]

    def _least_widths(self, room: int) -> list[int]:
        """Each column's longest word. A name that would take half of a line is shortened."""
        widths = []
        for heading, cells, is_number in zip(self.header, self.cells, self.is_number, strict=True):
            words = [word for text in ([] if is_number else cells) for word in text.split()]
            longest = min(_widest([*heading.split(), *words]), room // 2 - _GAP)
            whole = _widest(cells)
            widths.append(max(longest, whole if is_number else min(whole, _NARROWEST_TEXT)))
        return widths

    def _panel(self, columns: list[int], least: list[int], room: int) -> Panel:
        widths = [_widest([h, *cells]) for h, cells in zip(self.header, self.cells, strict=True)]
        unwrapped = list(map(max, least, map(_widest, self.cells)))
        for floor in (unwrapped, least):
            while _total(widths, columns) > room:
                if not (loose := [at for at in columns if widths[at] > floor[at]]):
                    break
                widths[max(loose, key=widths.__getitem__)] -= 1

        def lines_of(text: str, at: int) -> list[str]:
            return [prose.shortened(line, widths[at]) for line in prose.filled(text, widths[at])]

        # Headings stand on the last line, next to their columns.
        header = _across([lines_of(self.header[at], at)[::-1] for at in columns])[::-1]
        rows = [
            _across([lines_of(self.cells[at][row], at) for at in columns])
            for row in range(len(self.rows))
        ]
        return Panel(columns, header, rows)

    def _set(self, panel: Panel) -> Iterator[list[str]]:
        """The lines of the header, and then those of each row."""
        rows = [panel.header, *panel.rows]
        widths = [_widest(own) for own in zip(*(line for row in rows for line in row), strict=True)]

        def joined(line: list[str]) -> str:
            cells = []
            for text, width, at in zip(line, widths, panel.columns, strict=True):
                pad = " " * (width - cell_len(text))
                cells.append(pad + text if self.is_number[at] else text + pad)
            return (" " * _GAP).join(cells).rstrip()

        return ([joined(line) for line in row] for row in rows)


def _widest(texts: list[str] | tuple[str, ...]) -> int:
    return max(map(cell_len, texts), default=0)


def _total(widths: list[int], columns: list[int]) -> int:
    return sum(widths[at] + _GAP for at in columns) - _GAP


def _across(cells: list[list[str]]) -> Row:
    return [list(line) for line in zip_longest(*cells, fillvalue="")]
