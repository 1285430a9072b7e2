"""The branching kernel, on both sides of each limit of its vectors."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from coclust import datasets
from coclust.base.problem import Problem
from coclust.search.core import Core
from coclust.search.kernels import depth_first
from coclust.search.kernels import depth_first_state as kernel
from coclust.search.kernels.depth_first_state import BLOCK, EXHAUSTED, FOUND, PAUSED, WORK
from tests import cases, oracle

CASES = [
    (matrix, k, l, oracle.optimum(matrix, k, l))
    for missing in (0, 0.2)
    for matrix, k, l in cases.hard_instances(12, missing, seed=5)
]
FOR_EVER = 2**60


def state_for(matrix, k, l, c, seed=0):
    problem = Problem.of(matrix, k, l)
    core = Core(problem, np.arange(problem.m), np.arange(problem.n))
    state = kernel.new_state(core.short_spans(problem.limit(c)), k, l)
    kernel.set_weights(state, 0.1 + np.random.default_rng(seed).random(sum(matrix.shape)))
    return state


@pytest.mark.parametrize("lines", [15, 16, 17, 31, 32, 33, 64, 65, 511, 512, 513, 1025])
def test_the_lines_that_matter_are_seen_wherever_they_lie(lines):
    """The other lines are missing throughout, and the last place is always in use."""
    random = np.random.default_rng(lines)
    for turn, (small, k, l, best) in enumerate(CASES):
        shape = (lines, 33) if turn % 2 else (small.shape[0], lines)
        places = [
            [*random.choice(size - 1, own - 1, replace=False), size - 1]
            for size, own in zip(shape, small.shape, strict=True)
        ]
        matrix = np.full(shape, np.nan)
        matrix[np.ix_(*places)] = small
        is_neutral = np.isnan(np.concatenate([np.fmax.reduce(matrix, axis) for axis in (1, 0)]))
        for c in (best, best - 1)[: 1 + (best > 0)]:
            state = state_for(matrix, k, l, c)
            kernel.set_weights(state, np.where(is_neutral, 1e-4, 1))
            assert depth_first.branch(state, FOR_EVER, 10**9) == (FOUND if c == best else EXHAUSTED)
            if c == best:
                rows, columns = np.split(kernel.labels(state), [len(matrix)])
                assert oracle.cost(small, rows[places[0]], columns[places[1]]) == best


@pytest.mark.parametrize("blocks", [15, 16, 17, 31, 32, 33, 130])
def test_any_number_of_blocks(blocks):
    apart = np.eye(blocks + 1)
    assert depth_first.branch(state_for(apart, blocks, blocks + 1, 0), FOR_EVER, 10**9) == EXHAUSTED
    state = state_for(apart, blocks + 1, blocks + 1, 0)
    assert depth_first.branch(state, FOR_EVER, 10**9) == FOUND
    assert len(set(kernel.labels(state))) == blocks + 1


@pytest.mark.parametrize(("shape", "c"), [((20, 20), 842), ((530, 9), 980), ((40, 70), 930)])
@pytest.mark.parametrize("has_prices", [False, True])
def test_the_interpreter_takes_the_same_steps_as_the_vectors(shape, c, has_prices):
    matrix, seen = datasets.uniform(*shape, 1000), []
    price = np.random.default_rng(0).random((sum(shape) * has_prices, 6))
    for branch in (depth_first.branch, depth_first.branch.__wrapped__):
        state = replace(state_for(matrix, 6, 5, c), price=price)
        state.tally[kernel.DEAD_ENDS] = 250  # the weights soon fade
        outcome = branch(state, 265, FOR_EVER)
        path = state.path[: state.tally[kernel.DEPTH], : BLOCK + 1]
        seen.append((outcome, state.tally.tolist(), path.tolist(), kernel.weights(state).tolist()))
    assert seen[0] == seen[1]
    assert seen[0][1][kernel.NODES] > 20


def partitions(size, most):
    """Each way to split that many lines into at most so many blocks, once."""
    for labels in itertools.product(range(most), repeat=size):
        if all(label <= max((-1, *labels[:at])) + 1 for at, label in enumerate(labels)):
            yield labels


def renumbered(labels):
    order = list(dict.fromkeys(labels))
    return tuple(map(order.index, labels))


@pytest.mark.parametrize("seed", range(8))
def test_branches_that_are_split_and_paused_anywhere_cover_each_solution_once(seed):
    """A branch may go on at a lower cost, so each turn draws one: all are at least c."""
    random = np.random.default_rng(seed)
    matrix = random.integers(10, size=(5, 5)).astype(float)
    matrix[random.random((5, 5)) < 0.1 * (seed % 2)] = np.nan
    c = oracle.optimum(matrix, 3, 3) + 2
    gaps = np.nan_to_num(matrix[:, None, :, None] - matrix[None, :, None, :])
    together = {labels: np.equal.outer(labels, labels) for labels in partitions(5, 3)}
    costs = {
        (rows, columns): gaps[together[rows]][:, together[columns]].max()
        for rows, columns in itertools.product(together, repeat=2)
    }
    found, waiting, splits = [], [(np.empty((0, 3), dtype=int), 0)], 0
    while waiting:
        state = state_for(matrix, 3, 3, c + random.integers(2), random.integers(99))
        kernel.restart(state, *waiting.pop(random.integers(len(waiting))))
        outcome = depth_first.branch(state, FOR_EVER, state.tally[WORK] + random.integers(4000))
        if outcome == PAUSED and random.random() < 0.5:
            others = kernel.give_away(state)
            waiting, splits = (
                waiting + [(steps, len(steps)) for steps in others],
                splits + len(others),
            )
        if outcome != EXHAUSTED:
            steps, given = kernel.rest_of(state)
            if outcome == FOUND:
                found.append(tuple(map(renumbered, kernel.labels(state).reshape(2, 5).tolist())))
                steps[-1, BLOCK] += 1
            waiting += [(steps, given)] * (outcome != FOUND or given < len(steps))
    within = sorted(labels for labels in found if costs[labels] <= c)
    assert within == sorted(labels for labels, cost in costs.items() if cost <= c)
    assert max(costs[labels] for labels in found) <= c + 1
    assert splits > 3
