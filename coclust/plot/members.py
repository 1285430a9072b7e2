"""Which row of a summary stands for which: a calendar for a series, and a list for a table."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from coclust.plot.colours import ROW_COLOURS
from coclust.plot.naming import shortened, with_fonts
from coclust.screen.prose import in_list, packed
from coclust.summary.folding import Layout
from coclust.summary.summary import Summary
from coclust.support.arrays import Array

_MOST_MONTHS = 240
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_OTHERS = "0.85"
_LINE = 52  # Characters in a line of the list.
_LINES_PER_INCH = 7
_MOST_LISTED = 200  # Members of one row. No list has room for more.


def draw_list(ax: Axes, summary: Summary, shown: Array, inches: float) -> None:
    """List the members of each row that is shown, as far as a height of so many inches allows."""
    room = int(inches * _LINES_PER_INCH)
    members = [np.flatnonzero(summary.row_labels == row) for row in shown]
    names, families = _name_members(summary, members)
    is_run = summary._evidence.rows_in_order
    # All rows get the same most lines, which is as many as fit.
    for most in range(room, 0, -1):
        texts = [
            _list_members(own, len(rows), is_run, most)
            for own, rows in zip(names, members, strict=True)
        ]
        if sum(len(lines) + 0.5 for lines in texts) <= room:
            break

    style: dict[str, Any] = {"fontsize": 7, "fontfamily": families, "va": "center", "clip_on": True}
    top = 0.0
    for row, colour, lines in zip(shown, ROW_COLOURS, texts, strict=False):
        ax.add_patch(Rectangle((0, top), 0.09, len(lines), color=colour, alpha=0.55, linewidth=0))
        ax.text(0.045, top + 0.5, f"R{row}", ha="center", va="center", fontsize=7)
        for number, line in enumerate(lines):
            ax.text(0.11, top + number + 0.5, line, **style, **_PLAIN)
        top += len(lines) + 0.5
    ax.set(xlim=(0, 1), ylim=(max(top, room), 0))
    ax.set_axis_off()
    ax.set_title("What each row stands for", fontsize=8)


def _name_members(summary: Summary, members: list[Array]) -> tuple[list[list[str]], list[str]]:
    """Return the names of the first members of each row and of its last, and their fonts."""
    named = [np.union1d(rows[:_MOST_LISTED], rows[-1:]) for rows in members]
    rows = np.concatenate(named).tolist()
    given = summary._layout.row_names
    numbers = [f"row {row + 1}" for row in rows]
    names = [(given and given[row]) or number for row, number in zip(rows, numbers, strict=True)]
    texts, families = with_fonts(shortened(names), numbers)
    ends = np.cumsum([len(own) for own in named]).tolist()
    return [texts[end - len(own) : end] for own, end in zip(named, ends, strict=True)], families


def _list_members(names: list[str], count: int, is_run: bool, most_lines: int) -> list[str]:
    if is_run and count > 1:
        return packed([in_list(names[0]), "to", in_list(names[-1])], _LINE)
    # A name takes three characters at least.
    for shown in range(min(count, _MOST_LISTED, most_lines * _LINE // 3), 0, -1):
        pieces = [f"{in_list(name)}," for name in names[:shown]]
        if shown < count:
            pieces.append(f"and {count - shown:,} more")
        else:
            pieces[-1] = pieces[-1].removesuffix(",")
        lines = packed(pieces, _LINE)
        if len(lines) <= most_lines:
            break
    return lines


def draw_calendar(ax: Axes, layout: Layout, labels: Array, shown: Array) -> None:
    """By month and day if the rows are different days; else in lines, as a text is read."""
    codes = np.where(np.isin(labels, shown), np.searchsorted(shown, labels), len(shown))
    dates = layout.dates
    if (
        dates is not None
        and len(np.unique(dates)) == len(dates)
        and np.ptp(dates.astype("M8[M]").astype(int)) < _MOST_MONTHS
    ):
        # A period of several days colours them all.
        length = int(np.diff(dates).min().astype(int)) if len(dates) > 1 else 1
        dates = (dates[:, None] + np.arange(length)).ravel()
        codes = np.repeat(codes, length)
        months = dates.astype("M8[M]")
        line = (months - months[0]).astype(int)
        place = (dates - months).astype(int)
        has_years = len((layout.row_names or [""])[0]) > len("01-31")
        names = [
            (months[0] + at).item().strftime("%b %Y" if has_years else "%b")
            for at in range(line.max() + 1)
        ]
        ax.set_xlabel("day of the month", fontsize=8)
    else:
        line, place = np.divmod(np.arange(len(labels)), math.ceil(len(labels) ** 0.5))
        given = layout.row_names or [str(at + 1) for at in range(len(labels))]
        names = shortened([given[at] for at in np.flatnonzero(place == 0)])
        ax.set_xlabel("in order, line by line", fontsize=8)
    grid = np.full((line.max() + 1, place.max() + 1), np.nan)
    grid[line, place] = codes
    colours = ListedColormap([*ROW_COLOURS[: len(shown)], _OTHERS])
    ax.pcolormesh(
        np.arange(grid.shape[1] + 1) + 0.5,
        np.arange(len(grid) + 1) - 0.5,
        grid,
        cmap=colours,
        vmin=-0.5,
        vmax=len(shown) + 0.5,
    )
    ticks = list(range(0, len(names), math.ceil(len(names) / 24)))
    texts, families = with_fonts([names[at] for at in ticks], [""] * len(ticks))
    ax.set_yticks(ticks, texts, fontfamily=families, **_PLAIN)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.invert_yaxis()
    ax.tick_params(labelsize=7, length=0)
    title = "Which row stands for which"
    if codes.max() == len(shown):
        title += "; grey: the others"
    ax.set_title(title, fontsize=8)
