"""The stage that raises the bound: one worker's part in the proofs of the `Ladder`.

A proof is one long search, with no restarts once it is under way. When the core grows or the cost
falls, it goes on from where it was, since a branch that has failed would fail again.
"""

import math
import time
from collections.abc import Generator

import numpy as np

from coclust.methods.lazy import cliques
from coclust.methods.lazy.ladder import Ladder, Proof
from coclust.methods.lazy.stage import Stage
from coclust.search import (
    EXHAUSTED,
    FOUND,
    PAUSED,
    Branch,
    Brancher,
    Conflicts,
    Context,
    Core,
    Tree,
    question,
)

_FIRST_LINES = 512  # more lines make a proof shorter, and each of its steps slower
# The top of the tree decides its size, so short trials first learn the weights. They double in
# length, up to a share of the proof's budget, and each passes on half of its weights.
_TRIALS, _TRIALS_SHARE = tuple(10 << trial for trial in range(8)), 0.02
_DEAD_ENDS_FOR_GROWING = 200  # about as much work as extending a solution of the core
_CLIQUE_STEPS = 1000
_IDLE_SECONDS, _IDLE_WORK = 1e-4, 200_000


def stage(context: Context, ladder: Ladder, conflicts: Conflicts) -> Stage:
    """Search branches for as long as the core is small enough."""
    problem = context.search.problem
    core = Core.narrow(problem, conflicts.ranking)
    brancher = Brancher(core, context.effort, np.ones(problem.m + problem.n))
    while brancher.fits and not context.search.finished:
        if (taken := ladder.take()) is None:
            time.sleep(_IDLE_SECONDS)
            yield _IDLE_WORK
            continue
        proof, branch = taken
        trials = [n for n in _TRIALS if branch is None and n <= _TRIALS_SHARE * proof.budget]
        branch = _root(context, core, conflicts) if branch is None else branch
        core.add_lines(branch.lines)
        rest: Branch | None = branch
        if brancher.fits:
            if not len(branch.steps):
                brancher.first = yield from cliques.to_start_from(
                    context, core, proof.c, _CLIQUE_STEPS
                )
            brancher.resume(proof.c, branch)
            outcome = yield from _search(context, brancher, ladder, proof, trials)
            rest = None if outcome == EXHAUSTED else brancher.rest()
            if outcome == FOUND:
                yield from question.extend(context, brancher)
        ladder.hand_back(proof, rest)
        yield 0  # the search may be finished


def _root(context: Context, core: Core, conflicts: Conflicts) -> Branch:
    """The whole tree, with the lines weighted by their conflicts."""
    core.add_best(conflicts.ranking, _FIRST_LINES)
    weight = conflicts.weights(core.rows, core.columns)
    weight *= 1 + 0.05 * context.random.random(len(weight))  # so that seeds differ
    return Branch.root(core.lines, weight)


def _search(
    context: Context, brancher: Brancher, ladder: Ladder, proof: Proof, trials: list[int]
) -> Generator[int, None, int]:
    """Until the branch is settled, or the ladder has turned to another cost."""
    while True:
        before, most = brancher.dead_ends, trials[0] if trials else math.inf
        outcome = yield from question.take_turn(context, brancher, most, proof.tree)
        spent = brancher.dead_ends - before + (_DEAD_ENDS_FOR_GROWING if outcome == FOUND else 0)
        if not ladder.goes_on(proof, brancher.c, spent) or outcome != PAUSED:
            return outcome
        if brancher.dead_ends >= most:  # a trial is over
            del trials[0]
            brancher.restart(brancher.c, brancher.learnt_weights() / 2)
            proof.tree = proof.tree and Tree()  # the trial's nodes are no part of the proof
        elif not trials and len(proof.waiting) < context.effort.options.workers - 1:
            ladder.share(proof, brancher.give_away())
