"""The figures of a report. One that does not suit the sweep is left out."""

import textwrap
from typing import NamedTuple

import polars as pl

from experiments.report import along_axes, over_time, reach, side_by_side, table_1
from experiments.report.chart import Chart
from experiments.report.styles import Styles, styles_of
from experiments.tables import derived
from experiments.tables.findings import Findings
from experiments.tables.runs import TASK, numbered


class Figure(NamedTuple):
    """A chart with the name of its file, and with what the page says about it."""

    name: str
    title: str
    caption: str
    chart: Chart


_TEXTS = {
    "reach": ("How far each approach gets", "The runs behind the verdicts on the paper's claims."),
    "table_1": ("The paper's Table 1, measured", "A panel for each row of that table."),
    "cactus": ("Solved within a given time", "Further right and lower is better."),
    "axes": (
        "Time along each axis",
        "Where each solver gives out. Lower is better.",
    ),
    "scatter": (
        "Instance by instance",
        "A mark above the line: the solver along the bottom was faster.",
    ),
    "relative": (
        "Instance by instance, as a ratio",
        "A mark above the line: the solver along the bottom was faster, by that factor.",
    ),
    "profile": (
        "Performance profile",
        "Each time over the fastest on its instance, where all of these solvers ran.",
    ),
    "optimal_cost": (
        "Optimal cost over (k, ℓ)",
        "A line joins neighbours that are both proved. An open case is hollow, with a bar down "
        "to its bound.",
    ),
    "mean_gap": (
        "Gap against time",
        "The gap is (cost − bound) / cost, and 100% until there are both. Lower is better.",
    ),
    "final_gap": (
        "What was left open, instance by instance",
        "A mark above the line: the solver along the bottom came closer. A logarithmic scale "
        "hides the marks at 0.",
    ),
    "traces": (
        "Cost and bound against time",
        "Instances that stayed open. Where a solver's two lines meet, it has a proof.",
    ),
}
OF_GAPS = ("mean_gap", "final_gap", "traces")


def solver_styles(runs: pl.DataFrame) -> Styles:
    """One for each solver of the report, the same in all of its figures."""
    return styles_of(runs["solver"].unique(maintain_order=True).to_list())


def figures_of(findings: Findings) -> list[Figure]:
    """Each figure that these runs have something to show in, those of times first."""
    runs, styles, traces = findings.runs, solver_styles(findings.runs), findings.traces
    repeated = numbered(findings.every_run)  # for a band around each instance
    chosen = derived.chosen_solvers(runs, findings.about)
    charts: dict[str, Chart | None] = {}
    analyses = {view.name: view.table for view in findings.analyses}
    if "claims" in analyses:
        charts["reach"] = reach.draw_reach(runs, styles)
    if "growth" in analyses:
        charts["table_1"] = table_1.draw_table(runs, analyses["growth"])
    if runs.n_unique(TASK) > 1:
        charts |= _of_proofs(runs, repeated, styles, chosen) | {
            "optimal_cost": along_axes.costs(runs)
        }
    if len(runs.filter(derived.is_open)):
        charts["mean_gap"] = over_time.mean_gaps(runs, traces, styles)
        charts["final_gap"] = over_time.final_gaps(runs, styles, chosen)
        charts["traces"] = over_time.costs_and_bounds(repeated, traces, styles, chosen)
    return [Figure(name, *_TEXTS[name], chart) for name, chart in charts.items() if chart]


def _of_proofs(
    runs: pl.DataFrame, repeated: pl.DataFrame, styles: Styles, chosen: list[str]
) -> dict[str, Chart | None]:
    heuristics = ", ".join(runs.filter(derived.is_heuristic)["solver"].unique(maintain_order=True))
    is_timed = ~derived.is_heuristic & (derived.attempted | derived.not_run)
    timed = runs.filter(is_timed)
    if not len(timed.filter(derived.solved)):
        return {}
    styles = {solver: style for solver, style in styles.items() if solver in timed["solver"]}
    charts = {
        "cactus": side_by_side.cactus(repeated.filter(is_timed), styles),
        "axes": along_axes.times(timed, styles),
        "scatter": side_by_side.scatter(timed, styles, chosen),
        "relative": side_by_side.relative(timed, styles, chosen),
        "profile": side_by_side.profile(timed, styles),
    }
    for chart in charts.values():
        if chart and heuristics:
            chart.note += " " + textwrap.shorten(f"Not drawn, having no proofs: {heuristics}.", 70)
    return charts
