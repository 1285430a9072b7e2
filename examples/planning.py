"""Plan a power system on typical days, and check the design on the whole year.

    python examples/planning.py

A linear program chooses how much solar, wind, gas and battery to build. It is solved on a few days,
and its design is then run on all 365. The regret is how much more that costs than the best design.
This needs the real data and the extra `tsam`, and prints a table in Markdown.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import coclust

HOURS = 24
# The yearly price of a MW of solar, wind and gas, and of a MWh of battery. All prices are made up.
BUILDING = np.array([50_000, 120_000, 60_000, 25_000])
FUEL = 150  # For a MWh from gas.
UNSERVED = 10_000  # For a MWh of demand that is not met.
EFFICIENCY = 0.9  # Of the battery, which must end each day as it began.


class Plan(NamedTuple):
    """A design, with its yearly cost and the energy that it leaves unserved."""

    design: Any
    cost: float
    unserved: float


def load_year() -> Any:
    """Return by day, variable and hour: the demand, and the output of a MW of solar and of wind."""
    demand, sun, speed = (coclust.datasets.load(name).values for name in ("load", "sun", "wind"))
    # The wind at a turbine's hub is stronger than at the ground. It starts at 3 m/s, and has its
    # full power at 12.
    wind = (((1.6 * speed) ** 3 - 3**3) / (12**3 - 3**3)).clip(0, 1)
    return np.stack([demand, sun / 1000, wind.round(3)], axis=1)


def plan(days: Any, weights: Any, design: Any = None) -> Plan:
    """Find the cheapest design for these days, or else run the given one on them.

    A day of weight 0 adds nothing to the cost, but all its demand must be met.
    """
    demand, solar, wind = (days[:, variable].reshape(-1, 1) for variable in range(3))
    ones = np.ones_like(demand)
    each = sparse.eye(len(demand))
    hour_before = sparse.kron(sparse.eye(len(days)), np.roll(np.eye(HOURS), 1, axis=0))
    # The unknowns are the four capacities, and then for each hour the gas that is burnt, the
    # demand that is unserved, and what the battery takes in, gives out and holds.
    limits = sparse.bmat(
        [
            [-solar, -wind, None, None, -each, -each, each, -each, None],  # Supply meets demand.
            [None, None, -ones, None, each, None, None, None, None],  # Gas is within its capacity.
            [None, None, None, -ones, None, None, None, None, each],  # So is the battery.
            [None, None, None, None, None, None, -EFFICIENCY * each, each, each - hour_before],
        ]
    )
    weight = np.repeat(weights, HOURS)
    prices = np.concatenate([BUILDING, FUEL * weight, UNSERVED * weight, np.zeros(3 * len(weight))])
    bounds = np.tile([0, np.inf], (len(prices), 1))
    unserved = 4 + len(weight) + np.arange(len(weight))
    bounds[unserved[weight == 0], 1] = 0
    if design is not None:
        bounds[:4] = design[:, None]
    most = np.concatenate([-demand.ravel(), np.zeros(3 * len(weight))])
    best = linprog(prices, limits, most, bounds=bounds, method="highs")
    return Plan(best.x[:4], best.fun, weight @ best.x[unserved])


def add_envelopes(means: Any, low: Any, high: Any, weights: Any) -> tuple[Any, Any]:
    """Return the mean days, and for each a day with its highest demand and its lowest supply."""
    envelopes = np.concatenate([high[:, :1], low[:, 1:]], axis=1)
    return np.concatenate([means, envelopes]), np.concatenate([weights, 0 * weights])


def reduce_by_coclust(year: Any, k: int) -> Iterator[tuple[str, Any, Any]]:
    """Yield the name, the days and the weights of each way to use a summary."""
    series = year.swapaxes(1, 2).reshape(-1, 3)
    summary = coclust.summarize(series, k, period=HOURS)
    tables = summary.values, summary.means, summary.low, summary.high
    values, means, low, high = (np.reshape(np.asarray(each), (k, 3, HOURS)) for each in tables)
    yield "our `values`", values, summary.weights
    yield "our `means`", means, summary.weights
    yield "our `means` and envelope days", *add_envelopes(means, low, high, summary.weights)


def reduce_by_tsam(year: Any, k: int) -> Iterator[tuple[str, Any, Any]]:
    """Do the same with tsam."""
    import pandas as pd
    import tsam

    names = ["demand", "solar", "wind"]
    hours = pd.date_range("2001", periods=len(year) * HOURS, freq="h")
    frame = pd.DataFrame(year.swapaxes(1, 2).reshape(-1, 3), hours, names)
    extremes = tsam.ExtremeConfig(method="new_cluster", max_value=["demand"], min_period=names[1:])
    default = tsam.aggregate(frame, k)
    extreme = tsam.aggregate(frame, k - 3, extremes=extremes)
    for name, found in (("tsam's default", default), ("tsam, with three extreme days", extreme)):
        restored = found.reconstructed[names].to_numpy().reshape(-1, HOURS, 3).swapaxes(1, 2)
        _, first, sizes = np.unique(
            found.cluster_assignments, return_index=True, return_counts=True
        )
        yield name, restored[first], sizes

    labels = np.asarray(default.cluster_assignments)
    groups = [year[labels == label] for label in range(k)]
    means, low, high = (np.array([f(g, axis=0) for g in groups]) for f in (np.mean, np.min, np.max))
    yield (
        "tsam's groups, as means and envelope days",
        *add_envelopes(means, low, high, np.bincount(labels)),
    )


def main() -> None:
    """Print the regret and the unserved energy of each way, for 8, 16 and 32 groups of days."""
    year = load_year()
    every_day = np.ones(len(year))
    least = plan(year, every_day).cost
    checked: dict[str, list[Plan]] = {}
    for k in (8, 16, 32):
        for name, days, weights in (*reduce_by_coclust(year, k), *reduce_by_tsam(year, k)):
            design = plan(days, weights).design
            checked.setdefault(name, []).append(plan(year, every_day, design))
    print("| planned on | regret, %, for k = 8, 16, 32 | unserved demand, % |\n|---|--:|--:|")
    for name, plans in checked.items():
        regrets = ", ".join(f"{100 * (each.cost / least - 1):.1f}" for each in plans)
        unserved = ", ".join(f"{100 * each.unserved / year[:, 0].sum():z.2f}" for each in plans)
        print(f"| {name} | {regrets} | {unserved} |")


if __name__ == "__main__":
    main()
