"""The figures of a report. One that does not suit the sweep is left out."""

import textwrap
from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from experiments.report import along_axes, over_time, side_by_side
from experiments.report.chart import Chart
from experiments.report.styles import Styles, styles_of
from experiments.tables import derived
from experiments.tables.runs import TASK


class Figure(NamedTuple):
    """A chart with the name of its file, and with what the page says about it."""

    name: str
    title: str
    caption: str
    chart: Chart


_OF_OPEN_RUNS = (
    (
        "mean_gap",
        "Gap against time",
        "The gap is (cost − bound) / cost, and 100% until there are both. Lower is better.",
        over_time.mean_gaps,
    ),
    (
        "final_gap",
        "What was left open, instance by instance",
        "A mark above the line: the solver along the bottom came closer. A logarithmic scale "
        "hides the marks at 0.",
        over_time.final_gaps,
    ),
    (
        "traces",
        "Cost and bound against time",
        "Instances that some run left open. Where a solver's two lines meet, it has a proof.",
        over_time.costs_and_bounds,
    ),
)
_OF_PROOFS: tuple[tuple[str, str, str, Callable[[pl.DataFrame, Styles], Chart | None]], ...] = (
    (
        "cactus",
        "Solved within a given time",
        "Further right and lower is better. Each curve covers the instances that its solver "
        "ran, so it may be short because the rest were not run.",
        side_by_side.cactus,
    ),
    (
        "profile",
        "Performance profile",
        "Each time over the fastest on its instance, where all of these solvers ran.",
        side_by_side.profile,
    ),
    (
        "scatter",
        "Instance by instance",
        "Only instances that both ran. Hollow marks on an edge were not solved.",
        side_by_side.scatter,
    ),
    (
        "relative",
        "Instance by instance, as a ratio",
        "A mark above the line: the solver along the bottom was faster, by that factor.",
        side_by_side.relative,
    ),
    (
        "axes",
        "Time along each axis",
        "Medians over the seeds and repetitions that ran. A hollow mark on top: not solved. "
        "A cross at the foot: some or all of the runs there were not run.",
        along_axes.times,
    ),
)
_OF_COSTS = (
    "optimal_cost",
    "Optimal cost over (k, ℓ)",
    "An open case is hollow, with a bar down to its bound.",
)


def numbered(runs: pl.DataFrame) -> pl.DataFrame:
    """With the row numbers by which a chart's points name their runs."""
    return runs.with_row_index("#")


def solver_styles(runs: pl.DataFrame) -> Styles:
    """One for each solver of the report, the same in all of its figures."""
    return styles_of(runs["solver"].unique(maintain_order=True).to_list())


def figures_of(runs: pl.DataFrame, traces: pl.DataFrame) -> list[Figure]:
    """Each figure that these runs have something to show in."""
    runs, styles, charts = numbered(runs), solver_styles(runs), []
    if len(runs.filter(derived.is_open)):
        charts += [(texts, make(runs, traces, styles)) for *texts, make in _OF_OPEN_RUNS]
    if runs.n_unique(TASK) > 1:
        charts += [*_of_proofs(runs, styles), (list(_OF_COSTS), along_axes.costs(runs, styles))]
    return [Figure(name, title, text, chart) for (name, title, text), chart in charts if chart]


def _of_proofs(runs: pl.DataFrame, styles: Styles) -> list[tuple[list[str], Chart | None]]:
    # A solver that finishes but never proves, as a heuristic does, has no time to a proof.
    is_heuristic = (derived.finished.any() & ~derived.solved.any()).over("solver")
    heuristics = ", ".join(runs.filter(is_heuristic)["solver"].unique(maintain_order=True))
    timed = runs.filter(~is_heuristic, derived.attempted | derived.not_run)
    if not len(timed.filter(derived.solved)):
        return []
    styles = {solver: style for solver, style in styles.items() if solver in timed["solver"]}
    charts = [(texts, make(timed, styles)) for *texts, make in _OF_PROOFS]
    for _, chart in charts:
        if chart and heuristics:
            chart.note += " " + textwrap.shorten(f"Not drawn, having no proofs: {heuristics}.", 70)
    return charts
