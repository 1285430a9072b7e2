"""The stage that offers a least-squares co-clustering, for the dives to start from.

On a large noisy matrix the extremes say little about the blocks, while the means say much. The
columns are clustered by their leading singular directions, then rows and columns by their means.
"""

from collections.abc import Callable

import numpy as np

from coclust.base.problem import Problem
from coclust.methods.bounds import cut_anew
from coclust.methods.lazy.stage import Stage
from coclust.search import Context
from coclust.support.arrays import Array, Labels

_FEWEST_CELLS = 20_000  # on fewer, the means say no more than the extremes
_MOST_BLOCKS = 100  # a sample cannot tell more apart
_SAMPLE = 600  # points; Ward's clustering takes time quadratic in them
# Each of these buys a better start for more passes over the matrix or the sample.
_TRIES, _POWER_STEPS, _ROUNDS = 2, 2, 2
_PAUSE = 60  # passes; the stage counts so many after a start, to let the dives make use of it


def stage(context: Context, follow: Callable[[Labels, Labels], None] = lambda *_: None) -> Stage:
    """Try a few least-squares starts, on a matrix large enough for that to pay, and then end."""
    search, problem = context.search, context.search.problem
    if problem.low.size < _FEWEST_CELLS or max(problem.k, problem.l) > _MOST_BLOCKS:
        return
    if problem.low.dtype == object or not 1e-50 < problem.span < 1e50:  # its powers must be floats
        return
    pass_work = 2_000_000 + 2 * problem.low.size
    directions = context.random.normal(size=(problem.n, max(problem.k, problem.l) + 2))
    for _ in range(_TRIES):
        for _ in range(_POWER_STEPS):
            basis = np.linalg.qr(_times(problem, directions))[0]
            yield pass_work
            directions = _times(problem.T, basis)
            yield pass_work
        columns = _k_means(directions, problem.l, context.random)
        for _ in range(_ROUNDS):
            rows = _k_means(_means(problem, columns), problem.k, context.random)
            yield pass_work
            columns = _k_means(_means(problem.T, rows), problem.l, context.random)
            yield pass_work
        rows, columns = cut_anew(search, rows, columns)
        search.offer(rows, columns)
        follow(rows, columns)
        yield _PAUSE * pass_work
        directions = np.linalg.qr(directions)[0]


def _times(problem: Problem, weights: Array) -> Array:
    """The matrix, less the middle of its range, times the weights. A missing cell counts as 0."""
    product = problem.low @ weights
    if problem.has_missing:
        product = (product + problem.high @ weights) / 2
    return np.asarray(product - sum(problem.extremes) / 2 * weights.sum(axis=0))


def _means(problem: Problem, columns: Labels) -> Array:
    """Each row's mean in each column block."""
    member = np.eye(problem.l)[columns]
    return _times(problem, member / np.maximum(member.sum(axis=0), 1))


def _k_means(points: Array, count: int, random: np.random.Generator) -> Labels:
    """Fitted on a sample, from Ward's clustering, which does not merge groups that stand apart."""
    from scipy.cluster import hierarchy, vq

    if count == 1:
        return np.zeros(len(points), dtype=np.int64)
    sample = points[random.permutation(len(points))[:_SAMPLE]]
    labels = hierarchy.fcluster(hierarchy.ward(sample), count, "maxclust")
    centres = [sample[labels == block].mean(axis=0) for block in np.unique(labels)]
    return np.asarray(vq.vq(points, vq.kmeans(sample, np.array(centres))[0])[0], dtype=np.int64)
