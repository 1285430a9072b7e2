"""Charts of what happens before a proof. They are drawn if any run stayed open."""

from typing import Any

import numpy as np
import polars as pl

from experiments.model import LIMITS, variant_of
from experiments.report.chart import Chart, Curve, Look, Panel, Rule, Scale, left_out, limit_rules
from experiments.report.side_by_side import pairs
from experiments.report.styles import Styles
from experiments.tables import anytime, derived
from experiments.tables.axes import alphabet_of, by_limits, described, is_swept, varying
from experiments.tables.runs import PROBLEM, TASK

_MOST_PANELS, _MOST_MOMENTS = 12, 150
_ROUNDING = 1e-12
_EARLIEST = 1e-4  # seconds
_MEASURES = {"gap": "mean gap", "distance": "mean distance to the best"}
_SIDES: tuple[tuple[str, Look, float], ...] = (  # each with the value that stands for none
    ("cost", "steps", np.inf),
    ("lower_bound", "dashed steps", 0.0),
)
_NO_TRACE: dict[str, list[float]] = {name: [] for name in anytime.TRACE}
_VIEW = 3  # times the widest final value: the first seconds would otherwise flatten the rest
_has_bound = (pl.col("lower_bound") > 0).any()


def _moments(seconds: Any, runs: pl.DataFrame) -> Any:
    """When anything changed, or evenly spread times if that was often, and the end."""
    end = max(runs.select(pl.coalesce("time_limit", "seconds").fill_null(0)).to_series())
    times = np.unique(np.maximum([*seconds, end], _EARLIEST))
    return (
        times if len(times) <= _MOST_MOMENTS else np.geomspace(times[0], times[-1], _MOST_MOMENTS)
    )


def _at(moments: Any, seconds: Any, values: Any, before: float) -> Any:
    """A function that takes each of these values at its time."""
    return np.append(before, values)[np.searchsorted(seconds, moments * (1 + _ROUNDING), "right")]


def _time_scale(moments: Any) -> Scale:
    return Scale("seconds", True, (min(moments[0], moments[-1] / 10) / 1.2, moments[-1] * 1.3))


def mean_gaps(runs: pl.DataFrame, traces: pl.DataFrame, styles: Styles) -> Chart | None:
    """Each solver's mean gap and mean distance, on the instances that all of them ran."""
    panels = []
    for limits, own in by_limits(runs.filter(pl.col("c").is_null())):
        shared = derived.comparable(own.filter(anytime.has_trace().all().over("solver")))
        if not len(own.filter(derived.is_open)) or not len(steps := anytime.steps(shared, traces)):
            continue
        moments = _moments(steps["seconds"], shared)
        details = f"All ran {shared.n_unique(TASK)} of {own.n_unique(TASK)} instances"
        for measure, label in _MEASURES.items():
            falls = steps.select("key", "seconds", fall=anytime.fall_of(measure))
            shown = shared.filter(_has_bound.over("solver")) if measure == "gap" else shared
            curves = [
                _mean_curve(str(solver), mine, falls, moments)
                for (solver,), mine in shown.group_by("solver", maintain_order=True)
            ]
            if any(curve.y[-1] for curve in curves):  # or the times of the proofs say it all
                top = min(1.0, _VIEW * max(curve.y[-1] for curve in curves))
                y = Scale(label, ends=(-0.02 * top, 1.02 * top), ticks="percent")
                titles, rules = (described(limits), details), limit_rules(own, "x")
                entry = min(int(np.argmax(curve.y <= top)) for curve in curves)
                x = _time_scale(moments[max(0, entry - 1) :])
                panels.append(Panel(x, y, *titles, curves, rules))
    note = "Each panel is cut to the values near the end. A solver with no bounds has no gap curve."
    if any(curve.band for panel in panels for curve in panel.curves):
        note += " A band runs from the best seed or repetition to the worst."
    return Chart(panels, styles, _legend(panels), note) if panels else None


def _mean_curve(solver: str, runs: pl.DataFrame, falls: pl.DataFrame, moments: Any) -> Curve:
    """A *round* is the runs with one seed and one repetition."""
    rounds = runs.select("key", round=pl.struct("seed", "repetition").rank("dense") - 1)
    own, sizes = rounds.join(falls, on="key"), np.bincount(rounds["round"])
    fallen = np.zeros((len(sizes), len(moments) + 1))
    at = np.searchsorted(moments * (1 + _ROUNDING), own["seconds"].to_numpy())
    np.add.at(fallen, (own["round"].to_numpy(), at), own["fall"].to_numpy())
    left = (sizes[:, None] - fallen.cumsum(axis=1)[:, :-1]).round(12).clip(0)
    # The spread of means over unlike sets of instances would say nothing about chance.
    means = left[sizes == sizes.max()] / sizes.max()
    band = (means.min(axis=0), means.max(axis=0)) if len(means) > 1 else None
    return Curve(solver, moments, left.sum(axis=0) / len(runs), "steps", band)


def _legend(panels: list[Panel]) -> dict[str, str]:
    return {curve.name: curve.name for panel in panels for curve in panel.curves}


