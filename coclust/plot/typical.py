"""A summary: each of its rows with the band of its members, beside what it stands for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from coclust.plot.colours import RED, ROW_COLOURS
from coclust.plot.figures import make_figure, show_in_notebooks
from coclust.plot.members import draw_calendar, draw_list
from coclust.plot.naming import shortened, with_fonts
from coclust.screen.numbers import about, rounded
from coclust.summary.folding import Layout, folded
from coclust.summary.summary import Summary
from coclust.support.arrays import Array

_MOST_PANELS, _MOST_VARIABLES, _ACROSS = 32, 4, 4
_MOST_NAMED_COLUMNS = 8
_FLAT = 0.05  # a column with less of the axis than that shows nothing
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
# The bulk of the entries is all but this share at either end. A panel that reaches further past the
# bulk than that is wide gets a scale of its own, so that it does not flatten the others.
_TAIL = 0.02
_MARGIN = 0.06  # Of a panel's height, above and below what it shows.
_MOST_LABELLED = 2  # Entries of a panel that are kept apart, and lie beyond its scale.


class _Drawn(NamedTuple):
    """The numbers that the panels show. The first two have the columns of the folded table."""

    table: Array
    """The data, without the entries that are kept apart."""
    lines: Array
    """The summary's values."""
    apart: Array
    """For each entry that is kept apart: its row of the summary, its column and its value."""
    is_in_shares: bool


