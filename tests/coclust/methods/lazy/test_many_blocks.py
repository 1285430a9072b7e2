"""The stages for many blocks. Here "many" is made small enough for brute force."""

import pytest

import coclust
from coclust import datasets
from coclust.methods import bounds
from coclust.methods.lazy import covering, graph_sat, greedy, opening, packing, portfolio, stage
from coclust.methods.lazy.gap import CostGap
from coclust.methods.lazy.side import Side
from experiments.baselines.by_distances import complete_linkage, greedy_colouring
from tests import cases, oracle
from tests.coclust.methods.lazy.test_lazy import BRANCHING, CASES, NEAR_TIES, _any_core, alone  # noqa: F401

UNGROUPED = [
    (matrix, k, matrix.shape[1], float(oracle.optimum(matrix, k, matrix.shape[1])))
    for matrix, k in (
        *((matrix, k) for matrix, k, _, _ in CASES[::2] + NEAR_TIES[::3]),
        (cases.with_conflicts(cases.FIVE_CYCLE), 2),
    )
]
UNGROUPED += [(matrix.T, l, k, best) for matrix, k, l, best in UNGROUPED[::2]]


STAGES = {
    "greedy": greedy.stage,
    "packing": lambda side: packing.Packing(side).stage(),
    "packing without a graph": lambda side: packing.Packing(side).stage(),
    "covering": covering.stage,
    "sat": graph_sat.stage,
}
# Each stage, whether it moves the bound (0) or the best solution (1), and how often all the way.
PROMISES = [
    ("greedy", [1], 0.7),
    ("packing", [1], 0.9),
    ("packing without a graph", [1], 0.9),
    ("covering", [0], 0.9),
    ("sat", [0, 1], 1),
]


@pytest.fixture(name="name")
def _stage_that_takes_any_graph(request, monkeypatch):
    monkeypatch.setattr(graph_sat, "_MOST_DENSITY", 1)
    if request.param == "packing without a graph":
        monkeypatch.setattr(packing, "MOST_GRAPH_ROWS", 0)
    return request.param


