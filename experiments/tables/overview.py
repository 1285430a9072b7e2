"""The tables that every sweep gets, from the widest view to the closest."""

from collections import defaultdict
from typing import Any, NamedTuple

import polars as pl

from coclust.screen.numbers import digits_for, rounded
from experiments.model import LIMITS, VARIANTS
from experiments.tables import anytime, axes, derived, settings
from experiments.tables.derived import attempted, solved
from experiments.tables.headline import listed
from experiments.tables.runs import TASK
from experiments.tables.views import View, seconds

IN_BOLD = "The lowest of each row is in bold."
_MOST_GROUPS = 20


def solvers(runs: pl.DataFrame) -> View:
    """How each solver's runs ended."""
    table = derived.by_solver(runs)
    legend = ["PAR-2 is the mean time, with an unsolved run counted as twice the limit."]
    if len(times := derived.times(runs)) < times.n_unique(TASK) * times["solver"].n_unique():
        legend.append("It does not compare these solvers, which ran on different instances.")
    if (runs["stands_for"] > 1).any():
        legend.append("A run that was repeated counts once, with its median.")
    if "finished" in table:
        legend.append("The cost of runs that ended unproved is a median.")
    if table["not_run"].sum():
        legend.append("Those not run are among the skipped.")
    return View("solvers", "Runs by solver", table, " ".join(legend), hidden=("ran",))


def groups(runs: pl.DataFrame) -> View | None:
    """Solved counts and times, for each grid or else along an axis. None if nothing is solved."""
    times = derived.times(runs.filter(~derived.is_heuristic), grid=pl.col("grid").first())
    if not times["time"].count():
        return None
    has_solved = pl.col("time").count().over("solver") > 0
    without = times.filter(~has_solved)["solver"].unique(maintain_order=True).to_list()
    keys = _grouping(times := times.filter(has_solved))
    parts = list(times.group_by(keys, maintain_order=True)) if keys else []
    rows = [dict(zip(keys, values, strict=True)) | _solved_in(own) for values, own in parts]
    if keys[:1] in ([], ["grid"], ["dataset"]) and not axes.varying(times, LIMITS):
        rows.append(dict.fromkeys(keys[:1], "all") | _solved_in(times))
    names = [*keys, "instances", *(f"{s} " for s in times["solver"].unique(maintain_order=True))]
    table = pl.DataFrame(rows, infer_schema_length=None).select(names)
    legend = f"{listed(without)} solved none. " if without else ""
    if any(cell and "(" not in cell for column in table[:, len(keys) + 1 :] for cell in column):
        legend += "There is no median where half or more are unsolved."
    if any(cell and "/" in cell for column in table[:, len(keys) + 1 :] for cell in column):
        legend += " 3/5 is 3 of the 5 that this solver ran."
    title = "Instances solved (and median seconds)"
    return View("groups", title, table, " ".join(legend.split()), headings=axes.sigma_heading(runs))


def _grouping(times: pl.DataFrame) -> list[str]:
    """The grids, or else the first axes that give few enough rows. Limits are never pooled."""
    limits = axes.varying(times, LIMITS)
    if 1 < times["grid"].n_unique() <= _MOST_GROUPS:
        return ["grid", *limits]
    keys: list[str] = []
    for axis in axes.varying(times, ["dataset", "m", "n", "k", "l", "c", "sigma", *VARIANTS]):
        if times.n_unique([*keys, axis, *limits]) <= _MOST_GROUPS:
            keys.append(axis)
    return keys + limits


def _solved_in(times: pl.DataFrame) -> dict[str, Any]:
    row: dict[str, Any] = {"instances": times.n_unique(TASK)}
    for (solver,), own in times.group_by("solver", maintain_order=True):
        count = f"{own['time'].count()}" + f"/{len(own)}" * (len(own) < row["instances"])
        median = own.select(pl.col("time").fill_null(float("inf")).median()).item()
        row[f"{solver} "] = f"{count} ({seconds(median)})" if median < float("inf") else count
    return row


