"""Putting labels in the form that users get."""

import numpy as np

from coclust.arrays import Labels


def finished_labels(labels: Labels, blocks: int) -> Labels:
    """Use exactly `blocks` blocks, numbered by first member.

    Splitting a block never raises the cost. The last lines that are not first in their block
    become blocks of their own, which also keeps consecutive blocks consecutive.
    """
    size = len(labels)
    first = np.full(labels.max() + 1, size)
    np.minimum.at(first, labels, np.arange(size))
    leader = first[labels]
    followers = np.flatnonzero(leader != np.arange(size))
    lacking = blocks - (size - len(followers))
    if lacking < 0:
        raise RuntimeError(f"internal error: a solution has more than {blocks} blocks")
    split = followers[len(followers) - lacking :]
    leader[split] = split
    number: Labels = np.cumsum(leader == np.arange(size)) - 1
    return number[leader]
