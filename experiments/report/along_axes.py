"""Figures with an axis of the sweep as their own: time along it, and optimal cost over (k, ℓ)."""

from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.report.canvas import (
    HOLLOW_NOTE,
    MARKERS,
    Styles,
    log_scale,
    panels,
    range_of_times,
    set_title,
)
from experiments.tables import derived
from experiments.tables.axes import Series, described, series, symbol, varying
from experiments.tables.settings import POOLING_NOTE

_MOST_TIME_PANELS, _MOST_COST_PANELS = 30, 6  # each takes about 60 ms to draw
_NOT_RUN_MARK: dict[str, Any] = {"marker": "x", "linestyle": ""}
_WIDE_RANGE = 20  # an axis whose ends differ by this factor is logarithmic


def times(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    """A panel for each series, with a curve for each solver."""
    wanted = [one for one in series(runs) if len(one.runs.filter(derived.attempted))]
    if not wanted:
        return None
    shown, legend = wanted[:_MOST_TIME_PANELS], dict(styles)
    if any(len(one.runs.filter(derived.not_run)) for one in shown):
        legend["some or all not run"] = {"color": "grey", **_NOT_RUN_MARK}
    note = f"{POOLING_NOTE} {HOLLOW_NOTE}" + _left_out(len(shown), len(wanted), "timing.csv")
    figure, places = panels(len(shown), legend, note)
    in_sweep = varying(runs, ("m", "n", "k", "l", "c"))
    for axes, one in zip(places, shown, strict=True):
        _draw_series(axes, one, styles)
        constant = {name: one.runs[name][0] for name in in_sweep if one.runs[name].n_unique() == 1}
        values = {name: value for name, value in constant.items() if value is not None} | one.fixed
        name = one.data if one.grid in ("all", one.data) else f"{one.grid}: {one.data}"
        set_title(axes, name, described(values))
    return figure


def _left_out(shown: int, wanted: int, table: str) -> str:
    return "" if shown == wanted else f" {shown} of {wanted} panels are shown; {table} has all."


def _draw_series(axes: Axes, one: Series, styles: Styles) -> None:
    name, edge = one.along, range_of_times(one.runs)[1]
    medians = (
        one.runs.group_by("solver", name)
        .agg(time=derived.median_time(), ran=derived.attempted.any(), not_run=derived.not_run.any())
        .sort(name)
    )
    for place, (solver, style) in enumerate(styles.items()):
        own = medians.filter(solver=solver)
        axes.plot(own[name], own["time"].to_numpy(), **style)
        unsolved = own.filter("ran", pl.col("time").is_null())[name]
        height = edge * 1.45 ** (place % 4)  # staggered, or one would hide another
        axes.plot(
            unsolved, [height] * len(unsolved), linestyle="", markerfacecolor="white", **style
        )
    axes.set(xlabel=_label(one), ylabel="seconds")
    values = medians[name].to_list()
    if min(values) > 0 and max(values) >= _WIDE_RANGE * min(values) and name != "k":
        log_scale(axes, "x")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=medians[name].dtype.is_integer()))
    log_scale(axes, "y")
    _mark_not_run(axes, medians.filter("not_run"), name, styles)
    if name == "c":
        _shade_answers(axes, one.runs)


def _label(one: Series) -> str:
    """The axis, with those that equal it and those that merely change with it."""
    own = one.runs[one.along].to_list()
    equal = [name for name in one.tied if one.runs[name].to_list() == own]
    label = " = ".join(map(symbol, (one.along, *equal)))
    others = [symbol(name) for name in one.tied if name not in equal]
    return f"{label} (with it: {', '.join(others)})" if others else label


