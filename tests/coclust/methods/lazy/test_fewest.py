"""The search for the fewest blocks. It has the stages of `test_many_blocks`, with c held fixed."""

import itertools

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.base.count import Count
from coclust.base.problem import Problem
from coclust.base.search import Effort
from coclust.methods.lazy import colouring, fewest, graph_sat, opening, turns
from coclust.methods.lazy.gap import BlockGap
from coclust.methods.lazy.side import Side
from coclust.search import Worker
from experiments.baselines.by_distances import count_greedy_rows
from tests import cases, oracle
from tests.coclust.methods.lazy.test_many_blocks import (
    PROMISES,
    STAGES,
    _stage_that_takes_any_graph,  # noqa: F401
)
from tests.coclust.search.test_colouring import fewest_blocks, graphs
from tests.coclust.summary.test_summarize import check, least_error, tables

GRAPHS = [
    (cases.with_conflicts(~fits[:8, :8]), fewest_blocks(fits[:8, :8]))
    for fits, _ in graphs(40)
    if not fits[:8, :8].all()
]


@pytest.mark.parametrize(("name", "closes", "share"), PROMISES, indirect=["name"])
def test_each_stage_claims_nothing_false_and_mostly_reaches_the_fewest(name, closes, share):
    reached = 0
    for matrix, least in GRAPHS:
        problem = Problem.of(matrix, *matrix.shape)
        count = Count(problem, Effort(), 1, np.arange(problem.n), lambda _: None)
        side = Side(BlockGap(count), Worker(count.effort, np.random.default_rng(0)), count.rows)
        for _ in itertools.islice(STAGES[name](side), 100):
            if count.finished:
                break
        assert count.lower <= least <= count.upper == len(set(count.rows))
        assert oracle.cost(matrix, count.rows, count.columns) <= 1
        reached += all((count.lower, count.upper)[end] == least for end in closes)
    assert reached >= share * len(GRAPHS)


@pytest.fixture(params=["all stages", "questions alone", "impatient questions"])
def _no_head_start(request, monkeypatch):
    """On small tables the first grouping and the colouring stages would leave nothing to ask."""
    monkeypatch.setattr(fewest, "_group_quickly", lambda count: count.rows)
    monkeypatch.setattr(graph_sat, "_MOST_DENSITY", 1)
    if request.param != "all stages":
        monkeypatch.setattr(colouring, "assign_roles", lambda *_, **__: [])
    if request.param == "impatient questions":
        monkeypatch.setattr(fewest, "_PATIENCE", 1_100_000)


@pytest.mark.usefixtures("_no_head_start")
@pytest.mark.parametrize("workers", [1, 2])
def test_the_whole_search_agrees_with_brute_force_and_is_certified(workers):
    for matrix, least in GRAPHS[workers::3]:
        summary = coclust.summarize(matrix, error=0.5, workers=workers)
        assert (summary.k, summary.status) == (least, "optimal")
        check(matrix, summary)
    for matrix, k, l, ordered in tables(16, seed=workers):
        error = round(float(least_error(matrix, k, l, ordered)) + 0.006, 2)
        sizes = range(1, k + 1)
        least = next(k for k in sizes if least_error(matrix, k, l, ordered) <= oracle.exact(error))
        summary = coclust.summarize(matrix, l=l, error=error, ordered=ordered, workers=workers)
        assert (summary.k, summary.status) == (least, "optimal")
        check(matrix, summary)


@pytest.mark.usefixtures("_no_head_start")
def test_with_both_sides_in_order_the_rows_are_the_fewest():
    for seed in range(8):
        table = np.random.default_rng(seed).integers(6, size=(7, 6)).cumsum(axis=0)
        costs = [oracle.optimum(table, k, 3, consecutive=True) for k in range(1, 8)]
        c = costs[3]
        summary = coclust.summarize(table.ravel(), l=3, error=c / 2, period=6, ordered="rows")
        assert (summary.k, summary.status) == (1 + costs.index(c), "optimal")
        check(table.ravel(), summary)


