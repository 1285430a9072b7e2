import pytest

import coclust
from coclust import datasets
from tests import cases, oracle


@pytest.mark.parametrize("consecutive", [False, True])
def test_the_frontier_agrees_with_brute_force(consecutive):
    for matrix, _, _ in cases.hard_instances(5, missing=0.1):
        costs = coclust.frontier(matrix, 4, [1, 3, 5], consecutive=consecutive)
        best = {
            (k, l): oracle.optimum(matrix, k, l, consecutive)
            for k in range(1, 5)
            for l in (1, 3, 5)
        }
        assert {pair: result.cost for pair, result in costs.results.items()} == best
        for (k, l), result in costs.results.items():
            assert result.status == "optimal"
            oracle.check_labels(result, matrix, k, l, consecutive)
        c = best[3, 3]
        minimal = [
            (k, l)
            for (k, l), cost in best.items()
            if cost <= c < min(best.get((k - 1, l), 99), best.get((k, l - 2), 99))
        ]
        assert costs.minimal_pairs(c) == minimal


def test_under_a_time_limit_more_blocks_never_look_worse():
    results = coclust.frontier(
        datasets.uniform(60, 60), [10, 11, 12], [10, 12], time_limit=0.02
    ).results
    for (k, l), result in results.items():
        if more := results.get((k + 1, l)):
            assert more.cost <= result.cost
            assert more.lower_bound <= result.lower_bound
