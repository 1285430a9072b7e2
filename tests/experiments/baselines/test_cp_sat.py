"""The CP-SAT baseline against brute force."""

import math

import numpy as np
import pytest

from experiments.baselines import cp_sat
from tests import oracle
from tests.cases import hard_instances

pytest.importorskip("ortools")


def ask(matrix, k, l, c=None, time_limit=None):
    return cp_sat.solve(matrix, k, l, c=c, seed=0, time_limit=time_limit, report=lambda _: None)


def cost_of(answer, matrix, k, l):
    rows, columns = answer["row_labels"], answer["column_labels"]
    assert (len(rows), len(columns)) == np.shape(matrix)
    assert len(set(rows)) <= k
    assert len(set(columns)) <= l
    return oracle.cost(matrix, rows, columns)


def check(matrix, k, l):
    best = oracle.optimum(matrix, k, l)
    found = ask(matrix, k, l)
    assert cost_of(found, matrix, k, l) == best
    assert found["lower_bound"] == float(best)
    assert cost_of(ask(matrix, k, l, float(best)), matrix, k, l) == best
    assert ask(matrix, k, l, math.nextafter(float(best), -1)) == {"status": "no"}


@pytest.mark.parametrize("missing", [0, 0.15, 0.6])
def test_it_agrees_with_brute_force(missing):
    for matrix, k, l in hard_instances(20, missing=missing):
        check((matrix[:6, :5] - 2) / 10, k - 1, l)
        check(matrix[:5, :6], k, l - 1)


@pytest.mark.parametrize("side", [0, 1])
def test_it_keeps_one_side_in_order(side):
    options = {"seed": 0, "time_limit": None, "ordered": ("rows", "columns")[side]}
    for matrix, k, l in hard_instances(10, missing=0.1):
        found = cp_sat.solve(matrix, k, l, c=None, report=lambda _: None, **options)
        best = oracle.optimum(matrix, k, l, ordered=options["ordered"])
        assert cost_of(found, matrix, k, l) == found["lower_bound"] == best
        assert (np.diff(found[("row_labels", "column_labels")[side]]) >= 0).all()


@pytest.mark.parametrize(
    "matrix", [[[np.nan] * 2] * 2, [[7, 7], [7, 7]], [[np.nan, 0.29], [np.nan, 0]], [[1, 5]] * 3]
)
@pytest.mark.parametrize("blocks", [1, 2])
def test_degenerate_matrices(matrix, blocks):
    check(np.array(matrix), blocks, blocks)


@pytest.mark.parametrize("c", [8.5, 1e18, 1e308, math.inf])
def test_any_large_c_is_a_yes(c):
    matrix = np.array([[0.5, 9], [4, 1]])
    assert cost_of(ask(matrix, 1, 1, c), matrix, 1, 1) == 8.5


def test_with_no_time_its_answer_is_still_true():
    for matrix, k, l in hard_instances(5):
        found = ask(matrix[:5, :5], k, l, time_limit=0)
        best = oracle.optimum(matrix[:5, :5], k, l)
        assert found["lower_bound"] <= best <= cost_of(found, matrix[:5, :5], k, l)
