"""Putting labels in the form that users get."""

import numpy as np

from coclust.support.arrays import Labels


def padded(labels: Labels, blocks: int) -> Labels:
    """A copy that uses exactly `blocks` blocks. Splitting a block never raises the cost."""
    sizes = np.bincount(labels)
    if len(sizes) == 1:  # This is what `numbered` gives, and every search starts from it.
        return np.arange(blocks - len(labels), blocks).clip(0)
    return labels.copy() if len(sizes) == blocks and sizes.all() else numbered(labels, blocks)


def numbered(labels: Labels, blocks: int) -> Labels:
    """Exactly `blocks` blocks, numbered by their first members.

    If some are lacking, the last lines that are not first in their block become blocks of their
    own, which also keeps consecutive blocks consecutive.
    """
    lines = np.arange(len(labels))
    first = np.full(labels.max() + 1, len(labels))
    np.minimum.at(first, labels, lines)
    leader = first[labels]
    followers = np.flatnonzero(leader != lines)
    lacking = blocks - (len(labels) - len(followers))
    if lacking < 0:
        raise RuntimeError(f"internal error: a solution has more than {blocks} blocks")
    split = followers[len(followers) - lacking :]
    leader[split] = split
    number: Labels = np.cumsum(leader == lines) - 1
    return number[leader]
