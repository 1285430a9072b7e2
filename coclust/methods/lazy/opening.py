"""The stage that narrows the gap from both ends while that is easy. Most instances end here.

It is a binary search on the cost, except that it does not always ask about the middle. A question
is hard only near the optimum, so it tries to get there with as few near misses as it can. Its
*stride* is how far below the best cost it asks, as a share of the gap.
"""

from collections.abc import Generator

import numpy as np

from coclust.base.scale import Value
from coclust.methods.lazy import cliques
from coclust.methods.lazy.stage import Stage, aim, has_many_blocks, is_nearly_closed
from coclust.search import Brancher, Context, Core, question

# Dead ends before a restart, and before the question counts as hard. On a large matrix the later
# stages take long to set up, so there it may take more.
_FIRST_RUN, _HARD, _CELLS_PER_DEAD_END = 30, 480, 200
_MOST_WORK, _MOST_WORK_PER_CELL = 25_000_000, 12
_CLIQUE_STEPS = 200
_EASY = 100  # dead ends; an answer this cheap was far from the optimum
_LAST_STEP = 0.0  # just below the best cost: a "no" there ends the search
_CAUTIOUS_STRIDE = 1 / 8
_LONGEST_STRIDE = 0.8  # past a half, because an easy "no" is cheaper than an easy "yes"
_MOST_REFUTED = 3  # guesses in a row; after that the best solution is probably optimal


def stage(context: Context) -> Stage:
    """End at the first hard question, or when easy ones have taken long and left a wide gap."""
    most = _MOST_WORK + _MOST_WORK_PER_CELL * context.search.problem.low.size
    for work in _bisect(context):
        yield work
        if context.work > most and not is_nearly_closed(context.search):
            return


def _bisect(context: Context) -> Stage:
    search, problem = context.search, context.search.problem
    core, weight = Core.narrow(problem, context.ranking), np.ones(problem.m + problem.n)
    # Falling with the ranking, with a little noise so that seeds differ.
    falling = np.concatenate([np.linspace(1.0, 0.5, lines) for lines in core.shape])
    weight[core.lines] = falling + 0.05 * context.random.random(len(falling))
    brancher = Brancher(core, context.effort, weight)
    stride, refuted = _LAST_STEP if is_nearly_closed(search) else _LONGEST_STRIDE, 0
    while True:
        c = aim(search, stride)
        is_last_step = c == search.target
        is_possible, dead_ends = yield from _ask(context, brancher, c)
        if is_possible is None:
            return
        was_easy, refuted = dead_ends < _EASY, 0 if is_possible else refuted + 1
        if not is_possible:  # the bound rose: bisect on only while that is cheap
            stride = 1 / 2 if was_easy and refuted < _MOST_REFUTED else _LAST_STEP
        elif is_last_step:  # the best was not optimal after all, so guess again
            stride = 1 / 2 if was_easy else _CAUTIOUS_STRIDE
        else:  # a guess found a better solution: dare more
            stride = min(_LONGEST_STRIDE, 2 * stride)


def _ask(
    context: Context, brancher: Brancher, c: Value
) -> Generator[int, None, tuple[bool | None, int]]:
    """With many blocks, a question that one short run leaves open starts again from a clique."""
    problem = context.search.problem
    runs = _FIRST_RUN, _HARD + problem.low.size // _CELLS_PER_DEAD_END
    if has_many_blocks(problem) or has_many_blocks(problem.T):
        if (answer := (yield from question.ask(context, brancher, c, runs[:1])))[0] is not None:
            return answer
        brancher.first = yield from cliques.to_start_from(context, brancher.core, c, _CLIQUE_STEPS)
    return (yield from question.ask(context, brancher, c, runs))
