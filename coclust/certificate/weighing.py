"""Checking a cover witness: that no set of lines without a conflict is too heavy.

The witness gives some rows a weight each. In a grouping that costs less than the bound, no two rows
of a block conflict. If no such set weighs more than `most`, then k blocks hold at most k × `most`.
So if the rows weigh more than that in all, there is no such grouping. The same goes for columns.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from coclust.certificate.document import COVER_STEPS
from coclust.certificate.replay import cell_limits
from coclust.errors import InvalidCertificate


def has_heavier_set(
    ranks: np.ndarray[Any, Any],
    conflict: Callable[[int, int], bool],
    weights: list[int],
    most: int,
    most_steps: int = COVER_STEPS,
) -> bool:
    """Whether some rows of `ranks` have no conflict, and weigh more than `most` together.

    The first two arguments are as for `replay.cases_left`. A set of rows is an integer, with a bit
    for each. A task is the weight of the rows taken so far, and the rows that may still join them.
    """
    high, limit = np.moveaxis(cell_limits(ranks, conflict), -1, 0).copy()
    fitting = []
    for row in range(len(ranks)):
        fits = ((high <= limit[row]) & (high[row] <= limit)).all(axis=1)
        fitting.append(int.from_bytes(np.packbits(fits, bitorder="little").tobytes(), "little"))
    # Each set is met once, from the last of its rows.
    tasks = [(weight, fitting[row] & ((1 << row) - 1)) for row, weight in enumerate(weights)]
    steps = 0
    while tasks:
        weight, candidates = tasks.pop()
        if weight > most:
            return True
        steps += 1 + candidates.bit_count()
        if steps > most_steps:
            raise InvalidCertificate(
                f"the witness is too large to check in {most_steps:,} steps; "
                f"to go on for longer, say --cover-steps {10 * most_steps}"
            )
        # Split the candidates into classes whose rows all conflict. A set has at most one row of
        # each, so the heaviest of each class so far bound what any set of the rows so far weighs.
        so_far, bound = 0, weight
        while candidates:
            may_join, heaviest = candidates, 0
            while may_join:
                row = may_join.bit_length() - 1
                heaviest = max(heaviest, weights[row])
                if bound + heaviest > most:  # the sets in which this is the last row to be met
                    tasks.append((weight + weights[row], so_far & fitting[row]))
                so_far, candidates = so_far | 1 << row, candidates ^ 1 << row
                may_join &= candidates & ~fitting[row]
            bound += heaviest
    return False
