from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coclust
from coclust.windows import maximal_windows, middle_difference, reach
from tests import cases, oracle

general = pytest.mark.parametrize("method", ["auto", "lazy", "direct", "boundary"])


@general
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16, np.longdouble, object])
def test_decimals_are_compared_as_decimals(method, dtype):
    matrix = np.array([["0.1", "0.4", "0.9"]]).astype(float if dtype is object else dtype)
    matrix = matrix.astype(dtype)
    assert coclust.solve(matrix, 1, 2, method).cost == 0.3
    for c in (0.3, np.float32(0.3), Decimal("0.3"), Fraction(3, 10)):
        assert coclust.decide(matrix, 1, 2, c, method).status == "yes"
    assert coclust.decide(matrix, 1, 2, 0.2999999999999999, method).status == "no"


@general
@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([-128, -127, 0, 126, 127], np.int8),
        ([0, 1, 2**63, 2**64 - 2, 2**64 - 1], np.uint64),
        ([-(2**63), -(2**63) + 1, 0, 2**63 - 1], np.int64),
        ([2**62, 2**62 + 1, 2**62 + 3, 2**62 + 7], np.int64),
        ([-(10**40), 1, 2, 10**40, 10**40 + 1], object),
        ([-1e308, -0.9e308, 0.1, 1e308], np.float64),
    ],
)
def test_nothing_overflows_or_is_rounded(method, values, dtype):
    random = np.random.default_rng(0)
    for _ in range(6):
        matrix = np.array(values, dtype=dtype)[random.integers(len(values), size=(4, 5))]
        best = oracle.optimum(matrix, 2, 3)
        result = coclust.solve(matrix, 2, 3, method)
        assert oracle.cost(matrix, result.row_labels, result.column_labels) == best
        assert result.status == "optimal"
        assert result.cost == best or result.cost == float(best)
        if dtype is not np.float64 and best > 0:
            assert coclust.decide(matrix, 2, 3, int(best), method).status == "yes"
            assert coclust.decide(matrix, 2, 3, int(best) - 1, method).status == "no"


def test_large_python_integers_in_lists_stay_exact():
    assert coclust.solve([[-1, 2**63, 2**63 + 1]], 1, 2).cost == 1


@general
def test_full_precision_floats_are_optimal_to_the_last_bit(method):
    random = np.random.default_rng(1)
    for _ in range(10):
        matrix = random.normal(size=(4, 4))
        best = min(
            max(np.ptp(matrix[rows == r][:, columns == s]) for r in (0, 1) for s in (0, 1))
            for rows in oracle.partitions(4, 2)
            for columns in oracle.partitions(4, 2)
        )
        assert coclust.solve(matrix, 2, 2, method).cost == best
        assert coclust.decide(matrix, 2, 2, best, method).status == "yes"
        assert coclust.decide(matrix, 2, 2, np.nextafter(best, 0), method).status == "no"


def test_the_input_is_left_as_it_was():
    matrix = np.random.default_rng(0).random((9, 9))
    matrix.flags.writeable = False
    assert coclust.solve(matrix, 3, 3).status == "optimal"


def test_booleans_masks_and_an_infinite_c():
    assert coclust.solve(np.eye(3, dtype=bool), 3, 3).cost == 0
    assert coclust.solve(np.ma.masked_equal([[1, 2, 99]], 99), 1, 1).cost == 1
    assert coclust.decide(cases.INTRO, 1, 1, np.inf).status == "yes"


awkward = st.lists(
    st.floats(-2, 2) | st.floats(-1e-17, 1e-17), min_size=1, max_size=12, unique=True
)


@given(awkward, st.sampled_from([0.0, 0.3, 1.0, 1e-17, 2.0]))
def test_reach_applies_the_subtraction_and_not_the_sum(values, c):
    ordered = np.sort([*values, -1.0, 0.1, 0.4])
    assert reach(ordered, ordered, c).tolist() == [
        sum(v - u <= c for v in ordered) for u in ordered
    ]


def test_only_maximal_windows_are_listed():
    first, last = maximal_windows(np.array([0.0, 1, 2, 5, 6, 9]), 2)
    assert list(zip(first, last, strict=True)) == [(0, 2), (3, 4), (5, 5)]


@given(st.lists(st.integers(0, 99), min_size=2, max_size=15, unique=True), st.integers(0, 40))
def test_the_middle_difference_leaves_a_quarter_on_each_side(values, smallest):
    inside = [b - a for a in values for b in values if smallest <= b - a <= 70]
    middle = middle_difference(np.sort(values).astype(float), smallest - 1, 70)
    if inside:
        assert 4 * sum(d <= middle for d in inside) >= len(inside)
        assert 4 * sum(d >= middle for d in inside) >= len(inside)
    assert middle in (inside or [None])
