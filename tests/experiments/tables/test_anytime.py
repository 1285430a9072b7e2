"""The measures of open runs, the intervals, and the sentences that are made from them."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from experiments.model import Outcome, Run, Spec
from experiments.report import figures, over_time
from experiments.report.styles import styles_of
from experiments.tables import anytime, best_known, bootstrap
from experiments.tables.findings import Findings
from experiments.tables.runs import runs_table

LIMIT = 10
SPEC = Spec("d", 5, 5, 3, 2, 2, None, 0, "a", 0, False, LIMIT, None, "g", 3, "x")
NONE_KNOWN = pl.DataFrame(schema=best_known.SCHEMA)


def findings_of(*described, name="test", machine="one"):
    """From (trace, changes to the spec) for each run, which stays open unless its trace closes."""
    runs, outcomes = [], {}
    for number, (trace, spec) in enumerate(described):
        runs.append(
            run := Run(replace(SPEC, **spec), {}, {}, f"{name}{number}".rjust(16) + "0" * 16)
        )
        seconds, cost, bound = trace[-1]
        status, seconds = ("optimal", seconds) if cost == bound else ("timeout", LIMIT)
        outcomes[run.key] = Outcome(
            status, cost=cost, lower_bound=bound, seconds=seconds, trace=trace, provenance=machine
        )
    origin = {"started": "today", "cpu": machine, "jobs": 1, "command": "run"}
    provenance = {"config": {}, "runs": {machine: origin}}
    table, traces = runs_table(runs, outcomes), anytime.trace_table(outcomes)
    return Findings(name, table, traces, provenance).measured(NONE_KNOWN)


def random_trace(random):
    count = random.integers(1, 6)
    seconds, costs, bounds = (np.sort(random.random(count)) for _ in range(3))
    return np.column_stack([LIMIT * seconds, 9 - 4 * costs, 5 * bounds]).tolist()


def gap_at(trace, moment, bound=None):
    known = [point for point in trace if point[0] <= moment]
    return 1 - (known[-1][2] if bound is None else bound) / known[-1][1] if known else 1


@pytest.mark.parametrize("seed", range(4))
def test_integrals_and_mean_curves_are_those_of_the_step_functions(seed):
    random = np.random.default_rng(seed)
    traces = [random_trace(random) for _ in range(6)]
    found = findings_of(*((t, {"k": 2 + at // 2, "seed": at % 2}) for at, t in enumerate(traces)))
    moments = (np.arange(2000) + 0.5) * LIMIT / 2000
    for trace, row in zip(traces, found.runs.iter_rows(named=True), strict=True):
        for name, bound in (
            ("primal_dual_integral", None),
            ("primal_integral", row["best_known_cost"]),
        ):
            area = LIMIT * np.mean([gap_at(trace, moment, bound) for moment in moments])
            assert row[name] == pytest.approx(area, abs=0.01)
    chart = over_time.mean_gaps(found.runs, found.traces, styles_of(["a"]))
    (curve,) = chart.panels[0].curves
    for at, moment in enumerate(curve.x):
        gaps = [gap_at(trace, moment) for trace in traces]
        by_seed = sorted(np.mean(gaps[first::2]) for first in (0, 1))
        assert [curve.y[at], *(side[at] for side in curve.band)] == pytest.approx(
            [np.mean(gaps), *by_seed]
        )


def test_what_comes_well_after_the_limit_does_not_count():
    late = findings_of(([[1, 8, 2], [LIMIT + 0.1, 8, 4], [LIMIT + 1, 5, 4.5]], {}))
    assert late.runs["final_gap", "primal_dual_integral"].rows() == [(0.5, 1 + 9 * 0.75)]


def test_a_record_without_a_trace_has_a_gap_but_no_integral_and_no_curve():
    old = runs_table([Run(SPEC, {}, {}, "1")], {"1": Outcome("timeout", None, 4, 3, seconds=LIMIT)})
    found = Findings("", old, anytime.trace_table({}), {"config": {}}).measured(NONE_KNOWN)
    assert found.runs["final_gap", "primal_dual_integral"].rows() == [(0.25, None)]
    assert found.analyses[0].table["reached_gap"].item() is None
    assert figures.figures_of(found) == []


def test_with_nothing_proved_the_headline_says_who_came_closer_and_by_how_much():
    found = findings_of(
        *(
            ([[0, 100, bound]], {"solver": solver, "k": k})
            for k in range(8)
            for solver, bound in (("slow", 80 - k), ("fast", 90), ("blind", None))
        )
    )
    counts, gaps, *costs, _ = found.answer
    assert counts == "fast and slow each solved 0 of 8 instances within 10 s."
    assert gaps == (
        "On the 8 instances that neither solved, fast came closer than slow: "
        "a mean gap of 10.0% against 23.5%."
    )
    assert costs == ["blind proved nothing. It reached the best known cost on 8 of 8 instances."]


def pair_of(ratios, matrices):
    fixed = {"dataset": "d", "k": 2, "l": 2, "c": None, "consecutive": False, "first": 1.0}
    fixed["ordered"] = None
    return pl.DataFrame({"second": ratios, "matrix": matrices} | fixed)


def test_the_interval_covers_the_true_ratio_about_as_often_as_it_says():
    random = np.random.default_rng(0)
    found = [
        bootstrap.ratio(pair_of(3 * np.exp(random.normal(size=30)), range(30))) for _ in range(150)
    ]
    assert 0.88 <= np.mean([one.low <= 3 <= one.high for one in found]) <= 0.99


def test_more_seeds_on_the_same_matrices_do_not_narrow_the_interval():
    once, often = (bootstrap.ratio(pair_of([1.0, 2, 9] * n, [0, 1, 2] * n)) for n in (1, 50))
    assert often[:3] == pytest.approx(once[:3])
    assert (often.instances, often.is_rough) == (150, True)
    assert bootstrap.ratio(pair_of([1.0, 2] * 10, [0] * 20)).is_rough
    assert bootstrap.ratio(pair_of([2.0], [0])).low is None


def test_no_two_solvers_share_a_colour():
    styles = styles_of([*map(str, range(300)), "auto"])
    assert len({style.colour for style in styles.values()}) == 301
    assert styles["auto"] == styles_of(["auto"])["auto"]
