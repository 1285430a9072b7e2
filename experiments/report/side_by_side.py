"""Charts that set solvers against each other, with a mark or a step for each instance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from experiments.report.chart import (
    HOLLOW_NOTE,
    Chart,
    Curve,
    Panel,
    Rule,
    Scale,
    limit_rules,
    range_of_times,
)
from experiments.report.styles import Styles
from experiments.tables import derived
from experiments.tables.axes import by_limits, described
from experiments.tables.runs import TASK

_MOST_MARKS, _MOST_RIVALS = 2000, 6
_NOTE = "An instance's time is the median over its repetitions."
_FIRST, _SECOND = pl.col("first"), pl.col("second")
_KIND = (
    pl.when(pl.col("consecutive") | pl.col("ordered").is_not_null())
    .then(pl.lit("blocks in order"))
    .otherwise(pl.lit("free blocks"))
    .alias(" kind")
)


def cactus(runs: pl.DataFrame, styles: Styles) -> Chart | None:
    """How many instances each solver solved within a time; a panel for each set of limits.

    Instances with blocks in order have panels of their own, since fewer solvers take them.
    """
    kinds = runs.with_columns(_KIND).partition_by(" kind")
    runs = pl.concat(map(_on_the_same_instances, kinds))
    left_out = [solver for solver in styles if solver not in runs["solver"]]
    styles = {solver: style for solver, style in styles.items() if solver not in left_out}
    if derived.times(runs)["time"].count() <= len(styles) or (left_out and len(styles) < 2):
        return None
    groups = [
        (", ".join(filter(None, [own[" kind"][0] * (len(kinds) > 1), described(limits)])), own)
        for limits, limited in by_limits(runs)
        for own in limited.partition_by(" kind")
    ]
    panels, has_bands = [], runs["repetition"].n_unique() > 1
    for title, own in groups:
        times = derived.times(own, run=derived.middle_run(), **derived.time_range())
        most = times.group_by("solver").agg(pl.col("time").count())["time"].to_list()
        panel = Panel(
            Scale("instances solved", ends=(0, 1.05 * max([2, *most])), ticks="whole"),
            Scale("seconds for each", True, None if len(groups) == 1 else range_of_times(runs)),
            title,
            rules=limit_rules(own, "y"),
        )
        for solver in (solver for solver in styles if solver in own["solver"]):
            tasks = times.filter(solver=solver)
            done = tasks.drop_nulls("time").sort("time")
            least, slowest = (tasks[side].sort()[: len(done)] for side in ("least", "most"))
            band = (least, slowest) if has_bands else None
            count = np.arange(1, len(done) + 1)
            panel.curves.append(Curve(solver, count, done["time"], "line", band, list(done["run"])))
            tally = derived.tally(len(done), len(tasks), derived.tasks_not_run(own, solver))
            # Each of several panels holds its own legend, which must leave room for the curves.
            panel.legend[solver] = f"{solver}{':' if len(groups) > 1 else ' solved'} {tally}"
        panels.append(panel)
    note = _NOTE + " A band runs from the fastest of them to the slowest." * has_bands
    note += f" Not drawn, having run on other instances: {', '.join(left_out)}." * bool(left_out)
    if len(panels) > 1:
        return Chart(panels, styles, {}, note)
    legend, panels[0].legend = panels[0].legend, {}
    return Chart(panels, styles, legend, note)


def _on_the_same_instances(runs: pl.DataFrame) -> pl.DataFrame:
    """The runs of the most solvers that ran on the same instances, so that counts compare."""
    alike: dict[frozenset[Any], list[str]] = defaultdict(list)
    for (solver,), own in runs.filter(derived.attempted).group_by("solver", maintain_order=True):
        alike[frozenset(own.select(TASK).rows())].append(solver)
    # Solvers that share only a corner of the sweep would make a figure of that corner.
    most = max(map(len, alike), default=0)
    wide = [solvers for tasks, solvers in alike.items() if 2 * len(tasks) > most]
    return runs.filter(pl.col("solver").is_in(max(wide, key=len, default=[])))


def profile(runs: pl.DataFrame, styles: Styles) -> Chart | None:
    """Dolan and Moré's performance profile; a panel for each set of limits."""
    panels = []
    for limits, own in by_limits(runs):
        times = derived.times(derived.comparable(own), run=derived.middle_run())
        times = times.with_columns(ratio=pl.col("time") / pl.col("time").min().over(TASK))
        shown = [solver for solver in styles if solver in times["solver"]]
        with_ratios = times.drop_nulls("ratio")
        if with_ratios["solver"].n_unique() < 2 or len(with_ratios) <= len(shown):
            continue
        title = (
            f"On the {times.n_unique(TASK)} of {own.n_unique(TASK)} instances that all of these ran"
        )
        panel = Panel(
            Scale("factor over the fastest", is_log=True),
            Scale("share of instances", ends=(0, 1.03)),
            described(limits),
            _with_not_run(title, derived.tasks_not_run(own, *shown)),
        )
        end = 1.5 * max(times["ratio"].drop_nulls())
        for solver in shown:
            tasks = times.filter(solver=solver)
            ratios = tasks["ratio"].drop_nulls().sort().to_list()
            shares = np.array([*range(len(ratios) + 1), len(ratios)]) / len(tasks)
            panel.curves.append(Curve(solver, [1, *ratios, end], shares, "steps"))
        panels.append(panel)
    legend = {curve.name: curve.name for panel in panels for curve in panel.curves}
    return Chart(panels, styles, legend, _NOTE) if panels else None


