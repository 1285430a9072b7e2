import numpy as np
import pytest
from scipy.stats import zscore

import coclust

NAN = np.nan


def test_the_steps_and_their_order():
    values = np.random.default_rng(0).integers(900, size=(20, 5))
    matrix = coclust.Matrix(values, column_names=tuple("abcde"), reading="read")
    for side, axis in (("columns", 0), ("rows", 1)):
        found = coclust.prepare(matrix, log=True, log_offset=1, standardize=side, clip="2%")
        scores = zscore(np.log2(values + 1), axis).round(4)
        assert np.allclose(found.values, scores.clip(*np.sort(scores, None)[[2, -3]]), atol=1e-12)
        assert found.column_names == matrix.column_names
        assert found.reading.startswith(f"read; log2(x + 1); {side} standardised; 4 of 100 entries")
    assert coclust.prepare(matrix) is matrix


def test_missing_constant_and_huge_values():
    found = coclust.prepare(
        [[0.1, NAN, 1e308], [0.1, NAN, NAN], [0.1, NAN, -1e308]], standardize="columns"
    )
    assert np.array_equal(found.values, [[0, NAN, 1], [0, NAN, NAN], [0, NAN, -1]], equal_nan=True)
    wide = [[2**70 + j for j in range(4)] + [None]]
    assert coclust.prepare(wide, clip=0.25).values.tolist() == [
        [2**70 + j for j in (1, 1, 2, 2)] + [None]
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"log": True}, "row 2, column 1 is 0; add 1 first with log_offset"),
        ({"log": "no"}, "log must be True or False"),
        ({"log_offset": 1}, "needs the logarithm"),
        ({"standardize": "both"}, "'rows', 'columns' or None"),
        ({"clip": 0.5}, "below 50%"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        coclust.prepare([[1, 2], [0, 3]], **options)


def test_clipping_never_erases_the_matrix():
    with pytest.raises(ValueError, match="would make every entry 0"):
        coclust.prepare(np.eye(200), clip="1%")
