"""`direct_literal` is exact, and does what the paper says and no more."""

import itertools

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.methods.sat import literal
from tests import cases, oracle


@pytest.fixture
def questions(monkeypatch):
    """Note each cost that is encoded, with the number of clauses that its formula had before."""
    noted = []

    class Watched(literal.PairwiseEncoding):
        def lower_cost(self, c):
            noted.append((c, self._formula.clauses))
            super().lower_cost(c)

    monkeypatch.setattr(literal, "PairwiseEncoding", Watched)
    return noted


def expected_costs(matrix, k, l):
    """Work out the paper's descent by brute force."""
    m, n = matrix.shape
    c1 = oracle.optimum(matrix, k, n)
    c2 = oracle.optimum(matrix, m, l)
    best = oracle.optimum(matrix, k, l)
    gaps = {abs(a - b) for a, b in itertools.product(matrix.flat, repeat=2)}
    costs = [c1 + c2]
    for gap in sorted(gaps, reverse=True):
        if max(c1, c2) <= gap < c1 + c2 and costs[-1] >= best:
            costs.append(gap)
    return costs


def test_it_asks_about_every_cost_from_the_sum_of_the_bounds_down(questions):
    endings = set()
    for matrix, k, l in cases.hard_instances(25):
        questions.clear()
        result = coclust.solve(matrix, k, l, "direct_literal")
        costs = expected_costs(matrix, k, l)
        # A fresh formula has one clause for each row and column.
        assert questions == [(c, sum(matrix.shape)) for c in costs]
        assert result.stats.sat_calls == len(costs)
        endings.add(costs[-1] < result.cost)
    assert endings == {False, True}  # Some end at the lower bound, and some with a "no".


def test_it_descends_where_the_combined_partition_is_optimal_already(questions):
    matrix = datasets.planted(14, 14, 3, 3, 10, noise=0.2)
    assert coclust.solve(matrix, 3, 3, "direct").stats.sat_calls == 0
    assert coclust.solve(matrix, 3, 3, "direct_literal").cost == 2
    assert [c for c, _ in questions] == [4, 3, 2]


def test_its_first_formula_is_refused_where_direct_needs_none():
    matrix = datasets.planted(250, 250, 5, 5, 10, noise=0.2)
    assert coclust.solve(matrix, 5, 5, "direct", memory_limit=8192).status == "optimal"
    with pytest.raises(coclust.TooLarge, match="8,977,820,550 clauses"):
        coclust.solve(matrix, 5, 5, "direct_literal", memory_limit=8192)


def test_a_decision_takes_one_formula_and_no_bounds(questions):
    decision = coclust.decide(np.eye(5), 2, 2, 0, "direct_literal")
    assert (decision.status, decision.stats.bounds_seconds) == ("no", 0)
    assert questions == [(0, 10)]


@pytest.mark.parametrize("engine", ["picosat", "cadical195"])
@pytest.mark.parametrize("missing", [0, 0.3])
def test_it_agrees_with_brute_force(engine, missing):
    # Floats that nearly tie can put c1 + c2 just below the optimum, and missing cells far below.
    for matrix, k, l in (*cases.hard_instances(3, missing, 1), *cases.near_ties(9, missing)):
        best = float(oracle.optimum(matrix, k, l))
        result = coclust.solve(matrix, k, l, "direct_literal", engine=engine)
        assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best)
        oracle.check_labels(result, matrix, k, l)


def test_missing_cells_can_put_the_optimum_above_the_sum_of_the_bounds():
    matrix = [[0, np.nan], [np.nan, 7]]
    assert oracle.optimum(matrix, 1, 2) + oracle.optimum(matrix, 2, 1) == 0
    result = coclust.solve(matrix, 1, 1, "direct_literal")
    assert (result.status, result.cost) == ("optimal", 7)
