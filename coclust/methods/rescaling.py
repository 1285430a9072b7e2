"""Observation 2: any instance has an equivalent one on small integers, found in O(|Σ|²) time.

Σ is cut greedily into layers, each a window [u, u + c]. Values of one layer may share a cluster,
and values two layers apart may not. Layer t is placed at t·|Σ|, and each value gets an offset
below |Σ|, so that a value is within c' = |Σ| − 1 of one in the layer below exactly when its offset
is the smaller. The offsets come from one list, into which each value is inserted just before the
first value of the layer below that it may share a cluster with.
"""

from typing import Any

import numpy as np

from coclust.base.problem import Problem
from coclust.base.windows import reach
from coclust.support.arrays import Array


def rescale(matrix: Any, c: float) -> tuple[Array, int]:
    """An integer matrix and cost c' with the same co-clusterings of cost at most c.

    The new entries lie in {0, …, |Σ|²}, keep their order, and c' ≤ |Σ|. Missing cells stay NaN.
    """
    problem = Problem.of(matrix, 1, 1)
    size = len(problem.alphabet)
    end = reach(problem.scale, problem.alphabet, problem.alphabet, problem.limit(c))
    first_partner = np.searchsorted(end, np.arange(size), side="right").tolist()
    layer, by_offset, start, current = [0] * size, list[int](), 0, 0
    for value in range(size):
        if value >= end[start]:
            start, current = value, current + 1
        layer[value] = current
        partner = first_partner[value]
        by_offset.insert(by_offset.index(partner) if partner < start else value, value)
    integers = np.array(layer) * size + np.argsort(by_offset, kind="stable")
    low, high = problem.ranks()
    rescaled = integers[low]
    return (np.where(low == high, rescaled, np.nan) if problem.has_missing else rescaled), size - 1
