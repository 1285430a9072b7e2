"""Instances for the tests: the paper's figures, and strategies for small random ones."""

import numpy as np
from hypothesis import strategies as st

from coclust import datasets

INTRO = [[1, 3, 4, 1], [2, 2, 1, 3], [0, 4, 3, 0]]
BOX_COVER = [[0, 1, 2, 3, 5, 4, 5], [3, 1, 2, 4, 5, 0, 2]]
COLOURING_EDGES = [(1, 2), (1, 4), (0, 1), (0, 2), (0, 5), (3, 4), (3, 5), (2, 3), (4, 5)]
COLOURING = [[0 if v == a else 2 if v == b else 1 for v in range(6)] for a, b in COLOURING_EDGES]
DISCRETIZATION = [
    [0, 1, 2, 1, 1, 0, 1, 1],
    [1, 2, 1, 1, 1, 1, 2, 1],
    [0, 1, 1, 1, 1, 0, 1, 1],
    [1, 1, 1, 1, 2, 1, 1, 0],
    [0, 1, 0, 1, 1, 1, 1, 1],
]

alphabets = st.one_of(
    st.lists(st.integers(-6, 6), min_size=1, max_size=5, unique=True),
    st.lists(st.integers(-30, 30).map(lambda tenths: tenths / 10), min_size=2, max_size=5),
)


@st.composite
def instances(draw, alphabets=alphabets, largest=5, most_blocks=3, missing=False):
    """(matrix, k, l), with negative, decimal and constant entries, single and duplicate rows."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = [1, 2, *range(3, largest + 1), *range(3, largest + 1), largest]
    m, n = random.choice(sizes, 2).tolist()
    matrix = random.choice(draw(alphabets), (m, n))
    if random.random() < 0.2:
        matrix[-1] = matrix[0]
    if missing:
        matrix = np.where(random.random((m, n)) < random.choice([0.1, 0.3, 0.6]), np.nan, matrix)
        if random.random() < 0.3:
            matrix[random.integers(m)] = np.nan
    k, l = (int(random.integers(1, min(size, most_blocks) + 1)) for size in (m, n))
    return matrix.tolist(), k, l


def hard_instances(count, missing=0.0, seed=0):
    """Uniform matrices as large as brute force allows, where the first bounds rarely meet."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        m, n = random.integers(5, 8, 2)
        matrix = random.integers(random.choice([4, 9, 40]), size=(m, n)).astype(float)
        matrix[random.random((m, n)) < missing] = np.nan
        yield matrix, int(random.integers(2, 5)), int(random.integers(2, 5))


# Values whose plain float differences fall on the wrong side of one another.
NEAR_TIES = [
    [0.1, 0.4, 0.7, 1.0, 0.2, 0.5, 1 / 3],
    [step * 0.1 for step in range(9)],
    [step / 7 for step in range(-4, 5)],
    [1000.01, 1000.03, 1000.05, 1000.07, 1000.02, 1000 + 1 / 30],
    [1e9 + step / 3 for step in range(8)],
    [-1e-20, 0.0, 1e-17, 1.0, 1.0000000000000002, 2.0, -1.0],
    [0.1, 0.4, 0.7, 0.3, 0.6, 1 / 3, 9.969209968386869e36],
    [step * 5e-324 for step in (0, 1, 2, 3, 5, 8, 9, 10)],
    [0.0, 0.1, 1e307, 8e307, 9e307, 1.7e308, 1.7976931348623157e308],
]


def near_ties(count, missing=0.0, seed=0, sizes=(4, 7)):
    """Matrices on which only exact differences give the right optimum."""
    random = np.random.default_rng(seed)
    for number in range(count):
        matrix = random.choice(NEAR_TIES[number % len(NEAR_TIES)], random.integers(*sizes, 2))
        matrix[random.random(matrix.shape) < missing] = np.nan
        k, l = (int(random.integers(2, min(size, 4) + 1)) for size in matrix.shape)
        yield matrix * random.choice([1, -1]), k, l


def near_planted(random, m, n, k, l, values):
    """Planted with a few cells spoilt, so that answers fall on both sides of each cost."""
    noise = random.choice([0, 0.3, 0.5, 0.7])
    ranks = datasets.planted(m, n, k, l, len(values), noise, random.integers(2**32))
    for _ in range(random.integers(4)):
        ranks[random.integers(m), random.integers(n)] = random.integers(len(values))
    return np.array(values)[ranks]


FIVE_CYCLE = np.roll(np.eye(5, dtype=bool), 1, axis=0) | np.roll(np.eye(5, dtype=bool), 1, axis=1)


def with_conflicts(conflicts):
    """A matrix whose rows conflict at cost 1 exactly where this table says, in a column each."""
    pairs = np.argwhere(np.triu(conflicts))
    matrix = np.ones((len(conflicts), max(len(pairs), 1)))
    matrix[pairs.T, np.arange(len(pairs))] = [[0], [2]]
    return matrix
