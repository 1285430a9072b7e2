from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coclust
from coclust import datasets
from tests import cases, oracle


def test_zero_cost_decides_c_0_on_any_alphabet():
    answers = Counter()
    random = np.random.default_rng(0)
    for _ in range(100):
        matrix = cases.near_planted(random, 5, 5, 2, 3, [-0.0, 0.0, 1, 2.5, 7])
        decision = coclust.decide(matrix, 3, 4, 0, "zero_cost")
        assert (decision.status == "yes") == (oracle.optimum(matrix, 3, 4) == 0)
        answers[decision.status] += 1
    assert min(answers["yes"], answers["no"]) >= 10


def test_two_by_two_prunes_a_large_alphabet_and_samples_a_large_matrix():
    for seed in range(12):
        matrix = datasets.uniform(6, 6, 1000, seed)
        assert coclust.solve(matrix, 2, 2, "two_by_two").cost == oracle.optimum(matrix, 2, 2)
    for seed in range(6):
        matrix = datasets.planted(150, 400, 2, 2, 5, 0.5, seed, density=0.02)
        matrix[-1, -1] = 4 * (seed % 2)
        assert (
            coclust.solve(matrix, 2, 2, "two_by_two").cost
            == coclust.solve(matrix, 2, 2, "lazy").cost
        )


@given(cases.instances(), st.sampled_from([0, 0.5, 1, 2, 5]))
def test_the_fewest_column_blocks(instance, c):
    matrix = instance[0]
    enough = [l for l in range(1, len(matrix[0]) + 1) if oracle.optimum(matrix, 1, l) <= c]
    assert coclust.fewest_column_blocks(matrix, c) == min(enough, default=None)


LOW, HIGH, UP, DOWN = [0, 1, 0, 1], [2, 1, 1, 2], [0, 1, 2, 2], [2, 2, 0, 1]


ACROSS = [0, 2, 0, 2]


@pytest.mark.parametrize(
    ("columns", "values", "l", "c", "verdict"),
    [
        pytest.param([UP, [0, 0, 2, 1]], (0, 1, 2), 1, 1, "yes", id="one column block"),
        pytest.param([UP, DOWN], (0, 1, 2), 1, 1, "no", id="one column block, no"),
        pytest.param([UP, DOWN], (0, 1, 2), 2, 1, "yes", id="two"),
        pytest.param([UP, DOWN, [0, 0, 0, 0]], (0, 1, 2), 2, 1, "no", id="two, no"),
        pytest.param([UP, DOWN, LOW], (0, 1, 2), 3, 1, "yes", id="three, low columns removed"),
        pytest.param([UP, DOWN, HIGH], (0, 1, 2), 3, 1, "yes", id="three, high columns removed"),
        pytest.param([UP, DOWN, LOW, HIGH], (0, 1, 2), 3, 1, "no", id="three, no"),
        pytest.param([UP, DOWN, LOW, HIGH], (0, 1, 2), 4, 1, "yes", id="four"),
        pytest.param([LOW, HIGH] * 3, (0, 1, 2), 4, 1, "yes", id="no column left"),
        pytest.param([LOW, HIGH, ACROSS, LOW, HIGH], (0, 1, 2), 4, 1, "yes", id="one column left"),
        pytest.param([UP, ACROSS] * 3, (0, 1, 2), 5, 1, "no", id="five, no"),
        pytest.param([UP, LOW, UP], (0, 1, 5), 2, 1, "yes", id="low values merged"),
        pytest.param([UP, DOWN, UP], (0, 4, 5), 2, 1, "no", id="high values merged, no"),
        pytest.param([[0, 0, 1, 2], HIGH] * 2, (0, 4, 5), 2, 1, "yes", id="high values merged"),
        pytest.param([UP, UP], (0, 4, 9), 2, 3, "no", id="nothing merged"),
    ],
)
def test_each_branch_of_ternary(columns, values, l, c, verdict):
    matrix = np.array(values)[np.array(columns).T]
    assert (oracle.optimum(matrix, 2, l) <= c) == (verdict == "yes")
    assert coclust.decide(matrix, 2, l, c, "ternary").status == verdict
