"""Verdicts on the paper's claims, from made-up runs."""

import polars as pl
import pytest

from experiments.tables.analyses import claims
from tests.experiments.tables.test_not_run import one_run

SAT, BOUNDS, TIMEOUT, NEVER = (1, 3), (1, 0), ("timeout", 3), (None, None)


def run(kind, k, grid, solver="direct", **spec):
    outcome, sat_calls = kind
    row = one_run(solver, outcome, grid=grid, dataset=grid, k=k, l=k, matrix=str(k), **spec)
    return row.with_columns(sat_calls=pl.lit(sat_calls, pl.Int64))


def verdicts(runs):
    return claims.table(pl.concat(runs), {})["verdict"].to_list()


@pytest.mark.parametrize(
    ("at_10_11_12", "verdict"),
    [
        ((SAT, SAT, SAT), "exceeded"),
        ((SAT, SAT, TIMEOUT), "reproduced"),
        ((TIMEOUT, SAT, SAT), "reproduced"),
        ((SAT, SAT, BOUNDS), "reproduced"),
        ((SAT, TIMEOUT, NEVER), "not reproduced"),
        ((TIMEOUT, NEVER, NEVER), "not tested"),
        ((BOUNDS, BOUNDS, BOUNDS), "not tested"),
        ((TIMEOUT,), "not tested"),
    ],
)
def test_the_claim_on_blocks_follows_the_runs(at_10_11_12, verdict):
    assert verdicts(run(kind, k, "awa") for k, kind in enumerate(at_10_11_12, 10)) == [verdict]


@pytest.mark.parametrize(
    ("outcomes", "on_size", "on_blocks"),
    [
        ({(1000, 5): SAT, (25, 11): SAT, (1000, 11): TIMEOUT}, "reproduced", "reproduced"),
        ({(1000, 5): TIMEOUT, (25, 11): SAT}, "not reproduced", "reproduced"),
        ({(1000, 5): SAT, (25, 11): TIMEOUT}, "reproduced", "not reproduced"),
        ({(25, 11): TIMEOUT, (1000, 11): NEVER}, "not tested", "not tested"),
        ({(1000, 11): BOUNDS, (1000, 14): TIMEOUT}, "not tested", "not tested"),
    ],
)
def test_size_and_blocks_are_separate_claims(outcomes, on_size, on_blocks):
    runs = [run(kind, k, "synthetic", m=m, n=m) for (m, k), kind in outcomes.items()]
    assert verdicts(runs) == [on_size, on_blocks]


def test_auto_gets_no_verdict():
    assert verdicts(run(SAT, 11, grid, "auto") for grid in ("awa", "synthetic", "boundary")) == []


@pytest.mark.parametrize(
    ("at_4_5_6", "verdict"),
    [
        ((SAT, TIMEOUT, TIMEOUT), "reproduced"),
        ((SAT, TIMEOUT, SAT), "exceeded"),
        ((SAT, SAT, BOUNDS), "not tested"),
        ((TIMEOUT, TIMEOUT, NEVER), "not tested"),
    ],
)
def test_the_boundary_figures_are_a_ceiling(at_4_5_6, verdict):
    runs = [run(kind, k, "boundary", "boundary") for k, kind in enumerate(at_4_5_6, 4)]
    assert verdicts(runs) == [verdict]


def test_the_alphabet_is_the_values_that_occur():
    for distinct, verdict in ((4, "not tested"), (5, "exceeded")):
        assert verdicts([run(SAT, 2, "boundary", "boundary", sigma=8, distinct=distinct)]) == [
            verdict
        ]


@pytest.mark.parametrize(
    ("direct", "boundary", "verdict"),
    [
        (SAT, TIMEOUT, "reproduced"),
        (TIMEOUT, SAT, "not reproduced"),
        (SAT, NEVER, "not tested"),
        (NEVER, SAT, "not tested"),
        (BOUNDS, TIMEOUT, "not tested"),
    ],
)
def test_the_encodings_are_compared_where_both_ran(direct, boundary, verdict):
    runs = [
        run(kind, k, "boundary", solver)
        for solver, last in (("direct", direct), ("boundary", boundary))
        for k, kind in ((2, SAT), (3, last))
    ]
    assert verdicts(runs)[-1] == verdict
