"""Each stage of the fast method by itself. Tiny random matrices seldom get past the bounds."""

import itertools

import numpy as np
import pytest

import coclust
from coclust import datasets, reductions
from coclust.base.options import Options
from coclust.base.problem import Problem
from coclust.base.search import Effort, Search
from coclust.methods.bounds import farthest_first, separation
from coclust.methods.lazy import averaging, cliques, ladder, opening, proving, sat
from coclust.methods.lazy.diving import Diver
from coclust.search import Context, core
from coclust.search.ranking import Conflicts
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


def context_for(matrix, k, l, c=None, workers=1):
    """With no first bounds, and the lines in any order."""
    problem, random = Problem.of(matrix, k, l), np.random.default_rng(0)
    search = Search(
        problem, Effort(Options(workers=workers)), None if c is None else problem.limit(c)
    )
    ranking = random.permutation(problem.m), random.permutation(problem.n)
    return Context(search.effort, random, search, ranking)


def alone(start, matrix, k, l, c=None, turns=10**6):
    """Run one stage with no help."""
    context = context_for(matrix, k, l, c)
    if not context.search.finished:
        for _ in itertools.islice(start(context), turns):
            if context.search.finished:
                break
    return context.search


def proofs(context):
    return proving.stage(context, ladder.Ladder(context.search), Conflicts.of(context.search))


def dives(context):
    return Diver(context, Conflicts.of(context.search)).stage()


BRANCHING = [opening.stage, proofs, dives]
EXACT = [*BRANCHING, sat.stage]


@pytest.fixture(params=["whole matrix", "growing core"])
def _any_core(request, monkeypatch):
    if request.param == "growing core":
        monkeypatch.setattr(core, "_SHORT_SIDE", 0)
        monkeypatch.setattr(core, "_FIRST_LINES", -1)
        monkeypatch.setattr(proving, "_FIRST_LINES", 1)


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("start", EXACT)
def test_each_exact_stage_finds_the_optimum_by_itself(start):
    for matrix, k, l, best in CASES:
        search = alone(start, matrix, k, l)
        assert search.lower == search.upper == best
        assert oracle.cost(matrix, search.rows, search.columns) == best


@pytest.mark.parametrize("start", EXACT)
def test_each_exact_stage_decides_by_itself(start):
    for matrix, k, l, best in CASES:
        assert alone(start, matrix, k, l, float(best)).upper == best
        if best > 0:
            assert alone(start, matrix, k, l, float(best - 1)).lower == best


@pytest.mark.parametrize("start", EXACT)
@pytest.mark.parametrize("factor", [np.pi, 10**30])
def test_exact_stages_on_ranks_of_floats_and_of_wide_integers(start, factor):
    for matrix, k, l, best in CASES[:12]:
        scaled = matrix.astype(int).astype(type(factor) if factor == np.pi else object) * factor
        search = alone(start, scaled, k, l)
        assert search.finished
        assert oracle.cost(matrix, search.rows, search.columns) == best


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("start", EXACT)
def test_each_exact_stage_settles_near_ties_exactly(start):
    for matrix, k, l, best in NEAR_TIES:
        search = alone(start, matrix, k, l)
        assert search.finished
        assert search.problem.scale.to_user(search.upper) == best
        assert alone(start, matrix, k, l, best).upper == search.upper


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_cliques_claim_nothing_false_on_near_ties():
    for matrix, k, l, best in NEAR_TIES:
        search = alone(cliques.stage, matrix, k, l, turns=10)
        assert search.problem.scale.to_user(search.lower) <= best


