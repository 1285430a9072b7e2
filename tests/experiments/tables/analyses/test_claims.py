"""Verdicts on the paper's claims, from made-up runs."""

import polars as pl
import pytest

from experiments.tables.analyses import claims
from tests.experiments.tables.test_not_run import one_run

SAT, BOUNDS, TIMEOUT, NEVER = (1, 3), (1, 0), ("timeout", 3), (None, None)


def run(kind, k, grid, solver="direct_literal", **spec):
    outcome, sat_calls = kind
    row = one_run(solver, outcome, grid=grid, dataset=grid, k=k, l=k, matrix=str(k), **spec)
    return row.with_columns(sat_calls=pl.lit(sat_calls, pl.Int64))


def verdicts(runs):
    return claims.table(pl.concat(runs), {})["verdict"].to_list()


def facts(runs):
    return claims.table(pl.concat(runs), {})["verdict", "reached", "sat_needed"].rows()


@pytest.mark.parametrize(
    ("at_10_11_12", "found"),
    [
        ((SAT, SAT, SAT), ("reproduced", True, True)),
        ((SAT, SAT, TIMEOUT), ("reproduced", True, True)),
        ((TIMEOUT, SAT, BOUNDS), ("reproduced", True, True)),
        ((SAT, BOUNDS, BOUNDS), ("reproduced", True, False)),
        ((SAT, TIMEOUT, NEVER), ("not reproduced", False, None)),
        ((TIMEOUT, NEVER, NEVER), ("not tested", None, None)),
        ((TIMEOUT,), ("not tested", None, None)),
    ],
)
def test_a_claim_says_whether_its_figure_is_reached_and_sat_was_needed(at_10_11_12, found):
    assert facts(run(kind, k, "awa") for k, kind in enumerate(at_10_11_12, 10)) == [found]


@pytest.mark.parametrize(
    ("outcomes", "on_size", "on_blocks"),
    [
        ({(1000, 5): SAT, (25, 11): SAT, (1000, 11): TIMEOUT}, "reproduced", "reproduced"),
        ({(1000, 5): TIMEOUT, (25, 11): SAT}, "not reproduced", "reproduced"),
        ({(1000, 5): SAT, (25, 11): TIMEOUT}, "reproduced", "not reproduced"),
        ({(25, 11): TIMEOUT, (1000, 11): NEVER}, "not tested", "not tested"),
        ({(1000, 11): BOUNDS, (25, 11): TIMEOUT}, "reproduced", "reproduced"),
    ],
)
def test_size_and_blocks_are_separate_claims(outcomes, on_size, on_blocks):
    runs = [run(kind, k, "synthetic", m=m, n=m) for (m, k), kind in outcomes.items()]
    assert verdicts(runs) == [on_size, on_blocks]


def test_auto_gets_no_verdict():
    assert verdicts(run(SAT, 11, grid, "auto") for grid in ("awa", "synthetic", "boundary")) == []


@pytest.mark.parametrize(
    ("by_values_and_blocks", "found"),
    [
        ({(4, 5): SAT, (4, 6): TIMEOUT}, ("consistent", True, True)),
        ({(4, 5): SAT, (5, 5): SAT}, ("exceeded", True, True)),
        ({(4, 5): TIMEOUT, (6, 3): SAT, (3, 7): SAT}, ("consistent", False, None)),
        ({(4, 4): TIMEOUT, (5, 5): SAT}, ("consistent", True, True)),
        ({(4, 5): SAT, (4, 6): BOUNDS}, ("not tested", True, True)),
    ],
)
def test_the_boundary_ceiling_is_exceeded_only_in_both_directions(by_values_and_blocks, found):
    runs = [  # the alphabet is the values that occur, not those that were asked for
        run(kind, k, "boundary", "boundary", sigma=8, distinct=distinct, seed=distinct)
        for (distinct, k), kind in by_values_and_blocks.items()
    ]
    assert facts(runs) == [found]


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
        for solver, last in (("direct_literal", direct), ("boundary", boundary))
        for k, kind in ((2, SAT), (3, last))
    ]
    assert verdicts(runs)[-1] == verdict


def test_our_variants_get_the_facts_and_no_verdict():
    runs = [run(TIMEOUT, 11, "awa"), run(SAT, 11, "awa", "direct")]
    assert facts(runs) == [("not reproduced", False, None), ("none: our variant", True, True)]
    assert claims.answer(claims.table(pl.concat(runs), {})).startswith("Of 1 check of")
    assert claims.answer(claims.table(runs[1], {})).startswith("There is no verdict")


@pytest.mark.parametrize(("more_clauses", "sat_needed"), [(0, False), (1, True)])
def test_formulas_that_keep_no_entries_apart_are_no_use_of_sat(more_clauses, sat_needed):
    three_formulas = run(SAT, 11, "awa", m=50, n=85)
    row = three_formulas.with_columns(clauses=3 * (50 + 85) + more_clauses)
    assert facts([row]) == [("reproduced", True, sat_needed)]


def test_the_boundary_method_is_judged_on_yes_and_no_apart():
    def decided(answer, kind, solver):
        row = run(kind, 5, "boundary", solver, sigma=4, distinct=4, seed=len(answer), c=1)
        return row.with_columns(
            status=pl.col("status").replace("optimal", answer), matrix=pl.lit(answer)
        )

    runs = [decided("yes", SAT, "boundary"), decided("no", TIMEOUT, "boundary")]
    table = claims.table(pl.concat([*runs, decided("no", SAT, "auto")]), {})
    assert [
        (claim.split()[-1], reached) for claim, reached in table["claim", "reached"].rows()
    ] == [
        ("(yes-instances)", True),
        ("(no-instances)", False),
    ]
