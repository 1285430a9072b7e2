"""Figures that set solvers against each other, with a mark or a step for each instance."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from coclust.text import printable
from experiments.report.canvas import (
    HOLLOW_NOTE,
    Styles,
    log_scale,
    panels,
    range_of_times,
    set_title,
)
from experiments.tables import derived
from experiments.tables.axes import by_limits, described

_MOST_MARKERS, _MOST_RIVALS = 2000, 6
_NOTE = "An instance's time is the median over its repetitions."


def cactus(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    """How many instances each solver solved within a time; a panel for each set of limits."""
    if derived.times(runs)["time"].count() <= len(styles):
        return None
    groups = by_limits(runs)
    is_single = len(groups) == 1
    figure, places = panels(len(groups), _with_counts(runs, styles) if is_single else None, _NOTE)
    for axes, (limits, own) in zip(places, groups, strict=True):
        times = derived.times(own)
        for solver, (label, style) in zip(styles, _with_counts(own, styles).items(), strict=True):
            curve = times.filter(solver=solver)["time"].drop_nulls().sort()
            count = np.arange(1, len(curve) + 1)
            axes.plot(count, curve, markevery=1 + len(curve) // 40, label=printable(label), **style)
        is_uneven = times.n_unique(derived.TASK) * len(styles) > len(times)
        set_title(
            axes,
            described(limits),
            "Each curve covers only what its solver ran" if is_uneven else "",
        )
        axes.set(
            xlabel="instances solved",
            ylabel="seconds for each",
            xlim=(0, max(2, axes.get_xlim()[1])),
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if not is_single:
            start, edge = range_of_times(runs)
            axes.set_ylim(start, edge)
            axes.legend(frameon=False, fontsize=7)
        log_scale(axes, "y")
    return figure


def _with_counts(runs: pl.DataFrame, styles: Styles) -> Styles:
    times, legend = derived.times(runs), {}
    for solver, style in styles.items():
        own = times.filter(solver=solver)["time"]
        tally = derived.tally(own.count(), len(own), derived.tasks_not_run(runs, solver))
        legend[f"{solver} {tally}"] = style
    return legend


def _comparable(runs: pl.DataFrame, styles: Styles) -> tuple[pl.DataFrame, Styles]:
    """The times of the solvers that were planned for most tasks, on those that all of them ran."""
    planned = runs.unique([*derived.TASK, "solver"])
    usual = planned.filter(2 * pl.len().over("solver") > runs.n_unique(derived.TASK))["solver"]
    styles = {solver: style for solver, style in styles.items() if solver in usual}
    times = derived.times(runs).filter(pl.col("solver").is_in(list(styles)))
    times = times.filter(pl.len().over(derived.TASK) == len(styles))
    return times.with_columns(
        ratio=pl.col("time") / pl.col("time").min().over(derived.TASK)
    ), styles


def profile(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    """Dolan and Moré's performance profile; a panel for each set of limits."""
    groups = [(limits, own, *_comparable(own, styles)) for limits, own in by_limits(runs)]
    groups = [g for g in groups if len(g[3]) > 1 and g[2]["ratio"].count() > len(g[3])]
    if not groups:
        return None
    legend = {solver: style for *_, shown in groups for solver, style in shown.items()}
    figure, places = panels(len(groups), legend, _NOTE)
    for axes, (limits, own, times, shown) in zip(places, groups, strict=True):
        _draw_profile(axes, times, shown)
        shared, planned = times.n_unique(derived.TASK), own.n_unique(derived.TASK)
        title = f"On the {shared} of {planned} instances that all of these ran"
        set_title(axes, described(limits), _with_not_run(title, derived.tasks_not_run(own, *shown)))
    return figure


def _draw_profile(axes: Axes, times: pl.DataFrame, styles: Styles) -> None:
    end = 1.5 * max(times["ratio"].drop_nulls())
    for solver, style in styles.items():
        own = times.filter(solver=solver)
        ratios = own["ratio"].drop_nulls().sort().to_list()
        shares = np.array([*range(len(ratios) + 1), len(ratios)]) / len(own)
        axes.step([1, *ratios, end], shares, where="post", markevery=[-1], **style)
    axes.set(xlabel="factor over the fastest", ylabel="share of instances", ylim=(0, 1.03))
    log_scale(axes, "x")


def _with_not_run(title: str, count: int) -> str:
    return f"{title}; {count} not run" if count else title


def scatter(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    """The best solver against each other one; a panel for each of them and each set of limits."""
    best, *rivals = derived.ranked_solvers(runs)
    wanted = [
        (limits, own, other, pair)
        for limits, own in by_limits(runs)
        for other in rivals[:_MOST_RIVALS]
        if len(pair := derived.side_by_side(own, best, other)) > 1
    ]
    if not wanted:
        return None
    figure, places = panels(len(wanted), note=f"{_NOTE} {HOLLOW_NOTE}")
    for axes, (limits, own, other, pair) in zip(places, wanted, strict=True):
        start, edge = range_of_times(own)
        left_out = derived.tasks_not_run(own, best, other)
        set_title(axes, described(limits), _with_not_run(f"{len(pair)} that both ran", left_out))
        pair = pair.gather_every(1 + len(pair) // _MOST_MARKERS)
        both = pl.col("first").is_not_null() & pl.col("second").is_not_null()
        axes.plot([start, edge], [start, edge], color="grey", linewidth=0.8)
        axes.plot(
            [start, edge, edge], [edge, edge, start], color="grey", linewidth=0.8, linestyle=":"
        )
        for part, face in ((pair.filter(both), None), (pair.filter(~both), "white")):
            x, y = (part[name].fill_null(edge) for name in ("first", "second"))
            axes.plot(x, y, linestyle="", markerfacecolor=face, **styles[other])
        axes.set(xlabel=f"{printable(best)}, seconds", ylabel=f"{printable(other)}, seconds")
        log_scale(axes, "x", "y")
    return figure
