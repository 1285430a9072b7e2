"""Answering "is cost c possible?" in turns, and telling the search what was found.

These functions are generators. Each works for a short *turn*, yields how much work that was, and
so lets its caller give the next turn to something else. `yield from` gives the result.
"""

from collections.abc import Generator, Sequence

from coclust.base.scale import Value
from coclust.search.brancher import Brancher
from coclust.search.context import Context
from coclust.search.kernels.depth_first_state import EXHAUSTED, PAUSED
from coclust.search.tree import Tree, TreeTooLarge

# How many pairs of conflicting cells may bring their lines into the core at once: a few, and one
# more for so many of its lines. More takes fewer rounds, each on a larger core.
_NEW_PAIRS, _LINES_PER_NEW_PAIR = 4, 16


def ask(
    context: Context, brancher: Brancher, c: Value, runs: Sequence[int]
) -> Generator[int, None, tuple[bool | None, int]]:
    """Whether cost c is possible, or None if that is too hard to tell; and the dead ends it took.

    `runs` says after how many dead ends to restart, each time. A restart keeps the weights, so the
    lines that caused the most trouble come first in the next run.
    """
    dead_ends = 0
    while brancher.fits and dead_ends < sum(runs):
        for most in runs:
            brancher.restart(c)
            outcome = yield from run(context, brancher, most)
            brancher.weight[brancher.core.lines] = brancher.learnt_weights()
            dead_ends += brancher.dead_ends
            if outcome != PAUSED:
                break
        dead_ends += 1  # so that a core which only grows reaches the limit too
        if outcome == PAUSED:
            break
        if outcome == EXHAUSTED:
            return False, dead_ends
        if (yield from extend(context, brancher)):
            return True, dead_ends
    return None, dead_ends


def run(context: Context, brancher: Brancher, dead_ends: int) -> Generator[int, None, int]:
    """Search the core from its root, until it is settled or has had that many dead ends."""
    search, outcome = context.search, PAUSED
    tree = Tree() if context.effort.options.keep_proof else None
    while outcome == PAUSED and brancher.dead_ends < dead_ends and brancher.c >= search.lower:
        outcome = yield from take_turn(context, brancher, dead_ends, tree)
    if outcome == EXHAUSTED and _counts(context):
        search.refute(brancher.c, tree)
        yield 0  # the search may be finished
    return outcome


def take_turn(
    context: Context, brancher: Brancher, dead_ends: float, tree: Tree | None
) -> Generator[int, None, int]:
    """Go on for one turn, or until there were that many dead ends since the restart."""
    before = brancher.dead_ends
    outcome = brancher.advance(dead_ends, context.turn, tree)
    if tree is not None and tree.is_too_large and context.effort.needs_proof:
        raise TreeTooLarge
    if _counts(context):
        context.effort.stats.dead_ends += brancher.dead_ends - before
    yield brancher.take_work()
    return outcome


def extend(context: Context, brancher: Brancher) -> Generator[int, None, bool]:
    """After `FOUND`: whether that became a solution of the matrix. If not, the core has grown."""
    core, extension = brancher.core, context.extension
    most = _NEW_PAIRS + len(core.lines) // _LINES_PER_NEW_PAIR
    labels = brancher.labels()
    pairs = extension.extend(core.rows, core.columns, labels, brancher.c, most, core.is_blurred)
    if pairs is not None:
        with brancher.growing():
            core.add(pairs)
    yield extension.work
    return pairs is None


def _counts(context: Context) -> bool:
    """With branching switched off, it still runs as a heuristic, but must prove nothing."""
    return "branching" not in context.effort.options.without
