"""Refining keeps every guarantee, and is worth having."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import coclust
from coclust.methods.refining import rounds
from tests import oracle
from tests.oracle import exact


def squared_error(matrix, rows, columns):
    """Exactly, and with none of the library's code."""
    clusters = {}
    for r, row in zip(rows, matrix.tolist(), strict=True):
        for s, cell in zip(columns, row, strict=True):
            if cell is not None and cell == cell:
                clusters.setdefault((r, s), []).append(exact(cell))
    return sum(sum(x * x for x in c) - sum(c) ** 2 / len(c) for c in clusters.values())


def share_explained(matrix, rows, columns):
    total = squared_error(matrix, 0 * rows, 0 * columns)
    return float(1 - squared_error(matrix, rows, columns) / total) if total else 1.0


KINDS = {
    "few values": lambda random, shape: random.integers(4, size=shape),
    "decimals": lambda random, shape: random.standard_t(2, shape).round(1),
    "floats": lambda random, shape: random.normal(size=shape),
    "near ties": lambda random, shape: random.integers(7, size=shape) * 0.1 + 1 / 3,
    "far from 0": lambda random, shape: random.integers(30, size=shape) + 10**15,
    "wide": lambda random, shape: random.integers(9, size=shape).astype(object) * 10**400 + 1,
    "wide ties": lambda random, shape: (
        random.integers(4, size=shape).astype(object) * 10**30 + random.integers(2, size=shape)
    ),
    "huge": lambda random, shape: random.normal(size=shape) * 1e300,
    "tiny": lambda random, shape: random.normal(size=shape) * 1e-310,
}


def instances(kind, count, most=9):
    random = np.random.default_rng(list(KINDS).index(kind))
    for case in range(count):
        m, n = random.integers(1, most, size=2)
        matrix = KINDS[kind](random, (m, n))
        if case % 3 == 0 and matrix.dtype != np.int64:
            matrix[random.random((m, n)) < 0.25] = None if matrix.dtype == object else np.nan
        yield matrix, *(int(random.integers(1, min(size, 4) + 1)) for size in (m, n))


