"""Charts with an axis of the sweep as their own: time along it, and optimal cost over (k, ℓ)."""

from dataclasses import replace

import numpy as np
import polars as pl

from experiments.model import SIZES, VARIANTS, variant_of
from experiments.report.chart import (
    HOLLOW_NOTE,
    Chart,
    Curve,
    Panel,
    Scale,
    Shade,
    left_out,
    limit_rules,
    plain_legend,
    range_of_times,
)
from experiments.report.styles import MARKERS, Style, Styles
from experiments.tables import derived
from experiments.tables.axes import (
    Series,
    alphabet_of,
    described,
    series,
    sigma_heading,
    symbol,
    varying,
)
from experiments.tables.settings import POOLING_NOTE

_MOST_TIME_PANELS, _MOST_COST_PANELS = 30, 6  # each takes about 60 ms to draw
_FEWEST_POINTS = 3  # of a curve of costs; shorter ones would bury the rest under their legend
_WIDE_RANGE = 20  # an axis whose ends differ by this factor is logarithmic
_ROW_HEIGHT = 0.045  # of a solver's crosses, as a share of the panel
_MIDDLE = "the middle one of this point's runs"


def times(runs: pl.DataFrame, styles: Styles) -> Chart | None:
    """A panel for each series, with a curve for each solver."""
    wanted = [one for one in series(runs) if len(one.runs.filter(derived.attempted))]
    if not wanted:
        return None
    panels, in_sweep = [], varying(runs, ("m", "n", "k", "l", "c"))
    for one in wanted[:_MOST_TIME_PANELS]:
        constant = {name: one.runs[name][0] for name in in_sweep if one.runs[name].n_unique() == 1}
        values = {name: value for name, value in constant.items() if value is not None} | one.fixed
        name = one.data if one.grid in ("all", one.data) else f"{one.grid}: {one.data}"
        alphabet = [alphabet_of(one.runs)] if values.pop("sigma", None) else []
        details = ", ".join(filter(None, [described(values), *alphabet]))
        panels.append(replace(draw_times(one, styles), title=name, details=details))
    curves, note = [curve for panel in panels for curve in panel.curves], POOLING_NOTE
    if any(curve.band for curve in curves):
        note += " A band runs from the fastest of them to the slowest."
    note += f" {HOLLOW_NOTE}"
    if any(curve.look == "crosses" for curve in curves):
        note += " At a cross, some or all were not run."
    note += left_out(len(panels), len(wanted), "timing.csv")
    return Chart(panels, styles, plain_legend(styles), note)


def draw_times(one: Series, styles: Styles) -> Panel:
    """Return a panel of median time along the series' axis, with a curve for each solver."""
    name, edge = one.along, range_of_times(one.runs)[1]
    medians = (
        one.runs.group_by("solver", name)
        .agg(
            time=derived.median_time(),
            ran=derived.attempted.sum(),
            not_run=derived.not_run.any(),
            run=derived.middle_run(),
            **derived.time_range(),
        )
        .sort(name)
    )
    values = medians[name].to_list()
    is_wide = min(values) > 0 and max(values) >= _WIDE_RANGE * min(values) and name != "k"
    x = Scale(_label(one), is_wide, ticks="whole" if medians[name].dtype.is_integer() else "plain")
    panel = Panel(x, Scale("seconds", is_log=True), rules=limit_rules(one.runs, "y"))
    for place, solver in enumerate(styles):
        if (own := medians.filter(solver=solver)).is_empty():
            continue
        sides = own.select(pl.when(pl.col("time").is_not_null()).then(pl.col("least", "most")))
        band = (sides["least"], sides["most"].clip(None, edge)) if max(own["ran"]) > 1 else None
        runs, remark = list(own["run"]), _MIDDLE if band else ""
        panel.curves.append(Curve(solver, own[name], own["time"], "line", band, runs, remark))
        unsolved = own.filter(pl.col("ran") > 0, pl.col("time").is_null())
        height = [edge * 1.45 ** (place % 4)] * len(unsolved)  # or one would hide another
        runs = list(unsolved["run"])
        panel.curves.append(Curve(solver, unsolved[name], height, "hollow", None, runs, "unsolved"))
    _mark_not_run(panel, medians.filter("not_run"), name, styles)
    if name == "c":
        _shade_answers(panel, one.runs)
    return panel


def _label(one: Series) -> str:
    """The axis, with those that equal it and those that merely change with it."""
    own = one.runs[one.along].to_list()
    equal = [name for name in one.tied if one.runs[name].to_list() == own]
    symbols = {name: symbol(name) for name in (one.along, *one.tied)} | sigma_heading(one.runs)
    label = " = ".join(symbols[name] for name in (one.along, *equal))
    label += " (fewer values may occur)" * (label == "sigma")
    others = [symbols[name] for name in one.tied if name not in equal]
    return f"{label} (with it: {', '.join(others)})" if others else label


