"""The tables that every sweep gets, from the widest view to the closest."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from coclust.screen.numbers import digits_for, rounded
from experiments.tables import axes, derived, settings
from experiments.tables.derived import attempted, solved
from experiments.tables.runs import LIMITS, TASK
from experiments.tables.views import View, seconds

_MOST_GROUPS = 20


def solvers(runs: pl.DataFrame) -> View:
    """How each solver's runs ended."""
    table = derived.by_solver(runs)
    legend = ["PAR-2 is the mean time, with an unsolved run counted as twice the limit."]
    if len(times := derived.times(runs)) < times.n_unique(TASK) * times["solver"].n_unique():
        legend.append("It does not compare these solvers, which ran on different instances.")
    if len(derived.evenly(runs)) < len(runs):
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
    keys = _grouping(times)
    parts = list(times.group_by(keys, maintain_order=True)) if keys else []
    rows = [dict(zip(keys, values, strict=True)) | _solved_in(own) for values, own in parts]
    if keys[:1] in ([], ["grid"], ["dataset"]) and not axes.varying(times, LIMITS):
        rows.append(dict.fromkeys(keys[:1], "all") | _solved_in(times))
    names = [*keys, "instances", *(f"{s} " for s in times["solver"].unique(maintain_order=True))]
    table = pl.DataFrame(rows, infer_schema_length=None).select(names)
    legend = ""
    if any(cell and "(" not in cell for column in table[:, len(keys) + 1 :] for cell in column):
        legend = "There is no median where half or more are unsolved."
    if any(cell and "/" in cell for column in table[:, len(keys) + 1 :] for cell in column):
        legend += " 3/5 is 3 of the 5 that this solver ran."
    title = "Instances solved (and median seconds)"
    return View("groups", title, table, legend.strip(), headings=axes.sigma_heading(runs))


def _grouping(times: pl.DataFrame) -> list[str]:
    """The grids, or else the first axes that give few enough rows. Limits are never pooled."""
    limits = axes.varying(times, LIMITS)
    if 1 < times["grid"].n_unique() <= _MOST_GROUPS:
        return ["grid", *limits]
    keys: list[str] = []
    for axis in axes.varying(times, ["dataset", "m", "n", "k", "l", "c", "sigma", "consecutive"]):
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
    title, spare = "Median seconds to a proof", {"optimum": of_optima}
    return View("timing", title, table, legend, hidden, headings, spare)


def costs(runs: pl.DataFrame) -> View | None:
    """The cost that each solver reached on each instance. None if no run looked for the optimum."""
    runs = runs.filter(pl.col("c").is_null())
    if runs.filter(attempted).is_empty():
        return None
    keys = [*settings.setting_columns(runs), "seed"]
    cost = pl.when(pl.col("status") != "wrong").then("cost")
    # Of its repetitions, the one with the median cost speaks for a solver.
    ordered = runs.with_columns(cost=cost).sort(~attempted, "cost", ~solved, nulls_last=True)
    middle = ordered.group_by(*keys, "solver").agg(
        pl.col("cost", "status").get(attempted.sum() // 2),
        is_wrong=(pl.col("status") == "wrong").any(),
    )
    instances = runs.select(keys).unique(maintain_order=True)
    place = {instance: at for at, instance in enumerate(instances.rows())}
    found: list[dict[str, Any]] = [{} for _ in place]
    for *instance, solver, reached, status, is_wrong in middle.rows():
        ending = (None, "wrong") if is_wrong else (reached, status)
        found[place[tuple(instance)]][f"{solver} "] = ending
    names = [f"{solver} " for solver in runs["solver"].unique(maintain_order=True)]
    rows = [dict(_cost_cells(own)) for own in found]
    table = instances.hstack([pl.Series(name, [r.get(name, "") for r in rows]) for name in names])
    best = frozenset((at, name) for at, own in enumerate(found) for name in _lowest(own))
    legend = "The lowest of each row is in bold, and * marks a cost that its solver proved optimal."
    if runs["repetition"].n_unique() > 1:
        legend += " A cost is the median over the repetitions."
    if any("–" in row.values() for row in rows):
        legend += " A dash is a run that did not take place."
    hidden, headings = settings.implied_columns(runs), axes.sigma_heading(runs)
    return View("costs", "Cost reached by each solver", table, legend, hidden, headings, best=best)


def _cost_cells(endings: dict[str, tuple[float | None, str]]) -> Iterator[tuple[str, str]]:
    digits = digits_for(cost for cost, _ in endings.values() if cost is not None)
    for name, (cost, status) in endings.items():
        if cost is None:
            yield name, "–" if status == "skipped" else status
        else:
            yield name, rounded(cost, digits) + "*" * (status == "optimal")


def _lowest(endings: dict[str, tuple[float | None, str]]) -> list[str]:
    reached = {name: cost for name, (cost, _) in endings.items() if cost is not None}
    return [name for name, cost in reached.items() if cost == min(reached.values())]


def optima(runs: pl.DataFrame) -> View:
    """What all solvers together found out about each instance."""
    table = derived.optimal_cost(runs).drop("optimal_cost", "proved_by")
    hidden = ("ran", *settings.implied_columns(runs))
    title = "The lowest cost and the highest lower bound of any solver"
    return View("optimal_cost", title, table, "", hidden, axes.sigma_heading(runs))
