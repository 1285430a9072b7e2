"""The table of which rows *fit* together, which is to say that they do not conflict."""

from coclust.search.kernels.jit import kernel
from coclust.support.arrays import Array


@kernel
def find_fitting(begin: Array, end: Array, fits: Array, start: int, stop: int) -> int:
    """Fill these rows of `fits` up to the diagonal. The spans are given by column, and then row."""
    for row in range(start, stop):
        out = fits[row]
        for other in range(row + 1):
            out[other] = 1
        for column in range(len(begin)):
            begins, ends = begin[column], end[column]
            own_begin, own_end = begins[row], ends[row]
            for other in range(row):
                out[other] &= (begins[other] <= own_end) & (ends[other] >= own_begin)
    return 0


@kernel
def drop_dominated(fits: Array, leader: Array, scratch: Array, start: int, stop: int) -> int:
    """Let each of these rows lead the others that fit all that it fits. Returns the work.

    `leader` is below 0 for a row that is not yet dropped, and only those count.
    """
    work = 0
    for row in range(start, stop):
        count = 0
        for other in range(len(fits) if leader[row] < 0 else 0):
            scratch[count] = other
            count += (fits[row, other] > 0) & (leader[other] < 0)
        for place in range(count):
            other, tested = scratch[place], 0
            while tested < count and fits[other, scratch[tested]]:
                tested += 1
            if tested == count and other != row:
                leader[other] = row
            work += 8 + tested
    return work + (stop - start) * len(fits)