def by_itself(name, matrix, k, l, c=None, turns=400):
    of_columns = l < matrix.shape[1] and k == len(matrix)

    def start(context):
        gap = CostGap(context.search, of_columns)
        return STAGES[name](Side(gap, context, context.ranking[of_columns]))

    search = alone(start, matrix, k, l, c, turns)
    return tuple(map(search.problem.scale.to_user, (search.lower, search.upper)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("name", "closes", "share"), PROMISES, indirect=["name"])
def test_each_stage_claims_nothing_false_and_mostly_reaches_the_optimum(name, closes, share):
    reached = 0
    for matrix, k, l, best in UNGROUPED:
        ends = by_itself(name, matrix, k, l)
        assert ends[0] <= best <= ends[1]
        reached += all(ends[end] == pytest.approx(best, 0.01, 0) for end in closes)
        lower, upper = by_itself(name, matrix, k, l, c=best, turns=30)
        assert lower <= best <= upper
    assert reached >= share * len(UNGROUPED)


@pytest.mark.parametrize("name", ["packing", "packing without a graph", "covering"], indirect=True)
def test_with_both_sides_grouped_no_stage_claims_anything_false(name):
    for matrix, k, l, best in CASES[::2] + NEAR_TIES[::3]:
        lower, upper = by_itself(name, matrix, k, l, turns=60)
        assert lower <= best <= upper


def test_each_side_by_itself_often_gives_the_optimum():
    reached = 0
    for matrix, k, l, best in CASES:
        search = alone(greedy.each_side_by_itself, matrix, k, l)
        cost = search.problem.scale.to_user(search.upper)
        assert cost >= best
        reached += cost == best
    assert reached > len(CASES) / 4


@pytest.mark.usefixtures("_two_are_many")
def test_where_branching_has_no_room_packing_runs_beside_sat(monkeypatch):
    monkeypatch.setattr(opening, "stage", lambda _: (work for work in ()))
    monkeypatch.setattr(portfolio, "_branch", lambda _: ())
    for matrix, k, l, best in CASES[::3]:
        result = coclust.solve(matrix, k, l, "lazy")
        assert (result.status, result.cost) == ("optimal", best)


def test_a_cover_of_a_sample_of_the_rows_is_a_true_bound(monkeypatch):
    monkeypatch.setattr(covering, "MOST_GRAPH_ROWS", 4)
    found = [(by_itself("covering", *case)[0], best) for *case, best in UNGROUPED]
    assert all(lower <= best for lower, best in found)
    assert sum(0 < lower < best for lower, best in found) > 5


@pytest.fixture
def _two_are_many(monkeypatch):
    monkeypatch.setattr(stage, "_MANY_BLOCKS", 2)
    monkeypatch.setattr(opening, "_FIRST_RUN", 1)
    monkeypatch.setattr(bounds, "_NARROWED_FROM", 0)


@pytest.mark.usefixtures("_any_core", "_two_are_many")
@pytest.mark.parametrize("start", BRANCHING)
def test_branching_is_exact_from_a_clique_and_with_an_ungrouped_side(start):
    for matrix, k, l, best in UNGROUPED[::2] + CASES[::4]:
        search = alone(start, matrix, k, l)
        assert search.finished
        assert search.problem.scale.to_user(search.upper) == best


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.usefixtures("_two_are_many")
@pytest.mark.parametrize(
    ("workers", "without"), [(1, []), (2, []), (1, ["cliques"]), (1, ["local_search"])]
)
def test_the_whole_method_agrees_with_brute_force_and_is_certified(workers, without, monkeypatch):
    monkeypatch.setattr(opening, "stage", lambda _: (work for work in ()))
    for number, (matrix, k, l, best) in enumerate(UNGROUPED + CASES[::3]):
        options = {"workers": workers, "without": without, "keep_proof": number % 2 == 0}
        result = coclust.solve(matrix, k, l, "lazy", **options)
        assert (result.status, result.cost) == ("optimal", best)
        certificate = coclust.certify(matrix, result, shrink_seconds=0)
        assert "is optimal" in coclust.verify(matrix, certificate)


@pytest.mark.usefixtures("_two_are_many")
def test_integers_that_no_float_holds():
    for matrix, k, l, best in UNGROUPED[:8]:
        wide = matrix.astype(int).astype(object) * 10**400
        assert coclust.solve(wide, k, l, "lazy").cost == int(best) * 10**400


@pytest.mark.parametrize(
    "matrix", [datasets.points(200, 4), datasets.uniform(200, 4), datasets.ratings(150, 40, 0.5)]
)
def test_the_plain_methods_do_no_better(matrix):
    k, l = 60, matrix.shape[1]
    result = coclust.solve(matrix, k, l, "lazy")
    assert result.status == "optimal"
    for method in (complete_linkage, greedy_colouring):
        rows, columns = method(matrix, k, l)
        assert len(set(rows)) <= k
        assert result.cost <= coclust.cost(matrix, rows, columns) <= 2 * result.cost
        assert (method(matrix.T, l, k)[1] == rows).all()
    with pytest.raises(coclust.NotApplicable, match="l = n or k = m"):
        greedy_colouring(matrix, k, l - 1)


@pytest.mark.parametrize(
    ("name", "k", "optimum", "linkage", "greedy"),
    [
        ("load", 72, 35.4, 41.4, 36.4),
        ("greensboro", 48, 6.6, 7.8, 6.6),
        ("airports", 72, 307, 370, 307),
    ],
)
def test_smooth_tables_have_the_optima_of_an_independent_program(
    real, name, k, optimum, linkage, greedy
):
    matrix = real(name).values
    result = coclust.solve(matrix, k, l := matrix.shape[1], refine=False)
    assert (result.status, result.cost) == ("optimal", optimum)
    found = (method(matrix, k, l) for method in (complete_linkage, greedy_colouring))
    assert [coclust.cost(matrix, *labels) for labels in found] == [linkage, greedy]
    assert "is optimal" in coclust.verify(matrix, coclust.certify(matrix, result))
