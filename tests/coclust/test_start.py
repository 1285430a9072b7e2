"""Solving from labels that the user already has."""

import numpy as np
import pytest

import coclust
from coclust import datasets
from tests import cases, oracle


@pytest.mark.parametrize(
    ("method", "consecutive"),
    [("auto", False), ("auto", True), ("direct", False), ("boundary", False)],
)
def test_any_start_leads_to_the_optimum_and_no_answer_is_worse_than_it(method, consecutive):
    random = np.random.default_rng(0)
    for matrix, k, l in cases.hard_instances(8 if method == "auto" else 3, missing=0.1):
        matrix, k, l = matrix[:5, :5], min(k, 3), min(l, 3)
        start = [random.integers(blocks, size=5) for blocks in (k, l)]
        start = [9 - np.sort(side) for side in start] if consecutive else start
        most, best = oracle.cost(matrix, *start), oracle.optimum(matrix, k, l, consecutive)
        instance = {"k": k, "l": l, "method": method, "consecutive": consecutive, "start": start}
        result = coclust.solve(matrix, **instance)
        assert (result.status, result.cost) == ("optimal", best)
        for answer in (
            coclust.solve(matrix, time_limit=0, **instance),
            coclust.solve(matrix, slack=100, **instance),
            coclust.decide(matrix, c=100, refine=True, **instance),
            coclust.decide(matrix, c=most, time_limit=0, **instance),
        ):
            oracle.check_labels(answer, matrix, k, l, consecutive)
            assert answer.cost <= most


def test_labels_may_be_names_and_an_earlier_answer_is_a_start():
    matrix = datasets.uniform(20, 20, 100)
    first = coclust.solve(matrix, 3, 3)
    start = [f"block {label}" for label in first.row_labels], first.column_labels.tolist()
    assert coclust.solve(matrix, 4, 3, time_limit=0, start=start).cost <= first.cost


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([0, 1, 0], "start must be a pair"),
        (7, "start must be a pair"),
        (([0, 1], [0] * 4), "start: row_labels must hold 3 labels"),
        (([0, 1, 2], [0] * 4), "start has 3 row blocks, but only 2"),
        (([0, 0, 1], [0, 1, 0, 0]), "column blocks of start are not consecutive"),
        (([0, None, 1], [0] * 4), "start: "),
    ],
)
def test_a_start_that_is_no_solution_is_refused(start, message):
    with pytest.raises(ValueError, match=message):
        coclust.solve(cases.INTRO, 2, 2, consecutive=True, start=start)
