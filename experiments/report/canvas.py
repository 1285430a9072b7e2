"""What the figures share: their look, the solvers' styles, and the layout of panels."""

import math
import textwrap
from typing import Any

import matplotlib as mpl
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from coclust.text import printable
from experiments.tables import derived

# Okabe and Ito's palette. Past its length the markers still tell solvers apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
MARKERS = "osD^vPX*<>h"
_USUAL = ("auto", "direct", "boundary", "cp_sat", "direct_picosat", "lazy")
_LEAST_RANGE = 5  # of a logarithmic axis, as a factor
_SHORT_LABEL, _LONGEST_NAME, _CHARACTERS_PER_INCH = 24, 70, 17
LOOK: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "lines.markersize": 4,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "coclust",
    "pdf.fonttype": 42,
}

HOLLOW_NOTE = "A hollow mark is unsolved, not a time."

Styles = dict[str, dict[str, Any]]


def styles_of(solvers: list[str]) -> Styles:
    """The usual solvers look the same in every report."""
    slots = {solver: _USUAL.index(solver) for solver in solvers if solver in _USUAL}
    free = [slot for slot in range(len(solvers) + len(_USUAL)) if slot not in slots.values()]
    slots |= dict(zip((solver for solver in solvers if solver not in slots), free, strict=False))
    return {
        solver: {
            "color": _COLOURS[slots[solver] % len(_COLOURS)],
            "marker": MARKERS[slots[solver] % len(MARKERS)],
        }
        for solver in solvers
    }


def panels(count: int, styles: Styles | None = None, note: str = "") -> tuple[Figure, list[Axes]]:
    """A figure with a legend on top and a note at its foot.

    The margins are fixed, in inches: an automatic layout would take longer than a small sweep.
    """
    columns = min(count, 3 if count != 4 else 2)
    rows, (width, height) = math.ceil(count / columns), (6.4, 3.9) if count == 1 else (3.4, 3.1)
    per_row = 3 if columns < 3 else 5
    if any(len(label) > _SHORT_LABEL for label in styles or ()):
        per_row = 1
    legend = 0.1 + 0.2 * math.ceil(len(styles) / per_row) if styles else 0
    note = textwrap.fill(note, int(columns * width * _CHARACTERS_PER_INCH))
    foot = 0.14 * (note.count("\n") + 2) + 0.06  # with room for one more sentence
    total = columns * width, rows * height + legend + foot
    figure, places = Figure(figsize=total), []
    for row, column in (divmod(index, columns) for index in range(count)):
        left, bottom = column * width + 0.72, (rows - 1 - row) * height + 0.5 + foot
        size = (width - 0.9) / total[0], (height - 1.05) / total[1]
        places.append(figure.add_axes((left / total[0], bottom / total[1], *size)))
    if styles:
        handles = [Line2D([], [], **style) for style in styles.values()]
        figure.legend(
            handles, list(map(printable, styles)), loc="upper center", ncols=per_row, frameon=False
        )
    figure.text(0.5, 0.06 / total[1], note, ha="center", va="bottom", fontsize=8, color="0.35")
    return figure, places


def set_title(axes: Axes, name: str, details: str = "") -> None:
    """A name above details, both wrapped to the panel. Only a very long name is cut."""
    name = printable(name)
    short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    unbroken = printable(details).replace(" = ", "\u00a0=\u00a0")
    width = int(axes.bbox.width / axes.figure.dpi * _CHARACTERS_PER_INCH)
    wrapped = "\n".join(part for text in (short, unbroken) for part in textwrap.wrap(text, width))
    axes.set_title(wrapped.replace("\u00a0", " "))


def log_scale(axes: Axes, *names: str) -> None:
    """Make the "x" or the "y" axis logarithmic, with plain numbers on it."""
    for name in names:
        getattr(axes, f"set_{name}scale")("log")
        axis, (low, high) = getattr(axes, f"{name}axis"), getattr(axes, f"get_{name}lim")()
        if high / low < _LEAST_RANGE:  # or noise would look like a trend
            margin = math.sqrt(_LEAST_RANGE * low / high)
            low, high = getattr(axes, f"set_{name}lim")(low / margin, high * margin)
        plain = FuncFormatter(lambda value, _: f"{value:g}")
        axis.set_major_formatter(plain)
        axis.set_minor_formatter(NullFormatter())
        if high / low < 100:
            axis.set_major_locator(
                mpl.ticker.LogLocator(subs=(1, 2, 5) if high / low > 4 else "all")
            )
        else:
            axis.set_minor_locator(mpl.ticker.NullLocator())


def range_of_times(runs: pl.DataFrame) -> tuple[float, float]:
    """From below the fastest time to the edge where unsolved runs are drawn."""
    times = runs.filter(derived.solved)["seconds"].to_list()
    limits = runs.filter(derived.unsolved)["time_limit"].drop_nulls().to_list()
    known = times + limits or runs["seconds"].drop_nulls().to_list() or [1.0]
    return min(known) / 1.5, 1.5 * max(known)
