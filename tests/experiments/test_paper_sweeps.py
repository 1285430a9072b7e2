"""The sweeps on the paper, from their configuration to their verdicts and figures."""

import polars as pl
import pytest

from experiments.report.figures import figures_of
from experiments.tables.analyses import growth
from experiments.tables.findings import from_tables
from tests.experiments.report.quoted import PUBLISHED

SMALL = "data=planted", "m=8", "n=8", "sigma=10", "k=2", "l=2"


def chart_of(folder, name):
    return {figure.name: figure.chart for figure in figures_of(from_tables(folder))}.get(name)


def test_direct_literal_runs_on_picosat_unless_told_otherwise(harness):
    harness("run", *SMALL, "solver=direct_literal,direct")
    assert harness.runs()["method", "solver.engine", "status", "sat_calls"].rows() == [
        ("direct_literal", "picosat", "optimal", 3),
        ("direct", "cadical195", "optimal", 0),
    ]
    harness("run", "solver.engine=glucose4", *SMALL, "solver=direct_literal")
    assert harness.runs()["solver.engine", "status"].rows() == [("glucose4", "optimal")]


def test_without_picosat_it_runs_on_cadical_and_its_row_says_so(harness):
    harness.write("hide/sitecustomize.py", "import sys\nsys.modules['pycosat'] = None\n")
    harness.env["PYTHONPATH"] += f":{harness.folder / 'hide'}"
    harness("run", *SMALL, "solver=direct_literal")
    assert harness.runs()["solver.engine", "status"].rows() == [("cadical195", "optimal")]


def test_a_verdict_rests_on_the_literal_procedure(harness):
    words = "+sweep=paper", "grid='synthetic, low noise'", "m=1000", "k=5", "seed=0"
    said = harness("run", *words, "solver=direct_literal,direct")
    claims = harness.table("claims", "paper").head(2)
    assert claims["solver", "verdict", "reached"].rows() == [
        ("direct_literal", "not reproduced", False),
        ("direct", "none: our variant", True),
    ]
    assert "Not reproduced: sizes up to 1000 × 1000" in " ".join(said.split())
    assert claims["time_limit"].to_list() == [20, 20]


@pytest.mark.parametrize(("seconds", "is_doubted"), [(0.01, True), (1.0, False)])
def test_a_fit_to_very_short_runs_is_said_to_measure_overhead(seconds, is_doubted):
    fit = {"solver": "s", "theorem_exponent": 1.0, "fitted_exponent": 0.1, "seconds": seconds}
    assert ("overhead" in growth.answer(pl.DataFrame([fit]))) == is_doubted


def test_the_figure_of_reach_has_a_mark_for_each_instance_and_approach():
    findings = from_tables(PUBLISHED / "paper")
    chart = chart_of(PUBLISHED / "paper", "reach")
    assert len(chart.panels) == 8
    marks = {
        run: curve.look
        for panel in chart.panels
        for curve in panel.curves
        for run in curve.runs
        if panel.x.names
    }
    runs = findings.runs.filter(findings.runs["grid"].str.contains("^synthetic|^boundary"))
    statuses = {
        run: s for run, s, solver in runs["#", "status", "solver"].rows() if solver != "auto"
    }
    assert marks.keys() == statuses.keys()
    for run, look in marks.items():
        assert (look == "hollow") == (statuses[run] in ("timeout", "memout"))


def test_table_1_has_a_panel_for_each_row():
    titles = [panel.title for panel in chart_of(PUBLISHED / "polynomial", "table_1").panels]
    kinds = [title.split(": ")[1].split()[0] for title in titles]
    assert kinds == ["P"] * 6 + ["FPT"] * 3 + ["NP-hard"] * 2


@pytest.mark.parametrize(("override", "is_drawn"), [("l=3", True), ("l=4", False)])
def test_table_1_leaves_out_runs_that_are_not_of_the_rows_case(harness, override, is_drawn):
    harness("run", "+sweep=polynomial", "grid=coloring", "n=10,20", "seed=0", override)
    chart = chart_of(harness.folder / "results" / "polynomial", "table_1")
    assert (chart is not None) == is_drawn


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("data=near_misses", "needs values for sigma and c"),
        ("data=near_misses sigma=4 c=2", "sigma must be odd"),
        ("data=near_misses sigma=5 c=1", "2c + 1"),
        ("data=near_misses sigma=5 c=2.5", "whole number"),
        ("data=every_case sigma=2", "3 ≤ sigma ≤ n"),
    ],
)
def test_an_impossible_worst_case_is_refused_with_the_cause(harness, words, cause):
    assert cause in " ".join(harness("plan", *words.split(), status=2).split())
