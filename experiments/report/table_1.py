"""The paper's Table 1, measured: for each of its rows, a panel of time against size."""

from dataclasses import dataclass, replace

import polars as pl

from experiments.report.along_axes import draw_times
from experiments.report.chart import Chart, Panel, Scale
from experiments.report.styles import MARKERS, Style, Styles
from experiments.tables import derived
from experiments.tables.axes import Series, series

# By complexity, the colours of a panel's curves in their order.
_COLOURS = {
    "P": ("#0072B2",),
    "FPT": ("#7FCDB0", "#009E73", "#00513B"),
    "NP-hard": ("#E69F00", "#D55E00"),
}
_COLUMNS = 4
_PANEL_INCHES = (3.1, 2.3)  # Three rows of four then have about the shape of a slide.
_SYMBOLS = {"l": "ℓ", "distinct": "|Σ|", "m": "m"}
_NOTE = (
    "On these logarithmic scales a polynomial is a straight line, and its slope is its exponent. "
    "Each slope is fitted to the last three points, and the bound that the paper proves is in "
    "brackets. A point is the median over the seeds, and a band runs from the fastest to the "
    "slowest. A hollow mark is unsolved, not a time."
)


@dataclass(frozen=True)
class _Row:
    """A row of Table 1, and the runs of the sweep `polynomial` that measure it."""

    case: str
    complexity: str
    result: str
    solvers: tuple[str, ...]
    grids: tuple[str, ...]
    holds: dict[str, int]
    """The values that a run must have to belong to the case. An override may have changed them."""
    parameter: str | None = None
    """For a fixed-parameter case, the column whose values each get a curve."""


_ROWS = (
    _Row("c = 0", "P", "Observation 1", ("zero_cost",), ("zero_cost",), {"c": 0}),
    _Row("|Σ| = 2", "P", "Observation 1", ("zero_cost",), ("two values",), {"distinct": 2}),
    _Row("k = 1", "P", "Theorem 8", ("one_row_block",), ("one_row_block",), {"k": 1}),
    _Row("k = ℓ = 2", "P", "Theorem 9", ("two_by_two",), ("two_by_two",), {"k": 2, "l": 2}),
    _Row("k = 2, ℓ = n", "P", "Theorem 10", ("one_sided",), ("one_sided",), {"k": 2}),
    _Row("|Σ| = 3, k = 2", "P", "Theorem 11", ("ternary",), ("ternary",), {"distinct": 3, "k": 2}),
    _Row(
        case="k = 2, c = 1",
        complexity="FPT in ℓ",
        result="Corollary 17",
        solvers=("unit_cost",),
        grids=("unit_cost",),
        holds={"k": 2, "c": 1},
        parameter="l",
    ),
    _Row(
        case="k = 2, c = 1",
        complexity="FPT in |Σ|",
        result="Corollary 17",
        solvers=("unit_cost",),
        grids=("unit_cost at three alphabets",),
        holds={"k": 2, "c": 1},
        parameter="distinct",
    ),
    _Row(
        case="any matrix",
        complexity="FPT in (m, k, ℓ, c)",
        result="Lemma 13",
        solvers=("row_enumeration",),
        grids=("row_enumeration", "row_enumeration on 4 rows", "row_enumeration on 8 rows"),
        holds={},
        parameter="m",
    ),
    _Row(
        case="|Σ| = k = ℓ = 3, c = 1",
        complexity="NP-hard",
        result="Theorem 3",
        solvers=("direct", "lazy"),
        grids=("coloring", "coloring by direct"),
        holds={"distinct": 3, "k": 3, "l": 3, "c": 1},
    ),
    _Row(
        case="m = k = c = 2",
        complexity="NP-hard",
        result="Theorem 5",
        solvers=("direct", "lazy"),
        grids=("rings", "rings by direct"),
        holds={"m": 2, "k": 2, "c": 2},
    ),
)


def draw_table(runs: pl.DataFrame, growth: pl.DataFrame) -> Chart | None:
    """Return a panel for each row that these runs measure. `growth` is the table of exponents."""
    runs = runs.filter(derived.attempted).with_columns(size=pl.col("m") * pl.col("n"))
    panels = []
    styles: Styles = {}
    for row in _ROWS:
        own = runs.filter(
            pl.col("grid").is_in(row.grids), pl.col("solver").is_in(row.solvers), **row.holds
        )
        curves = _split_curves(row, own)
        if not curves:
            continue
        own_styles = _choose_styles(row, list(curves))
        styles |= own_styles
        panels.append(_draw_panel(row, curves, own_styles, growth))
    if not panels:
        return None

    # With one scale of time, the panels can be compared at a glance.
    ends = [panel.ends("y", is_log=True) for panel in panels]
    common = min(low for low, _ in ends), max(high for _, high in ends)
    panels = [replace(panel, y=replace(panel.y, ends=common)) for panel in panels]
    return Chart(panels, styles, {}, _NOTE, _COLUMNS, _PANEL_INCHES)


def _split_curves(row: _Row, runs: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Return the runs of each curve by its label, or none if a further axis varies among them."""
    curves = {}
    for one in series(runs.sort(row.parameter or "solver", maintain_order=True), along="size"):
        for (solver,), own in one.runs.group_by("solver", maintain_order=True):
            label = str(solver)
            if row.parameter is not None:
                if own[row.parameter].n_unique() > 1:
                    return {}
                label = f"{_SYMBOLS[row.parameter]} = {own[row.parameter][0]}"
            if label in curves:
                return {}
            curves[label] = own
    return curves


def _choose_styles(row: _Row, labels: list[str]) -> Styles:
    colours = _COLOURS[row.complexity.split()[0]]
    return {
        label: Style(colours[place % len(colours)], MARKERS[place % len(MARKERS)])
        for place, label in enumerate(labels)
    }


def _draw_panel(
    row: _Row, curves: dict[str, pl.DataFrame], styles: Styles, growth: pl.DataFrame
) -> Panel:
    # The general panel of times draws a curve for each solver, so the labels take their place.
    labelled = pl.concat(own.with_columns(solver=pl.lit(label)) for label, own in curves.items())
    panel = draw_times(Series(row.case, "", "size", {}, labelled), styles)
    panel.x = Scale("cells", is_log=True, ticks="short")
    panel.title = f"{row.case}: {row.complexity}"
    panel.details = _describe_slopes(row, growth)
    if labelled.filter(derived.unsolved).is_empty():
        panel.rules = []  # The time limit played no part.
    if row.complexity != "P":
        panel.legend = {label: label for label in curves}
    return panel


def _describe_slopes(row: _Row, growth: pl.DataFrame) -> str:
    """Return the fitted slopes, and the paper's result with the slope that it allows."""
    fits = growth.filter(pl.col("grid").is_in(row.grids), pl.col("solver").is_in(row.solvers))
    fits = fits.drop_nulls(["theorem_exponent", "fitted_exponent"])
    if fits.is_empty():
        return row.result
    slopes = fits["fitted_exponent"].sort()
    measured = f"{slopes[0]:.2f}"
    if slopes[-1] > slopes[0]:
        measured += f"–{slopes[-1]:.2f}"
    return f"slope {measured} ({row.result}: {fits['theorem_exponent'][0]:g})"
