"""The figures of a report. One that does not suit the sweep is left out."""

import io
import textwrap
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import matplotlib as mpl
import polars as pl
from matplotlib.figure import Figure

from coclust.text import printable
from experiments.report import along_axes, side_by_side
from experiments.report.canvas import LOOK, styles_of
from experiments.tables import derived


@dataclass(frozen=True)
class Drawn:
    """A finished figure, with its file's contents in each format."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]


def draw_all(runs: pl.DataFrame, formats: Iterable[str]) -> list[Drawn]:
    """Each figure that these runs have something to show in."""
    # A solver that finishes but never proves, as a heuristic does, has no time to a proof.
    is_heuristic = (derived.finished.any() & ~derived.solved.any()).over("solver")
    heuristics = ", ".join(runs.filter(is_heuristic)["solver"].unique(maintain_order=True))
    left_out = textwrap.shorten(f"Not drawn, having no proofs: {printable(heuristics)}", 70)
    timed = runs.filter(~is_heuristic, derived.attempted | derived.not_run)
    styles = styles_of(timed["solver"].unique(maintain_order=True).to_list())
    plans = (
        (
            "cactus",
            "Solved within a given time",
            "Further right and lower is better. Each curve covers the instances that its solver "
            "ran, so it may be short because the rest were not run.",
            side_by_side.cactus,
        ),
        (
            "profile",
            "Performance profile",
            "Each time over the fastest on its instance, where all of these solvers ran.",
            side_by_side.profile,
        ),
        (
            "scatter",
            "Instance by instance",
            "Only instances that both ran. Hollow marks on an edge were not solved.",
            side_by_side.scatter,
        ),
        (
            "axes",
            "Time along each axis",
            "Medians over the seeds and repetitions that ran. A hollow mark on top: not solved. "
            "A cross at the foot: some or all of the runs there were not run.",
            along_axes.times,
        ),
        (
            "optimal_cost",
            "Optimal cost over (k, ℓ)",
            "An open case is hollow, with a bar down to its bound.",
            along_axes.costs,
        ),
    )
    drawn = []
    with mpl.rc_context(LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, title, caption, draw in plans:
            if draw is along_axes.costs:
                figure = draw(runs, styles)
            else:
                figure = draw(timed, styles) if len(timed.filter(derived.solved)) else None
                if figure is not None and heuristics:
                    note = figure.texts[0]
                    note.set_text(f"{note.get_text()}\n{left_out}")
            if figure is not None:
                drawn.append(
                    Drawn(name, title, caption, {kind: _saved(figure, kind) for kind in formats})
                )
    return drawn


def _saved(figure: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
    return file.getvalue()
