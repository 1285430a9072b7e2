"""What a figure shows, apart from how it is drawn: `static` and `interactive` both start here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from experiments.report.styles import Styles
from experiments.tables import derived

HOLLOW_NOTE = "A hollow mark is unsolved, not a time."
_LEAST_RANGE = 5  # of a logarithmic axis, as a factor
_MARGIN = 0.05

Look = Literal["line", "steps", "dashed steps", "marks", "hollow", "crosses", "filled", "pale"]
"""The last four show how a run ended, at a place that is no measurement."""
Values = Any
"""Numbers in a list, an array or a series. None and NaN leave a hole."""


@dataclass(frozen=True)
class Scale:
    """One axis."""

    label: str
    is_log: bool = False
    ends: tuple[float, float] | None = None
    """By default, those of the curves."""
    ticks: Literal["plain", "whole", "percent", "short"] = "plain"
    """Short ones are such as 10k and 2M."""
    floor: float | None = None
    """Below this is a grey strip, whose marks are no measurements."""
    names: tuple[str, ...] = ()
    """If there are any, they are the only ticks, and stand at 0, 1, 2 and so on."""


@dataclass(frozen=True)
class Curve:
    """Points in the style that their name has."""

    name: str
    x: Values
    y: Values
    look: Look = "line"
    band: tuple[Values, Values] | None = None
    """The least and the most at each point. On marks, it is drawn as bars."""
    runs: Sequence[int] | None = None
    """For each point, the row of the run that it stands for."""
    remark: str = ""
    """Shown with a point's values."""


@dataclass(frozen=True)
class Rule:
    """A straight line across a panel, at this value of this axis."""

    axis: Literal["x", "y", "diagonal"]
    value: float = 0
    label: str = ""


@dataclass(frozen=True)
class Shade:
    """A tinted stretch of the x axis."""

    start: float
    end: float
    colour: str
    top: float | None = None
    """The y at which it ends. By default it has the panel's whole height."""


@dataclass
class Panel:
    """One pair of axes."""

    x: Scale
    y: Scale
    title: str = ""
    details: str = ""
    curves: list[Curve] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)
    """By name, the labels that hold in this panel alone."""

    def ends(self, axis: str, is_log: bool) -> tuple[float, float]:
        """The range of "x" or "y" on a logarithmic or a linear scale."""
        scale: Scale = getattr(self, axis)
        if scale.ends and (scale.ends[0] > 0 or not is_log):
            return scale.ends
        parts = [getattr(curve, axis) for curve in self.curves]
        parts += [side for curve in self.curves if axis == "y" for side in curve.band or ()]
        parts.append([rule.value for rule in self.rules if rule.axis == axis])
        values = np.concatenate([floats(part) for part in parts])
        values = values[np.isfinite(values) & ((values > 0) | (not is_log))]
        low, high = (values.min(), values.max()) if len(values) else (1.0, 1.0)
        if not is_log:
            margin = _MARGIN * (high - low or abs(high) or 1)
            return float(low - margin), float(high + margin)
        # Too short a range would make noise look like a trend.
        factor = max((high / low) ** _MARGIN, math.sqrt(_LEAST_RANGE * low / high))
        return float(low / factor), float(high * factor)


@dataclass
class Chart:
    """Panels with one legend."""

    panels: list[Panel]
    styles: Styles
    legend: dict[str, str]
    """By name, its label."""
    note: str = ""
    most_columns: int = 3
    panel_inches: tuple[float, float] = (3.4, 3.1)
    """The width and height of each of several panels in a file."""

    @property
    def grid(self) -> tuple[int, int]:
        """The rows and columns of panels."""
        columns = min(len(self.panels), self.most_columns if len(self.panels) != 4 else 2)
        return math.ceil(len(self.panels) / columns), columns

    def without_captions(self) -> "Chart":
        """For a paper, which has its own. Several panels keep the titles that tell them apart."""
        panels = self.panels
        if len({(panel.title, panel.details) for panel in panels}) == 1:
            panels = [replace(panel, title="", details="") for panel in panels]
        return replace(self, panels=panels, note="")


def floats(values: Values) -> Any:
    """As an array, with NaN for None."""
    return np.array(values.to_list() if isinstance(values, pl.Series) else values, dtype=float)


def plain_legend(styles: Styles) -> dict[str, str]:
    """Each name as its own label."""
    return {name: name for name in styles}


def limit_rules(runs: pl.DataFrame, *axes: Literal["x", "y"]) -> list[Rule]:
    """The time limit, if the runs have one in common and it is near enough to matter."""
    limit = runs["time_limit"][0] if runs["time_limit"].n_unique() == 1 else None
    if limit is None or not (len(runs.filter(derived.unsolved)) or _is_near(runs, limit)):
        return []
    return [Rule(axis, limit, f"time limit, {limit:g} s") for axis in axes]


def _is_near(runs: pl.DataFrame, limit: float) -> bool:
    return len(runs.filter(pl.col("seconds") > limit / 100)) > 0


def range_of_times(runs: pl.DataFrame) -> tuple[float, float]:
    """From below the fastest time to the edge where unsolved runs are drawn."""
    times = runs.filter(derived.solved)["seconds"].to_list()
    limits = runs.filter(derived.unsolved)["time_limit"].drop_nulls().to_list()
    known = times + limits or runs["seconds"].drop_nulls().to_list() or [1.0]
    return min(known) / 1.5, 1.5 * max(known)


def left_out(shown: int, wanted: int, elsewhere: str) -> str:
    """A sentence for the note, if some panels are not drawn."""
    return "" if shown == wanted else f" {shown} of {wanted} panels are shown; {elsewhere} has all."
