"""The table of which rows *fit* together, which is to say that they do not conflict."""

from coclust.search.kernels.jit import helper, kernel
from coclust.search.kernels.spans import FROM, TO
from coclust.support.arrays import Array

# With more columns than the first number, most pairs are ruled out on a sample of the second.
_FEW_COLUMNS = 100
_SAMPLED_COLUMNS = 16
_PIECE = 64  # Columns that are compared at once, before a look at whether any of them conflicted.
_PRICE_OF_A_PAIR = 4  # A cell takes so many times as long in a pair as in a whole column.


@kernel
def find_fitting(
    by_column: Array, by_row: Array, is_low: Array, fits: Array, start: int, stop: int
) -> int:
    """Do half of the tests for these rows of `fits`, and return the work.

    Two rows conflict if a span of one ends before that of the other begins. This clears
    `fits[row, other]` if the one that ends is the row's, and never for two that fit. The spans are
    given in both layouts, and `is_low` marks those that end before some other in their column.
    """
    rows, columns = is_low.shape
    work = 0
    for row in range(start, stop):
        out = fits[row]
        low_cells = _count_ones(is_low[row])
        if columns > _FEW_COLUMNS and low_cells > 4 * _SAMPLED_COLUMNS:
            for sample in range(_SAMPLED_COLUMNS):
                _compare_both_ends(by_column, sample * columns // _SAMPLED_COLUMNS, row, out)
            work += _SAMPLED_COLUMNS * rows // 4
            if _PRICE_OF_A_PAIR * _count_ones(out) * columns < low_cells * rows:
                work += _compare_pairs(by_row, row, out)
                continue
        for column in range(columns):
            if is_low[row, column]:
                begins = by_column[FROM, column]
                own_end = by_row[TO, row, column]
                for other in range(rows):
                    out[other] &= begins[other] <= own_end
        work += columns + low_cells * (rows + 100) // 12
    return work


@helper
def _count_ones(flags: Array) -> int:
    count = 0
    for place in range(len(flags)):
        count += int(flags[place])
    return count


@helper
def _compare_both_ends(by_column: Array, column: int, row: int, out: Array) -> None:
    begins = by_column[FROM, column]
    ends = by_column[TO, column]
    own_begin = begins[row]
    own_end = ends[row]
    for other in range(len(out)):
        out[other] &= (begins[other] <= own_end) & (ends[other] >= own_begin)


@helper
def _compare_pairs(by_row: Array, row: int, out: Array) -> int:
    """Compare the row with each other that may still fit, up to the first conflict."""
    work = len(out)
    for other in range(len(out)):
        start = 0
        while out[other] and start < by_row.shape[2]:
            begins = by_row[FROM, other, start : start + _PIECE]
            own_ends = by_row[TO, row, start : start + _PIECE]
            conflicts = False
            for place in range(len(begins)):
                conflicts |= begins[place] > own_ends[place]
            out[other] = not conflicts
            start += _PIECE
            work += 15
    return work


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