def test_both_callers_give_their_turns_to_the_same_stages(monkeypatch):
    ran = set()

    def note(stage, default):
        ran.add(stage.gi_frame.f_globals["__name__"].rpartition(".")[2])
        return next(stage, default)

    monkeypatch.setattr(turns, "next", note, raising=False)
    matrix = datasets.graph(60, 0.85)
    summary = coclust.summarize(matrix, error=0.5)
    by_summarize = ran.copy()
    ran.clear()
    result = coclust.solve(matrix, summary.k - 1, 60)
    assert (summary.status, result.status, result.cost) == ("optimal", "optimal", 2)
    assert {"colouring", "covering", "packing"} <= by_summarize & ran
    check(matrix, summary)
    assert "is optimal" in coclust.verify(matrix, coclust.certify(matrix, result))


def hajos_graph(vertices, seed):
    """Hajós's construction joins copies of K4 into a sparse graph that needs four colours."""
    random = np.random.default_rng(seed)
    edges = list(itertools.combinations(range(4), 2))
    for new in range(4, vertices, 3):
        degree = np.bincount(np.ravel(edges))
        loose = [edge for edge in edges if degree[list(edge)].min() == 3]
        edges.remove(edge := loose[random.integers(len(loose))])
        i, j = sorted(edge, key=degree.__getitem__)
        edges += [(i, new), (i, new + 1), (new, new + 1), (new, new + 2), (new + 1, new + 2)]
        edges.append((new + 2, j))
    matrix = 1 - np.eye(vertices, dtype=int)
    for i, j in edges:
        matrix[i, j] = matrix[j, i] = 2
    return matrix


def test_sat_settles_a_sparse_graph_on_which_branching_stalls():
    matrix = hajos_graph(88, seed=0)
    decision = coclust.decide(matrix, 3, 88, 1)
    assert (decision.status, decision.stats.sat_calls > 0) == ("no", True)
    assert coclust.decide(matrix, 3, 88, 1, without=["sat"], time_limit=0.2).stats.sat_calls == 0
    summary = coclust.summarize(matrix, error=0.5)
    assert (summary.k, summary.status) == (4, "optimal")


def test_a_bound_that_sat_proved_is_certified(monkeypatch):
    monkeypatch.setattr(graph_sat, "_WAITING_WORK", 0)
    monkeypatch.setattr(graph_sat, "_MOST_DENSITY", 1)
    monkeypatch.setattr(colouring, "_SAT_SHARE", 1e9)
    monkeypatch.setattr(colouring, "_LEAST_SHARE", 1e3)
    monkeypatch.setattr(colouring, "_MOST_SHARE", 1e3)
    monkeypatch.setattr(opening, "stage", lambda _: (work for work in ()))
    matrix = hajos_graph(19, seed=0)
    summary = coclust.summarize(matrix, error=0.5)
    assert (summary.k, summary.status) == (4, "optimal")
    assert coclust.certify(matrix, summary).content["bound"]["witness"]["kind"] == "cells"
    check(matrix, summary)


def test_sat_stays_out_of_dense_graphs():
    result = coclust.solve(datasets.graph(50, 0.5), 8, 50)
    assert (result.cost, result.stats.sat_calls, result.stats.dead_ends > 0) == (2, 0, True)


@pytest.mark.parametrize(
    ("matrix", "error"),
    [
        (datasets.graph(150, 0.5), 0.5),
        (datasets.graph(200, 0.1), 0.5),
        (datasets.distances(300), 60),
        (datasets.points(400, 150, 6), 1),
    ],
)
def test_wide_tables_start_from_a_real_grouping_and_get_past_greedy_colouring(matrix, error):
    greedy = count_greedy_rows(matrix, error)
    first = coclust.summarize(matrix, error=error, time_limit=0)
    assert first.k < min(1.6 * greedy, len(matrix) / 2)
    assert np.abs(first.restore() - matrix).max() <= error + 1e-12

    def stop_when_as_good(summary):
        if summary.k <= greedy:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        coclust.summarize(matrix, error=error, callback=stop_when_as_good, time_limit=60)


def test_a_table_too_tall_for_a_graph_gets_its_few_groups():
    random = np.random.default_rng(0)
    centres = 100 * random.random((20, 12))
    table = centres[random.integers(20, size=30_000)] + random.normal(0, 3, (30_000, 12))
    summary = coclust.summarize(table, error=15)
    assert (summary.k, summary.status) == (20, "optimal")
