"""Each stage of the fast method by itself. Tiny random matrices seldom get past the bounds."""

import itertools

import numpy as np
import pytest

import coclust
from coclust import datasets, reductions
from coclust.base.problem import Problem
from coclust.base.search import Effort, Search
from coclust.methods.bounds import farthest_first, separation
from coclust.methods.lazy import averaging, branching, cliques, core, local_search, sat
from coclust.methods.lazy.kernels import branching as kernel
from coclust.methods.lazy.stage import Context
from tests import cases, oracle

CASES = [
    (matrix, k, l, oracle.optimum(matrix, k, l))
    for missing in (0, 0.2)
    for matrix, k, l in cases.hard_instances(30, missing, seed=1)
]
NEAR_TIES = [
    (matrix, k, l, float(oracle.optimum(matrix, k, l)))
    for missing in (0, 0.2)
    for matrix, k, l in cases.near_ties(27, missing, seed=2)
]


def alone(stage, matrix, k, l, c=None, turns=10**6):
    """Run one stage with no first bounds and no help."""
    problem, random = Problem.of(matrix, k, l), np.random.default_rng(0)
    search = Search(problem, Effort(), None if c is None else problem.limit(c))
    ranking = random.permutation(problem.m), random.permutation(problem.n)
    if not search.finished:
        for _ in itertools.islice(stage(Context(search, search.effort, ranking, random)), turns):
            if search.finished:
                break
    return search


@pytest.fixture(params=["whole matrix", "growing core"])
def _any_core(request, monkeypatch):
    if request.param == "growing core":
        monkeypatch.setattr(core, "_WHOLE_SIDE", 0)
        monkeypatch.setattr(core, "_FIRST_LINES", -1)


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("stage", [branching.closing, branching.raising, sat.stage])
def test_each_exact_stage_finds_the_optimum_by_itself(stage):
    for matrix, k, l, best in CASES:
        search = alone(stage, matrix, k, l)
        assert search.lower == search.upper == best
        assert oracle.cost(matrix, search.rows, search.columns) == best


@pytest.mark.parametrize("stage", [branching.closing, sat.stage])
def test_each_exact_stage_decides_by_itself(stage):
    for matrix, k, l, best in CASES:
        assert alone(stage, matrix, k, l, float(best)).upper == best
        if best > 0:
            assert alone(stage, matrix, k, l, float(best - 1)).lower == best


@pytest.mark.parametrize("stage", [branching.closing, sat.stage])
@pytest.mark.parametrize("factor", [np.pi, 10**30])
def test_exact_stages_on_ranks_of_floats_and_of_wide_integers(stage, factor):
    for matrix, k, l, best in CASES[:12]:
        scaled = matrix.astype(int).astype(type(factor) if factor == np.pi else object) * factor
        search = alone(stage, scaled, k, l)
        assert search.finished
        assert oracle.cost(matrix, search.rows, search.columns) == best


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("stage", [branching.closing, branching.raising, sat.stage])
def test_each_exact_stage_settles_near_ties_exactly(stage):
    for matrix, k, l, best in NEAR_TIES:
        search = alone(stage, matrix, k, l)
        assert search.finished
        assert search.problem.scale.to_user(search.upper) == best
        if stage is not branching.raising:
            assert alone(stage, matrix, k, l, best).upper == search.upper


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_heuristic_stages_claim_nothing_false_on_near_ties():
    for matrix, k, l, best in NEAR_TIES:
        for stage in (cliques.stage, local_search.stage):
            search = alone(stage, matrix, k, l, turns=10)
            to_user = search.problem.scale.to_user
            assert to_user(search.lower) <= best <= to_user(search.upper)


@pytest.mark.parametrize("factor", [2**22, 2**25, 2**27, 2**31, 2**34])
def test_branching_on_values_around_the_size_of_its_integers(factor):
    for matrix, k, l, best in CASES[:12]:
        search = alone(branching.closing, matrix * factor, k, l, turns=10**4)
        assert search.lower == search.upper == best * factor


def test_branching_is_the_same_interpreted_compiled_or_paused_at_every_step():
    for matrix, k, l, best in CASES[:20]:
        problem = Problem.of(matrix, k, l)
        whole = core.Core(problem, (np.arange(problem.m), np.arange(problem.n)))
        for c, expected in ((best, kernel.FOUND), (best - 1, kernel.EXHAUSTED)):
            tallies = []
            for branch, turn in ((kernel.branch, 10**9), (kernel.branch.__wrapped__, 1)):
                state = kernel.new_state(whole.spans(c), k, l, np.ones(sum(matrix.shape)))
                while (
                    found := branch(state, 10**9, int(state.tally[kernel.WORK]) + turn)
                ) == kernel.PAUSED:
                    pass
                assert found == expected or c < 0
                tallies.append(state.tally.tolist())
            assert tallies[0] == tallies[1]


