"""A summary: each of its rows with the band of its members, beside a calendar."""

import math
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from coclust.plot.colours import RED
from coclust.plot.naming import shortened, with_fonts
from coclust.screen.numbers import about, rounded
from coclust.summary.folding import Layout, folded
from coclust.summary.summary import Summary
from coclust.support.arrays import Array

_MOST_PANELS, _MOST_VARIABLES, _ACROSS = 32, 4, 4
_MOST_MONTHS, _MOST_NAMED_COLUMNS = 240, 8
_FLAT = 0.05  # a column with less of the axis than that shows nothing
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_OTHERS = "0.85"
_TWENTY = [mpl.colormaps["tab20"](i) for i in (*range(0, 20, 2), *range(1, 20, 2))]
_COLOURS = [colour for colour in _TWENTY if len(set(colour[:3])) > 1]  # grey is for the others


def summary(data: Any, summary: Summary) -> Axes:
    """Draw each row of a summary with the band of its members, beside a calendar of which is where.

    Of many rows, it draws those that stand for the most; and of many variables, the first four.
    It returns the calendar's axes: save the picture with `summary(...).figure.savefig(path)`.
    """
    values, layout = folded(data, summary._layout.period)
    if values.shape != (*summary._layout.shape, 1)[:2]:
        raise ValueError(
            f"the summary is of data of shape {summary._layout.shape}, not {layout.shape}"
        )
    is_series = layout.period is not None
    shares = None if is_series else _in_shares(values)
    values, apart = values.copy(), np.empty((len(summary.outliers), 3))
    for at, (place, value) in enumerate(summary.outliers):
        i, j = (*place, 0)[:2]
        values[i, j] = np.nan
        apart[at] = (
            summary.row_labels[layout.row_of[i]],
            j * layout.steps + layout.step_of[i],
            value,
        )
    variables = min(len(layout.variables), _MOST_VARIABLES) if is_series else 1
    most = min(len(_COLOURS), _MOST_PANELS // variables)
    shown = np.sort(np.argsort(-summary.weights, kind="stable")[:most])
    across = min(
        len(shown), _ACROSS if len(shown) * variables <= 16 else 6 if variables == 1 else 8
    )
    down = variables * math.ceil(len(shown) / across)
    figure = Figure((2.1 * across + 4.2, max(1.7 * down + 1, 4.2)), dpi=130, layout="constrained")
    parts = figure.add_gridspec(1, 2, width_ratios=[2.1 * across, 3.2])
    panels: Any = parts[0].subgridspec(down, across).subplots(squeeze=False)
    names = list(layout.step_names if is_series else layout.variable_names)
    table, lines = layout.table(values), summary.values.values[:, summary.column_labels]
    if shares:
        table, lines = shares(table, slice(None)), shares(lines, slice(None))
        apart[:, 2] = shares(apart[:, 2], apart[:, 1].astype(int))
    for at in range(across * down // variables):
        for variable in range(variables):
            ax = panels[at // across * variables + variable, at % across]
            if at >= len(shown):
                ax.set_visible(False)
                continue
            if at:
                ax.sharey(panels[variable, 0])
            columns = slice(variable * len(names), (variable + 1) * len(names))
            members = table[summary.row_labels == shown[at], columns]
            _draw_row(ax, members, lines[shown[at], columns], _COLOURS[at])
            row, column, kept = apart.T
            is_here = (row == shown[at]) & (column // len(names) == variable)
            ax.plot(column[is_here] % len(names) + 0.5, kept[is_here], "x", color=RED, markersize=4)
            is_named = not is_series and len(names) <= _MOST_NAMED_COLUMNS
            _name_steps(ax, names, len(names) if is_named else 4, variable == variables - 1)
            ax.tick_params(labelsize=7, labelleft=at % across == 0)
            if variable == 0:
                ax.set_title(f"R{shown[at]}, for {summary.weights[shown[at]]:,}", fontsize=8)
            if is_series and at % across == 0:
                texts, families = with_fonts(shortened([layout.variable_names[variable]]), ["?"])
                ax.set_ylabel(texts[0], fontsize=8, fontfamily=families, **_PLAIN)
            elif shares and at % across == 0:
                ax.set_ylabel("% of the column's range", fontsize=7)
    calendar = figure.add_subplot(parts[1])
    _draw_calendar(calendar, layout, summary.row_labels, shown)
    is_cut = is_series and variables < len(layout.variables)
    figure.suptitle(
        _title(summary, len(shown)) + f"; the first {variables} variables" * is_cut, fontsize=10
    )
    return calendar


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
    for bar in ax.patches:
        bar.sticky_edges.y.clear()
    ax.stairs(line, edges, baseline=None, color="black", linewidth=1.1)
    ax.set_xlim(0, edges[-1])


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


def _draw_calendar(ax: Axes, layout: Layout, labels: Array, shown: Array) -> None:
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
        dates, codes = (dates[:, None] + np.arange(length)).ravel(), np.repeat(codes, length)
        months = dates.astype("M8[M]")
        line, place = (months - months[0]).astype(int), (dates - months).astype(int)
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
    colours = ListedColormap([*_COLOURS[: len(shown)], _OTHERS])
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
    ax.set_title(
        "Which row stands for which" + "; grey: the others" * bool(codes.max() == len(shown)),
        fontsize=8,
    )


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
