"""Which values may share a cluster at cost c, without listing the differences of Σ."""

import numpy as np

from coclust.arrays import Array
from coclust.scale import Value


def reach(ordered: Array, starts: Array, c: Value) -> Array:
    """For each start u, how many of the sorted values v pass the test ``v - u <= c``."""
    with np.errstate(over="ignore"):
        count: Array = np.searchsorted(ordered, starts + c, side="right")
    size = len(ordered)
    if size == 0:
        return count
    # u + c may round where v - u does not, so check the guess, and bisect where it is off.
    too_many = (count > 0) & (ordered[np.maximum(count - 1, 0)] - starts > c)
    too_few = (count < size) & (ordered[np.minimum(count, size - 1)] - starts <= c)
    off = np.flatnonzero(too_many | too_few)
    low, high = np.zeros(len(off), dtype=np.int64), np.full(len(off), size)
    while (low < high).any():
        middle = (low + high + 1) // 2
        passes = (low == high) | (ordered[middle - 1] - starts[off] <= c)
        low, high = np.where(passes, middle, low), np.where(passes, high, middle - 1)
    count[off] = low
    return count


def maximal_windows(alphabet: Array, c: Value) -> tuple[Array, Array]:
    """First and last index into Σ of each window [u, u + c] that lies in no other."""
    last = reach(alphabet, alphabet, c) - 1
    first = np.flatnonzero(np.diff(last, prepend=-1))
    return first, last[first]


def middle_difference(ordered: Array, refuted: Value, largest: Value) -> Value:
    """A difference of two values in (refuted, largest], or None if there is none.

    At least a quarter of all such differences lie on either side of it, so a search that splits
    there takes O(log |Σ|) steps.
    """
    begin, end = reach(ordered, ordered, refuted), reach(ordered, ordered, largest)
    starts = np.flatnonzero(end > begin)
    if len(starts) == 0:
        return None
    medians = ordered[(begin[starts] + end[starts] - 1) // 2] - ordered[starts]
    order = np.argsort(medians)
    weight = np.cumsum((end - begin)[starts][order])
    return medians[order[np.searchsorted(weight, weight[-1] / 2)]]


def can_cover(alphabet: Array, c: Value, windows: int) -> bool:
    """Whether this many windows can hold all of Σ, as the clusters of a solution do."""
    end, covered = reach(alphabet, alphabet, c), 0
    while covered < len(alphabet) and windows > 0:
        covered, windows = end[covered], windows - 1
    return bool(covered == len(alphabet))
