"""The parts that colour one side, each against brute force on the graph of its rows."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from coclust import datasets
from coclust.base.problem import Problem
from coclust.search import Core, Cover, Graph, Greedy, Packer, Weights
from coclust.search.colouring.cover import _lightened
from coclust.search.colouring.graph import fitting
from coclust.search.kernels import heaviest, jit
from tests import cases, oracle


def finished(turns):
    try:
        while True:
            next(turns)
    except StopIteration as end:
        return end.value


def spans_of(matrix, c):
    problem = Problem.of(matrix, 1, 1)
    return Core.whole(problem).spans(problem.limit(c))


def graphs(count):
    """Any graph is that of some matrix. Each comes with all of its sets that fit together."""
    random = np.random.default_rng(0)
    for _ in range(count):
        rows = int(random.integers(4, 11))
        fits = np.triu(random.random((rows, rows)) < random.uniform(0.3, 0.7), 1)
        fits = fits | fits.T | np.eye(rows, dtype=bool)
        sets = np.array(list(itertools.product([False, True], repeat=rows)))[1:]
        yield fits, sets[[fits[one][:, one].all() for one in sets]]


def fewest_blocks(fits):
    for blocks in itertools.count(1):
        labels = oracle.partitions(len(fits), blocks)
        if ((labels[:, :, None] != labels[:, None]) | fits).all(axis=(1, 2)).any():
            return blocks


def test_rows_fit_exactly_when_one_block_of_them_costs_no_more():
    for matrix, _, _ in (*cases.hard_instances(8, 0.2), *cases.near_ties(18, 0.1)):
        columns = range(matrix.shape[1])
        costs = [[oracle.cost([a, b], [0, 0], columns) for a in matrix] for b in matrix]
        costs = np.array(costs, dtype=float)
        assert (finished(fitting(spans_of(matrix, costs[0, 1]))) == (costs <= costs[0, 1])).all()


def test_dropping_dominated_rows_keeps_the_fewest_blocks_and_any_colouring_extends():
    dropped = 0
    for fits, _ in graphs(40):
        fits = fits[:8, :8]
        graph = finished(Graph.of(spans_of(cases.with_conflicts(~fits), 1)))
        blocks, dropped = fewest_blocks(fits), dropped + len(fits) - len(graph.rows)
        assert fewest_blocks(graph.fits > 0) == blocks
        for labels in oracle.partitions(len(graph.rows), blocks):
            if ((labels[:, None] != labels) | (graph.fits > 0)).all():
                every = graph.labels_of_all(labels)
                assert ((every[:, None] != every) | fits).all()
    assert dropped > 40


def test_the_covers_weights_always_hold_and_reach_the_optimum_of_the_whole_program():
    fractional = 0
    for fits, sets in graphs(60):
        cover = Cover(fits.astype(np.uint8), np.random.default_rng(0))
        for _ in range(12):
            finished(cover.improve())
            assert (sets[:, cover.proved.lines] @ cover.proved.weights).max() <= Weights.MOST
        best = -linprog(-np.ones(len(fits)), sets, np.ones(len(sets))).fun
        assert cover.proved.weights.sum() / Weights.MOST == pytest.approx(best, abs=0.02)
        fractional += abs(best - round(best)) > 0.1
    assert fractional >= 2


@pytest.mark.parametrize("work_for_a_row", [10, 10**6])
def test_any_weights_hold_once_they_are_lightened_even_if_the_search_gives_up(work_for_a_row):
    random = np.random.default_rng(1)
    for fits, sets in graphs(60):
        weights, order = (
            random.integers(Weights.MOST, size=len(fits)),
            random.permutation(len(fits)),
        )
        search = heaviest.new_state(fits.astype(np.uint8))
        held = finished(_lightened(search, order, weights, work_for_a_row))
        heaviest_set = (sets[:, held.lines] @ held.weights).max()
        assert heaviest_set <= Weights.MOST
        assert work_for_a_row < 100 or heaviest_set == min(Weights.MOST, (sets @ weights).max())


def test_packing_and_greedy_never_put_a_conflict_in_a_block_and_packing_needs_no_spare_one():
    for fits, _ in graphs(40):
        fits = fits[:8, :8]
        matrix, fewest = cases.with_conflicts(~fits), fewest_blocks(fits)
        for k in range(max(fewest - 1, 1), fewest + 1):
            packer = Packer(*matrix.shape, k, np.random.default_rng(0))
            packer.restart(spans_of(matrix, 1), np.zeros(len(fits)))
            packer.advance(1e6)
            assert packer.is_done == (k == fewest)
            greedy = Greedy(Problem.of(matrix, k, matrix.shape[1]))
            finished(greedy.measure())
            for labels in (packer.labels if packer.is_done else None, finished(greedy.colour(1))):
                assert labels is None or ((labels[:, None] != labels) | fits).all()
                assert labels is None or labels.max() < k == fewest


def test_the_interpreter_takes_the_same_steps(monkeypatch):
    matrix = datasets.uniform(40, 3, 50)

    def steps():
        graph, random = finished(Graph.of(spans := spans_of(matrix, 22))), np.random.default_rng(0)
        cover, packer = Cover(graph.fits, random), Packer(40, 3, 6, random)
        greedy = Greedy(Problem.of(matrix, 12, 3))
        for turns in (cover.improve(), cover.improve(), greedy.measure()):
            finished(turns)
        packer.restart(spans, np.zeros(40))
        found = packer.advance(50_000), packer.labels, packer.weight, finished(greedy.colour(22))
        return repr((*found, graph.rows, cover.proved.weights, cover.weight.tolist()))

    compiled = steps()
    monkeypatch.setattr(jit, "_installed", {})
    assert steps() == compiled
