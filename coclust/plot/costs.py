"""Pictures of what a cost buys."""

from collections.abc import Sequence
from decimal import Decimal
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from coclust.base.clusters import drawable, number
from coclust.cost_frontier import Frontier
from coclust.plot.colours import RED
from coclust.plot.figures import make_figure, show_in_notebooks
from coclust.plot.naming import order_of
from coclust.result import Result


def frontier(costs: Frontier, max_cost: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the cost over (k, ℓ), and frame the minimal pairs that reach `max_cost`."""
    ks, ls = (sorted({pair[side] for pair in costs.results}) for side in (0, 1))
    if ax is None:
        ax = make_figure(max(4.5, 0.6 * len(ls) + 2), max(3, 0.4 * len(ks) + 1.4)).subplots()
    table, unit = drawable(np.array([[costs.results[k, l].cost for l in ls] for k in ks]))
    image = ax.imshow(table, cmap="viridis", aspect="auto")
    cast(Figure, ax.figure).colorbar(image, ax=ax, label=f"cost {unit}".strip())
    for (k, l), result in costs.results.items():
        cost = Decimal(result.cost) if unit else result.cost  # it may be past the largest float
        text = f"{cost:.4g}" if result.status == "optimal" else f"≤ {cost:.4g}"
        is_light = table[ks.index(k), ls.index(l)] > table.min() + 0.55 * np.ptp(table)
        colour = "black" if is_light else "white"
        ax.text(ls.index(l), ks.index(k), text, ha="center", va="center", fontsize=8, color=colour)
    for k, l in [] if max_cost is None else costs.minimal_pairs(max_cost):
        ax.add_patch(
            Rectangle(
                (ls.index(l) - 0.5, ks.index(k) - 0.5), 1, 1, fill=False, color=RED, linewidth=2.2
            )
        )
    ax.set_xticks(range(len(ls)), map(str, ls))
    ax.set_yticks(range(len(ks)), map(str, ks))
    framed = "" if max_cost is None else f"; red: fewest blocks for {number(max_cost)}"
    ax.set(xlabel="column blocks ℓ", ylabel="row blocks k")
    ax.set_title(
        f"Optimal cost{order_of(next(iter(costs.results.values())))}{framed}",
        fontsize=10,
        wrap=True,
    )
    return show_in_notebooks(ax)


def trade_off(results: Sequence[Result], ax: Axes | None = None) -> Axes:
    """Draw the variance explained against the allowed cost, from what `trade_off` returns."""
    if not results:
        raise ValueError("there are no results to draw")
    if ax is None:
        ax = make_figure(6.4, 4.2).subplots()
    costs, unit = drawable(np.array([result.cost for result in results]))
    shares = [result.explained_variance or 0.0 for result in results]
    ax.step(costs, shares, "o-", where="post", color="#0072B2", clip_on=False)
    first = "optimal cost" if results[0].status == "optimal" else "lowest cost found"
    ends = [
        (0, first, (8, -8), "left", "top"),
        (-1, "least squares, as found", (-2, 8), "right", "bottom"),
    ]
    for at, name, offset, across, up in ends[: len(results)]:
        also = f", and {ends[1][1]}" * (len(results) == 1)
        text = f"{name}{also}\n{shares[at]:.1%} at {costs[at]:.6g}"
        ax.annotate(
            text, (costs[at], shares[at]), offset, textcoords="offset points", ha=across, va=up
        )
    ax.set(xlabel=f"allowed cost {unit}".strip(), ylabel="variance explained")
    ax.set_ylim(0, 1.22 * max(shares) or 1)
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= min(1, ax.get_ylim()[1])])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    if costs[0] > 0 and len(results) > 1:
        least = costs[0]
        top = ax.secondary_xaxis(
            "top", functions=(lambda c: c / least - 1, lambda s: np.add(1, s) * least)
        )
        top.xaxis.set_major_formatter(PercentFormatter(1))
        top.set_xlabel("slack")
    ax.grid(alpha=0.3)
    blocks = f"{results[0].k} × {results[0].l} blocks{order_of(results[0])}"
    ax.set_title(
        f"What the guarantee costs, with {blocks}\n(the variance is the most found)",
        fontsize=10,
        wrap=True,
    )
    return show_in_notebooks(ax)