def summary(data: Any, summary: Summary) -> Axes:
    """Draw each row of a summary with the band of its members, beside what it stands for.

    That is a calendar for a series, and a list of the members for any other table. Of many rows,
    it draws those that stand for the most; and of many variables, the first four. It returns the
    axes of the calendar or list: save the picture with `summary(...).figure.savefig(path)`.
    """
    values, layout = folded(data, summary._layout.period)
    if values.shape != (*summary._layout.shape, 1)[:2]:
        raise ValueError(
            f"the summary is of data of shape {summary._layout.shape}, not {layout.shape}"
        )
    is_series = layout.period is not None
    variables = min(len(layout.variables), _MOST_VARIABLES) if is_series else 1
    most = min(len(ROW_COLOURS), _MOST_PANELS // variables)
    shown = np.sort(np.argsort(-summary.weights, kind="stable")[:most])
    across = _ACROSS
    if len(shown) * variables > 16:
        across = 6 if variables == 1 else 8
    across = min(across, len(shown))
    down = math.ceil(len(shown) / across)

    height = max(1.7 * variables * down + 1, 4.2)
    figure = make_figure(2.1 * across + 4.2, height)
    parts = figure.add_gridspec(1, 2, width_ratios=[2.1 * across, 3.2])
    grid: Any = parts[0].subgridspec(variables * down, across).subplots(squeeze=False)
    drawn = _gather(values, layout, summary)
    for variable in range(variables):
        panels = grid[variable::variables].ravel().tolist()
        for ax in panels[len(shown) :]:
            ax.set_visible(False)
        panels = panels[: len(shown)]
        _draw_variable(panels, across, drawn, summary, shown, variable)
        _name_axes(panels, across, layout, drawn, variable, is_last=variable == variables - 1)

    key = figure.add_subplot(parts[1])
    if is_series:
        draw_calendar(key, layout, summary.row_labels, shown)
    else:
        draw_list(key, summary, shown, height - 0.9)
    title = _title(summary, len(shown))
    if is_series and variables < len(layout.variables):
        title += f"; the first {variables} variables"
    figure.suptitle(title, fontsize=10, wrap=True)
    return show_in_notebooks(key)


def _gather(values: Array, layout: Layout, summary: Summary) -> _Drawn:
    values = values.copy()
    apart = np.empty((len(summary.outliers), 3))
    for at, (place, value) in enumerate(summary.outliers):
        i, j = (*place, 0)[:2]
        values[i, j] = np.nan
        row = summary.row_labels[layout.row_of[i]]
        apart[at] = row, j * layout.steps + layout.step_of[i], value
    table = layout.table(values)
    lines = summary.values.values[:, summary.column_labels]
    shares = _in_shares(values) if layout.period is None else None
    if shares is None:
        return _Drawn(table, lines, apart, is_in_shares=False)
    apart[:, 2] = shares(apart[:, 2], apart[:, 1].astype(int))
    return _Drawn(shares(table, slice(None)), shares(lines, slice(None)), apart, is_in_shares=True)


def _draw_variable(
    panels: list[Axes], across: int, drawn: _Drawn, summary: Summary, shown: Array, variable: int
) -> None:
    """Draw one variable in a panel for each row that is shown."""
    width = drawn.table.shape[1] if summary._layout.period is None else summary._layout.steps
    columns = slice(variable * width, (variable + 1) * width)
    members = [drawn.table[summary.row_labels == row, columns] for row in shown]
    common, has_own_scale = _choose_scale(drawn.table[:, columns], members)
    rows_apart, columns_apart, values_apart = drawn.apart.T
    for at, (ax, row) in enumerate(zip(panels, shown, strict=True)):
        _draw_row(ax, members[at], drawn.lines[row, columns], ROW_COLOURS[at])
        _set_scale(ax, members[at] if has_own_scale[at] else common)
        is_here = (rows_apart == row) & (columns_apart // width == variable)
        _mark_apart(ax, columns_apart[is_here] % width + 0.5, values_apart[is_here])

        # After a panel with a scale of its own, the next one must show the common scale again.
        has_labels = at % across == 0 or has_own_scale[at] or has_own_scale[at - 1]
        ax.tick_params(labelsize=7, labelleft=has_labels)
        if variable == 0:
            ax.set_title(f"R{row}, for {summary.weights[row]:,}", fontsize=8)
        if has_own_scale[at]:
            ax.tick_params(axis="y", labelcolor=RED)
            label = ax.text(0.03, 0.96, "own scale", transform=ax.transAxes, va="top", size=7)
            label.set(color=RED, bbox={"facecolor": "white", "linewidth": 0, "pad": 1})


def _choose_scale(table: Array, members: list[Array]) -> tuple[Array, list[bool]]:
    """Return the values that the common scale must hold, and which panels need their own."""
    known = np.sort(table[~np.isnan(table)])
    has_own = [False] * len(members)
    if len(known) > 2:
        tail = math.ceil(_TAIL * len(known))
        low = known[tail]
        high = known[-tail - 1]
        if high > low:
            is_far = [(own < 2 * low - high) | (own > 2 * high - low) for own in members]
            has_own = [bool(own.any()) for own in is_far]
    if all(has_own):
        has_own = [False] * len(members)
    common = [own.ravel() for own, is_own in zip(members, has_own, strict=True) if not is_own]
    return np.concatenate(common), has_own


def _set_scale(ax: Axes, values: Array) -> None:
    low = np.fmin.reduce(values, axis=None)
    high = np.fmax.reduce(values, axis=None)
    if not np.isnan(low):
        margin = _MARGIN * (high - low or abs(high) or 1)
        ax.set_ylim(*ax.yaxis.get_major_locator().nonsingular(low - margin, high + margin))


def _mark_apart(ax: Axes, places: Array, values: Array) -> None:
    """Mark the entries that are kept apart. One beyond the scale stands at its edge."""
    low, high = ax.get_ylim()
    style: dict[str, Any] = {"color": RED, "markersize": 4, "clip_on": False, "in_layout": False}
    ax.plot(places, values.clip(low, high), "x", **style)
    beyond = np.flatnonzero((values < low) | (values > high))
    for at in beyond[:_MOST_LABELLED]:
        is_above = values[at] > high
        is_right = places[at] > ax.get_xlim()[1] / 2
        ax.annotate(
            f"{'↑' if is_above else '↓'} {rounded(values[at], 4)}",
            (places[at], high if is_above else low),
            (-3 if is_right else 3, -2 if is_above else 2),
            textcoords="offset points",
            ha="right" if is_right else "left",
            va="top" if is_above else "bottom",
            color=RED,
            size=7,
        )


def _name_axes(
    panels: list[Axes], across: int, layout: Layout, drawn: _Drawn, variable: int, is_last: bool
) -> None:
    is_series = layout.period is not None
    names = list(layout.step_names if is_series else layout.variable_names)
    has_room = not is_series and len(names) <= _MOST_NAMED_COLUMNS
    for ax in panels:
        _name_steps(ax, names, len(names) if has_room else 4, is_last)
    for ax in panels[::across]:
        if is_series:
            texts, families = with_fonts(shortened([layout.variable_names[variable]]), ["?"])
            ax.set_ylabel(texts[0], fontsize=8, fontfamily=families, **_PLAIN)
        elif drawn.is_in_shares:
            ax.set_ylabel("% of the column's range", fontsize=7)


def _in_shares(table: Array) -> Callable[[Array, Any], Array] | None:
    """From values and their columns to percentages, if most columns would lie flat on one axis."""
    low, high = np.fmin.reduce(table), np.fmax.reduce(table)
    ranges = high - low
    varying = ranges[ranges > 0]
    if not len(varying) or np.median(varying) >= _FLAT * (np.nanmax(high) - np.nanmin(low)):
        return None
    units = np.where(ranges > 0, ranges, 1) / 100
    return lambda values, columns: (values - low[columns]) / units[columns]


def _draw_row(ax: Axes, members: Array, line: Array, colour: Any) -> None:
    edges = np.arange(members.shape[1] + 1)
    low, high = (np.append(ends.reduce(members), np.nan) for ends in (np.fmin, np.fmax))
    ax.bar(edges + 0.5, high - low, 1, low, color=colour, alpha=0.55, linewidth=0)
    ax.stairs(line, edges, baseline=None, color="black", linewidth=1.1)
    ax.set_xlim(0, edges[-1])
    ax.spines["top"].set(color=colour, linewidth=3)  # A row with one member has no band.


def _name_steps(ax: Axes, names: list[str], most: int, is_last: bool) -> None:
    places = list(range(0, len(names), math.ceil(len(names) / most)))
    texts, families = with_fonts(
        shortened([names[at] for at in places]), [f"{at + 1}" for at in places]
    )
    is_crowded = max(map(len, texts)) * max(len(texts), 4) > 24
    angle = 30 if len(texts) <= 4 else 45
    turn: Any = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    labels = texts if is_last else [""] * len(texts)
    ax.set_xticks(np.add(places, 0.5), labels, fontfamily=families, **turn, **_PLAIN)


def _title(summary: Summary, shown: int) -> str:
    word = ("row" if summary._layout.period is None else "typical period") + "s" * (summary.k > 1)
    if summary.relative_error is not None:
        claim = (
            f"with a worst error of about {rounded(100 * summary.relative_error, 4)}% of each range"
        )
    elif (summary._layout.period is not None and len(summary.errors) > 1) or len(
        set((summary.tolerances or {}).values())
    ) > 1:
        claim = "within each variable's tolerance"
    else:
        claim = f"with a worst error of {about(summary.error)}"
    title = f"{summary.k:,} {word} for {len(summary.row_labels):,}, {claim}"
    keys = ["black: the values", "band: the range of the members"]
    keys += ["×: kept apart"] * bool(summary.outliers)
    keys += [f"the {shown} that stand for the most"] * (shown < summary.k)
    return f"{title}\n{'; '.join(keys)}"
