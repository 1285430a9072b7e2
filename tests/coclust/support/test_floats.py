"""The rule for subtracting floats, and each shortcut to it, against exact fractions."""

from itertools import product

import numpy as np
import pytest

from coclust.base.units import scaled
from coclust.base.windows import (
    can_cover,
    maximal_windows,
    middle_difference,
    next_difference,
    reach,
)
from coclust.support import floats
from tests import cases
from tests.oracle import exact

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RANDOM = np.random.default_rng(0)
ALPHABETS = [
    *cases.NEAR_TIES,
    *([-value for value in values] for values in cases.NEAR_TIES),
    RANDOM.normal(size=12).tolist(),
    (RANDOM.random(12) * 10.0 ** RANDOM.integers(-30, 30, 12)).tolist(),
    [-8.9e307, -1 / 3, 8.9e307],
    [0.0, 1, 2, 5, 6, 9],
    [-0.3, 0.1, 0.4, 0.7],
]


def rounded(high, low):
    return float(exact(high) - exact(low))


def test_differences_are_exact_and_plain_subtraction_is_within_the_slack():
    digits, exponents = RANDOM.integers(1, 18, 6000), RANDOM.integers(-26, 19, 3000).repeat(2)
    exponents[::5] -= RANDOM.integers(9, size=1200)
    values = [
        float(f"{RANDOM.uniform(-10, 10):.{d - 1}f}e{e}")
        for d, e in zip(digits, exponents, strict=True)
    ]
    pairs = [*zip(values[::2], values[1::2], strict=True)]
    pairs += [pair for alphabet in ALPHABETS for pair in product(alphabet, repeat=2)]
    high, low = np.array(pairs).T
    expected = np.array([rounded(*pair) for pair in pairs])
    assert floats.differences(high, low).tolist() == expected.tolist()
    assert floats.differences(high[:3], low[:3]).tolist() == expected[:3].tolist()
    assert (np.abs(high - low - expected) <= floats.slack(high, low) / 2).all()


def test_different_floats_never_have_the_difference_zero():
    tiny = np.arange(500) * 5e-324
    assert 0 in map(rounded, tiny[1:], tiny[:-1])
    assert set(floats.differences(tiny[1:], tiny[:-1])) == {5e-324}
    assert set(floats.differences(tiny[:-1], tiny[1:])) == {-5e-324}


def test_a_difference_is_rounded_once():
    # Half-way between two floats, but for a digit 300 places further down.
    assert floats.difference(1e23, -1e-300) == 1.0000000000000001e23
    assert floats.difference(1e23, 1e-300) == 1e23


@pytest.mark.parametrize(
    "narrow",
    [
        np.arange(2**16, dtype=np.uint16).view(np.float16),
        RANDOM.integers(2**32, size=100_000, dtype=np.uint32).view(np.float32),
        RANDOM.normal(size=100_000).astype(np.float32),
        np.arange(-50_000, 50_000, dtype=np.float32) / np.float32(100),
        np.float32(2.0 ** np.arange(-149, 128)),
        np.float32(2**21 + np.arange(1000) / 4),
    ],
)
def test_narrow_floats_are_widened_to_what_they_print_as(narrow):
    narrow = narrow[np.isfinite(narrow)]
    printed = [float(str(value)) for value in narrow]
    assert floats.widened(narrow[:, None]).ravel().tolist() == printed


@pytest.fixture(params=ALPHABETS, ids=lambda values: f"{values[1]:.3g}..{values[-1]:.3g}")
def alphabet(request):
    """Its scale, its sorted values in internal units, their true differences, and costs to try."""
    given = sorted(request.param)
    (values,), scale = scaled(np.array([given]))
    if scale.units_per_one is None:
        table = np.array([[rounded(v, u) for v in given] for u in given])
    else:
        table = values - values[:, None]
    return scale, values, table, {c for d in table[table >= 0] for c in (d, scale.below(d))}


def test_exceeds_and_gaps(alphabet):
    scale, values, table, costs = alphabet
    high, low = np.broadcast_arrays(values, values[:, None])
    for c in costs:
        assert (scale.exceeds(values, values[:, None], c) == (table > c)).all()
        assert scale.exceeds(float(values[-1]), float(values[1]), c) == (table[1, -1] > c)
    pairs = np.array(list(product(range(table.size), repeat=2)))
    widest = scale.gaps(high.ravel()[pairs], low.ravel()[pairs]).max(axis=1)
    assert (widest == table.ravel()[pairs].max(axis=1)).all()
    assert np.frompyfunc(scale.difference, 2, 1)(high, low).tolist() == table.tolist()


def test_reach_and_the_next_difference(alphabet):
    scale, values, table, costs = alphabet
    for c in costs:
        assert reach(scale, values, values, c).tolist() == (table <= c).sum(axis=1).tolist()
        assert reach(scale, values[:0], values, c).tolist() == [0] * len(values)
        if c < table.max():
            assert next_difference(scale, values, c) == table[table > c].min()


def test_the_middle_difference_is_one_and_leaves_a_quarter_on_each_side(alphabet):
    scale, values, table, costs = alphabet
    for refuted, largest in zip(sorted(costs), sorted(costs)[::-1], strict=True):
        inside = table[(table > refuted) & (table <= largest)]
        middle = middle_difference(scale, values, refuted, largest)
        assert middle in (inside.tolist() or [None])
        if len(inside):
            assert 4 * (inside - scale.noise <= middle).sum() >= len(inside)
            assert 4 * (inside >= middle - scale.noise).sum() >= len(inside)


def test_only_maximal_windows_are_listed_and_counted():
    (values,), scale = scaled(np.array([[0, 1, 2, 5, 6, 9]]))
    first, last = maximal_windows(scale, values, 2)
    assert list(zip(first, last, strict=True)) == [(0, 2), (3, 4), (5, 5)]
    assert [can_cover(scale, values, 2, count) for count in range(5)] == [False] * 3 + [True] * 2
    assert not can_cover(scale, values, 0, 5)


def test_ordinary_float32_need_no_printing():
    narrow = np.float32([0.1, -1000.03, 1 / 3, 2e-5, 8e6])
    assert floats._shortest_decimals(narrow).tolist() == [0.1, -1000.03, 0.33333334, 2e-5, 8e6]


def test_a_cost_between_two_others():
    whole, real = (scaled(np.array([[0, value]]))[1] for value in (1, 1 / 3))
    assert [whole.between(10, 110, share) for share in (0, 0.25, 1)] == [10, 35, 110]
    assert [real.between(0.5, 2.5, share) for share in (0, 0.25, 1)] == [0.5, 1, 2.5]
    assert real.between(0.2, 0.9, 1) == 0.9 != 0.2 + (0.9 - 0.2)
