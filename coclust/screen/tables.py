"""Fitting a table into a width, in a terminal or on a page."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from rich.cells import cell_len

from coclust.screen import prose
from coclust.screen.numbers import on_their_points
from coclust.screen.sections import Section

_GAP = 2
_NARROWEST_TEXT = 16  # a column of sentences is hard to read below this
_SHORTEST_NAME = 16

Row = list[list[str]]
"""One row of a table as it is set: its lines, each with a piece of every cell."""


@dataclass(frozen=True)
class Panel:
    """Some columns of a table, which fit side by side."""

    columns: list[int]
    header: Row
    rows: dict[int, Row]
    """By number, those that have something in these columns."""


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
        keys, others = list(range(self.keys)), range(self.keys, len(self.header))
        table = self
        if _total(self._least_widths, [*keys, *others]) > room:
            # Long names are shortened until the keys leave room for any other column.
            for longest_word in range(room // 2 - _GAP, _SHORTEST_NAME - 1, -2):
                table = self._with_words_of(longest_word)
                if all(_total(table._least_widths, [*keys, at]) <= room for at in others):
                    break
        groups = [keys.copy()]
        for column in others:
            if groups[-1] != keys and _total(table._least_widths, [*groups[-1], column]) > room:
                groups.append(keys.copy())
            groups[-1].append(column)
        return [table._panel(columns, room) for columns in groups]

    def section(self, title: str = "", rest: str = Section.rest) -> Section:
        """For the terminal, where rows are cut from the end, and later panels as a whole."""
        (header, *rows), *others = (list(self._set(p)) for p in self.panels(prose.width()))
        later = [["", *(line for row in panel for line in row)] for panel in others]
        head = [*(prose.wrapped(title) if title else ()), *header]
        return Section(
            head, [*rows, *later], f"they have further columns; {rest}" if later else rest
        )

    @cached_property
    def cells(self) -> list[list[str]]:
        """By column, with numbers padded so that their points line up."""
        columns = [[row[at] for row in self.rows] for at in range(len(self.header))]
        pairs = zip(columns, self.is_number, strict=True)
        return [on_their_points(cells) if is_number else cells for cells, is_number in pairs]

    @cached_property
    def _least_widths(self) -> list[int]:
        """Each column's longest word, or all of a short text."""
        widths = []
        for heading, cells, is_number in zip(self.header, self.cells, self.is_number, strict=True):
            words = [word for text in ([] if is_number else cells) for word in text.split()]
            whole = _widest(cells) if is_number else min(_widest(cells), _NARROWEST_TEXT)
            widths.append(max(whole, _widest([*heading.split(), *words])))
        return widths

    def _with_words_of(self, length: int) -> "Table":
        texts = [at for at, is_number in enumerate(self.is_number) if not is_number]
        cells = [*self.header, *(row[at] for row in self.rows for at in texts)]
        short = prose.shortened_apart({word for cell in cells for word in cell.split(" ")}, length)

        def shortened(cell: str) -> str:
            return " ".join(short[word] for word in cell.split(" "))

        rows = [[shortened(c) if at in texts else c for at, c in enumerate(r)] for r in self.rows]
        return replace(self, header=list(map(shortened, self.header)), rows=rows)

    def _panel(self, columns: list[int], room: int) -> Panel:
        widths = [_widest([h, *cells]) for h, cells in zip(self.header, self.cells, strict=True)]
        unwrapped = list(map(max, self._least_widths, map(_widest, self.cells)))
        for floor in (unwrapped, self._least_widths):
            while _total(widths, columns) > room:
                if not (loose := [at for at in columns if widths[at] > floor[at]]):
                    break
                widths[max(loose, key=widths.__getitem__)] -= 1
        # Headings stand on the last line, next to their columns.
        header = _across([prose.filled(self.header[at], widths[at])[::-1] for at in columns])[::-1]
        rows = {
            number: _across([prose.filled(self.cells[at][number], widths[at]) for at in columns])
            for number, row in enumerate(self.rows)
            if len(columns) == len(row) or any(row[at] for at in columns[self.keys :])
        }
        return Panel(columns, header, rows)

    def _set(self, panel: Panel) -> Iterator[list[str]]:
        """The lines of the header, and then those of each row."""
        rows = [panel.header, *panel.rows.values()]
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
