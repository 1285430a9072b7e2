"""Which values may share a cluster at cost c, without listing the differences of Σ."""

import numpy as np

from coclust.base.scale import Scale, Value
from coclust.support import floats
from coclust.support.arrays import Array

_LARGEST = np.finfo(np.float64).max


def reach(scale: Scale, ordered: Array, starts: Array, c: Value) -> Array:
    """For each start u, how many of the sorted values v pass the test ``v - u <= c``."""
    if len(ordered) == 0:
        return np.zeros(len(starts), dtype=np.intp)
    if not scale.noise:
        return np.asarray(np.searchsorted(ordered, starts + c, side="right"))
    with np.errstate(over="ignore"):
        # Floats round, so the count is only known to lie between these two.
        edge = starts + c
        slack = 2 * floats.slack(starts, np.asarray(c, dtype=np.float64))
        low: Array = np.searchsorted(ordered, np.minimum(edge, _LARGEST) - slack)
        unsure = np.flatnonzero(ordered.take(low, mode="clip") <= edge + slack)
        high = np.searchsorted(ordered, edge[unsure] + slack[unsure], side="right")
    while (is_open := low[unsure] < high).any():
        unsure, high = unsure[is_open], high[is_open]
        middle = (low[unsure] + high) // 2
        fails = scale.exceeds(ordered[middle], starts[unsure], c)
        low[unsure], high = np.where(fails, low[unsure], middle + 1), np.where(fails, middle, high)
    return low


def maximal_windows(scale: Scale, alphabet: Array, c: Value) -> tuple[Array, Array]:
    """First and last index into Σ of each window [u, u + c] that lies in no other."""
    last = reach(scale, alphabet, alphabet, c) - 1
    first = np.flatnonzero(np.diff(last, prepend=-1))
    return first, last[first]


def middle_difference(scale: Scale, ordered: Array, refuted: Value, largest: Value) -> Value:
    """A difference of two values in (refuted, largest], or None if there is none.

    At least a quarter of all such differences lie on either side of it, so a search that splits
    there takes O(log |Σ|) steps.
    """
    begin, end = reach(scale, ordered, ordered, refuted), reach(scale, ordered, ordered, largest)
    starts = np.flatnonzero(end > begin)
    if len(starts) == 0:
        return None
    medians = (begin[starts] + end[starts] - 1) // 2
    order = np.argsort(ordered[medians] - ordered[starts], kind="stable")
    weight = np.cumsum((end - begin)[starts][order])
    middle = order[np.searchsorted(weight, weight[-1] / 2)]
    return scale.difference(ordered[medians[middle]], ordered[starts[middle]])


def next_difference(scale: Scale, ordered: Array, c: Value) -> Value:
    """The least difference of two sorted values that is more than c, which their range is."""
    beyond = reach(scale, ordered, ordered, c)
    has_partner = beyond < len(ordered)
    return -scale.gaps(ordered[has_partner], ordered[beyond[has_partner]]).max()


def previous_difference(scale: Scale, ordered: Array, c: Value) -> Value:
    """Return the greatest difference of two sorted values that is less than c, for c above 0."""
    furthest = reach(scale, ordered, ordered, scale.below(c)) - 1
    return scale.gaps(ordered[furthest], ordered).max()


def can_cover(scale: Scale, alphabet: Array, c: Value, windows: int) -> bool:
    """Whether this many windows can hold all of Σ, as the clusters of a solution do."""
    end, covered = reach(scale, alphabet, alphabet, c), 0
    while covered < len(alphabet) and windows > 0:
        covered, windows = end[covered], windows - 1
    return bool(covered == len(alphabet))
