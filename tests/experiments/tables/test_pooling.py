"""Tables and figures pool only seeds and repetitions."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from experiments.model import UNPROVED, Outcome
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
from experiments.plan.runs import make_plan
from experiments.report import along_axes, side_by_side
from experiments.report.figures import solver_styles
from experiments.tables import derived, settings
from experiments.tables.analyses import analyse
from experiments.tables.headline import headline
from experiments.tables.runs import numbered, runs_table
from tests.experiments.test_commands import table

AXES = {
    "data": ["planted", "uniform"],
    "data.noise": [0.1, 0.5, 0.9],
    "data.density": [0.5, 1.0],
    "m": [6, 7, 8],
    "n": [6, 7],
    "sigma": [3, 4, "null"],
    "k": [2, 3, 4],
    "l": [2, 3, "'${k}'"],
    "c": [1, 2, "null"],
    "consecutive": ["false", "true"],
    "time_limit": [100, 200, 300],
    "memory_limit": [100, 200],
    "solver": ["direct", "lazy"],
    "solver.engine": ["glucose4", "minisat22"],
}
CATALOGUE = Catalogue()


def random_sweep(seed):
    """A real plan, whose runs take a time that tells their setting and solver, and nothing else."""
    random = np.random.default_rng(seed)
    words = ["data=planted", "sigma=4", "seed=0,1", "repetitions=2"]
    for axis in random.choice(list(AXES), 3, replace=False):
        words.append(f"{axis}={','.join(map(str, AXES[axis]))}")
    runs, number, outcomes = make_plan(read_request(words, CATALOGUE)), {}, {}
    runs = [replace(run, key=str(place)) for place, run in enumerate(runs)]  # equal matrices too
    for run in runs:
        spec, data = run.spec, {key: value for key, value in run.data.items() if key != "seed"}
        what = [data, run.solver, spec.k, spec.l, spec.c, spec.consecutive]
        own = number.setdefault(repr([*what, spec.time_limit, spec.memory_limit]), len(number))
        # Square roots of primes: no mean of two such times is a third.
        outcomes[run.key] = Outcome(
            "optimal", cost=1, lower_bound=1, seconds=math.sqrt(PRIMES[own])
        )
    return runs_table(runs, outcomes), {math.sqrt(prime) for prime in PRIMES[: len(number)]}


PRIMES = [p for p in range(2, 400) if all(p % d for d in range(2, p))]


@pytest.mark.parametrize("seed", range(14))
def test_every_setting_of_a_random_grid_keeps_its_own_time(seed):
    runs, times = random_sweep(seed)
    assert set(derived.timing(runs)["median_seconds"]) == times
    shown = settings.by_setting(derived.evenly(runs))
    entries = [text for column in shown if column.name.endswith(" ") for text in column if text]
    assert set(entries) == {f"{time:.3g}" for time in times}
    assert shown.n_unique(settings.setting_columns(runs)) == len(shown)
    assert shown["median over"].str.contains("2 repetitions").all()
    limits = runs.n_unique(["solver", "time_limit", "memory_limit"])
    assert len(derived.by_solver(runs)) == limits

    if chart := along_axes.times(numbered(runs), solver_styles(runs)):
        drawn = [y for panel in chart.panels for curve in panel.curves for y in curve.y]
        assert len(drawn) == len(set(drawn))
        assert set(drawn) <= times
        assert len({(panel.title, panel.details) for panel in chart.panels}) == len(chart.panels)
        assert "seeds and repetitions" in chart.note


def test_a_figure_over_k_has_a_panel_for_each_l():
    runs = pl.concat(
        table(("a", "optimal" if l < 4 else "timeout", k * l, 1), k=k, l=l)
        for k in (2, 3, 4, 5)
        for l in (2, 3, 4)
    )
    panels = along_axes.times(numbered(runs), solver_styles(runs)).panels
    assert [(p.title, p.details) for p in panels] == [("g: d", f"ℓ = {l}") for l in (2, 3, 4)]
    assert list(panels[1].curves[0].y) == [6, 9, 12, 15]


def test_a_band_covers_the_seeds():
    runs = pl.concat(
        table(("a", "optimal", k * time, 1), k=k, seed=seed)
        for k in (2, 3)
        for seed, time in enumerate([1, 4, 2])
    )
    curve = along_axes.times(numbered(runs), solver_styles(runs)).panels[0].curves[0]
    assert [list(part) for part in (curve.y, *curve.band)] == [[4, 6], [2, 3], [8, 12]]
    assert curve.runs == [2, 5]


def test_each_time_limit_is_told_apart_everywhere():
    runs = pl.concat(
        table(
            ("slow", "optimal" if limit > 2 else "timeout", min(2, limit), 1),
            ("fast", "optimal", 0.01, 1),
            time_limit=limit,
            k=k,
        )
        for limit in (0.1, 5)
        for k in (2, 3)
    )
    assert settings.by_setting(derived.evenly(runs)).filter(k=2)["time_limit", "slow "].rows() == [
        (0.1, "timeout"),
        (5, "2"),
    ]
    assert "With time_limit = 5: fast and slow each solved 2 of 2 instances." in headline(runs)
    panels = side_by_side.cactus(numbered(runs), solver_styles(runs)).panels
    assert [[len(curve.x) for curve in panel.curves] for panel in panels] == [[0, 2], [2, 2]]
    wanted = {"speedups": {"of": "fast", "over": ["slow"], "slower_than": 1}}
    speedups = analyse(runs, wanted)[0].table
    assert speedups["time_limit", "only_solver_proved"].rows() == [(0.1, 2), (5, 0)]


def test_growth_is_fitted_for_each_value_of_another_axis():
    runs = pl.concat(
        table(("s", "optimal", size**k / 1e6, 1), m=size, n=size, k=k)
        for size in (10, 20, 40)
        for k in (2, 4)
    )
    growth = analyse(runs, {"growth": {}})[0].table
    assert growth["series", "fitted_exponent"].rows() == [("d k = 2", 1), ("d k = 4", 2)]


@pytest.mark.parametrize(
    ("outcomes", "shown"),
    [
        ([("optimal", 62)] * 2, "62"),
        ([("optimal", 62), ("optimal", 67)], "62; 67"),
        ([("optimal", cost) for cost in range(6)], "varies"),
        ([("timeout", 67)], "60 to 67"),
        ([("optimal", 62), ("timeout", 67)], "62; 60 to 67"),
        ([("optimal", 62)] * 5 + [("timeout", 67)], "varies"),
        ([("timeout", 67), ("timeout", 68)], "open"),
    ],
)
def test_a_spread_over_seeds_and_an_open_gap_read_differently(outcomes, shown):
    runs = pl.concat(
        table(("a", status, 1, cost), seed=seed, matrix=str(seed))
        for seed, (status, cost) in enumerate(outcomes)
    )
    is_open = pl.col("status") == "timeout"
    runs = runs.with_columns(lower_bound=pl.when(is_open).then(60).otherwise("lower_bound"))
    assert settings.by_setting(derived.evenly(runs))["optimum"].item() == shown


def test_a_heuristic_is_finished_with_its_cost_unless_the_limit_stopped_it():
    runs = table(
        ("exact", "optimal", 1, 4), ("quick", "timeout", 0.5, 5), ("slow", "timeout", 9.9, 6)
    )
    runs = runs.with_columns(detail=pl.when(status="timeout").then(pl.lit(UNPROVED)))
    assert settings.by_setting(derived.evenly(runs)).row(0)[-2:] == ("(0.5)", "timeout")
    counts = derived.by_solver(runs)["timeout", "finished", "finished_over_best", "par2_seconds"]
    assert counts.rows()[1:] == [(0, 1, 1.25, None), (1, 0, None, 20)]
    assert (
        "quick proved nothing. It reached the best known cost on 0 of 1 instance, and its "
        "median cost was 25.0% above that." in headline(runs)
    )


def test_a_cell_is_marked_if_its_runs_ended_in_different_ways():
    runs = pl.concat(table(("h", "timeout", time, 5), seed=s) for s, time in enumerate((1, 3, 11)))
    runs = runs.with_columns(detail=pl.lit(UNPROVED))
    entry = settings.by_setting(derived.evenly(runs))["h "].item()
    assert entry == "(2)†"
    assert (
        "† Some of these runs ended otherwise"
        in settings.legend(settings.by_setting(derived.evenly(runs)))[0]
    )


def test_a_real_sweep_shows_answers_options_and_a_finished_heuristic(harness):
    swept = "data=planted", "data.noise=0.1,0.9", "sigma=11", "c=null,2", "solver=auto,k_means"
    printed = harness("run", *swept)
    assert harness.runs()["data.noise"].to_list() == [0.1, 0.1, 0.9, 0.9] * 2
    assert harness.table("timing")["data.noise"].n_unique() == 2
    assert harness.table("optimal_cost")["data.noise"].to_list() == [0.1, 0.9]
    shown = settings.by_setting(derived.evenly(harness.runs()))
    assert shown["answer"].to_list() == ["", "", "yes", "no"]
    assert "A time in parentheses ended without a proof" in printed
    assert "timeout" in harness.runs().filter(solver="k_means")["status"]
