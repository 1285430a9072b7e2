"""The example that plans a power system on typical days."""

import re
from pathlib import Path

import numpy as np
import pytest

from examples import planning


def test_a_design_that_meets_the_envelope_days_meets_every_day():
    random = np.random.default_rng(0)
    daylight = np.sin(np.arange(24) * np.pi / 12 - np.pi / 2).clip(0)
    demand = 100 + 30 * daylight + random.normal(0, 10, (30, 1))
    wind = random.random((30, 1)) ** 2 * np.ones(24)
    days = np.stack([demand, daylight * random.random((30, 1)), wind], axis=1).round(3)
    weights = np.full(30, 365 / 30)
    least = planning.plan(days, weights).cost
    unserved = {}
    for name, typical, own in planning.reduce_by_coclust(days, 3):
        checked = planning.plan(days, weights, planning.plan(typical, own * 365 / 30).design)
        assert checked.cost >= least * (1 - 1e-9)
        unserved[name] = checked.unserved
    assert unserved["our `means` and envelope days"] == pytest.approx(0, abs=1e-6)
    assert unserved["our `values`"] > 1


def test_the_battery_moves_energy_within_its_day_at_a_loss():
    day = np.zeros((1, 3, 24))
    day[0, 0, 2] = 9  # Demand at night,
    day[0, 1, 12] = 1  # and sun at noon.
    assert planning.plan(day, np.ones(1), np.array([10, 0, 0, 9])).unserved == pytest.approx(0)
    assert planning.plan(day, np.ones(1), np.array([9, 0, 0, 9])).unserved == pytest.approx(0.9)
    assert planning.plan(day, np.ones(1), np.array([99, 0, 0, 4])).unserved == pytest.approx(5)


def test_the_manual_has_the_published_table():
    root = Path(__file__).parents[1]
    published = (root / "results/published/planning.md").read_text()
    assert len(re.findall("\n", published)) == 8
    assert published in (root / "docs/summaries.md").read_text()
