import time

import numpy as np
import pytest
from hypothesis import given

import coclust
from coclust import datasets
from tests import cases, oracle
from tests.optima import OPTIMA

general = pytest.mark.parametrize(
    "method", ["auto", "lazy", "direct", "direct_literal", "boundary"]
)


@general
@pytest.mark.parametrize("missing", [False, True])
def test_solve_and_decide_agree_with_brute_force(method, missing):
    @given(cases.instances(missing=missing))
    def check(instance):
        matrix, k, l = instance
        best = float(oracle.optimum(matrix, k, l))
        result = coclust.solve(matrix, k, l, method)
        assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best)
        oracle.check_labels(result, matrix, k, l)

        yes = coclust.decide(matrix, k, l, best, method)
        assert (yes.status, yes.cost) == ("yes", best)
        oracle.check_labels(yes, matrix, k, l)
        if best > 0:
            no = coclust.decide(matrix, k, l, best - 0.01, method)
            assert (no.status, no.row_labels, no.column_labels) == ("no", None, None)

    check()


@general
@pytest.mark.parametrize(
    ("matrix", "k", "l", "best"),
    [(cases.INTRO, 2, 2, 1), (cases.BOX_COVER, 2, 3, 2), (cases.COLOURING, 3, 3, 1)],
)
def test_the_figures_of_the_paper(method, matrix, k, l, best):
    result = coclust.solve(matrix, k, l, method)
    assert (result.status, result.cost) == ("optimal", best)
    assert method in ("auto", result.method)


def test_the_two_co_clusterings_of_the_first_figure():
    assert coclust.cost(cases.INTRO, [0, 1, 1], [0, 1, 0, 0]) == 3
    assert coclust.cost(cases.INTRO, ["b", "a", "b"], [7, -1, -1, 7]) == 1


@pytest.mark.parametrize(
    ("name", "k", "l", "best"), [row for row in OPTIMA if row[0] != "chen" or row[1] < 7]
)
def test_lazy_reproduces_the_known_optima(real, name, k, l, best):
    matrix = real(name)
    result = coclust.solve(matrix, k, l, "lazy")
    assert (result.status, result.cost) == ("optimal", best)
    assert coclust.cost(matrix, result.row_labels, result.column_labels) == best


@pytest.mark.parametrize(
    ("k", "l", "best"), [row[1:] for row in OPTIMA if row[0] == "awa" and row[1] <= 6]
)
def test_direct_reproduces_the_known_optima(real, k, l, best):
    result = coclust.solve(real("awa"), k, l, "direct")
    assert (result.status, result.cost) == ("optimal", best)


@general
@pytest.mark.parametrize("time_limit", [0, 0.2])
def test_a_time_limit_leaves_a_solution_and_a_bound(method, time_limit):
    matrix = datasets.uniform(60, 60, 1000)
    result = coclust.solve(matrix, 25, 25, method, time_limit=time_limit, memory_limit=1e9)
    assert result.status == "feasible"
    assert result.lower_bound < result.cost
    oracle.check_labels(result, matrix, 25, 25)


def test_a_decision_that_runs_out_of_time_is_unknown():
    decision = coclust.decide(datasets.uniform(30, 30, 100), 8, 8, 85, "boundary", time_limit=0.1)
    assert (decision.status, decision.row_labels) == ("unknown", None)


@pytest.mark.parametrize("method", ["direct", "boundary"])
def test_an_encoding_too_large_for_memory_is_refused_with_its_size(method):
    with pytest.raises(coclust.TooLarge, match=r"[\d,]+ clauses.* [\d,]+ MiB"):
        coclust.decide(datasets.uniform(700, 700, 50), 150, 150, 10, method)


def test_the_callback_sees_the_cost_fall_and_the_bound_rise():
    seen, matrix = [], datasets.uniform(30, 30, 1000)
    final = coclust.solve(matrix, 6, 6, callback=seen.append)
    costs, bounds = [r.cost for r in seen], [r.lower_bound for r in seen]
    assert costs == sorted(costs, reverse=True)
    assert bounds == sorted(bounds)
    assert len(set(costs)) > 2
    assert len(set(bounds)) > 2
    assert (costs[-1], bounds[-1]) == (final.cost, final.cost)
    oracle.check_labels(seen[len(seen) // 2], matrix, 6, 6)


def test_the_three_times_add_up_to_no_more_than_the_whole():
    started = time.perf_counter()
    stats = coclust.solve(datasets.uniform(12, 12, 20), 4, 4, "direct").stats
    parts = stats.bounds_seconds, stats.encoding_seconds, stats.solving_seconds
    assert min(parts) > 0
    assert sum(parts) <= time.perf_counter() - started
    assert stats.variables == 4 * 12 + 4 * 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 4}, "k must be between 1 and the number of rows, 3; got 4"),
        ({"l": 0}, "l must be between 1"),
        ({"k": 2.0}, "k must be an integer"),
        ({"method": "quick"}, "unknown method 'quick'; choose from auto, lazy"),
        ({"engine": "z3"}, "unknown SAT engine 'z3'; choose from cadical195"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"seed": None}, "seed must be"),
        ({"c": -1}, "c must be at least 0"),
        ({"c": np.nan}, "c must be at least 0"),
        ({"c": "1"}, "c must be a number"),
        ({"matrix": [1, 2]}, "two dimensions"),
        ({"matrix": [[]]}, "empty"),
        ({"matrix": [[1, 2], [3]]}, "same length"),
        ({"matrix": [["a", "b"], ["c", "d"]]}, "real numbers"),
        ({"matrix": [[1, 2], [np.inf, 3]]}, "row 1, column 0 .* is infinite"),
        ({"matrix": [[1, None], [2, {}]]}, "row 1, column 1 .* is not a number"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        coclust.decide(**{"matrix": cases.INTRO, "k": 2, "l": 2, "c": 1} | arguments)


def test_labels_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="row_labels must hold 3 labels"):
        coclust.cost(cases.INTRO, [0, 1], [0, 0, 0, 0])
