"""The conflict test as the integer kernels see it.

For a fixed c each cell is a span [FROM, TO] of integers, and two cells conflict exactly when one
span begins after the other ends. The span of a value v stands for [v, v + c]: the upper ends that
an interval of width c may have and still hold v. A set of cells may share a cluster when the latest
FROM is not after the earliest TO.
"""

from coclust.search.kernels.jit import helper
from coclust.support.arrays import Array

FROM, TO = 0, 1


@helper
def find_conflicts(begin: Array, end: Array, line: int, width: int, out: Array) -> None:
    """Mark the lines, stored flat and `width` long, that conflict with `line` somewhere."""
    own_begin, own_end = begin[line * width :], end[line * width :]
    for other in range(len(out)):
        other_begin, other_end = begin[other * width :], end[other * width :]
        found = False
        for j in range(width):
            found |= (own_begin[j] > other_end[j]) | (own_end[j] < other_begin[j])
        out[other] = found
