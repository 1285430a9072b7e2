"""Matrices on which the paper's algorithms have to do all their work.

An algorithm stops at the first solution, so all of these are no-instances. Ours also have shortcuts
to a "no", which the matrices are built to avoid.
"""

import numpy as np

from coclust.datasets.synthetic import check_sizes, uniform
from coclust.reductions import from_box_cover
from coclust.support.arrays import Array
from coclust.support.memory import require_memory

_RING = np.array([(0, 1), (2, 0), (4, 2), (2, 4), (0, 3)])
_SQUARES_PER_RING = 3
_SPACING = 7  # A ring is 4 wide, so no square of side 2 reaches from one to the next.


def every_case(m: int, n: int, sigma: int | None = None, seed: int = 0) -> Array:
    """Return a matrix on which k = 2 cannot reach cost 1, however many column blocks there are.

    Most columns are random over 0, 1 and 2. Each of them suggests another row partition to the
    second case of Theorem 12, and fits some boundaries of the third. Every value from 3 to
    sigma − 1 fills a column of its own, which gives the first case a block to try.
    """
    if sigma is None:
        sigma = 3
    check_sizes(m=m, n=n, sigma=sigma)
    if m < 3 or not 3 <= sigma <= n:
        raise ValueError(f"it needs m ≥ 3 and 3 ≤ sigma ≤ n; got m = {m}, sigma = {sigma}, n = {n}")
    # A column with many 0s and many 2s would fit no boundary at any height of the row blocks.
    matrix = np.array([0, 1, 1, 1, 1, 2])[uniform(m, n, 6, seed)]
    # Every two of these three rows conflict, so that the answer is "no" for any seed.
    matrix[:3, :3] = [[0, 2, 1], [2, 0, 1], [0, 0, 1]]
    matrix[:, 3:sigma] = np.arange(3, sigma)
    return matrix


def near_misses(m: int, n: int, sigma: int | None, c: float | None, seed: int = 0) -> Array:
    """Return a matrix on which k = ℓ = 2 cannot reach cost c, but nearly can with most boundaries.

    `two_by_two` rules out many boundaries at once if they fail even with one wide window in place
    of theirs. It also tries samples of the matrix first. Here a window that is wider by 1 would do,
    wherever it starts, and a sample is unlikely to hold the few cells that matter. So the algorithm
    has to try over (sigma / 2)² boundaries on the whole matrix, as Theorem 9 does. With three
    values and c = 1, more column blocks do not help, so the matrix also suits Theorem 11.

    With h = (sigma − 1) / 2, the values are 0 to h − 1, c, and c + 1 to c + h. The value c fits
    every window, and fills most of the matrix.
    """
    if sigma is None or c is None:
        raise ValueError("it needs values for sigma and c, such as sigma=5 c=2")
    if not float(c).is_integer():
        raise ValueError(f"c must be a whole number, got {c}")
    c = int(c)  # A table of runs holds every cost as a float.
    check_sizes(m=m, n=n, sigma=sigma, c=c)
    most = min(m // 2, n // 2, 2 * c + 1)
    if sigma % 2 == 0 or not 3 <= sigma <= most:
        raise ValueError(
            f"sigma must be odd, at least 3, and at most m / 2, n / 2 and 2c + 1; got {sigma}"
        )
    require_memory(8 * m * n, "the matrix")
    random = np.random.default_rng(seed)
    row_order = random.permutation(m)
    column_order = random.permutation(n)
    half = sigma // 2
    highest_low = half - 1
    lowest_high = c + 1
    matrix = np.full((m, n), c, dtype=np.int64)

    # Two patches of the extreme values give every formula a number of clauses in proportion to mn.
    # They share no row or column, so they fit any boundary.
    matrix[np.ix_(row_order[0::4], column_order[0::4])] = 0
    matrix[np.ix_(row_order[2::4], column_order[2::4])] = c + half
    rows = iter(row_order[1::2])
    left, right, *columns = column_order[1::2]

    # The first row puts the lowest and the highest window in the first row block. The next two rows
    # fit only the second row block, and leave its left window to start at 1 to h − 1.
    matrix[next(rows), [left, right]] = 0, c + half
    matrix[next(rows), [left, right]] = lowest_high, highest_low
    matrix[next(rows), [left, right]] = highest_low, highest_low

    # Two rows rule out each of those starts. The first has a value just below the window, so it
    # must go in the first row block, which draws `column` to the left. The second row then has a
    # value there that is just above the window.
    for start, column in zip(range(1, half), columns, strict=False):
        matrix[next(rows), [left, column]] = start - 1, highest_low
        matrix[next(rows), column] = start + c + 1
    return matrix


def rings(squares: int, seed: int = 0) -> Array:
    """Return points, as Theorem 5's two rows, that so many squares of side 2 just fail to cover.

    The points form rings of five, in which only neighbours fit in one square. A ring needs three
    squares, but counting points that are far apart shows a need for only two. So a search that does
    not treat the rings separately tries every way to share out the squares.
    """
    check_sizes(squares=squares)
    ring_count, lone_points = divmod(squares + 1, _SQUARES_PER_RING)
    shapes = [_RING] * ring_count + [_RING[:1]] * lone_points
    placed = [shape + np.array([place * _SPACING, 0]) for place, shape in enumerate(shapes)]
    points = np.random.default_rng(seed).permutation(np.concatenate(placed))
    return from_box_cover(points, squares).matrix
