"""The parts that colour one side, each against brute force on the graph of its rows."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from coclust import datasets
from coclust.base.problem import Problem
from coclust.search import (
    Cover,
    Distances,
    Graph,
    Packer,
    Spans,
    Weights,
    colour_greedily,
    fill_blocks,
    fitting,
    group_by_grid,
)
from coclust.search.colouring.cover import _lightened
from coclust.search.kernels import heaviest, jit
from experiments.baselines.by_distances import count_greedy_rows
from tests import cases, oracle


def finished(turns):
    try:
        while True:
            next(turns)
    except StopIteration as end:
        return end.value


def spans_of(matrix, c):
    problem = Problem.of(matrix, 1, 1)
    return Spans(problem).of_rows(problem.limit(c))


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


@pytest.mark.parametrize("shape", [(300, 3), (150, 101), (140, 400)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_table_of_pairs_is_right_however_many_pairs_fit(shape, sign):
    """Wide tables go by pairs or by columns, and lopsided ones are turned upside down."""
    random = np.random.default_rng(0)
    smooth = (100 * datasets.points(*shape)).round()
    lopsided = random.choice([0, 10, 20], shape, p=[0.3, 0.699, 0.001]).astype(float)
    noisy = random.normal(0, 100, shape).round()
    noisy[random.random(shape) < 0.1] = np.nan
    for matrix in (sign * smooth, sign * lopsided, noisy):
        distance = np.nan_to_num(np.abs(matrix[:, None] - matrix)).max(axis=2)
        for c in (10, *np.quantile(distance, [0.05, 0.5, 0.95]).round()):
            assert (finished(fitting(spans_of(matrix, c))) == (distance <= c)).all()


def test_dropping_dominated_rows_keeps_the_fewest_blocks_and_any_colouring_extends():
    dropped = 0
    for fits, _ in graphs(40):
        fits = fits[:8, :8]
        graph = finished(Graph.of(finished(fitting(spans_of(cases.with_conflicts(~fits), 1)))))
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
            random = np.random.default_rng(0)
            table = fits.astype(np.uint8)
            distances = Distances(Problem.of(matrix, k, matrix.shape[1]))
            finished(distances.measure())
            found = [finished(distances.colour(1)), finished(colour_greedily(table, k))]
            for packer in (
                Packer.of_spans(spans_of(matrix, 1), k, random),
                Packer.of_graph(table, k, random),
            ):
                packer.restart(np.zeros(len(fits)), np.ones(len(fits)))
                for _ in range(10):
                    packer.advance(1e5)
                assert packer.is_done == (k == fewest)
                found.append(packer.labels if packer.is_done else None)
            for labels in found:
                assert labels is None or ((labels[:, None] != labels) | fits).all()
                assert labels is None or labels.max() < k == fewest


def test_greedy_colouring_needs_as_many_blocks_as_an_independent_one():
    for matrix, error in (
        (datasets.graph(200, 0.5), 0.5),
        (datasets.graph(300, 0.05), 0.5),
        (datasets.distances(300), 60),
        (datasets.points(400, 120), 0.7),
    ):
        fits = finished(fitting(spans_of(matrix, 2 * error)))
        labels = finished(colour_greedily(fits, len(matrix)))
        assert labels.max() + 1 == count_greedy_rows(matrix, error)


@pytest.mark.parametrize("kind", [np.int16, object])
@pytest.mark.parametrize("widths", [0, 12])
def test_first_groupings_keep_the_cost_and_no_row_could_join_an_earlier_block(kind, widths):
    random = np.random.default_rng(widths)
    for rows, columns, c in ((200, 1, 12), (300, 3, 40), (120, 30, 90), (60, 70, 12)):
        low = random.integers(100, size=(rows, columns)).astype(kind)
        high = low + random.integers(widths, size=low.shape).astype(kind) if widths else low
        blocks = list(fill_blocks(low, high, c))
        assert sorted(np.concatenate(blocks)) == list(range(rows))
        for number, block in enumerate(blocks[:-1]):
            later = np.concatenate(blocks[number + 1 :])
            top = np.maximum(high[later], high[block].max(axis=0))
            assert ((top - np.minimum(low[later], low[block].min(axis=0))).max(axis=1) > c).all()
        labels = group_by_grid(low, high, c)
        assert columns > 3 or labels.max() < rows - 1
        for block in (*blocks, *(labels == label for label in set(labels))):
            assert (high[block].max(axis=0) - low[block].min(axis=0)).max() <= c


def test_the_interpreter_takes_the_same_steps(monkeypatch):
    matrix = datasets.uniform(40, 3, 50)
    wide = datasets.points(25, 110)

    def steps():
        random = np.random.default_rng(0)
        spans = spans_of(matrix, 22)
        fits = finished(fitting(spans))
        graph = finished(Graph.of(fits))
        cover = Cover(graph.fits, random)
        distances = Distances(Problem.of(matrix, 12, 3))
        for turns in (cover.improve(), cover.improve(), distances.measure()):
            finished(turns)
        found = [finished(distances.colour(22)), list(fitting(spans_of(wide, 1.5)))]
        for packer in (Packer.of_spans(spans, 6, random), Packer.of_graph(fits, 6, random)):
            packer.restart(np.zeros(40), np.ones(40))
            found += [packer.advance(50_000), packer.labels, packer.weight]
        return repr((*found, graph.rows, cover.proved.weights, cover.weight.tolist()))

    compiled = steps()
    monkeypatch.setattr(jit, "_installed", {})
    assert steps() == compiled