def timing(runs: pl.DataFrame) -> View:
    """A row for each setting."""
    table = settings.by_setting(runs)
    hidden = ("median over", *settings.implied_columns(runs))
    (legend, of_optima), headings = settings.legend(table), axes.sigma_heading(runs)
    if runs["disturbed"].any():
        legend = f"{legend} Some of these runs were disturbed, so their times are too long.".strip()
    title = "Median seconds" + " to a proof" * bool(len(runs.filter(solved)))
    spare = {"optimum": of_optima}
    return View("timing", title, table, legend, hidden, headings, spare)


class _Reached(NamedTuple):
    """How one solver did on one instance."""

    cost: float | None
    status: str
    is_late: bool


def costs(runs: pl.DataFrame) -> View | None:
    """The cost that each solver reached on each instance. None if no run looked for the optimum."""
    runs = runs.filter(pl.col("c").is_null())
    if runs.filter(attempted).is_empty():
        return None
    keys = [*settings.setting_columns(runs), "seed"]
    instances = runs.select(keys).unique(maintain_order=True)
    reached = _reached(runs, keys)
    names = [f"{solver} " for solver in runs["solver"].unique(maintain_order=True)]
    found = [reached[instance] for instance in instances.rows()]
    rows = [_cost_cells(own) for own in found]
    table = instances.hstack([pl.Series(name, [r.get(name, "") for r in rows]) for name in names])
    rivals = found if len(names) > 1 else []  # A solver that is alone wins nothing.
    best = frozenset((at, name) for at, own in enumerate(rivals) for name in _lowest(own))
    cells = "".join(cell for row in rows for cell in row.values())
    notes = {
        "* marks a cost that its solver proved optimal.": "*" in cells,
        "† marks one that came after the time limit, and so cannot win.": "†" in cells,
        "Long costs are rounded.": any(float(f"{c:.6g}") != c for c in runs["cost"].drop_nulls()),
        "A dash is a run that did not take place.": "–" in cells,
        "A cost is the median over the repetitions.": runs["repetition"].n_unique() > 1,
    }
    legend = " ".join(filter(notes.get, notes))
    if rivals:
        legend = f"{IN_BOLD} {legend}".strip()
    hidden, headings = settings.implied_columns(runs), axes.sigma_heading(runs)
    return View("costs", "Cost reached by each solver", table, legend, hidden, headings, best=best)


def _reached(runs: pl.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], dict[str, _Reached]]:
    """By instance and column. Of a solver's repetitions, the one with the median cost speaks."""
    is_wrong = (pl.col("status") == "wrong").any().over(*keys, "solver")
    ordered = runs.with_columns(
        cost=pl.when(~is_wrong).then("cost"),
        status=pl.when(is_wrong).then(pl.lit("wrong")).otherwise("status"),
        is_late=~is_wrong & (pl.col("distance_to_best") > anytime.DISTANCE).fill_null(False),
    ).sort(~attempted, "cost", ~solved, nulls_last=True)
    middle = ordered.group_by(*keys, "solver").agg(
        pl.col(_Reached._fields).get(attempted.sum() // 2)
    )
    found: dict[tuple[Any, ...], dict[str, _Reached]] = defaultdict(dict)
    for row in middle.rows():
        found[row[: len(keys)]][f"{row[len(keys)]} "] = _Reached(*row[len(keys) + 1 :])
    return found


def _cost_cells(row: dict[str, _Reached]) -> dict[str, str]:
    digits = digits_for(own.cost for own in row.values() if own.cost is not None)

    def cell(own: _Reached) -> str:
        if own.cost is None:
            return "–" if own.status == "skipped" else own.status
        return rounded(own.cost, digits) + ("*" if own.status == "optimal" else "†" * own.is_late)

    return {name: cell(own) for name, own in row.items()}


def _lowest(row: dict[str, _Reached]) -> list[str]:
    in_time = [own.cost for own in row.values() if own.cost is not None and not own.is_late]
    return [name for name, own in row.items() if in_time and own.cost == min(in_time)]


def optima(runs: pl.DataFrame) -> View:
    """What all solvers together found out about each instance."""
    table = derived.optimal_cost(runs).drop("optimal_cost", "proved_by")
    hidden = ("ran", *settings.implied_columns(runs))
    title = "The lowest cost and the highest lower bound of any solver"
    return View("optimal_cost", title, table, "", hidden, axes.sigma_heading(runs))