def _shade_answers(panel: Panel, runs: pl.DataFrame) -> None:
    """Mark the costs that are impossible, and those that are possible, for every seed."""
    left, right = panel.ends("x", panel.x.is_log)
    for answer, colour, pick, end in (("no", "#D55E00", max, left), ("yes", "#009E73", min, right)):
        agreed = runs.group_by("c").agg(pl.col("seed").filter(status=answer).n_unique())
        if costs := agreed.filter(seed=runs["seed"].n_unique())["c"].to_list():
            panel.shades.append(Shade(end, pick(costs), colour))
    panel.x = replace(panel.x, label=f"{panel.x.label} (orange: no, green: yes)")


def _mark_not_run(panel: Panel, points: pl.DataFrame, name: str, styles: Styles) -> None:
    """A row of crosses for each solver, in a strip below the times, where none reads as a time."""
    solvers = [solver for solver in styles if solver in points["solver"]]
    if not solvers:
        return
    low, high = panel.ends("y", is_log=True)
    strip = min(_ROW_HEIGHT * (len(solvers) + 0.5), 0.5)
    bottom = low / (high / low) ** (strip / (1 - strip))
    panel.y = replace(panel.y, ends=(bottom, high), floor=low)
    for solver, height in zip(
        solvers, np.geomspace(bottom, low, len(solvers) + 2)[1:], strict=False
    ):
        places = points.filter(solver=solver)[name]
        heights = [height] * len(places)
        panel.curves.append(Curve(solver, places, heights, "crosses", remark="some or all not run"))


def costs(runs: pl.DataFrame) -> Chart | None:
    """A panel for each data set and shape, on the first seed. Optima are never averaged."""
    table = derived.optimal_cost(runs.filter(pl.col("c").is_null())).drop_nulls("cost")
    first_seed = table.filter(pl.col("seed") == pl.col("seed").min()).sort("l", "k")
    keys = "dataset", *SIZES, *VARIANTS, "seed"
    groups = (group for _, group in first_seed.group_by(keys, maintain_order=True))
    wanted = [group for group in groups if _cost_curves(group)[1]]
    if not wanted:
        return None
    panels = []
    for group in sorted(wanted, key=len, reverse=True)[:_MOST_COST_PANELS]:
        dataset, m, n, seed = group["dataset", "m", "n", "seed"].row(0)
        alphabet = alphabet_of(runs.join(group, on=keys, how="semi", nulls_equal=True))
        details = f"{m} × {n}, {alphabet}" + f", seed {seed}" * (runs["seed"].n_unique() > 1)
        details += variant_of(group.row(0, named=True))
        panels.append(replace(_cost_panel(group), title=dataset, details=details))
    names = list(dict.fromkeys(name for panel in panels for name in panel.legend))
    # Shades of one hue, since the palette's colours stand for solvers.
    greys = (f"#{f'{round(level):02x}' * 3}" for level in np.linspace(15, 160, len(names)))
    styles = {
        name: Style(grey, MARKERS[at % len(MARKERS)])
        for at, (name, grey) in enumerate(zip(names, greys, strict=True))
    }
    return Chart(panels, styles, {}, left_out(len(panels), len(wanted), "optimal_cost.csv").strip())


def _cost_curves(group: pl.DataFrame) -> tuple[str, dict[str, pl.DataFrame]]:
    """The axis, and by label each curve along it. None is given if all costs are equal."""
    along, across = ("k", "l") if group["k"].n_unique() > 1 else ("l", "k")
    curves = {
        described({across: value}): curve
        for (value,), curve in group.group_by(across, maintain_order=True)
        if len(curve) >= _FEWEST_POINTS
    }
    diagonal = group.filter(pl.col("k") == pl.col("l"))
    is_new = any(described({across: value}) not in curves for value in diagonal[across])
    if len(diagonal) >= _FEWEST_POINTS and is_new:
        curves = {"ℓ = k": diagonal} | curves
    costs = {cost for curve in curves.values() for cost in curve["cost"]}
    return along, curves if len(costs) > 1 else {}


def _cost_panel(group: pl.DataFrame) -> Panel:
    along, curves = _cost_curves(group)
    panel = Panel(Scale(symbol(along), ticks="whole"), Scale("cost"))
    for label, curve in curves.items():
        proved, left = curve.filter("proved"), curve.filter(~pl.col("proved"))
        # A line across a k that was not proved would show an optimum that nobody knows.
        for stretch in proved.with_columns(
            stretch=pl.col(along) - pl.int_range(pl.len())
        ).partition_by("stretch"):
            panel.curves.append(Curve(label, stretch[along], stretch["cost"]))
        bounds = left["lower_bound"].fill_null(0), left["cost"]
        panel.curves.append(Curve(label, left[along], left["cost"], "hollow", bounds, None, "open"))
        panel.legend[label] = label
    return panel
