import numpy as np
import pytest

import coclust
from coclust import datasets
from experiments.baselines import typical_days


def test_the_sweeps_tables_set_each_solver_beside_ours(harness):
    harness.write(
        "mine/sweep/days.yaml",
        """# @package _global_
m: 20
n: 24
l: 24
sweep:
  analyses: { typical_days: {} }
  axes: { solver: [summary, k_means_days, linkage_days] }
  grids: { size: { k: 3 }, tolerance: { k: 20, solver.error: 0.4 } }
""",
    )
    harness("run", "--config-dir", "mine", "+sweep=days")
    matrix = datasets.uniform(20, 24)
    errors = harness.table("days", "days")["worst_error"]
    assert errors.min() == errors[0] == pytest.approx(coclust.summarize(matrix, 3).error, rel=1e-3)
    assert harness.table("days_by_solver", "days")["worst_from"].to_list() == pytest.approx(
        (errors / errors[0]).to_list(), abs=0.01
    )
    _, _, ours, *others, is_proved = harness.table("days_needed", "days").row(0)
    assert coclust.summarize(matrix, error=0.4 * np.ptp(matrix)).k == ours <= min(others)
    assert is_proved


def test_tsam_is_measured_by_its_own_values_with_extreme_days_among_the_k():
    pytest.importorskip("tsam")
    shapes = np.random.default_rng(0).random((3, 48))
    exact = typical_days.tsam(shapes[np.arange(12) % 3], 3, 48, seed=0)["stats"]
    assert (exact["rows"], exact["worst_error"] < 1e-9) == (3, True)
    noisy = datasets.uniform(15, 24)
    default, tuned = (
        typical_days.tsam(noisy, 4, 24, seed=0, tuned=t)["stats"] for t in (False, True)
    )
    assert coclust.summarize(noisy, 4).error <= tuned["worst_error"] < default["worst_error"]
    assert tuned["rows"] <= 4