def costs_and_bounds(
    runs: pl.DataFrame, traces: pl.DataFrame, styles: Styles, chosen: list[str]
) -> Chart | None:
    """A panel for each matrix, k and ℓ that all of the chosen solvers left open."""
    same = (*PROBLEM, "dataset", *LIMITS)
    tried = runs.filter(anytime.optimises, anytime.has_trace(), pl.col("status") != "wrong")
    has_points = (pl.col("improvements") > 0).any()
    is_chosen = pl.col("solver").is_in(chosen)
    is_left = (derived.is_open & is_chosen).any() & ~(derived.solved & is_chosen).any()
    tried = tried.filter((is_left & has_points).over(same))
    if tried.is_empty():
        return None
    problems = tried.group_by(same, maintain_order=True).agg(pl.col("final_gap").min())
    shown = problems.with_row_index().top_k(
        _MOST_PANELS, by=["final_gap", "index"], reverse=[False, True]
    )
    panels, limits = [], varying(runs, LIMITS)
    for problem in shown.sort("index").iter_slices(1):
        own = tried.join(problem, on=same, how="semi", nulls_equal=True, maintain_order="left")
        first = own.row(0, named=True)
        facts = {"k": first["k"], "l": first["l"]} | {name: first[name] for name in limits}
        if runs["seed"].n_unique() > 1 and own["seed"].n_unique() == 1:
            facts["seed"] = first["seed"]
        panel = _instance_panel(own, traces.join(own, on="key", how="semi", maintain_order="left"))
        panel.title = first["dataset"] + variant_of(first)
        panel.details = f"{first['m']} × {first['n']}, {described(facts)}"
        if is_swept(runs, "sigma"):
            panel.details += f", {alphabet_of(own)}"
        panels.append(panel)
    note = "Solid: the cost. Dashed: the lower bound. Each panel is cut to the values near the end."
    if any(curve.band for panel in panels for curve in panel.curves):
        note += " A curve is the median over seeds and repetitions, and its band covers all."
    note += left_out(len(panels), len(problems), "trace.parquet")
    return Chart(panels, styles, _legend(panels), note)


def _instance_panel(runs: pl.DataFrame, traces: pl.DataFrame) -> Panel:
    moments = _moments(traces["seconds"], runs)
    by_key = {row["key"]: row for row in traces.group_by("key").all().iter_rows(named=True)}
    panel = Panel(_time_scale(moments), _cost_scale(runs, traces), rules=limit_rules(runs, "x"))
    for (solver,), own in runs.group_by("solver", maintain_order=True):
        points = [by_key.get(key, _NO_TRACE) for key in own["key"]]
        middle = own.sort("final_gap", "distance_to_best")["#"][len(own) // 2]
        for name, look, none in _SIDES:
            values = [
                _at(moments, one["seconds"], [none if v is None else v for v in one[name]], none)
                for one in points
            ]
            median = np.median(values, axis=0)
            is_known = median != none if name == "cost" else np.maximum.accumulate(median) > 0
            least, most = np.min(values, axis=0)[is_known], np.max(values, axis=0)[is_known]
            band = (least, most) if len(own) > 1 else None
            x, y, remark = moments[is_known], median[is_known], name.replace("_", " ")
            remark += ", the median of several runs" * bool(band)
            if len(x):
                panel.curves.append(Curve(str(solver), x, y, look, band, [middle] * len(x), remark))
    return panel


def _cost_scale(runs: pl.DataFrame, traces: pl.DataFrame) -> Scale:
    final, ever = (
        [value for name in ("cost", "lower_bound") for value in table[name] if value]
        for table in (runs, traces)
    )
    if not final or not ever:
        return Scale("cost")
    span = max(final) - min(final) or max(final) / 10
    low, high = max(min(ever), min(final) - span), min(max(ever), max(final) + span)
    return Scale("cost", ends=(min(low, *final) - span / 10, max(high, *final) + span / 10))


def final_gaps(runs: pl.DataFrame, styles: Styles, chosen: list[str]) -> Chart | None:
    """The best solver against each other one: by the gap or, without bounds, by the distance."""
    runs, panels = runs.filter(pl.col("c").is_null()), []
    by_gap, by_distance = (
        pairs(runs, chosen, pl.col(name).median()) for name in ("final_gap", "distance_to_best")
    )
    for with_gaps, with_distances in zip(by_gap, by_distance, strict=True):
        have_bounds = with_gaps[2].select(_has_bound.over("solver").all()).item()
        best, other, _, pair, titles = with_gaps if have_bounds else with_distances
        # Marks that lie on an axis say no more than the counts of proofs do.
        if len(pair.filter(pl.col("first") > 0, pl.col("second") > 0)) < 2:
            continue
        top = max(*pair["first"], *pair["second"])
        what = "final gap" if have_bounds else "distance to the best"
        x, y = (
            Scale(f"{s}, {what}", False, (-top / 25, top * 1.05), "percent") for s in (best, other)
        )
        marks = Curve(other, pair["first"], pair["second"], "marks", runs=list(pair["run"]))
        panels.append(Panel(x, y, curves=[marks], rules=[Rule("diagonal")], **titles))
    note = "An instance's value is the median over its repetitions."
    return Chart(panels, styles, {}, note) if panels else None