@pytest.mark.parametrize("span", [2**15 - 1, 2**15, 2**16 - 2, 2**16 - 1, 2**16, 2**31, 2**34])
def test_branching_on_values_around_the_size_of_its_integers(span):
    random = np.random.default_rng(span)
    for _ in range(8):
        matrix = random.choice([0, 1, 2, span // 2, span // 2 + 1, span - 1, span], size=(5, 5))
        matrix[0, :2] = 0, span
        for k in (1, 2, 3):
            search = alone(proofs, matrix, k, 3)
            assert search.lower == search.upper == oracle.optimum(matrix, k, 3)


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("start", BRANCHING)
def test_with_more_values_than_levels_hidden_conflicts_are_found_again(start, monkeypatch):
    monkeypatch.setattr(core, "_LEVELS", 24)
    sharpened, add = [], core.Core.add
    monkeypatch.setattr(core.Core, "add", lambda *a: add(*a) or sharpened.extend(a[0]._sharp))
    random, finished = np.random.default_rng(0), 0
    for turn in range(12):
        matrix = random.permutation(36).reshape(6, 6) * 1.5
        matrix[0, : turn % 3] = np.nan
        search, best = alone(start, matrix, 2, 3), oracle.optimum(matrix, 2, 3)
        to_user, finished = search.problem.scale.to_user, finished + search.finished
        assert to_user(search.lower) <= best <= to_user(search.upper)
    assert finished >= 10  # the others run out of levels, and would go to the SAT stage
    assert sharpened


@pytest.mark.parametrize("values", [2**16, 2**16 + 1, 2**17])
def test_short_spans_never_make_a_conflict_and_hide_none_while_the_values_fit(values):
    row = np.resize(np.arange(values) * 3, (512, 257))
    problem = Problem.of(row, 2, 2)
    whole = core.Core(problem, np.arange(512), np.arange(257))
    begin, end = whole.short_spans(3000).reshape(2, -1)[:, :values]
    assert not (begin[1000:] > end[:-1000]).any()
    assert (begin[1001:] > end[:-1001]).all() == (values == 2**16) == (not whole.is_blurred)
    assert (begin[1003:] > end[:-1003]).all()


@pytest.mark.usefixtures("_any_core")
def test_the_dives_may_be_given_another_start_between_any_two_turns():
    for matrix, k, l, best in CASES[:20]:
        context = context_for(matrix, k, l)
        diver = Diver(context, Conflicts.of(context.search))
        for _ in itertools.islice(diver.stage(), 60):
            if context.search.finished:
                break
            diver.start_from(*(np.zeros(size, dtype=int) for size in matrix.shape))
        assert context.search.lower <= best <= context.search.upper


def workers_for(matrix, k, l, c=None):
    context = context_for(matrix, k, l, c, workers=3)
    shared = ladder.Ladder(context.search), Conflicts.of(context.search)
    return context.search, shared[0], [proving.stage(context, *shared) for _ in range(3)]


@pytest.fixture
def _eager_to_split(monkeypatch):
    """Turns of a step or two, and proofs that are soon put off."""
    monkeypatch.setattr("coclust.search.context._SHORTEST_TURN", 200)
    monkeypatch.setattr(proving, "_IDLE_SECONDS", 0)
    for name, value in (("_CHEAP", 1), ("_PATIENCE", 2)):
        monkeypatch.setattr(ladder, name, value)


@pytest.mark.usefixtures("_any_core", "_eager_to_split")
def test_workers_that_split_a_proof_find_the_optimum_in_any_order_of_turns():
    random, most_taken, most_proofs = np.random.default_rng(0), 0, 0
    for matrix, k, l, best in CASES[::2]:
        search, shared, workers = workers_for(matrix, k, l)
        while not search.finished:
            next(workers[random.integers(3)])
            most_taken = max([most_taken, *(proof.taken for proof in shared._proofs)])
            most_proofs = max(most_proofs, len(shared._proofs))
        assert search.lower == search.upper == best
    assert (most_taken, min(most_proofs, 2)) == (3, 2)


@pytest.mark.usefixtures("_eager_to_split")
def test_a_split_proof_that_loses_a_worker_proves_nothing():
    matrix, k, l = datasets.uniform(14, 14, 1000), 4, 4
    best = coclust.solve(matrix, k, l, "direct").cost
    search, shared, (lost, *others) = workers_for(matrix, k, l, best - 1)
    while not shared._proofs or shared._proofs[-1].taken < 3:
        for worker in (lost, *others):
            next(worker)
    lost.close()
    (proof,) = shared._proofs
    while proof.waiting or proof.taken > 1:
        for worker in others:
            next(worker)
    assert search.lower == 0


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


def test_averaging_finds_blocks_under_heavy_noise():
    matrix = datasets.planted(400, 500, 4, 5, 11, 0.8)
    assert alone(averaging.stage, matrix, 4, 5).upper < np.ptp(matrix)
    assert coclust.solve(matrix, 4, 5, "lazy").cost == 8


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


def test_threads_that_are_stopped_at_any_time_leave_true_bounds():
    matrix = datasets.uniform(40, 40, 1000, seed=2016)
    results = [
        coclust.solve(matrix, 8, 8, workers=2, time_limit=limit, refine=False)
        for limit in (0.01, 0.02, 0.04, 0.08, None)
    ]
    assert all(result.lower_bound <= 908 <= result.cost for result in results)
    assert results[-1].status == "optimal"


def test_sat_takes_over_when_the_core_outgrows_branching(monkeypatch):
    monkeypatch.setattr("coclust.search.brancher._LARGEST_STATE", 0)
    matrix = datasets.uniform(12, 12, 100)
    result = coclust.solve(matrix, 3, 3, "lazy")
    assert (result.cost, result.stats.dead_ends) == (coclust.solve(matrix, 3, 3, "direct").cost, 0)
    with pytest.raises(coclust.TooLarge):
        coclust.solve(matrix, 3, 3, "lazy", without=["sat"])


def test_one_exact_ingredient_must_stay():
    with pytest.raises(ValueError, match="not both branching and sat"):
        coclust.solve(cases.INTRO, 2, 2, without=["branching", "sat"])
