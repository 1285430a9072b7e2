from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import coclust
from coclust import datasets
from tests import cases, oracle

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
general = pytest.mark.parametrize(
    "method", ["auto", "lazy", "direct", "direct_literal", "boundary"]
)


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


def check_to_the_last_bit(matrix, k, l, method, consecutive=False):
    best = float(oracle.optimum(matrix, k, l, consecutive))
    result = coclust.solve(matrix, k, l, method, consecutive)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best)
    oracle.check_labels(result, matrix, k, l, consecutive)
    assert coclust.decide(matrix, k, l, best, method, consecutive).status == "yes"
    if best > 0:
        no = coclust.decide(matrix, k, l, np.nextafter(best, 0), method, consecutive)
        assert (no.status, no.lower_bound) == ("no", best)


@general
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
def test_full_precision_floats_are_optimal_to_the_last_bit(method, dtype):
    random = np.random.default_rng(1)
    for _ in range(10):
        check_to_the_last_bit(random.normal(size=(4, 4)).astype(dtype), 2, 2, method)


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize(
    ("method", "consecutive", "blocks"),
    [
        ("lazy", False, lambda k, l, n: (k, l)),
        ("direct", False, lambda k, l, n: (k, l)),
        ("boundary", False, lambda k, l, n: (2, min(l, 3))),
        ("row_enumeration", False, lambda k, l, n: (k, l)),
        ("one_row_block", False, lambda k, l, n: (1, l)),
        ("two_by_two", False, lambda k, l, n: (2, 2)),
        ("one_sided", False, lambda k, l, n: (2, n)),
        ("lazy", True, lambda k, l, n: (k, l)),
        ("cut_enumeration", True, lambda k, l, n: (k, l)),
    ],
)
def test_every_method_settles_near_ties_exactly(method, consecutive, blocks, missing):
    for matrix, k, l in cases.near_ties(36, missing, sizes=(3, 6)):
        check_to_the_last_bit(matrix, *blocks(k, l, matrix.shape[1]), method, consecutive)


def test_ternary_and_rescaling_settle_near_ties_exactly():
    matrix = [[0.1, 0.4], [0.4, 0.1], [0.7000000000000002] * 2]
    check_to_the_last_bit(matrix, 2, 1, "ternary")
    integers, c = coclust.rescale([[0.1, 0.4, 0.7000000000000002]], 0.3)
    assert (np.diff(integers) > c).tolist() == [[False, True]]


@pytest.mark.parametrize(
    ("pair", "allowed", "refused"),
    [
        ((0.1, 0.4), 0.3, 0.29999999999999993),
        ((0.1, 0.4), Decimal("0.3"), Decimal("0.29999999999999999999")),
        ((np.float32(1000.01), np.float32(1000.03)), 0.02, 0.019999999999999997),
        ((0.10000000000000002, 2 / 3), 0.5666666666666665, 0.5666666666666664),
        ((0, 2**53 + 1), Decimal(2**53 + 1), 2**53),
        ((-(2**52) - 1, 2**52), Fraction(2**53 + 1), float(2**53)),
        ((Decimal(0), Decimal("1.00000000000000000001")), Decimal("1.00000000000000000001"), 1),
        ((0, Fraction(1, 3)), Fraction(1, 3), Decimal("0.33333333333333333333")),
    ],
)
@pytest.mark.parametrize(
    "other", [None, np.nan, 7, 0.5, 1 / 3, 1e-300, -1e308, 10**30, np.float32(0.7), Fraction(1, 7)]
)
def test_whether_two_entries_conflict_depends_on_no_other(pair, allowed, refused, other):
    matrix = [list(pair), [other, other]]
    assert coclust.decide(matrix, 2, 1, allowed).status == "yes"
    assert coclust.decide(matrix, 2, 1, refused).status == "no"
    assert coclust.decide(matrix, 2, 1, coclust.solve(matrix, 2, 1).cost).status == "yes"


def test_a_long_value_changes_no_cost_and_no_bound():
    assert coclust.decide([[0.1, 0.4, 1 / 3]], 1, 1, 0.3).status == "yes"
    plain = datasets.uniform(40, 40, 1000) / 100
    spoilt = np.where(plain == 5, 5 + 1 / 3000, plain)
    seen = []
    assert coclust.solve(spoilt, 5, 5, callback=seen.append).cost == coclust.solve(plain, 5, 5).cost
    assert len({result.lower_bound for result in seen}) > 2
    assert all(result.lower_bound == round(result.lower_bound, 2) for result in seen)


