"""One side in order, and the other free."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coclust
from coclust import datasets
from coclust.base.problem import Problem
from coclust.base.search import Effort, Search
from coclust.search import EXHAUSTED, FOUND, Brancher, Core
from tests import cases, oracle

# Free rows and ordered columns: data, k, ℓ, the optimum. From an independent branching program.
OPTIMA = [
    ("load", 12, 8, 159.2),
    ("temperature", 8, 6, 10.2),
    ("wind", 24, 8, 5),
    ("greensboro", 12, 8, 12.2),
    ("volcano", 8, 12, 32),
    ("load transposed", 12, 24, 225.7),
    ("greensboro transposed", 4, 6, 27.7),
]


def small(count, seed, missing=0.0):
    """Both squarish and long ones, since the search treats a long ordered side in its own way."""
    random = np.random.default_rng(seed)
    for number in range(count):
        m, n = (5, random.integers(10, 14)) if number % 2 else random.integers(5, 8, 2)
        steps = random.integers(-3, 4, (m, n)).cumsum(axis=1) + random.integers(6, size=(m, 1))
        matrix = np.where(random.random((m, n)) < missing, np.nan, steps)
        k, l = int(random.integers(2, 5)), int(random.integers(2, 5))
        yield (matrix, k, l, "columns") if number % 4 < 2 else (matrix.T, l, k, "rows")


@pytest.mark.parametrize("missing", [False, True])
def test_solve_and_decide_agree_with_brute_force(missing):
    @given(cases.instances(missing=missing, most_blocks=5), st.sampled_from(["rows", "columns"]))
    def check(instance, side):
        best = float(oracle.optimum(*instance, ordered=side))
        result = coclust.solve(*instance, ordered=side)
        assert (result.status, result.cost, result.ordered) == ("optimal", best, side)
        oracle.check_labels(result, *instance, ordered=side)
        assert f"the {side} kept in order" in verified(instance[0], result)
        yes = coclust.decide(*instance, best, ordered=side, refine=False)
        assert (yes.status, yes.ordered) == ("yes", side)
        oracle.check_labels(yes, *instance, ordered=side)
        if best > 0:
            no = coclust.decide(*instance, best - 0.01, ordered=side)
            assert verified(instance[0], no).startswith("no co-clustering")

    check()


def verified(matrix, answer, **options):
    return coclust.verify(matrix, coclust.certify(matrix, answer, shrink_seconds=0.01, **options))


@pytest.mark.parametrize(
    "options", [{}, {"without": ["branching"]}, {"workers": 2, "keep_proof": True}], ids=str
)
def test_every_way_to_search_finds_and_certifies_the_optimum(options):
    for missing in (0, 0.25):
        for matrix, k, l, side in small(20, seed=len(options), missing=missing):
            result = coclust.solve(matrix, k, l, "lazy", ordered=side, **options)
            assert result.status == "optimal"
            assert result.cost == oracle.optimum(matrix, k, l, ordered=side)
            oracle.check_labels(result, matrix, k, l, ordered=side)
            assert "is optimal" in verified(matrix, result, drat="without" in options)


def test_near_ties_are_settled_exactly():
    for matrix, k, l in cases.near_ties(18, missing=0.1):
        result = coclust.solve(matrix, k, l, "lazy", ordered="columns")
        assert result.cost == float(oracle.optimum(matrix, k, l, ordered="columns"))
        assert "is optimal" in verified(matrix, result)


@pytest.mark.parametrize("may_count", [False, True])
def test_the_branching_is_exact_with_no_help_from_the_bounds(may_count):
    counted = 0
    for matrix, k, l, side in small(40, seed=7, missing=0.1):
        best = int(oracle.optimum(matrix, k, l, ordered=side))
        problem = Problem.of(matrix, k, l, ordered=side)
        brancher = Brancher(Core.whole(problem), Effort(), np.ones(sum(matrix.shape)), may_count)
        for c, outcome in ((best, FOUND), (best - 1, EXHAUSTED)):
            brancher.restart(c)
            assert brancher.advance(10**9) == outcome
        counted += brancher.counts_cuts
    assert counted == 20 * may_count


@pytest.mark.parametrize("rows", [4, 70])
def test_a_side_too_long_for_the_core_grows_into_it(rows):
    """Each column comes 150 times, which changes neither the optimum nor the best cuts."""
    matrix = np.random.default_rng(rows).integers(-9, 10, (4, 9)).cumsum(axis=1)
    long = np.repeat(matrix[np.arange(rows) % 4], 150, axis=1)
    result = coclust.solve(long, 2, 4, ordered="columns")
    assert (result.status, result.cost) == (
        "optimal",
        oracle.optimum(matrix, 2, 4, ordered="columns"),
    )
    assert (np.diff(result.column_labels) >= 0).all()
    assert "is optimal" in verified(long, result)


@pytest.mark.parametrize(("name", "k", "l", "best"), OPTIMA)
def test_known_optima_are_proved_and_certified(real, name, k, l, best):
    matrix = np.array(real(name.split()[0]))
    matrix = matrix.T if "transposed" in name else matrix
    result = coclust.solve(matrix, k, l, "lazy", ordered="columns", keep_proof=True)
    assert verified(matrix, result).startswith(f"cost {best} is optimal")


def test_refining_and_slack_keep_the_order_and_explain_more():
    matrix = datasets.uniform(40, 16, 100) + 10 * np.arange(16)
    plain, refined, slack = (
        coclust.solve(matrix, 4, 5, ordered="columns", **options)
        for options in ({"refine": False}, {}, {"slack": "20%"})
    )
    assert plain.cost == refined.cost < slack.cost <= 1.2 * plain.cost
    assert plain.explained_variance < refined.explained_variance < slack.explained_variance
    for result in (refined, slack, *coclust.trade_off(matrix, plain, steps=1)):
        oracle.check_labels(result, matrix, 4, 5, ordered="columns")


def test_the_frontier_and_the_estimator_take_it():
    matrix = next(small(1, seed=3))[0]
    for (k, l), result in coclust.frontier(matrix, 3, 5, ordered="rows").results.items():
        assert result.cost == oracle.optimum(matrix, k, l, ordered="rows")
    model = coclust.MaxNormCoclustering((2, 3), ordered="columns").fit(matrix)
    assert model.cost_ == oracle.optimum(matrix, 2, 3, ordered="columns")
    assert (np.diff(model.column_labels_) >= 0).all()


@pytest.mark.parametrize("time_limit", [0, 0.2])
def test_a_time_limit_leaves_labels_in_order(time_limit):
    matrix = datasets.uniform(150, 150, 1000)
    result = coclust.solve(matrix, 25, 70, ordered="columns", time_limit=time_limit)
    oracle.check_labels(result, matrix, 25, 70, ordered="columns")


@pytest.mark.parametrize("method", sorted(set(coclust.METHODS) - {"auto", "lazy"}))
def test_other_methods_do_not_solve_another_problem(method):
    with pytest.raises(coclust.NotApplicable, match="cannot keep just one side in order"):
        coclust.solve(cases.INTRO, 2, 2, method, ordered="rows")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordered": "cols"}, 'must be "rows", "columns" or None'),
        ({"ordered": True}, 'must be "rows", "columns" or None'),
        ({"ordered": "rows", "consecutive": True}, "choose one"),
        ({"ordered": "rows", "start": ([0, 1, 0], [0, 1, 0, 1])}, "row blocks of start are not"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        coclust.solve(cases.INTRO, 2, 2, **options)


def test_the_search_takes_no_labels_that_break_the_order():
    search = Search(Problem.of(cases.INTRO, 2, 2, ordered="columns"), Effort())
    search.offer(np.array([0, 1, 0]), np.array([0, 0, 1, 1]))
    with pytest.raises(RuntimeError, match="must be consecutive"):
        search.offer(np.array([0, 1, 0]), np.array([0, 1, 1, 0]))
