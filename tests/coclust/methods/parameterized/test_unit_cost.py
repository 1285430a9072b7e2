from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coclust
from coclust.base.problem import Problem
from coclust.base.search import Effort
from coclust.methods.parameterized import unit_cost
from tests import oracle


def with_windows(random, m, starts):
    """A matrix whose column blocks have these pairs of windows, with both ends present."""
    rows = np.arange(m) % 2
    columns = np.repeat(np.array(starts), 2, axis=0)
    matrix = columns.T[rows] + random.integers(2, size=(m, len(columns)))
    matrix[:4] = columns.T[rows[:4]] + [[0], [0], [1], [1]]
    return matrix[random.permutation(m)]


@pytest.mark.parametrize(
    ("starts", "finder"),
    [
        ([(0, 0), (2, 3)], unit_cost.with_equal_bounds),
        ([(0, 0), (2, 2)], unit_cost.with_equal_bounds),
        ([(0, 0), (2, 2), (1, 2)], unit_cost.with_equal_bounds),
        ([(0, 2), (2, 1)], unit_cost.with_disjoint_bounds),
        ([(0, 1), (2, 1)], unit_cost.with_overlapping_bounds),
        ([(0, 1), (1, 0), (1, 2)], unit_cost.with_overlapping_bounds),
    ],
)
def test_each_branch_of_unit_cost_finds_its_kind_of_solution(starts, finder):
    random = np.random.default_rng(0)
    for _ in range(10):
        matrix = with_windows(random, 10, starts)
        assert oracle.cost(matrix, *finder(Problem.of(matrix, 2, len(starts)), Effort())) <= 1
        assert coclust.decide(matrix, 2, len(starts), 1, "unit_cost").status == "yes"


@pytest.mark.parametrize("height", [1, 2, 3])
def test_overlapping_bounds_where_a_column_needs_every_row_of_both_blocks(height):
    matrix = np.array([[0, 2]] * height + [[2, 0]] * (4 - height))
    matrix = np.column_stack([matrix, np.ones(4, dtype=int)])
    labels = unit_cost.with_overlapping_bounds(Problem.of(matrix, 2, 2), Effort())
    assert oracle.cost(matrix, *labels) <= 1


def test_unit_cost_agrees_with_brute_force():
    answers = Counter()

    @settings(max_examples=4 * settings().max_examples)
    @given(st.integers(0, 2**32))
    def check(seed):
        random = np.random.default_rng(seed)
        m, n, l = random.integers(3, 10), random.integers(4, 7), random.integers(1, 5)
        starts = random.integers(random.integers(2, 4), size=(2, l))
        if random.random() < 0.5:
            starts[1] = starts[0] + random.choice([-1, 1], l)
        matrix = starts[random.integers(2, size=m)][:, random.integers(l, size=n)]
        matrix += random.integers(2, size=(m, n))
        for _ in range(random.integers(4)):
            matrix[random.integers(m), random.integers(n)] += random.choice([-1, 1])
        expected = "yes" if oracle.optimum(matrix, 2, l) <= 1 else "no"
        assert coclust.decide(matrix, 2, l, 1, "unit_cost").status == expected
        assert coclust.decide(matrix.T, l, 2, 1, "unit_cost").status == expected
        answers[expected, 2**m < len(np.unique(matrix)) ** l] += 1

    check()
    assert len(answers) == 4
    assert min(answers.values()) >= 10