@pytest.mark.parametrize("blocks", [29, 30, 31, 61])
def test_branching_with_more_blocks_than_a_word_has_bits(blocks):
    row = [list(range(2 * blocks + 1))]
    search = alone(branching.closing, row, 1, blocks, c=2)
    assert search.upper == 2
    assert alone(branching.closing, np.eye(blocks + 1), blocks, blocks, c=0).lower == 1


def test_branching_and_sat_agree_where_restarts_and_rebuilds_happen():
    dead_ends = calls = 0
    for matrix, k, l in (
        (datasets.uniform(22, 22, 100, seed=1), 5, 5),
        (datasets.planted(300, 12, 4, 3, 30, 0.8), 5, 3),
        (reductions.random_coloring(70, 4.6, 3, seed=2).matrix, 3, 3),
        (datasets.load("wine", 40, "deviation").values, 4, 4),
    ):
        by_branching = coclust.solve(matrix, k, l, "lazy", without=["sat"])
        by_sat = coclust.solve(matrix, k, l, "lazy", without=["branching"])
        assert by_branching.cost == by_sat.cost
        assert by_branching.stats.sat_calls == by_sat.stats.dead_ends == 0
        dead_ends, calls = dead_ends + by_branching.stats.dead_ends, calls + by_sat.stats.sat_calls
    assert dead_ends > 100
    assert calls > 20


def test_cliques_reach_the_best_bound_that_cliques_can_give():
    reached = 0
    for matrix, k, l, best in CASES:
        problem = Problem.of(matrix, k, l)
        possible = max(
            separation(side, np.array(lines))
            for side in (problem, problem.T)
            for lines in itertools.combinations(range(side.m), side.k + 1)
        )
        assert farthest_first(problem, Effort()).bound <= possible <= best
        found = alone(cliques.stage, matrix, k, l).lower
        assert found <= possible
        reached += found == possible
    assert reached >= 0.9 * len(CASES)


def test_local_search_finds_most_optima_by_itself():
    costs = [(alone(local_search.stage, a, k, l, turns=60).upper, best) for a, k, l, best in CASES]
    assert all(found >= best for found, best in costs)
    assert sum(found == best for found, best in costs) >= 0.8 * len(CASES)


def test_averaging_finds_blocks_under_heavy_noise():
    matrix = datasets.planted(400, 500, 4, 5, 11, 0.8)
    assert alone(averaging.stage, matrix, 4, 5, c=8).upper == 8 < np.ptp(matrix)


def test_the_optimum_survives_permuting_transposing_shifting_and_scaling():
    random = np.random.default_rng(0)
    for matrix in (datasets.uniform(25, 18, 200), datasets.planted(400, 9, 5, 4, 60, 0.7)):
        best = coclust.solve(matrix, 4, 3).cost
        shuffled = random.permutation(random.permutation(matrix), axis=1)
        assert coclust.solve(shuffled, 4, 3, seed=5).cost == best
        assert coclust.solve(matrix.T, 3, 4).cost == best
        assert coclust.solve(10**12 - matrix, 4, 3).cost == best
        assert coclust.solve(matrix / 100, 4, 3).cost == best / 100
        assert coclust.solve(np.repeat(matrix, 3, axis=0) * 7, 4, 3).cost == best * 7


def test_a_seed_fixes_the_result_and_more_workers_find_the_same_optimum():
    matrix = datasets.uniform(50, 50, 1000)
    first, again = (coclust.solve(matrix, 6, 6, seed=3) for _ in range(2))
    assert first.row_labels.tolist() == again.row_labels.tolist()
    assert first.stats.dead_ends == again.stats.dead_ends > 1000
    for without in ([], ["local_search", "cliques"]):
        parallel = coclust.solve(matrix, 6, 6, workers=3, without=without)
        assert (parallel.status, parallel.cost) == ("optimal", first.cost)
    assert coclust.solve(matrix, 15, 15, workers=2, time_limit=0.3).status == "feasible"


def test_an_error_in_the_callback_ends_all_workers():
    calls = itertools.count()

    def fail_late(result):
        if next(calls) == 8:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        coclust.solve(datasets.uniform(60, 60, 1000), 18, 18, workers=2, callback=fail_late)


def test_one_exact_ingredient_must_stay():
    with pytest.raises(ValueError, match="not both branching and sat"):
        coclust.solve(cases.INTRO, 2, 2, without=["branching", "sat"])
