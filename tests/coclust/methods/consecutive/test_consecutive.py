import numpy as np
import pytest

import coclust
from coclust import datasets
from tests import cases, oracle


@pytest.mark.parametrize("method", ["auto", "lazy", "cut_enumeration"])
@pytest.mark.parametrize(("l", "best"), [(4, 1), (3, 2)])
def test_the_discretisation_figure(method, l, best):
    assert coclust.solve(cases.DISCRETIZATION, 2, l, method, consecutive=True).cost == best


@pytest.mark.parametrize("sigma", [6, 100, None])
def test_sat_over_cuts_agrees_with_brute_force_where_greedy_cuts_do_not_suffice(sigma):
    calls = 0
    for seed in range(8):
        matrix = datasets.uniform(9, 10, sigma, seed).round(3)
        result = coclust.solve(matrix, 5, 5, "lazy", consecutive=True)
        assert result.cost == float(oracle.optimum(matrix, 5, 5, consecutive=True))
        oracle.check_labels(result, matrix, 5, 5, consecutive=True)
        calls += result.stats.sat_calls
    assert calls > 8


def test_many_blocks_on_planted_data():
    matrix = datasets.planted(200, 200, 10, 10, 101, 0.6, consecutive=True)
    result = coclust.solve(matrix, 10, 10, consecutive=True)
    assert (result.status, result.cost) == ("optimal", 60)


def test_a_time_limit_leaves_consecutive_blocks():
    result = coclust.solve(datasets.uniform(80, 80), 30, 30, consecutive=True, time_limit=0.05)
    assert result.status == "feasible"
    assert (np.diff(result.row_labels) >= 0).all()
    assert result.row_labels[-1] == result.column_labels[-1] == 29
