"""Pictures, with matplotlib. Names are drawn as plain text, never as mathtext."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from coclust.base.arrays import Array, Labels
from coclust.base.clusters import describe, names, number
from coclust.cost_frontier import Frontier
from coclust.matrix import as_matrix
from coclust.result import Decision, Result, Status
from coclust.text import printable

__all__ = ["frontier", "heatmap"]

_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_NAMED, _MOST_DRAWN, _LONGEST_NAME = 100, 1500, 24
_LARGEST_EXPONENT = 300
_INCH_PER_NAME, _RED = 0.125, "#E8112D"


def heatmap(
    matrix: Any,
    result: Result | Decision,
    ax: Axes | None = None,
    marked: Iterable[tuple[int, int]] = (),
) -> Axes:
    """Draw the matrix with its blocks together, and mark the worst cluster and its two cells.

    On a side with too many lines to name, small blocks are drawn larger than their share, since
    they hold the outliers. `marked` cells, such as a certificate's, get a dot. Without `ax`, a new
    figure is made: save it with `heatmap(...).figure.savefig(path)`.
    """
    if result.row_labels is None or result.column_labels is None:
        raise ValueError("there are no labels to draw: the answer is not 'yes'")
    data = as_matrix(matrix)
    values, unit = _drawable(np.where(data.values == None, np.nan, data.values))  # noqa: E711
    clusters, (row_names, column_names) = (
        describe(data, result.row_labels, result.column_labels),
        names(data),
    )
    rows = _Side(result.row_labels, np.nan_to_num(values).mean(axis=1))
    columns = _Side(result.column_labels, np.nan_to_num(values).mean(axis=0))
    if ax is None:
        ax = Figure((columns.inches + 3, rows.inches + 2), dpi=130, layout="constrained").subplots()
    colours = mpl.colormaps["viridis"].with_extremes(bad="0.8")
    shown = np.ma.masked_invalid(values[np.ix_(rows.drawn, columns.drawn)])
    mesh = ax.pcolormesh(columns.edges, rows.edges, shown, cmap=colours, rasterized=True)
    if (known := values[~np.isnan(values)]).size:
        mesh.set_clim(known.min(), known.max())
    cast(Figure, ax.figure).colorbar(mesh, ax=ax, shrink=0.6, pad=0.015, aspect=30, label=unit)
    ax.hlines(rows.borders[1:-1], 0, 1, color="white", linewidth=1.3)
    ax.vlines(columns.borders[1:-1], 0, 1, color="white", linewidth=1.3)

    (top, bottom), (left, right) = (
        side.borders[b : b + 2] for side, b in zip((rows, columns), clusters.worst, strict=True)
    )
    ax.add_patch(
        Rectangle(
            (left, top),
            right - left,
            bottom - top,
            fill=False,
            color=_RED,
            linewidth=2.2,
            zorder=3,
            clip_on=False,
        )
    )
    for cells, style in (
        (list(marked), {"s": 16, "facecolor": "white", "edgecolor": "black", "linewidth": 0.7}),
        (
            [clusters.lowest, clusters.highest],
            {"s": 90, "facecolor": "none", "edgecolor": _RED, "linewidth": 2},
        ),
    ):
        i, j = np.array(cells, dtype=np.int64).reshape(-1, 2).T
        ax.scatter(columns.middle[j], rows.middle[i], zorder=4, clip_on=False, **cast(Any, style))
    ax.set(xlim=(0, 1), ylim=(1, 0))
    ax.set_yticks(*rows.ticks(row_names, "rows"), fontsize=7, **_PLAIN)
    ax.set_xticks(*columns.ticks(column_names, "columns"), fontsize=7, rotation=90, **_PLAIN)
    ax.tick_params(length=0)
    # Beyond float64's digits, a cost and a bound that differ can be reported alike.
    is_proved = result.cost == result.lower_bound and result.status != Status.FEASIBLE
    claim = "optimal" if is_proved else f"lower bound {number(result.lower_bound)}"
    blocks = f"{len(rows.borders) - 1} × {len(columns.borders) - 1} blocks"
    title = f"{blocks}, cost {number(result.cost)} ({claim})"
    ax.set_title(f"{title}\nred: the cluster and the two cells that set the cost", fontsize=10)
    return ax


def _drawable(values: Array) -> tuple[Array, str]:
    """As floats, and their unit if they had to be shrunk: matplotlib overflows on large ones."""
    known = values[values == values]
    magnitude = max(-int(known.min()), int(known.max())) if known.size else 0
    if magnitude < 10**_LARGEST_EXPONENT:
        return values.astype(float), ""
    exponent = int(math.log10(magnitude))
    shrunk = [int(cell) / 10**exponent if cell == cell else np.nan for cell in values.flat]
    return np.reshape(shrunk, values.shape), f"× 1e{exponent}"


class _Side:
    """Where the rows, or the columns, go along an axis from 0 to 1."""

    def __init__(self, labels: Labels, level: Array) -> None:
        self._order, self._sizes = np.lexsort((level, labels)), np.bincount(labels)
        share = self._sizes ** (1.0 if len(labels) <= _MOST_NAMED else 0.5)
        self._thickness = share / share.sum() / self._sizes
        edges = np.concatenate([[0], np.cumsum(np.repeat(self._thickness, self._sizes))])
        self._starts = np.concatenate([[0], np.cumsum(self._sizes)])
        self.borders = edges[self._starts]
        self.middle = np.empty(len(labels))
        self.middle[self._order] = (edges[:-1] + edges[1:]) / 2
        self.inches = 7.0 if len(labels) > _MOST_NAMED else max(3.5, _INCH_PER_NAME * len(labels))
        # Past the resolution of any page, one line in so many stands for its neighbours.
        places = np.union1d(
            np.searchsorted(edges, np.linspace(0, 1, _MOST_DRAWN)[:-1]), self._starts
        )
        places = places[places <= len(labels)]
        self.drawn, self.edges = self._order[places[:-1]], edges[places]

    def ticks(self, line_names: list[str], plural: str) -> tuple[list[float], list[str]]:
        """Names where there is room, else the size of the block."""
        places, texts = [], []
        for block, size in enumerate(self._sizes):
            if self._thickness[block] * self.inches >= 0.75 * _INCH_PER_NAME:
                for line in self._order[self._starts[block] : self._starts[block + 1]]:
                    name = printable(line_names[line])
                    places.append(self.middle[line])
                    texts.append(
                        name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
                    )
            elif self._thickness[block] * size * self.inches >= 0.75 * _INCH_PER_NAME:
                places.append(self.borders[block : block + 2].mean())
                texts.append(f"{size:,} {plural}")
        return places, texts


def frontier(costs: Frontier, max_cost: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the cost over (k, ℓ), and frame the minimal pairs that reach `max_cost`."""
    ks, ls = (sorted({pair[side] for pair in costs.results}) for side in (0, 1))
    if ax is None:
        ax = Figure(
            (max(4.5, 0.6 * len(ls) + 2), max(3, 0.4 * len(ks) + 1.4)),
            dpi=130,
            layout="constrained",
        ).subplots()
    table, unit = _drawable(np.array([[costs.results[k, l].cost for l in ls] for k in ks]))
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
                (ls.index(l) - 0.5, ks.index(k) - 0.5), 1, 1, fill=False, color=_RED, linewidth=2.2
            )
        )
    ax.set_xticks(range(len(ls)), map(str, ls))
    ax.set_yticks(range(len(ks)), map(str, ks))
    framed = "" if max_cost is None else f"; red: fewest blocks for {number(max_cost)}"
    ax.set(xlabel="column blocks ℓ", ylabel="row blocks k")
    ax.set_title(f"Optimal cost{framed}", fontsize=10)
    return ax
