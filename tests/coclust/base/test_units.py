"""Which internal form each kind of matrix takes. The quick forms must be taken when they can."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from coclust.base.scale import Entries
from coclust.base.units import scaled
from coclust.support import floats


def objects(*cells):
    return np.array([cells], dtype=object)


@pytest.mark.parametrize(
    ("values", "internal", "dtype", "unit", "entries"),
    [
        (np.array([[-3, 2**52 - 1]]), [-3, 2**52 - 1], float, 1, Entries.INTEGERS),
        (np.array([[-3, 2**52]]), [0, 2**52 + 3], float, 1, Entries.INTEGERS),
        (np.array([[-(2**60) - 1, -(2**60)]]), [0, 1], float, 1, Entries.INTEGERS),
        (np.array([[5, 2**53 + 5]]), [0, 2**53], object, 1, Entries.INTEGERS),
        (objects(2**70, 2**70 + 1, None), [0, 1, None], float, 1, Entries.INTEGERS),
        (objects(5, 2**53 + 5), [0, 2**53], object, 1, Entries.INTEGERS),
        (objects(None, np.nan), [None, None], float, 1, Entries.INTEGERS),
        (objects(np.True_, 3), [0, 2], float, 1, Entries.INTEGERS),
        (objects(Decimal("0.5"), Fraction(4, 3)), [0, 5], float, 6, Entries.FRACTIONS),
        (objects(0.5, Fraction(4, 3)), [0, 5], float, 6, Entries.MIXED),
        (np.array([[0.25, -1.5, np.nan]]), [25, -150, None], float, 100, Entries.FLOATS),
        (np.array([[0.5, -1e14]]), [5, -1e15], float, 10, Entries.FLOATS),
        (np.array([[0.5, -2e14]]), [0.5, -2e14], float, None, Entries.FLOATS),
        (np.array([[0.1] * 70 + [0.25]]), [10] * 70 + [25], float, 100, Entries.FLOATS),
        (np.array([[np.nan]]), [None], float, 1, Entries.FLOATS),
        (np.array([[-1e308, 1e308]]), [0, 2 * 10**308], object, 1, Entries.FLOATS),
    ],
)
def test_the_internal_form(values, internal, dtype, unit, entries):
    found, scale = scaled(values)
    assert scale.entries is entries
    assert [cell if cell == cell else None for cell in found[0].tolist()] == internal
    assert (found.dtype, scale.units_per_one, scale.noise > 0) == (dtype, unit, unit is None)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("7", "is not a number: '7'"), (np.inf, "is infinite: inf"), (-np.inf, "is infinite: -inf")],
)
def test_a_bad_cell_is_named(cell, message):
    for dtype in (object, object if isinstance(cell, str) else np.float32):
        with pytest.raises(ValueError, match="the cell in") as caught:
            scaled(np.array([[1, 2], [3, 4], [5, cell]], dtype=dtype))
        assert str(caught.value) == f"the cell in row 2, column 1 (counted from 0) {message}"


def test_other_types_are_refused():
    with pytest.raises(ValueError, match="must hold real numbers, got dtype complex128"):
        scaled(np.array([[1j]]))


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (-9.769313486231682e306, 1.699999999999999e308),
        (-9.769313486231607e306, 1.6999999999999997e308),
    ],
)
def test_a_range_that_overflows_only_as_decimals_or_only_in_binary_is_exact(low, high):
    assert (high - low == np.inf) != (floats.difference(high, low) == np.inf)
    assert scaled(np.array([[low, high]]))[0].dtype == object


def test_floats_of_either_byte_order_reach_the_kernels_as_native_ones():
    assert scaled(np.array([[0.1, 1 / 3]], dtype=">f8"))[0].dtype == np.float64