def test_bounds_on_the_way_are_costs_that_can_occur():
    seen = []
    coclust.solve(datasets.uniform(40, 40, 100) * 7, 5, 5, callback=seen.append)
    assert len({result.lower_bound for result in seen}) > 2
    assert all(result.lower_bound % 7 == 0 for result in seen)


def test_an_open_bound_is_a_cost_that_can_occur():
    for matrix in (datasets.uniform(130, 130), datasets.uniform(60, 60, 1000) * 7):
        values = np.unique(matrix)
        bound = coclust.solve(matrix, 25, 25, time_limit=0.2).lower_bound
        partners = values.take(np.searchsorted(values, values + bound - 1e-12), mode="clip")
        gaps = {oracle.exact(b) - oracle.exact(a) for a, b in zip(values, partners, strict=True)}
        assert bound in map(float, gaps)
    assert coclust.decide([[0, 10, 25]], 1, 2, 3, "one_row_block").lower_bound == 10


@pytest.mark.parametrize(
    ("high", "cost"),
    [
        (Decimal("1.00000000000000000001"), 1.0000000000000002),
        (Decimal("0.99999999999999999999"), 1.0),
        (Decimal("0.3"), 0.3),
        (Fraction(1, 3), 1 / 3),
        (Decimal(2**53 + 1), 2**53 + 1),
        (Decimal(2**53), float(2**53)),
        (Fraction(10**400 + 1, 2), 10**400 // 2 + 1),
        (Fraction(1, 10**400), 5e-324),
        (7, 7),
    ],
)
def test_a_reported_cost_is_reachable_and_the_number_below_it_is_not(high, cost):
    matrix = [[0, high]]
    reported = coclust.solve(matrix, 1, 1).cost
    assert (reported, type(reported)) == (cost, type(cost))
    below = cost - 1 if isinstance(cost, int) else np.nextafter(cost, 0)
    assert [coclust.decide(matrix, 1, 1, c).status for c in (cost, below)] == ["yes", "no"]


@pytest.mark.parametrize("matrix", [cases.INTRO, [[0.1, 0.4]], [[0.1, 1 / 3]], [[-1e308, 1e308]]])
@pytest.mark.parametrize("huge", [Fraction(10**400), 10**400, Decimal("1e999999"), np.inf])
def test_c_may_be_any_size(matrix, huge):
    assert coclust.decide(matrix, 1, 1, huge).status == "yes"
    assert coclust.decide(matrix, 1, 1, Decimal("1e-999999")).status == "no"


def test_a_float_c_is_the_decimal_that_it_prints_as():
    assert coclust.decide([[0, 10**23]], 1, 1, 1e23).status == "yes"
    costs = coclust.frontier([[0.0, 0.1, 0.4]], 1, 3)
    for c in (0.1, Decimal("0.1"), Fraction(1, 10), np.float32(0.1), np.array(0.1)):
        assert costs.minimal_pairs(c) == [(1, 2)]
    assert costs.minimal_pairs(np.nan) == []


def test_floats_are_rounded_alike_where_their_range_overflows():
    for other in (0.5, -1.7e308):
        matrix = [[-0.1, 1e308], [other, other]]
        assert coclust.solve(matrix, 2, 1).cost == 1e308
        assert coclust.decide(matrix, 2, 1, 10**308).status == "yes"
    assert coclust.solve([[-1e308, 1e308]], 1, 1).cost == 2 * 10**308


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("without", [[], ["branching"]])
def test_values_near_the_largest_float_raise_no_warning(sign, without):
    steps = datasets.uniform(24, 24, 100)
    result = coclust.solve(sign * steps * 1.8e306, 4, 4, without=without)
    assert coclust.cost(steps, result.row_labels, result.column_labels) == (
        coclust.solve(steps, 4, 4).cost
    )


def test_the_input_is_left_as_it_was():
    matrix = np.random.default_rng(0).random((9, 9))
    matrix.flags.writeable = False
    assert coclust.solve(matrix, 3, 3).status == "optimal"


def test_booleans_masks_and_an_infinite_c():
    assert coclust.solve(np.eye(3, dtype=bool), 3, 3).cost == 0
    assert coclust.solve(np.ma.masked_equal([[1, 2, 99]], 99), 1, 1).cost == 1
    assert coclust.decide(cases.INTRO, 1, 1, np.inf).status == "yes"
