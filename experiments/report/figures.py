"""The figures of a report. One that does not suit the sweep is left out."""

import io
import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from coclust.text import printable
from experiments.tables import derived

# Okabe and Ito's palette. Past its length the markers still tell solvers apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
_MARKERS = "osD^vPX*<>h"
_USUAL = ("auto", "direct", "boundary", "cp_sat", "direct_picosat", "lazy")
_MOST_PANELS, _MOST_MARKERS, _SHORT_LABEL = 12, 2000, 24
_NOT_RUN_MARK: dict[str, Any] = {"marker": "x", "linestyle": ""}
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

Styles = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Drawn:
    """A finished figure, with its file's contents in each format."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]


def draw_all(runs: pl.DataFrame, formats: Iterable[str]) -> list[Drawn]:
    """Each figure that these runs have something to show in."""
    # A solver that never proves anything, such as a heuristic, has no times to show.
    timed = runs.filter(derived.solved.any().over("solver"), derived.attempted | derived.not_run)
    styles = _styles(timed["solver"].unique(maintain_order=True).to_list())
    plans = (
        (
            "cactus",
            "Solved within a given time",
            "Further right and lower is better. Each curve covers the instances that its solver "
            "ran, so it may be short because the rest were not run.",
            _cactus,
        ),
        (
            "profile",
            "Performance profile",
            "Each time over the fastest on its instance, where all of these solvers ran.",
            _profile,
        ),
        (
            "scatter",
            "Instance by instance",
            "Only instances that both ran. Hollow marks on an edge were not solved.",
            _scatter,
        ),
        (
            "axes",
            "Time along each axis",
            "Medians of the runs that ran. A hollow mark on top: not solved. "
            "A cross at the foot: some or all of the runs there were not run.",
            _along_axes,
        ),
        (
            "optimal_cost",
            "Optimal cost over (k, ℓ)",
            "An open case is hollow, with a bar down to its bound.",
            _costs,
        ),
    )
    drawn = []
    with mpl.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, title, caption, draw in plans:
            if (figure := draw(runs if name == "optimal_cost" else timed, styles)) is not None:
                drawn.append(
                    Drawn(name, title, caption, {kind: _saved(figure, kind) for kind in formats})
                )
    return drawn


def _styles(solvers: list[str]) -> Styles:
    """The usual solvers look the same in every report."""
    slots = {solver: _USUAL.index(solver) for solver in solvers if solver in _USUAL}
    free = [slot for slot in range(len(solvers) + len(_USUAL)) if slot not in slots.values()]
    slots |= dict(zip((solver for solver in solvers if solver not in slots), free, strict=False))
    return {
        solver: {"color": _COLOURS[slots[solver] % 8], "marker": _MARKERS[slots[solver] % 11]}
        for solver in solvers
    }


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
    return file.getvalue()


def _panels(count: int, styles: Styles | None = None) -> tuple[Figure, list[Axes]]:
    """Fixed margins, in inches: an automatic layout would take longer than a small sweep."""
    columns = min(count, 3 if count != 4 else 2)
    rows, (width, height) = math.ceil(count / columns), (6.4, 3.8) if count == 1 else (3.4, 2.9)
    per_row = 3 if columns < 3 else 5
    if any(len(label) > _SHORT_LABEL for label in styles or ()):
        per_row = 1
    legend = 0.1 + 0.2 * math.ceil(len(styles) / per_row) if styles else 0
    total = columns * width, rows * height + legend
    figure, panels = Figure(figsize=total), []
    for row, column in (divmod(index, columns) for index in range(count)):
        corner = (column * width + 0.72) / total[0], ((rows - 1 - row) * height + 0.5) / total[1]
        panels.append(
            figure.add_axes((*corner, (width - 0.9) / total[0], (height - 0.85) / total[1]))
        )
    if styles:
        handles = [Line2D([], [], **style) for style in styles.values()]
        figure.legend(
            handles, list(map(printable, styles)), loc="upper center", ncols=per_row, frameon=False
        )
    return figure, panels


def _log(axes: Axes, *names: str) -> None:
    for name in names:
        getattr(axes, f"set_{name}scale")("log")
        axis, (low, high) = getattr(axes, f"{name}axis"), getattr(axes, f"get_{name}lim")()
        plain = FuncFormatter(lambda value, _: f"{value:g}")
        axis.set_major_formatter(plain)
        axis.set_minor_formatter(NullFormatter())
        if high / low < 30:
            axis.set_major_locator(
                mpl.ticker.LogLocator(subs=(1, 2, 5) if high / low > 4 else "all")
            )
        else:
            axis.set_minor_locator(mpl.ticker.NullLocator())


def _comparable(runs: pl.DataFrame, styles: Styles) -> tuple[pl.DataFrame, Styles]:
    """The times of the solvers that were planned for most tasks, on those that all of them ran."""
    planned = runs.unique([*derived.TASK, "solver"])
    usual = planned.filter(2 * pl.len().over("solver") > runs.n_unique(derived.TASK))["solver"]
    styles = {solver: style for solver, style in styles.items() if solver in usual}
    times = derived.times(runs).filter(pl.col("solver").is_in(list(styles)))
    return times.filter(pl.len().over(derived.TASK) == len(styles)), styles


def _cactus(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    times = derived.times(runs)
    if times["time"].count() <= len(styles):
        return None
    curves = {solver: times.filter(solver=solver)["time"] for solver in styles}
    legend = {}
    for solver, own in curves.items():
        tally = derived.tally(own.count(), len(own), derived.tasks_not_run(runs, solver))
        legend[f"{solver} {tally}"] = styles[solver]
    figure, (axes,) = _panels(1, legend)
    for solver, style in styles.items():
        own = curves[solver].drop_nulls().sort()
        axes.plot(np.arange(1, len(own) + 1), own, markevery=1 + len(own) // 40, **style)
    if times.n_unique(derived.TASK) * len(styles) > len(times):
        axes.set_title("Each curve covers only the instances that its solver ran")
    axes.set(xlabel="instances solved", ylabel="seconds for each", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _log(axes, "y")
    return figure


def _profile(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    times, styles = _comparable(runs, styles)
    times = times.with_columns(ratio=pl.col("time") / pl.col("time").min().over(derived.TASK))
    if len(styles) < 2 or times["ratio"].count() <= len(styles):
        return None
    figure, (axes,) = _panels(1, styles)
    end = 1.5 * max(times["ratio"].drop_nulls())
    for solver, style in styles.items():
        own = times.filter(solver=solver)
        ratios = own["ratio"].drop_nulls().sort().to_list()
        shares = np.array([*range(len(ratios) + 1), len(ratios)]) / len(own)
        axes.step([1, *ratios, end], shares, where="post", markevery=[-1], **style)
    axes.set(xlabel="factor over the fastest", ylabel="share of instances", ylim=(0, 1.03))
    shared, planned = times.n_unique(derived.TASK), runs.n_unique(derived.TASK)
    title = f"On the {shared} of {planned} instances that all of these ran"
    axes.set_title(_with_not_run(title, derived.tasks_not_run(runs, *styles)))
    _log(axes, "x")
    return figure


def _with_not_run(title: str, count: int) -> str:
    return f"{title}; {count} not run" if count else title


def _scatter(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    ranked = derived.ranked_solvers(runs)
    pairs = {other: derived.side_by_side(runs, ranked[0], other) for other in ranked[1:7]}
    pairs = {other: pair for other, pair in pairs.items() if len(pair) > 1}
    if not pairs:
        return None
    figure, panels = _panels(len(pairs))
    start, edge = _range_of_times(runs)
    for axes, (other, pair) in zip(panels, pairs.items(), strict=True):
        left_out = derived.tasks_not_run(runs, ranked[0], other)
        axes.set_title(_with_not_run(f"{len(pair)} that both ran", left_out))
        pair = pair.gather_every(1 + len(pair) // _MOST_MARKERS)
        both = pl.col("first").is_not_null() & pl.col("second").is_not_null()
        axes.plot([start, edge], [start, edge], color="grey", linewidth=0.8)
        axes.plot(
            [start, edge, edge], [edge, edge, start], color="grey", linewidth=0.8, linestyle=":"
        )
        for part, face in ((pair.filter(both), None), (pair.filter(~both), "white")):
            x, y = (part[name].fill_null(edge) for name in ("first", "second"))
            axes.plot(x, y, linestyle="", markerfacecolor=face, **styles[other])
        axes.set(xlabel=f"{printable(ranked[0])}, seconds", ylabel=f"{printable(other)}, seconds")
        _log(axes, "x", "y")
    return figure


def _range_of_times(runs: pl.DataFrame) -> tuple[float, float]:
    """From below the fastest time to the edge where unsolved runs are drawn."""
    times = runs.filter(derived.solved)["seconds"].to_list()
    limits = runs.filter(derived.unsolved)["time_limit"].drop_nulls().to_list()
    return min(times) / 1.5, 1.5 * max(times + limits)


def _swept_axes(group: pl.DataFrame) -> list[tuple[str, str]]:
    """The columns that vary, with their labels. One that is tied to another is not its own axis."""
    labels = {"m": "m", "n": "n", "sigma": "|Σ|", "k": "k", "l": "ℓ", "c": "c"}
    swept = [name for name in labels if group[name].drop_nulls().n_unique() > 1]
    for first, second in (("m", "n"), ("k", "l"), ("m", "l"), ("n", "l"), ("m", "sigma")):
        if {first, second} <= set(swept) and group.n_unique([first, second]) == group[
            first
        ].n_unique():
            swept.remove(second)
            if (group[first] == group[second]).all():
                labels[first] += f" = {labels[second]}"
    most = max((group[name].n_unique() for name in swept), default=0)
    return [(name, labels[name]) for name in swept if group[name].n_unique() >= min(most, 3)]


def _along_axes(runs: pl.DataFrame, styles: Styles) -> Figure | None:
    begun = runs.filter(derived.attempted.any().over("grid", "dataset"))
    groups = begun.group_by("grid", "dataset", maintain_order=True)
    wanted = [(names, group, *axis) for names, group in groups for axis in _swept_axes(group)]
    longer = [panel for panel in wanted if panel[1][panel[2]].n_unique() > 2]
    wanted = (longer or wanted)[:_MOST_PANELS]
    if not wanted:
        return None
    legend = dict(styles)
    if len(begun.filter(derived.not_run)):
        legend["some or all not run"] = {"color": "grey", **_NOT_RUN_MARK}
    figure, panels = _panels(len(wanted), legend)
    edge = _range_of_times(runs)[1]
    for axes, ((grid, dataset), group, name, label) in zip(panels, wanted, strict=True):
        medians = (
            group.drop_nulls(name)
            .group_by("solver", name)
            .agg(
                time=derived.median_time(),
                ran=derived.attempted.any(),
                not_run=derived.not_run.any(),
            )
            .sort(name)
        )
        for place, (solver, style) in enumerate(styles.items()):
            own = medians.filter(solver=solver)
            axes.plot(own[name], own["time"].to_numpy(), **style)
            unsolved = own.filter("ran", pl.col("time").is_null())[name]
            height = [edge * 1.45 ** (place % 4)] * len(
                unsolved
            )  # staggered, or one would hide another
            axes.plot(unsolved, height, linestyle="", markerfacecolor="white", **style)
        is_whole_grid = grid != "all" and len(group) == len(runs.filter(grid=grid))
        title = grid if is_whole_grid else dataset if grid == "all" else f"{grid}: {dataset}"
        axes.set(title=printable(title)[:40], xlabel=label, ylabel="seconds")
        values = medians[name].to_list()
        if min(values) > 0 and max(values) >= 20 * min(values) and name != "k":
            _log(axes, "x")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=name != "c"))
        _log(axes, "y")
        _mark_not_run(axes, medians.filter("not_run"), name, styles)
    return figure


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


def _costs(runs: pl.DataFrame, _: Styles) -> Figure | None:
    costs = derived.optimal_cost(runs.filter(pl.col("c").is_null())).drop_nulls("cost")
    costs = costs.filter(pl.col("seed") == pl.col("seed").min()).sort("k", "l", maintain_order=True)
    groups = costs.group_by("dataset", "m", "n", "sigma", "consecutive", maintain_order=True)
    wanted = sorted(((n, g) for n, g in groups if len(g) > 2), key=lambda panel: -len(panel[1]))[:6]
    wanted = [panel for panel in wanted if panel[1]["cost"].n_unique() > 1] or wanted
    if not wanted:
        return None
    figure, panels = _panels(len(wanted))
    for axes, ((dataset, m, n, sigma, _), group) in zip(panels, wanted, strict=True):
        along, across = ("k", "l") if group["k"].n_unique() > 1 else ("l", "k")
        curves = {
            f"{across.replace('l', 'ℓ')} = {value}": curve
            for (value,), curve in group.sort(across, maintain_order=True).group_by(
                across, maintain_order=True
            )
            if len(curve) > 2
        }
        if len(diagonal := group.filter(pl.col("k") == pl.col("l"))) > 1 and len(curves) < 2:
            curves = {"ℓ = k": diagonal, **curves}
        # Shades of one hue, since the palette's colours stand for solvers.
        shades = mpl.colormaps["Greys"](np.linspace(0.95, 0.45, max(len(curves), 1)))
        for (label, curve), shade, marker in zip(
            (curves or {"all": group}).items(), shades, cycle(_MARKERS), strict=False
        ):
            axes.plot(
                curve[along], curve["cost"], color=shade, marker=marker, markersize=3, label=label
            )
            open_cases = curve.filter(~pl.col("proved"))
            bounds = open_cases["lower_bound"].fill_null(0), open_cases["cost"]
            axes.vlines(open_cases[along], *bounds, color=shade, linewidth=5, alpha=0.45)
            axes.plot(open_cases[along], bounds[1], "o", color=shade, markerfacecolor="white")
        title = f"{printable(dataset)[:28]}, {m} × {n}, |Σ| = {sigma}"
        axes.set(title=title, xlabel=along.replace("l", "ℓ"), ylabel="cost")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend(frameon=False, fontsize=7)
    return figure
