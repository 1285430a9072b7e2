"""The matrices of the sweep `polynomial` are no-instances, and leave no shortcut."""

import numpy as np
import pytest

import coclust
from coclust.methods.parameterized import unit_cost
from coclust.methods.polynomial import two_sat
from coclust.reductions.worst_cases import every_case, near_misses, rings
from tests import oracle


def watch(monkeypatch, module, name):
    """Return a list that gets the arguments of each call of that function, which still runs."""
    calls = []
    function = getattr(module, name)

    def watched(*arguments):
        calls.append(arguments)
        return function(*arguments)

    monkeypatch.setattr(module, name, watched)
    return calls


@pytest.mark.parametrize("seed", range(3))
def test_small_ones_are_no_instances_by_brute_force(seed):
    assert oracle.optimum(near_misses(6, 6, 3, 1, seed), 2, 3) == 2
    assert oracle.optimum(near_misses(10, 10, 5, 7, seed), 2, 2) == 8
    assert oracle.optimum(every_case(4, 6, 5, seed), 2, 6) == 2
    assert oracle.optimum(rings(3, seed), 2, 3) > 2
    assert oracle.optimum(rings(3, seed), 2, 4) == 2


@pytest.mark.parametrize("sigma", [3, 9, 21])
def test_near_misses_make_theorem_9_try_a_square_number_of_boundaries(sigma, monkeypatch):
    formulas = watch(monkeypatch, two_sat, "_solve")
    matrix = near_misses(100, 100, sigma, 50)
    assert len(np.unique(matrix)) == sigma
    assert coclust.decide(matrix, 2, 2, 50, "two_by_two").status == "no"
    on_whole_matrix = [low for low, *_ in formulas if low.shape == matrix.shape]
    assert len(on_whole_matrix) > (sigma / 2) ** 2
    assert coclust.decide(matrix, 2, 2, 50, "lazy").status == "no"


def test_every_case_of_theorem_12_has_work_to_do(monkeypatch):
    instances = watch(monkeypatch, unit_cost, "solution")
    partitions = watch(monkeypatch, unit_cost, "complete")
    formulas = watch(monkeypatch, unit_cost, "choose_blocks")
    assert coclust.decide(every_case(61, 50, 6), 2, 3, 1, "unit_cost").status == "no"
    assert {problem.l for problem, *_ in instances} == {1, 2, 3}
    assert len(partitions) >= 47
    assert formulas
