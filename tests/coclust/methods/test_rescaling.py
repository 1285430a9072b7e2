import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import coclust
from tests import cases, oracle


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