def _shade_answers(axes: Axes, runs: pl.DataFrame) -> None:
    """Mark the costs that are impossible, and those that are possible, for every seed."""
    left, right = axes.get_xlim()
    for answer, colour, pick, end in (("no", "#D55E00", max, left), ("yes", "#009E73", min, right)):
        agreed = runs.group_by("c").agg(pl.col("seed").filter(status=answer).n_unique())
        if costs := agreed.filter(seed=runs["seed"].n_unique())["c"].to_list():
            axes.axvspan(end, pick(costs), color=colour, alpha=0.08, linewidth=0)
    axes.set(xlim=(left, right), xlabel=f"{axes.get_xlabel()} (orange: no, green: yes)")


def _mark_not_run(axes: Axes, points: pl.DataFrame, name: str, styles: Styles) -> None:
    """A row of crosses for each solver, in a strip below the times, where none reads as a time."""
    solvers = [solver for solver in styles if solver in points["solver"]]
    if not solvers:
        return
    row_height = 0.045
    low, high = axes.get_ylim()
    strip = min(row_height * (len(solvers) + 0.5), 0.5)
    ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
    axes.set_yticks(ticks)
    axes.set_ylim(low / (high / low) ** (strip / (1 - strip)), high)
    for row, solver in enumerate(solvers, start=1):
        places = points.filter(solver=solver)[name]
        axes.plot(
            places,
            np.full(len(places), strip * row / (len(solvers) + 1)),
            transform=axes.get_xaxis_transform(),
            color=styles[solver]["color"],
            **_NOT_RUN_MARK,
        )


def costs(runs: pl.DataFrame, _: Styles) -> Figure | None:
    """A panel for each data set and shape, on the first seed. Optima are never averaged."""
    table = derived.optimal_cost(runs.filter(pl.col("c").is_null())).drop_nulls("cost")
    first_seed = table.filter(pl.col("seed") == pl.col("seed").min()).sort("l", "k")
    keys = "dataset", "m", "n", "sigma", "consecutive", "seed"
    groups = [
        group for _, group in first_seed.group_by(keys, maintain_order=True) if len(group) > 2
    ]
    wanted = [group for group in groups if group["cost"].n_unique() > 1] or groups
    if not wanted:
        return None
    shown = sorted(wanted, key=len, reverse=True)[:_MOST_COST_PANELS]
    note = _left_out(len(shown), len(wanted), "optimal_cost.csv").strip()
    figure, places = panels(len(shown), note=note)
    for axes, group in zip(places, shown, strict=True):
        _draw_costs(axes, group)
        dataset, m, n, sigma, consecutive, seed = group.select(keys).row(0)
        values = f"{m} × {n}, |Σ| = {sigma}, seed {seed}"
        set_title(axes, dataset, f"{values}, consecutive" if consecutive else values)
    return figure


def _draw_costs(axes: Axes, group: pl.DataFrame) -> None:
    along, across = ("k", "l") if group["k"].n_unique() > 1 else ("l", "k")
    curves = {}
    diagonal = group.filter(pl.col("k") == pl.col("l"))
    if 2 * len(diagonal) > len(group) and along == "k":
        curves["ℓ = k"] = diagonal
        group = group.filter((pl.col("k") != pl.col("l")).any().over("l"))
    for (value,), curve in group.group_by(across, maintain_order=True):
        curves[described({across: value})] = curve
    # Shades of one hue, since the palette's colours stand for solvers.
    shades = mpl.colormaps["Greys"](np.linspace(0.95, 0.45, len(curves)))
    for (label, curve), shade, marker in zip(curves.items(), shades, cycle(MARKERS), strict=False):
        axes.plot(
            curve[along], curve["cost"], color=shade, marker=marker, markersize=3, label=label
        )
        open_cases = curve.filter(~pl.col("proved"))
        bounds = open_cases["lower_bound"].fill_null(0), open_cases["cost"]
        axes.vlines(open_cases[along], *bounds, color=shade, linewidth=5, alpha=0.45)
        axes.plot(open_cases[along], bounds[1], "o", color=shade, markerfacecolor="white")
    axes.set(xlabel=symbol(along), ylabel="cost")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(frameon=False, fontsize=7, ncols=1 + len(curves) // 7)
