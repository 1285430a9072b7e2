"""Seeded random matrices.

Most are easy. A large uniform matrix has its whole range as the optimum, and a large planted one
falls to the first bounds. The hard ones are small and uniform, or planted with much noise.
"""

import numbers

import numpy as np

from coclust.support.arrays import Array, row_chunks
from coclust.support.memory import require_memory


def uniform(m: int, n: int, sigma: int | None = None, seed: int = 0) -> Array:
    """Independent entries from {0, …, sigma − 1}, or from [0, 1) if `sigma` is None."""
    check_sizes(m=m, n=n, sigma=1 if sigma is None else sigma)
    require_memory(8 * m * n, "the matrix")
    random = np.random.default_rng(seed)
    return random.random((m, n)) if sigma is None else random.integers(sigma, size=(m, n))


def planted(
    m: int,
    n: int,
    k: int,
    l: int,
    sigma: int | None = None,
    noise: float = 0.2,
    seed: int = 0,
    consecutive: bool = False,
    density: float = 1.0,
) -> Array:
    """A matrix with a hidden (k, ℓ)-co-clustering.

    Each cluster draws its entries uniformly from a random window that covers the share `noise` of
    the range. So the optimum is at most round(noise · (sigma − 1)), or `noise` if `sigma` is None
    and the entries are from [0, 1). Rows and columns are shuffled unless `consecutive`.

    With a `density` below 1, only that share of the entries is drawn. The others take their
    window's value nearest the middle of the range, so that comparing two rows tells little.
    """
    check_sizes(m=m, n=n, k=k, l=l, sigma=1 if sigma is None else sigma)
    _check_shares(noise=noise, density=density)
    require_memory(8 * m * n, "the matrix")
    random = np.random.default_rng(seed)
    rows, columns = _blocks(random, m, k, consecutive), _blocks(random, n, l, consecutive)
    matrix: Array
    start: Array
    if sigma is None:
        start, matrix = random.random((k, l)) * (1 - noise), random.random((m, n))
        matrix *= noise
        plain = np.clip(0.5, start, start + noise)
    else:
        width = round(noise * (sigma - 1))
        start = random.integers(sigma - width, size=(k, l))
        matrix = random.integers(width + 1, size=(m, n))
        plain = np.clip(sigma // 2, start, start + width)
    start, plain = start[:, columns], plain[:, columns]
    for chunk in row_chunks(m, n):
        matrix[chunk] += start[rows[chunk]]
        if density < 1:
            np.copyto(
                matrix[chunk],
                plain[rows[chunk]],
                where=random.random(matrix[chunk].shape) >= density,
            )
    return matrix


def points(m: int, n: int, dimensions: int = 3, seed: int = 0) -> Array:
    """Rows from a mixture of ten Gaussians in that many dimensions, with three decimals.

    Each column is the points' position along a random direction, so the table is smooth.
    """
    check_sizes(m=m, n=n, dimensions=dimensions)
    require_memory(8 * m * (n + 2 * dimensions), "the matrix")
    random = np.random.default_rng(seed)
    centres = 2 * random.normal(size=(10, dimensions))
    places = centres[random.integers(10, size=m)] + random.normal(size=(m, dimensions))
    directions = random.normal(size=(dimensions, n))
    return np.asarray((places @ (directions / np.linalg.norm(directions, axis=0))).round(3))


def distances(m: int, seed: int = 0) -> Array:
    """Return the distances between m random points in a square of side 1000, as whole numbers."""
    check_sizes(m=m)
    require_memory(24 * m * m, "the matrix")
    x, y = np.random.default_rng(seed).uniform(0, 1000, (2, m))
    return np.asarray(np.rint(np.hypot(x[:, None] - x, y[:, None] - y)), dtype=np.int64)


def graph(m: int, density: float = 0.5, seed: int = 0) -> Array:
    """Return an m × m matrix whose rows conflict at cost 1 exactly if a random graph joins them.

    An entry is 2 for an edge, 0 on the diagonal, and otherwise 1. `density` is the chance of each
    edge. With ℓ = m and c = 1, the blocks of the rows are the colours of the graph.
    """
    check_sizes(m=m)
    _check_shares(density=density)
    require_memory(24 * m * m, "the matrix")
    is_edge = np.triu(np.random.default_rng(seed).random((m, m)) < density, 1)
    matrix = np.where(is_edge | is_edge.T, 2, 1)
    np.fill_diagonal(matrix, 0)
    return matrix


def ratings(m: int, n: int, density: float = 0.1, seed: int = 0) -> Array:
    """Ratings from 1 to 5 by m users of n items. All but the share `density` are missing.

    A rating comes from the item's quality, from how it suits the user's tastes, and from chance.
    """
    check_sizes(m=m, n=n)
    _check_shares(density=density)
    require_memory(32 * m * n, "the matrix")
    random = np.random.default_rng(seed)
    suits = random.normal(size=(m, 3)) @ random.normal(size=(3, n)) / 2
    stars = np.rint(random.normal(3.5, 0.5, n) + suits + random.normal(0, 0.5, (m, n))).clip(1, 5)
    return np.where(random.random((m, n)) < density, stars, np.nan)


def _check_shares(**shares: float) -> None:
    for name, share in shares.items():
        if not (isinstance(share, numbers.Real) and 0 <= share <= 1):
            raise ValueError(f"{name} must be between 0 and 1, got {share!r}")


def _blocks(random: np.random.Generator, lines: int, blocks: int, consecutive: bool) -> Array:
    every_block = np.arange(min(lines, blocks))
    labels = np.concatenate([every_block, random.integers(blocks, size=lines - len(every_block))])
    return np.sort(labels) if consecutive else random.permutation(labels)


def check_sizes(**sizes: int) -> None:
    """Raise `ValueError`, naming the argument, unless each is an integer that is at least 1."""
    for name, size in sizes.items():
        if not isinstance(size, numbers.Integral) or size < 1:
            raise ValueError(f"{name} must be an integer that is at least 1, got {size!r}")
