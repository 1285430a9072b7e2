"""The stage that raises the bound by a fractional cover of the hardest rows.

It takes the columns as ungrouped, so its bound holds for any ℓ.
"""

from collections.abc import Generator

import numpy as np

from coclust.base.scale import Value
from coclust.methods.lazy.side import Side
from coclust.methods.lazy.stage import Stage
from coclust.search import MOST_GRAPH_ROWS, Cover, Weights, find_clique, fitting
from coclust.support.arrays import Array

# The first pass takes so many rows for each block, and each later one so many times as many.
_FIRST_ROWS_PER_BLOCK = 3
_GROWTH_OF_ROWS = 1.5
# A cost gets so many rounds of the cover, and more if it is the only one. Once the cover has all
# rows, each pass allows more.
_FIRST_ROUNDS = 32
_FIRST_ROUNDS_AT_ONE_COST = 80
_GROWTH_OF_ROUNDS = 4
_MOST_ROUNDS = 2048
# A bisection aims this far up the costs that are left, since a success is quicker than a failure.
_STEP = 0.4
_CLIQUE_STEPS = 3000


def stage(side: Side) -> Stage:
    """Refute costs in passes with ever more rows and rounds, until more of those cannot help.

    The cover converges slowly if it has many easy rows, since very many sets of those fit together.
    It is slow near its limit too. So a cost that takes long is put off to the next pass, and lower
    ones are tried first.
    """
    gap = side.gap
    most_rows = min(side.problem.m, MOST_GRAPH_ROWS)
    size = min(_FIRST_ROWS_PER_BLOCK * (gap.highest.k + 1), most_rows)
    rounds = _FIRST_ROUNDS_AT_ONE_COST if gap.has_one_cost else _FIRST_ROUNDS
    hopeless = side.problem.scale.above(gap.highest.c)
    while rounds <= _MOST_ROUNDS:
        put_off = hopeless
        is_last = False
        while not is_last and gap.lowest.c < put_off:
            if not side.has_time_for(size):
                return
            c, is_last = _choose_cost(side, put_off, rounds)
            is_hopeless = yield from _cover(side, c, side.rank_rows()[:size], rounds)
            if is_hopeless and size == most_rows:
                hopeless = c
            if gap.lowest.c <= c:
                put_off = c

        if size < most_rows:
            size = min(int(size * _GROWTH_OF_ROWS), most_rows)
        elif put_off == hopeless:
            return
        else:
            rounds *= _GROWTH_OF_ROUNDS


def _choose_cost(side: Side, put_off: Value, rounds: int) -> tuple[Value, bool]:
    """Return the next cost of a bisection below `put_off`, and whether it ends the pass."""
    scale = side.problem.scale
    lowest = side.gap.lowest.c
    top = min(scale.below(put_off), side.gap.highest.c)
    # Floats could be halved for very long. A pass with more rounds goes on to smaller steps.
    if lowest >= scale.between(0, scale.above(top), 1 - 1 / (8 * rounds)):
        return top, True
    return scale.between(lowest, top, _STEP), False


def _cover(side: Side, c: Value, rows: Array, rounds: int) -> Generator[int, None, bool]:
    """Prove what these rows can at the cost c. Return whether more rounds are hopeless."""
    gap = side.gap
    random = side.worker.random
    if gap.has_one_cost:
        # Where blocks are large, a clique may show more than a cover finds in any fair time.
        spans = side.spans.of_rows(c, rows)
        clique, work = find_clique(spans, gap.highest.k + 1, _CLIQUE_STEPS, random)
        # The clique comes from a heuristic, and a false one would give a false bound.
        fits = yield from fitting(spans[:, clique])
        if np.count_nonzero(fits) > len(clique):
            raise RuntimeError("internal error: the rows of a clique do not all conflict")
        gap.prove(c, Weights(rows[clique], np.full(len(clique), Weights.MOST)))
        yield work

    graph = yield from side.build_graph_of(rows, c)
    cover = Cover(graph.fits, random)
    for done in range(rounds):
        yield from cover.improve()
        side.needed = rows[graph.rows[cover.proved.lines]]
        gap.prove(c, Weights(side.needed, cover.proved.weights))
        yield 0  # The search may be finished.
        if c < gap.lowest.c:
            break
        if c > gap.highest.c or (done > 2 and cover.is_within(gap.lowest.k)):
            return True
    return False