@pytest.mark.parametrize("consecutive", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_neither_the_cost_passes_its_allowance_nor_the_squared_error_rises(kind, consecutive):
    improved = 0
    for seed, (matrix, k, l) in enumerate(instances(kind, 25)):
        options = {"consecutive": consecutive, "seed": seed}
        plain = coclust.solve(matrix, k, l, refine=False, **options)
        before = squared_error(matrix, plain.row_labels, plain.column_labels)
        yes = coclust.decide(matrix, k, l, plain.cost, **options)
        assert coclust.cost(matrix, yes.row_labels, yes.column_labels) == yes.cost <= plain.cost
        for slack in (0, 0.25):
            result = coclust.solve(matrix, k, l, slack=slack, **options)
            labels = result.row_labels, result.column_labels
            assert result.lower_bound == result.best_cost == plain.cost
            true_cost = oracle.cost(matrix, *labels)
            assert result.cost == true_cost or result.cost == float(true_cost)
            assert [len(set(side)) for side in labels] == [k, l]
            assert not consecutive or all((np.diff(side) >= 0).all() for side in labels)
            assert exact(result.cost) <= exact(plain.cost) * (1 + exact(slack))
            assert result.status == "feasible" or result.cost == plain.cost
            assert result.status == "optimal" or slack
            after = squared_error(matrix, *labels)
            assert after <= before
            assert result.explained_variance == pytest.approx(share_explained(matrix, *labels))
            improved += after < before
    assert improved > 0


@pytest.mark.parametrize("consecutive", [False, True])
def test_on_small_matrices_it_nearly_always_finds_the_least_squared_error(consecutive):
    random, hits = np.random.default_rng(0), 0
    for _ in range(20):
        matrix = random.integers(20, size=(5, 5))
        result = coclust.solve(matrix, 2, 2, consecutive=consecutive, slack=0.2)
        least = min(
            squared_error(matrix, *labels)
            for labels in itertools.product(list(oracle.partitions(5, 2, consecutive)), repeat=2)
            if oracle.cost(matrix, *labels) <= Fraction(6, 5) * result.best_cost
        )
        hits += squared_error(matrix, result.row_labels, result.column_labels) == least
    assert hits >= 18


def checkerboard(m, n, spikes):
    """Clear means, and a few outliers that decide the cost."""
    random = np.random.default_rng(1)
    rows, columns = random.integers(3, size=m), random.integers(3, size=n)
    matrix = 2.0 * np.eye(3)[rows][:, columns] + random.normal(size=(m, n)).round(1)
    cells = random.integers(m, size=spikes), random.integers(n, size=spikes)
    matrix[cells] = np.resize([9, -8], spikes)
    matrix[random.random((m, n)) < 0.02] = np.nan
    return matrix, rows, columns


@pytest.mark.parametrize("shape", [(400, 30), (30, 400), (300, 290)])
@pytest.mark.parametrize("as_if_large", [False, True])
def test_blocks_that_the_cost_does_not_see_are_found(shape, as_if_large, monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_WORK", 60_000_000)
    if as_if_large:
        monkeypatch.setattr(rounds, "_FEW_ROUNDS_FROM", 0)
    matrix, *planted = checkerboard(*shape, spikes=16)
    plain, result = (coclust.decide(matrix, 4, 4, 14, refine=refine) for refine in (False, True))
    worth = coclust.explained_variance(matrix, *planted)
    assert result.cost <= 14 < coclust.cost(matrix, *planted)
    assert plain.explained_variance < 0.5 * worth < 0.9 * worth < result.explained_variance


def test_long_sides_get_their_cuts_exactly():
    rows, columns = np.arange(1500) >= 613, np.arange(12) >= 5
    matrix = np.random.default_rng(0).normal(size=(1500, 12)).round(1) + 3.0 * (
        rows[:, None] ^ columns
    )
    matrix[0, :2] = 50, -50
    result = coclust.solve(matrix, 2, 2, consecutive=True, slack=math.inf)
    assert (result.row_labels == rows).all()
    assert (result.column_labels == columns).all()


def test_who_refines_by_default_and_that_a_seed_fixes_it():
    matrix = checkerboard(20, 12, spikes=12)[0]
    calls = {
        "auto": coclust.solve(matrix, 3, 3),
        "asked": coclust.solve(matrix, 3, 3, "lazy", refine=True),
        "slack": coclust.solve(matrix, 3, 3, "lazy", slack="5%"),
        "yes": coclust.decide(matrix, 3, 3, 100),
        "named": coclust.solve(matrix, 3, 3, "lazy"),
        "frontier": coclust.frontier(matrix, [3], [3]).results[3, 3],
        "no time": coclust.solve(matrix, 3, 3, time_limit=0),
    }
    refined = [name for name, answer in calls.items() if answer.stats.refining_seconds]
    assert refined == ["auto", "asked", "slack", "yes"]
    assert all(0 <= answer.explained_variance <= 1 for answer in calls.values())
    assert calls["yes"].explained_variance > calls["auto"].explained_variance
    assert (calls["auto"].row_labels == calls["asked"].row_labels).all()


def test_a_search_that_runs_out_of_time_leaves_some_for_refining():
    result = coclust.solve(coclust.datasets.uniform(60, 60, 1000), 12, 12, time_limit=3)
    assert result.status == "feasible"
    assert result.stats.refining_seconds > 0


@pytest.mark.parametrize("slack", [-0.1, "much", "", math.nan, None, True])
def test_a_slack_that_is_no_share(slack):
    with pytest.raises(ValueError, match="slack must be a share"):
        coclust.solve([[1, 2]], 1, 1, slack=slack)


def test_slack_needs_refining_and_its_result_can_be_certified():
    matrix = checkerboard(20, 12, spikes=12)[0]
    with pytest.raises(ValueError, match="refine=False"):
        coclust.solve(matrix, 3, 3, slack=0.1, refine=False)
    result = coclust.solve(matrix, 3, 3, slack=math.inf)
    assert result.cost > result.lower_bound
    assert "optimal" not in coclust.verify(matrix, coclust.certify(matrix, result))


def test_the_trade_off_rises_from_the_optimum_to_least_squares():
    matrix = checkerboard(20, 12, spikes=12)[0]
    optimum = coclust.solve(matrix, 3, 3)
    results = coclust.trade_off(matrix, optimum, steps=4)
    assert (results[0].cost, results[0].status) == (optimum.cost, "optimal")
    assert {result.status for result in results[1:]} == {"feasible"}
    for key in ("cost", "explained_variance"):
        assert (np.diff([getattr(result, key) for result in results]) > 0).all()
    last = results[-1]  # which the cost holds back from no move
    for row, block in np.ndindex(20, 3):
        moved = np.where(np.arange(20) == row, block, last.row_labels)
        explained = coclust.explained_variance(matrix, moved, last.column_labels)
        assert explained <= last.explained_variance + 1e-9


@pytest.mark.parametrize(
    ("name", "k", "optimum", "annealed"),
    [("awa", 6, 91.98, 0.281), ("chen", 4, 7.66, 0.099), ("golub", 5, 15990, 0.371)],
)
def test_real_data_explains_what_plain_annealing_does(real, name, k, optimum, annealed):
    result = coclust.solve(real(name), k, k)
    assert result.cost == optimum
    assert round(result.explained_variance, 3) >= annealed


def test_on_a_small_matrix_slack_never_explains_less():
    for seed in range(40):
        matrix = np.random.default_rng(seed).normal(size=(11, 4)).round(1)
        tight, loose = (coclust.solve(matrix, 3, 2, slack=slack) for slack in (0, 0.2))
        assert loose.explained_variance >= tight.explained_variance
        assert loose.cost == tight.cost or loose.explained_variance > tight.explained_variance
