"""Each of the paper's algorithms against brute force, on inputs from its own case."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coclust
from coclust import datasets
from tests import cases, oracle

# For each method, the (k, l) that it covers, from random ones and the matrix's shape.
BLOCKS = {
    "zero_cost": lambda k, l, m, n: (k, l),
    "one_row_block": lambda k, l, m, n: (1, l),
    "two_by_two": lambda k, l, m, n: (2, 2),
    "one_sided": lambda k, l, m, n: (2, n),
    "ternary": lambda k, l, m, n: (2, l),
    "row_enumeration": lambda k, l, m, n: (k, l),
}
MOST_VALUES = {"zero_cost": 2, "ternary": 3}  # these also need every cell
CONSECUTIVE = ("cut_enumeration", "lazy", "auto")


def draw_case(method, random):
    m, n = random.integers(2, 7, 2).tolist()
    k, l = int(random.integers(1, min(m, 3) + 1)), int(random.integers(1, min(n, 5) + 1))
    size = MOST_VALUES.get(method, random.integers(2, 8))
    values = np.sort(random.choice(np.arange(-6, 7), size, replace=False)) / random.choice([1, 10])
    if method in BLOCKS:
        k, l = BLOCKS[method](k, l, m, n)
    matrix = cases.near_planted(random, m, n, k, l, values)
    return (matrix.T, l, k) if random.random() < 0.5 else (matrix, k, l)


@pytest.mark.parametrize(
    ("method", "consecutive", "missing"),
    [
        (method, method in CONSECUTIVE, missing)
        for method in (*BLOCKS, *CONSECUTIVE)
        for missing in ((False,) if method in MOST_VALUES else (False, True))
    ],
)
def test_agrees_with_brute_force(method, consecutive, missing):
    answers = Counter()

    @given(st.integers(0, 2**32))
    def check(seed):
        random = np.random.default_rng(seed)
        matrix, k, l = draw_case(method, random)
        gaps = sorted({round(abs(a - b), 1) for a in matrix.flat for b in matrix.flat})
        if missing:
            matrix = np.where(random.random(matrix.shape) < 0.25, np.nan, matrix)
        best = float(oracle.optimum(matrix, k, l, consecutive))
        result = coclust.solve(matrix, k, l, method, consecutive)
        assert (result.status, result.cost) == ("optimal", best)
        assert method in ("auto", result.method)
        oracle.check_labels(result, matrix, k, l, consecutive)
        place = gaps.index(best)
        for c in gaps[max(place - 2, 0) : place + 1]:
            decision = coclust.decide(matrix, k, l, c, method, consecutive)
            assert decision.status == ("yes" if c >= best else "no")
            answers[decision.status] += 1
            if c >= best:
                oracle.check_labels(decision, matrix, k, l, consecutive)

    check()
    assert min(answers["yes"], answers["no"]) >= 0.2 * answers.total()


def test_methods_for_one_cost_optimise_where_that_is_enough():
    assert coclust.solve(cases.INTRO, 2, 2, "unit_cost").cost == 1
    assert coclust.solve([[1, 2, 3], [1, 2, 3]], 2, 3, "unit_cost").cost == 0
    assert coclust.solve([[1, 2, 3], [1, 2, 3]], 1, 3, "zero_cost").cost == 0


@pytest.mark.parametrize(
    ("method", "changes", "needs"),
    [
        ("zero_cost", {}, "c = 0"),
        ("zero_cost", {"c": None}, "two different values"),
        ("one_row_block", {}, "k = 1 or l = 1; got k = 2 and l = 3"),
        ("two_by_two", {}, "k = 2 and l = 2"),
        ("one_sided", {}, "l = n"),
        ("ternary", {}, "three different values"),
        ("ternary", {"k": 3}, "k = 2"),
        ("unit_cost", {"c": 2}, "c = 1"),
        ("unit_cost", {"k": 3}, "k = 2"),
        ("unit_cost", {"matrix": np.array(cases.INTRO) / 2}, "integer entries"),
        ("unit_cost", {"matrix": np.array(cases.INTRO) * 5, "c": None}, "no solution of cost 1"),
        ("cut_enumeration", {}, "consecutive=True"),
        ("direct", {"consecutive": True}, "consecutive=False"),
        *[
            (method, {"matrix": [[0, 1, np.nan]] * 2}, "no missing cells")
            for method in ("zero_cost", "ternary", "unit_cost")
        ],
    ],
)
def test_outside_its_case_a_method_says_what_it_needs(method, changes, needs):
    arguments = {"matrix": cases.INTRO, "k": 2, "l": 3, "c": 1, "method": method} | changes
    call = coclust.decide if arguments["c"] is not None else coclust.solve
    with pytest.raises(coclust.NotApplicable, match=f"{method} needs .*{needs}"):
        call(**{key: value for key, value in arguments.items() if value is not None})


@pytest.mark.parametrize(
    ("sigma", "k", "l", "method"),
    [(2, 4, 4, "zero_cost"), (50, 5, 1, "one_row_block"), (3, 4, 2, "ternary"), (50, 3, 3, "lazy")],
)
def test_auto_says_which_method_it_took(sigma, k, l, method):
    assert coclust.solve(datasets.uniform(9, 9, sigma), k, l).method == method
