"""The matrix with its blocks together."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from coclust.base.clusters import Cell, describe, drawable, names
from coclust.base.problem import sides_in_order
from coclust.matrix import as_matrix
from coclust.plot.arrangement import INCH_PER_NAME, Side, shrunk, sides_of
from coclust.plot.colours import RED, scale_for
from coclust.plot.figures import make_figure, show_in_notebooks
from coclust.plot.naming import order_of, shortened, with_fonts
from coclust.result import Decision, Result, Status
from coclust.screen.numbers import about

if TYPE_CHECKING:
    from coclust.estimator import MaxNormCoclustering

_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": 7}
_DOT = {"s": 16, "facecolor": "white", "edgecolor": "black", "linewidth": 0.7}
_RING = {"s": 90, "facecolor": "none", "edgecolor": RED, "linewidth": 2}


def heatmap(
    matrix: Any,
    result: "Result | Decision | MaxNormCoclustering",
    ax: Axes | None = None,
    marked: Iterable[tuple[int, int]] = (),
) -> Axes:
    """Draw the matrix with its blocks together, and mark the worst cluster and its two cells.

    `result` is an answer with labels, or a fitted `MaxNormCoclustering`.

    Similar blocks lie side by side, except on a side that is ordered, or named by numbers or times.
    On a side with too many lines to name, small blocks are drawn larger than their share, since
    they hold the outliers. A pixel that stands for several cells shows their mean, unless one of
    them is extreme. `marked` cells, such as a certificate's, get a dot. Without `ax`, a new figure
    is made: save it with `heatmap(...).figure.savefig(path)`.
    """
    result = _as_answer(result)
    if result.row_labels is None or result.column_labels is None:
        raise ValueError("there are no labels to draw: the answer is not 'yes'")
    data, labels = as_matrix(matrix), (result.row_labels, result.column_labels)
    if (sizes := tuple(map(len, labels))) != tuple(data.shape):
        raise ValueError(f"the labels are for a matrix of shape {sizes}, not {data.shape}")
    (values, unit), clusters = drawable(data.values), describe(data, *labels)
    rows, columns = sides_of(data, result)
    if ax is None:
        ax = make_figure(columns.inches + 3, rows.inches + 2).subplots()
    colours, norm = scale_for(values)
    shown = shrunk(values, rows, columns, [clusters.lowest, clusters.highest])
    shown = np.ma.masked_invalid(shown)
    mesh = ax.pcolormesh(columns.edges, rows.edges, shown, cmap=colours, norm=norm, rasterized=True)
    bar = cast(Figure, ax.figure).colorbar(mesh, ax=ax, shrink=0.6, pad=0.02, aspect=30, label=unit)
    if bar.ax.get_yscale() != "linear":
        ends = norm.inverse(np.linspace(0, 1, 7))
        rounded = {float(f"{tick:.1g}") * (abs(tick) > 1e-9 * ends[-1]) for tick in ends[1:-1]}
        ticks = sorted({*rounded, ends[0], ends[-1]})
        bar.set_ticks(ticks, labels=[f"{tick:z.5g}" for tick in ticks])
        bar.minorticks_off()
    border = "white" if colours.name == "viridis" else "0.15"
    for draw, side in ((ax.hlines, rows), (ax.vlines, columns)):
        is_dense = len(side.strips) > 150  # a thick border would cover the lines beside it
        draw(side.borders[1:-1], 0, 1, color=border, linewidth=0.6 if is_dense else 1.2)

    (top, bottom), (left, right) = rows.extent(clusters.worst[0]), columns.extent(clusters.worst[1])
    frame: dict[str, Any] = {"color": RED, "linewidth": 2.2, "zorder": 3, "clip_on": False}
    ax.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, **frame))
    _mark(ax, rows, columns, dots := list(marked), _DOT)
    _mark(ax, rows, columns, [clusters.lowest, clusters.highest], _RING)
    ax.set(xlim=(0, 1), ylim=(1, 0))
    row_names, column_names = names(data)
    in_order = sides_in_order(result.consecutive, result.ordered)
    _name(ax.yaxis, rows, row_names, "row", in_order[0])
    _name(ax.xaxis, columns, column_names, "column", in_order[1])
    ax.tick_params(length=0)
    pad = 26 if _number_blocks(ax, rows, columns) else 16
    title = _title(result)
    if dots:
        title += "; white dots: the witness"
    ax.set_title(title, fontsize=10, pad=pad, wrap=True)
    return show_in_notebooks(ax)


def _as_answer(given: Any) -> Any:
    """Return a fitted estimator as a `Result`, and anything else as it is."""
    if not hasattr(given, "fit"):
        return given
    from sklearn.utils.validation import check_is_fitted

    from coclust.estimator import MaxNormCoclustering

    if not isinstance(given, MaxNormCoclustering):
        raise ValueError(f"only a MaxNormCoclustering can be drawn, not a {type(given).__name__}")
    check_is_fitted(given)
    return Result(
        given.row_labels_,
        given.column_labels_,
        given.cost_,
        given.lower_bound_,
        Status.OPTIMAL if given.cost_ == given.lower_bound_ else Status.FEASIBLE,
        given.method,
        k=int(given.row_labels_.max()) + 1,
        l=int(given.column_labels_.max()) + 1,
        consecutive=given.consecutive,
        explained_variance=getattr(given, "explained_variance_", None),
        ordered=given.ordered,
    )


def _mark(ax: Axes, rows: Side, columns: Side, cells: list[Cell], style: Any) -> None:
    i, j = np.array(cells, dtype=np.int64).reshape(-1, 2).T
    ax.scatter(columns.middle[j], rows.middle[i], zorder=4, clip_on=False, **style)


def _name(axis: Axis, side: Side, line_names: list[str], word: str, in_order: bool) -> None:
    """Names where there is room; else the size of the block, or where it starts if it is a run."""
    lines, blocks = side.ticks()
    named = [*lines, *(members[0] for _, members in blocks if in_order)]
    own = shortened([line_names[line] for line in named])
    texts, families = with_fonts(own, [f"{word} {line + 1}" for line in named])
    if in_order:
        texts[len(lines) :] = [f"from {text}" for text in texts[len(lines) :]]
    else:
        texts = [*texts, *(f"{len(members):,} {word}s" for _, members in blocks)]
    axis.set_ticks(
        [*side.middle[lines], *(place for place, _ in blocks)],
        texts,
        rotation=90 * (word == "column"),
        fontfamily=families,
        **_PLAIN,
    )


def _number_blocks(ax: Axes, rows: Side, columns: Side) -> bool:
    """As the text of an answer does. True if those of the columns had to be turned upright."""
    rooms = np.diff(columns.borders) * columns.inches / INCH_PER_NAME
    is_turned = bool((rooms[rooms >= 0.75] < 0.55 * len(f"C{len(rooms) - 1}")).any())
    style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 7, "color": "0.3"}
    for side, letter in ((rows, "R"), (columns, "C")):
        for block in side.blocks.tolist():
            begin, end = side.extent(block)
            text, middle = f"{letter}{block}", (begin + end) / 2
            room = (end - begin) * side.inches / INCH_PER_NAME
            if side is rows and room >= 0.75:
                ax.annotate(text, (1, middle), (3, 0), va="center", **style)
            elif room >= 0.75:
                turn = 90 * is_turned
                ax.annotate(
                    text, (middle, 0), (0, 3), ha="center", va="bottom", rotation=turn, **style
                )
    return is_turned


def _title(result: Result | Decision) -> str:
    # Beyond float64's digits, a cost and a bound that differ can be reported alike.
    is_proved = result.cost == result.lower_bound and result.status != Status.FEASIBLE
    claim = "optimal" if is_proved else f"lower bound {about(result.lower_bound, result.cost)}"
    if isinstance(result, Result) and result.best_cost != result.cost:
        claim = f"with slack; {claim}"
    cost = about(result.cost, result.lower_bound)
    title = f"{result.k} × {result.l} blocks{order_of(result)}, cost {cost} ({claim})"
    if result.explained_variance is not None:
        title += f", {result.explained_variance:.1%} of the variance explained"
    return f"{title}\nred: the cluster and the two cells that set the cost"
