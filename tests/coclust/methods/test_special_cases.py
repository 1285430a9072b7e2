"""Each of the paper's algorithms against brute force, on inputs from its own case."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coclust
from coclust import datasets
from coclust.base.problem import Problem
from coclust.base.search import Effort
from coclust.methods.parameterized import unit_cost
from tests import cases, oracle


def near_planted(random, m, n, k, l, values):
    """Planted with a few cells spoilt, so that answers fall on both sides of each cost."""
    noise = random.choice([0, 0.3, 0.5, 0.7])
    ranks = datasets.planted(m, n, k, l, len(values), noise, random.integers(2**32))
    for _ in range(random.integers(4)):
        ranks[random.integers(m), random.integers(n)] = random.integers(len(values))
    return np.array(values)[ranks]


def draw_case(method, random):
    m, n = random.integers(2, 7, 2).tolist()
    k, l = int(random.integers(1, min(m, 3) + 1)), int(random.integers(1, min(n, 5) + 1))
    size = {"zero_cost": 2, "ternary": 3}.get(method, random.integers(2, 8))
    values = np.sort(random.choice(np.arange(-6, 7), size, replace=False)) / random.choice([1, 10])
    k = {"one_row_block": 1, "two_by_two": 2, "one_sided": 2, "ternary": 2}.get(method, k)
    l = {"two_by_two": 2, "one_sided": n}.get(method, l)
    matrix = near_planted(random, m, n, k, l, values)
    return (matrix.T, l, k) if random.random() < 0.5 else (matrix, k, l)


@pytest.mark.parametrize(
    ("method", "consecutive", "missing"),
    [
        ("zero_cost", False, False),
        ("ternary", False, False),
        *[
            (method, method in ("cut_enumeration", "lazy", "auto"), missing)
            for method in (
                *("one_row_block", "two_by_two", "one_sided", "row_enumeration"),
                *("cut_enumeration", "lazy", "auto"),
            )
            for missing in (False, True)
        ],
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


def test_zero_cost_decides_c_0_on_any_alphabet():
    answers = Counter()
    random = np.random.default_rng(0)
    for _ in range(100):
        matrix = near_planted(random, 5, 5, 2, 3, [-0.0, 0.0, 1, 2.5, 7])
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


@given(cases.instances(missing=True) | cases.instances(), st.sampled_from([0, 0.3, 1, 2.5, 4]))
def test_rescaling_keeps_every_conflict_within_the_stated_bounds(instance, c):
    matrix = np.array(instance[0])
    rescaled, new_c = coclust.rescale(matrix, c)
    known = matrix == matrix
    sigma = max(len(set(matrix[known])), 1)
    assert 0 <= new_c <= sigma
    assert all(0 <= value <= sigma**2 and value == int(value) for value in rescaled[known])
    pairs = [(oracle.exact(a), b) for a, b in zip(matrix[known], rescaled[known], strict=True)]
    for a, new_a in pairs:
        for b, new_b in pairs:
            assert (a - b > oracle.exact(c), a > b) == (new_a - new_b > new_c, new_a > new_b)


def test_rescaling_a_long_chain_of_overlapping_windows():
    values = np.sort(np.random.default_rng(0).random(300))
    rescaled, c = coclust.rescale([values], 0.03)
    assert ((values - values[:, None] > 0.03) == (rescaled - rescaled.T > c)).all()


def test_the_complexity_table():
    def covering(*arguments):
        return [(row.result, row.complexity) for row in coclust.complexity(*arguments)]

    always = ("Lemma 13", "FPT in (m, k, ℓ, c)")
    assert covering(cases.INTRO, 3, 3) == [always]
    assert covering(cases.INTRO, 3, 2) == [("Theorem 10", "P"), always]
    assert covering(cases.COLOURING, 3, 3, 1) == [always, ("Theorem 3", "NP-hard")]
    assert covering(cases.BOX_COVER, 2, 3, 2) == [always, ("Theorem 5", "NP-hard")]
    assert [row.method for row in coclust.complexity(cases.COLOURING, 2, 2, 1)] == [
        *("two_by_two", "ternary", "unit_cost", "unit_cost", "row_enumeration")
    ]
    assert covering([[0, 1, np.nan]], 1, 2, 0) == [("Theorem 8", "P"), ("Theorem 10", "P"), always]