def _with_not_run(title: str, count: int) -> str:
    return f"{title}; {count} not run" if count else title


def pairs(
    runs: pl.DataFrame, chosen: Sequence[str], value: pl.Expr | None = None
) -> Iterator[tuple[str, str, pl.DataFrame, pl.DataFrame, dict[str, Any]]]:
    """The best of the chosen solvers and a rival, their runs, their shared tasks, and titles."""
    for limits, own in by_limits(runs):
        ranked = derived.ranked_solvers(own.filter(derived.attempted))
        best, *rivals = sorted(ranked, key=lambda solver: solver not in chosen) or [""]
        for other in rivals[:_MOST_RIVALS]:
            pair = derived.side_by_side(own, best, other, value, run=derived.middle_run())
            if len(pair) > 1:
                details = f"{len(pair)} that both ran"
                details = _with_not_run(details, derived.tasks_not_run(own, best, other))
                if (step := 1 + (len(pair) - 1) // _MOST_MARKS) > 1:
                    details += f"; one in {step} is drawn"
                titles = {"title": described(limits), "details": details}
                both = own.filter(pl.col("solver").is_in([best, other]))
                yield best, other, both, pair.gather_every(step), titles


def _marks(solver: str, pair: pl.DataFrame, x: pl.Expr, y: pl.Expr) -> list[Curve]:
    points, both = pair.with_columns(x=x, y=y), _FIRST.is_not_null() & _SECOND.is_not_null()
    solved, rest = points.filter(both), points.filter(~both)
    return [
        Curve(solver, solved["x"], solved["y"], "marks", runs=list(solved["run"])),
        Curve(
            solver, rest["x"], rest["y"], "hollow", None, list(rest["run"]), "not solved by both"
        ),
    ]


def scatter(runs: pl.DataFrame, styles: Styles, chosen: Sequence[str] = ()) -> Chart | None:
    """The best solver against each other one; a panel for each of them and each set of limits."""
    panels = []
    for best, other, own, pair, titles in pairs(runs, chosen):
        if not (pair["first"].count() and pair["second"].count()):  # all marks would be on one edge
            continue
        start, edge = range_of_times(own)
        ends = start, 1.3 * max([edge, *(rule.value for rule in limit_rules(own, "x"))])
        panels.append(
            Panel(
                Scale(f"{best}, seconds", True, ends),
                Scale(f"{other}, seconds", True, ends),
                curves=_marks(other, pair, _FIRST.fill_null(edge), _SECOND.fill_null(edge)),
                rules=[Rule("diagonal"), *limit_rules(own, "x", "y")],
                **titles,
            )
        )
    return Chart(panels, styles, {}, f"{_NOTE} {HOLLOW_NOTE}") if panels else None


def relative(runs: pl.DataFrame, styles: Styles, chosen: Sequence[str] = ()) -> Chart | None:
    """The same as a ratio, in which a small difference shows."""
    panels = []
    for best, other, own, pair, titles in pairs(runs, chosen):
        if not len(ratios := (pair["second"] / pair["first"]).drop_nulls()):
            continue
        top, bottom = 1.5 * max([1.5, *ratios]), min([1 / 1.5, *ratios]) / 1.5
        edge = pl.when(_SECOND.is_null()).then(top).otherwise(bottom)
        x, y = _FIRST.fill_null(range_of_times(own)[1]), (_SECOND / _FIRST).fill_null(edge)
        panels.append(
            Panel(
                Scale(f"{best}, seconds", is_log=True),
                Scale(f"time of {other} over that", is_log=True),
                curves=_marks(other, pair.filter(pl.coalesce(_FIRST, _SECOND).is_not_null()), x, y),
                rules=[Rule("y", 1), *limit_rules(own, "x")],
                **titles,
            )
        )
    note = f"{_NOTE} A hollow mark was solved by one of the two, and is no ratio."
    return Chart(panels, styles, {}, note) if panels else None
