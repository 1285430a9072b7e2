"""A run that never ran is "not run" everywhere, and never "unsolved"."""

from pathlib import Path

import polars as pl
import pytest

from experiments.report import along_axes, side_by_side, terminal
from experiments.report.styles import styles_of
from experiments.tables import derived, settings
from experiments.tables.analyses import analyse
from experiments.tables.anytime import trace_table
from experiments.tables.findings import Findings
from experiments.tables.headline import headline
from experiments.tables.runs import GAVE_UP, NOT_RUN, numbered
from tests.experiments.test_commands import table


def one_run(solver, outcome, reason=GAVE_UP, **spec):
    """`outcome` is the seconds to a proof, "timeout", or None for a run that never ran."""
    if outcome is None:
        skipped = table((solver, "skipped", None, None), **spec)
        return skipped.with_columns(detail=pl.lit(reason))
    if outcome == "timeout":
        return table((solver, "timeout", 10, 2), **spec)
    return table((solver, "optimal", outcome, 1), **spec)


@pytest.fixture(params=[GAVE_UP, NOT_RUN])
def runs(request):
    outcomes = {"us": [1, 1, 1, 1, 1], "peer": [2, 8, "timeout", None, None]}
    return pl.concat(
        one_run(solver, outcome, request.param, m=size, n=size)
        for solver, own in outcomes.items()
        for size, outcome in zip((10, 20, 30, 40, 50), own, strict=True)
    )


def test_counts_and_par2_cover_only_what_ran(runs):
    peer = derived.by_solver(runs).row(1, named=True)
    assert [peer[name] for name in ("runs", "solved", "skipped", "ran", "not_run")] == [
        5,
        2,
        2,
        3,
        2,
    ]
    assert peer["par2_seconds"] == (2 + 8 + 20) / 3
    timing = derived.timing(runs).filter(solver="peer", m=50)
    assert timing.select("status", "par2_seconds", "not_run").rows() == [("skipped", None, 1)]
    assert settings.by_setting(derived.evenly(runs))["peer "].to_list() == [
        "2",
        "8",
        "timeout",
        *["not run"] * 2,
    ]


def test_par2_does_not_drop_a_failure_that_had_no_limit():
    runs = table(("a", "optimal", 1, 1), ("a", "memout", 1, None), time_limit=None)
    assert derived.by_solver(runs)["par2_seconds"].to_list() == [None]


def test_a_median_is_marked_if_it_lacks_runs():
    runs = pl.concat(one_run("a", time, seed=seed) for seed, time in enumerate([3, None, None]))
    assert settings.by_setting(derived.evenly(runs))["a "].to_list() == ["3†"]


def test_the_analyses_compare_only_what_ran(runs):
    wanted = {"speedups": {"of": "us", "over": ["peer"], "slower_than": 1}, "growth": {}}
    speedups, quality, growth = (analysis.table for analysis in analyse(runs, wanted))
    assert speedups.select("only_solver_proved", "both_ran", "not_run").rows() == [(1, 3, 2)]
    assert quality.select("instances", "not_run").rows() == [(5, 0), (3, 2)]
    assert growth.select("fitted_exponent", "not_run").row(1) == (1, 2)


def test_the_headline_and_the_terminal_say_what_was_not_run(runs, capsys):
    others = one_run("idle", None), one_run("us", None, "k is more than the 5 rows")
    counts, *_, idle = headline(pl.concat([runs, *others]))
    assert counts == "us solved 5 of 5; peer solved 2 of 3 that ran (2 not run)."
    assert idle == "No run of idle took place."
    terminal.summary(Findings("", runs, trace_table({}), {"config": {}, "runs": {}}), Path())
    assert "2 runs on d did not take place" in capsys.readouterr().out


def marks(chart, look):
    """The x of every point that is drawn so."""
    return [x for curve in chart.panels[0].curves if curve.look == look for x in curve.x]


def test_figures_mark_as_unsolved_only_what_ran_and_lose_nothing_solved(runs):
    runs, styles = numbered(runs), styles_of(["us", "peer"])
    along = along_axes.times(runs, styles)
    assert marks(along, "hollow") == [30]
    assert marks(along, "crosses") == [40, 50]
    assert [(rule.value, rule.label) for rule in along.panels[0].rules] == [
        (10, "time limit, 10 s")
    ]

    scatter = side_by_side.scatter(runs, styles)
    assert len(marks(scatter, "hollow")) == 1
    assert scatter.panels[0].details == "3 that both ran; 2 not run"
    solved, unsolved = side_by_side.relative(runs, styles).panels[0].curves
    assert (list(solved.y), len(unsolved.y)) == ([2, 8], 1)

    assert side_by_side.cactus(runs, styles) is None  # the counts would not compare

    (profile,) = side_by_side.profile(runs, styles).panels
    assert [curve.y[-1] for curve in profile.curves] == [1, 2 / 3]
    assert profile.details == "On the 3 of 5 instances that all of these ran; 2 not run"


def test_compare_does_not_call_it_newly_unsolved(harness):
    for name, last in (("a", 1), ("b", None)):
        runs = pl.concat([one_run("s", 1, k=2), one_run("s", last, k=3)])
        runs.write_parquet(harness.folder / f"{name}.parquet")
    output = harness("compare", "a.parquet", "b.parquet", status=8)
    assert "Newly unsolved" not in output
    assert "1 setting is in both" in output
    assert "not run, and so not compared: 0 runs of A and 1 of B" in output
