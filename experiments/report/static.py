"""Drawing a chart as SVG or PDF, with matplotlib."""

import io
import math
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from coclust.text import printable
from experiments.report.chart import Chart, Curve, Panel, Scale, floats
from experiments.report.styles import Style, Styles

_SHORT_LABEL, _LONGEST_NAME, _CHARACTERS_PER_INCH = 24, 70, 17
_MOST_MARKERS = 40
_LOOK: Any = {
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
_CURVES: dict[str, dict[str, Any]] = {
    "line": {},
    "steps": {"drawstyle": "steps-post", "markevery": [-1]},
    "dashed steps": {"drawstyle": "steps-post", "markevery": [-1], "linestyle": "--"},
    "marks": {"linestyle": ""},
    "hollow": {"linestyle": "", "markerfacecolor": "white"},
    "crosses": {"linestyle": "", "marker": "x"},
    "filled": {"linestyle": ""},
    "pale": {"linestyle": "", "alpha": 0.35, "markeredgewidth": 0, "markersize": 5},
}
_RULE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8}


def rendered(chart: Chart, kind: str) -> bytes:
    """The contents of a file of this kind, "svg" or "pdf"."""
    file, undated = io.BytesIO(), {"Date" if kind == "svg" else "CreationDate": None}
    with mpl.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, places = _layout(chart)
        for axes, panel in zip(places, chart.panels, strict=True):
            _draw_panel(axes, panel, chart.styles)
        figure.savefig(file, format=kind, metadata=undated)
    return file.getvalue()


def _layout(chart: Chart) -> tuple[Figure, list[Axes]]:
    """A figure with a legend on top and a note at its foot.

    The margins are fixed, in inches: an automatic layout would take longer than a small sweep.
    """
    (rows, columns), count = chart.grid, len(chart.panels)
    width, height = (6.4, 3.9) if count == 1 else chart.panel_inches
    per_row = 3 if columns < 3 else 5
    if any(len(label) > _SHORT_LABEL for label in chart.legend.values()):
        per_row = 1
    legend = 0.1 + 0.2 * math.ceil(len(chart.legend) / per_row) if chart.legend else 0
    note = textwrap.fill(printable(chart.note), int(columns * width * _CHARACTERS_PER_INCH))
    foot = 0.14 * (note.count("\n") + 1) + 0.12
    total = columns * width, rows * height + legend + foot
    figure, places = Figure(figsize=total), []
    for row, column in (divmod(index, columns) for index in range(count)):
        left, bottom = column * width + 0.72, (rows - 1 - row) * height + 0.5 + foot
        size = (width - 0.9) / total[0], (height - 1.05) / total[1]
        places.append(figure.add_axes((left / total[0], bottom / total[1], *size)))
    if chart.legend:
        entries = _entries(chart.legend, chart.styles)
        figure.legend(*entries, loc="upper center", ncols=per_row, frameon=False)
    figure.text(0.5, 0.06 / total[1], note, ha="center", va="bottom", fontsize=8, color="0.35")
    return figure, places


def _entries(legend: dict[str, str], styles: Styles) -> tuple[list[Line2D], list[str]]:
    handles = [Line2D([], [], color=styles[s].colour, marker=styles[s].marker) for s in legend]
    return handles, list(map(printable, legend.values()))


def _draw_panel(axes: Axes, panel: Panel, styles: Styles) -> None:
    for name, scale in (("x", panel.x), ("y", panel.y)):
        _set_scale(axes, name, scale, panel.ends(name, scale.is_log))
    for shade in panel.shades:
        bottom, top = axes.get_ylim()
        if shade.top is not None:
            top = shade.top
        across = [shade.start, shade.end]
        axes.fill_between(across, bottom, top, color=shade.colour, alpha=0.1, linewidth=0)
    for rule in panel.rules:
        if rule.axis == "diagonal":
            axes.plot(axes.get_xlim(), axes.get_xlim(), **_RULE)
            continue
        draw_line = axes.axvline if rule.axis == "x" else axes.axhline
        draw_line(rule.value, linestyle=":" if rule.label else "-", **_RULE)
        small: dict[str, Any] = {"fontsize": 7, "color": "0.35", "clip_on": True, "va": "top"}
        if rule.axis == "x":
            place = axes.get_xaxis_transform()
            axes.text(
                rule.value, 0.98, rule.label, transform=place, rotation=90, ha="right", **small
            )
        else:
            axes.text(0.01, rule.value, rule.label, transform=axes.get_yaxis_transform(), **small)
    for curve in panel.curves:
        _draw_curve(axes, curve, styles[curve.name])
    if panel.legend:
        columns = 1 + len(panel.legend) // 7
        axes.legend(*_entries(panel.legend, styles), frameon=False, fontsize=7, ncols=columns)
    _set_title(axes, panel.title, panel.details)


def _draw_curve(axes: Axes, curve: Curve, style: Style) -> None:
    x, y = floats(curve.x), floats(curve.y)
    if not len(x):
        return
    if curve.band:
        low, high = (np.minimum(floats(side), 2 * axes.get_ylim()[1]) for side in curve.band)
        if "linestyle" in _CURVES[curve.look] and "steps" not in curve.look:
            axes.vlines(x, low, high, color=style.colour, linewidth=5, alpha=0.45)
        else:
            step: Any = "post" if "steps" in curve.look else None
            axes.fill_between(x, low, high, step=step, color=style.colour, alpha=0.15, linewidth=0)
    every = 1 + len(x) // _MOST_MARKERS if curve.look == "line" else 1
    marked = (len(x) - 1) % every, every  # the last point is among them
    look: dict[str, Any] = {"color": style.colour, "marker": style.marker, "markevery": marked}
    axes.plot(x, y, **look | _CURVES[curve.look])


def _set_scale(axes: Axes, name: str, scale: Scale, ends: tuple[float, float]) -> None:
    axis, (low, high) = getattr(axes, f"{name}axis"), ends
    if scale.is_log:
        getattr(axes, f"set_{name}scale")("log")
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(ticker.NullLocator())
        if high / low < 100:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(
            ticker.MaxNLocator(6, integer=scale.ticks == "whole", steps=[1, 2, 5, 10])
        )
    if scale.ticks == "percent":
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{100 * value:.6g}%"))
    if scale.ticks == "short":
        axis.set_major_formatter(ticker.EngFormatter(sep=""))
    if scale.names:
        axis.set_ticks(range(len(scale.names)), scale.names)
        axis.grid(False)
    getattr(axes, f"set_{name}lim")(ends)
    if scale.floor is not None:
        axes.set_yticks([tick for tick in axes.get_yticks() if scale.floor <= tick <= high])
        axes.axhspan(low, scale.floor, color="0.94", linewidth=0)
    axis.set_label_text(_shortened(scale.label))


def _shortened(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _set_title(axes: Axes, name: str, details: str) -> None:
    """A name above details, both wrapped to the panel. Only a very long name is cut."""
    texts = _shortened(name), printable(details).replace(" = ", "\u00a0=\u00a0")
    width = int(axes.bbox.width / axes.figure.dpi * _CHARACTERS_PER_INCH)
    wrapped = "\n".join(part for text in texts for part in textwrap.wrap(text, width))
    axes.set_title(wrapped.replace("\u00a0", " "), y=1)  # or matplotlib measures every label
