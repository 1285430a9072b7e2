"""How far each of the paper's SAT approaches gets, beside what the paper reports."""

from dataclasses import replace

import polars as pl

from experiments.report.along_axes import draw_times
from experiments.report.chart import Chart, Curve, Look, Panel, Scale, Shade, plain_legend
from experiments.report.styles import Styles
from experiments.tables import derived
from experiments.tables.analyses import claims
from experiments.tables.axes import series

_COLUMNS = 4
_PANEL_INCHES = (3.2, 3.2)
_TINT = "#555555"
_NOTE = (
    "The grey area is what the paper reports for that approach. Each mark is one instance: filled "
    "if it was solved, and hollow if time or memory ran out. A pale mark was solved by the bounds "
    "alone, without a clause that keeps two entries apart."
)
_LOOKS: dict[Look, tuple[pl.Expr, str]] = {
    "filled": (claims.by_sat, "solved through SAT"),
    "pale": (claims.by_bounds, "solved by the bounds alone"),
    "hollow": (derived.unsolved, "unsolved"),
}
# How much of the distance between two settings the marks of one setting may take up.
_SPREAD = 0.72


def draw_reach(runs: pl.DataFrame, styles: Styles) -> Chart | None:
    """Return a panel for each kind of data of the sweep `paper` that these runs have."""
    runs = claims.with_answers(runs).filter(
        derived.attempted,
        pl.col("solver").is_in((*claims.DIRECT, "boundary")),
        pl.col("k") == pl.col("l"),
    )
    styles = {solver: style for solver, style in styles.items() if solver in runs["solver"]}
    panels = []

    synthetic = runs.filter(claims.is_synthetic)
    for (grid, limit), own in synthetic.group_by("grid", "time_limit", maintain_order=True):
        panel = _draw_marks(own, "m", "m = n", (claims.MOST_ROWS, claims.MOST_BLOCKS), styles)
        panels.append(replace(panel, title=str(grid), details=_describe_limit(limit)))

    for one in series(runs.filter(claims.is_awa), along="k"):
        panel = draw_times(one, styles)
        left = panel.ends("x", is_log=False)[0]
        panel.shades.append(Shade(left, claims.MOST_BLOCKS + 0.5, _TINT))
        details = _describe_limit(one.runs["time_limit"][0])
        panels.append(replace(panel, title=one.grid, details=details))

    corner = claims.BOUNDARY_VALUES, claims.BOUNDARY_BLOCKS
    family = runs.filter(claims.is_for_boundary).drop_nulls("distinct")
    for (answer, limit), own in family.group_by("answer", "time_limit", maintain_order=True):
        panel = _draw_marks(own, "distinct", "|Σ|", corner, styles)
        title = f"boundary: {claims.name_instances(answer)}"
        panels.append(replace(panel, title=title, details=_describe_limit(limit)))

    if not panels:
        return None
    return Chart(panels, styles, plain_legend(styles), _NOTE, _COLUMNS, _PANEL_INCHES)


def _describe_limit(seconds: float | None) -> str:
    return "no time limit" if seconds is None else f"within {seconds:g} s"


def _draw_marks(
    runs: pl.DataFrame, column: str, label: str, corner: tuple[int, int], styles: Styles
) -> Panel:
    """Return a table of marks, with `column` across and k upwards, and tinted up to `corner`.

    Each setting has a cell, in which a solver has a row, with a mark for each of its instances.
    """
    across = runs[column].unique().sort().to_list()
    upwards = runs["k"].unique().sort().to_list()
    panel = Panel(_list_on_scale(label, across), _list_on_scale("k = ℓ", upwards))
    right = sum(value <= corner[0] for value in across) - 0.5
    top = sum(value <= corner[1] for value in upwards) - 0.5
    panel.shades.append(Shade(-0.5, right, _TINT, top))

    cell = "solver", column, "k"
    most_instances = max(runs.group_by(cell).len()["len"])
    from_middle = pl.int_range(pl.len()).over(cell) - (pl.len().over(cell) - 1) / 2
    runs = runs.with_columns(
        x=pl.col(column).rank("dense") - 1 + from_middle * _SPREAD / most_instances,
        y=pl.col("k").rank("dense") - 1,
    )

    solvers = [solver for solver in styles if solver in runs["solver"]]
    for place, solver in enumerate(solvers):
        rise = ((len(solvers) - 1) / 2 - place) * _SPREAD / max(len(solvers), 3)
        for look, (test, remark) in _LOOKS.items():
            own = runs.filter(test, solver=solver)
            curve = Curve(solver, own["x"], own["y"] + rise, look, None, list(own["#"]), remark)
            panel.curves.append(curve)
    return panel


def _list_on_scale(label: str, values: list[int]) -> Scale:
    """Return an axis on which these values stand at equal distances."""
    return Scale(label, ends=(-0.5, len(values) - 0.5), names=tuple(map(str, values)))
