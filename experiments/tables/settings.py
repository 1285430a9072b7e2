"""The table that people read: a row for each setting, and a column for each solver.

A *setting* is an instance and its limits, apart from the seed.
"""

import re
from collections import Counter, defaultdict
from typing import Any

import polars as pl

from coclust.screen.numbers import digits_for, rounded
from experiments.model import BLOCKS, LIMITS, SIZES, UNPROVED, VARIANTS
from experiments.tables import axes, derived
from experiments.tables.derived import attempted, finished, not_run, solved
from experiments.tables.runs import EXACT_BELOW
from experiments.tables.views import seconds

POOLING_NOTE = "A median is over seeds and repetitions, and over nothing else."
_LONGEST_LIST = 14  # characters of the optima of all seeds
_MIXED, _VARIES = "†", "varies"


def setting_columns(runs: pl.DataFrame) -> list[str]:
    """The columns that name a setting: always those of the instance, and others if in use."""
    keys = ["dataset", *axes.varying_options(runs, "data"), *SIZES, *BLOCKS]
    if runs["c"].is_not_null().any():
        keys.append("c")
    keys += [variant for variant in VARIANTS if any(runs[variant].unique())]
    return keys + axes.varying(runs, LIMITS)


def implied_columns(runs: pl.DataFrame) -> tuple[str, ...]:
    """Those that tell a reader no more than the data's label does."""
    labels = runs["dataset"].n_unique()
    sizes = [name for name in ("m", "n", "sigma") if runs.n_unique(["dataset", name]) == labels]
    is_count = runs["sigma"].equals(runs["distinct"]) and not axes.is_swept(runs, "sigma")
    constant = [name for name in sizes if runs[name].n_unique() == 1]  # these go to the caption
    implied = [name for name in (*sizes, *["sigma"] * is_count) if name not in constant]
    return *axes.varying_options(runs, "data"), *implied


def legend(table: pl.DataFrame) -> tuple[str, str]:
    """What the marks mean that occur in this table of `by_setting`: of times, and of optima."""
    cells = " ".join(cell for column in table if column.name.endswith(" ") for cell in column)
    optima = " ".join(table["optimum"])
    of_times = {
        "A median is over seeds and repetitions.": "median over" in table,
        "A time in parentheses ended without a proof.": "(" in cells,
        f"{_MIXED} Some of these runs ended otherwise, or were not run.": _MIXED in cells,
    }
    of_optima = {
        "Each seed has an optimum of its own.": ";" in optima or _VARIES in optima,
        "An open optimum is given by its bounds.": " to " in optima or "≤" in optima,
    }
    return " ".join(filter(of_times.get, of_times)), " ".join(filter(of_optima.get, of_optima))


def by_setting(runs: pl.DataFrame) -> pl.DataFrame:
    """What is known of each setting, and each solver's median seconds or else how it ended."""
    keys = setting_columns(runs)
    repeats = pl.col(" repeats")
    counted = runs.with_columns(
        pl.col("stands_for").sum().over(*keys, "seed", "solver").alias(" repeats")
    )
    table = counted.group_by(keys, maintain_order=True).agg(
        seeds=pl.col("seed").n_unique(), fewest=repeats.min(), most=repeats.max()
    )
    settings, seeds, entries = table.select(keys).rows(), _by_seed(runs, keys), _entries(runs, keys)
    columns = {"optimum": [_optimum(seeds[setting]) for setting in settings]}
    if "c" in keys:
        columns["answer"] = [_answer(seeds[setting]) for setting in settings]
    pooled = table.select("seeds", "fewest", "most").rows()
    if any(counts != (1, 1, 1) for counts in pooled):
        columns["median over"] = [_pooled(*counts) for counts in pooled]
    for solver in runs["solver"].unique(maintain_order=True):  # the space keeps any name apart
        columns[f"{solver} "] = [entries.get((*setting, solver), "") for setting in settings]
    return table.select(keys).hstack([pl.Series(name, texts) for name, texts in columns.items()])


def _by_seed(runs: pl.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], list[dict[str, Any]]]:
    """For each setting, what all solvers together found on each seed that ran."""
    trusted = pl.col("status") != "wrong"
    facts = (
        runs.filter(attempted)
        .group_by(*keys, "seed", maintain_order=True)
        .agg(
            cost=pl.col("cost").min(),
            bound=pl.col("lower_bound").filter(trusted).max(),
            is_proved=(pl.col("status") == "optimal").any(),
            verdict=pl.col("status").filter(pl.col("status").is_in(["yes", "no"])).first(),
            is_decision=pl.col("c").is_not_null().any(),
        )
    )
    found = defaultdict(list)
    for row in facts.iter_rows(named=True):
        found[tuple(row[key] for key in keys)].append(row)
    return found


def _optimum(seeds: list[dict[str, Any]]) -> str:
    """Each seed has an optimum of its own. A range is only ever an open gap."""
    texts = [_cost_or_gap(seed) for seed in seeds if not seed["is_decision"]]
    if len(set(texts)) <= 1:
        return "".join(texts[:1])
    if len(listed := "; ".join(texts)) <= _LONGEST_LIST:
        return listed
    return "open" if all(re.search(" to |≤|open", text) for text in texts) else _VARIES


def _cost_or_gap(seed: dict[str, Any]) -> str:
    cost, bound = seed["cost"], seed["bound"] or 0
    if cost is None:
        return "open"
    digits = digits_for([cost, bound])
    if seed["is_proved"] or (cost == bound and cost < EXACT_BELOW):
        return rounded(cost, digits)
    return (
        f"{rounded(bound, digits)} to {rounded(cost, digits)}"
        if bound
        else f"≤ {rounded(cost, digits)}"
    )


def _answer(seeds: list[dict[str, Any]]) -> str:
    counts = Counter(seed["verdict"] or "open" for seed in seeds if seed["is_decision"])
    if len(counts) <= 1:
        return "".join(counts)
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))


def _pooled(seeds: int, fewest: int, most: int) -> str:
    repetitions = f"{fewest} to {most}" if fewest < most else f"{most}"
    parts = [f"{seeds} seeds"] * (seeds > 1) + [f"{repetitions} repetitions"] * (most > 1)
    return " × ".join(parts) or "1 run"


def _entries(runs: pl.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], str]:
    # A heuristic that uses all of its time has not run out of it.
    unproved = finished | (derived.is_open & derived.has_cost_alone)
    ending = (
        pl.when(solved)
        .then(pl.lit("solved"))
        .when(unproved)
        .then(pl.lit(UNPROVED))
        .when(not_run)
        .then(pl.lit("not run"))
        .otherwise("status")
    )
    facts = (
        runs.with_columns(ending=ending)
        .group_by(*keys, "solver", maintain_order=True)
        .agg(
            time=derived.median_time(),
            unproved_time=pl.col("seconds").filter(ending=UNPROVED).median(),
            endings=pl.col("ending").unique(maintain_order=True),
        )
    )
    return {
        tuple(row[key] for key in (*keys, "solver")): _entry(row)
        for row in facts.iter_rows(named=True)
    }


def _entry(row: dict[str, Any]) -> str:
    """A failure is never hidden behind a time."""
    endings: list[str] = row["endings"]
    times = {
        "solved": "" if row["time"] is None else seconds(row["time"]),
        UNPROVED: "" if row["unproved_time"] is None else f"({seconds(row['unproved_time'])})",
    }
    order = ("wrong", "error", "solved", UNPROVED, "timeout", "memout", "not run", "skipped")
    texts = (times.get(ending, ending) for ending in order if ending in endings)
    return next(filter(None, texts)) + _MIXED * (len(endings) > 1)
