"""What sets each block apart."""

from collections.abc import Iterator

import numpy as np

from coclust.base.squares import block_sums
from coclust.support.arrays import Array, Labels

_MOST = 4
_LEAST_SHARE = 0.4  # of the block's largest difference


def traits(
    values: Array, labels: Labels, across: list[str]
) -> Iterator[tuple[list[str], list[str]]]:
    """For each block of rows, the columns in which it is furthest above and below the rest."""
    totals, counts = block_sums(values.T, labels, labels.max() + 1)
    with np.errstate(all="ignore"):
        others = (totals.sum(axis=1)[:, None] - totals) / (counts.sum(axis=1)[:, None] - counts)
        differences = np.nan_to_num(totals / counts - others, posinf=0, neginf=0).T
    noise = 1e-9 * np.abs(np.nan_to_num(others, posinf=0, neginf=0)).max()
    for difference in differences:
        least = max(_LEAST_SHARE * np.abs(difference).max(), noise)
        higher, lower = (
            [across[j] for j in np.argsort(-signed, kind="stable")[:_MOST] if signed[j] > least]
            for signed in (difference, -difference)
        )
        yield higher, lower
