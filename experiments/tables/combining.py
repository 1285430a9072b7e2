"""The runs of several folders as one set. Names say what differs, so nothing unlike is pooled."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from experiments.keys import Key
from experiments.tables import best_known
from experiments.tables.findings import Findings
from experiments.tables.headline import machine_of
from experiments.tables.runs import INSTANCE, TASK, cross_checked

_FOLDER = "results.folder"


def combined(
    parts: dict[Path, Findings], name: str, command: str, pools_machines: bool = False
) -> Findings:
    """Check all runs against each other. A run that was copied to a second folder counts once.

    With `pools_machines`, a solver's runs are joined wherever its code and options are the same.
    Those of one task then count as its repetitions.
    """
    named = dict(zip(_short_names(list(parts)), parts.values(), strict=True))
    origins = {
        key: value for part in parts.values() for key, value in part.provenance["runs"].items()
    }
    runs = pl.concat(
        (
            part.every_run.with_columns(pl.lit(short).alias(_FOLDER))
            for short, part in named.items()
        ),
        how="diagonal_relaxed",
    )
    measurement = "key", "provenance", "seconds", "dataset", "solver"
    runs = runs.filter(
        pl.col("key").is_null() | (pl.col(_FOLDER) == pl.col(_FOLDER).first().over(measurement))
    )
    runs = _apart(_same_names_for_same_data(runs), "dataset", _is_other_data)
    if pools_machines:
        runs = _apart(runs, "solver", _is_other_solver)
        runs = runs.with_columns(repetition=pl.int_range(pl.len()).over(*TASK, "solver", "grid"))
    else:
        runs = _apart(runs, "solver", partial(_is_other_measurement, origins=origins))
    is_shared = pl.col(_FOLDER).n_unique().over("key") > 1
    runs = runs.with_columns(
        pl.col("key").alias(" key"),
        key=pl.when(is_shared).then(pl.format("{}@{}", "key", _FOLDER)).otherwise("key"),
    )
    traces, logs, unstored = [], dict[str, Path](), set[str]()
    for short, part in named.items():
        keys = dict(runs.filter(pl.col(_FOLDER) == short)[" key", "key"].drop_nulls().rows())
        own = part.traces.filter(
            pl.col("key").is_in(pl.Series(list(keys), dtype=pl.String).implode())
        )
        traces.append(own.with_columns(pl.col("key").replace(keys)))
        logs |= {keys[key]: path for key, path in part.logs.items() if key in keys}
        unstored |= {keys[key] for key in part.unstored if key in keys}
    first = next(iter(parts.values()))
    # One folder alone keeps its question and its analyses.
    config = first.provenance["config"] if len(parts) == 1 else {"target_gap": first.target_gap}
    return Findings(
        name,
        cross_checked(runs.drop(" key")),
        pl.concat(traces),
        {"command": command, "config": config, "runs": origins, "pools_machines": pools_machines},
        logs,
        tuple(folder for part in parts.values() for folder in part.folders),
        frozenset(unstored),
    ).measured(best_known.all_known())


def _short_names(folders: list[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    paths = [folder.resolve().parts for folder in folders]
    for length in itertools.count(1):
        names = ["/".join(path[-length:]) for path in paths]
        if len(set(names)) == len(names):
            break
    return names


def _same_names_for_same_data(runs: pl.DataFrame) -> pl.DataFrame:
    """A label shows only what varies in its own folder, so one matrix may come with several."""
    names = [
        name for name in runs.columns if name in ("dataset", "sigma") or name.startswith("data.")
    ]
    fullest = pl.col("dataset").str.len_chars().arg_max()
    counted = runs.with_columns(
        pl.col("dataset").n_unique().over("matrix", _FOLDER).alias(" names")
    )
    # Within one folder, two names for one matrix were given on purpose.
    is_renamed = (pl.col(" names").max().over("matrix") == 1) & pl.col("matrix").is_not_null()
    return counted.with_columns(
        pl.when(is_renamed)
        .then(pl.col(name).get(fullest).over("matrix"))
        .otherwise(name)
        .alias(name)
        for name in names
    ).drop(" names")


def _apart(
    runs: pl.DataFrame, column: str, differ: Callable[[pl.DataFrame, pl.DataFrame], bool]
) -> pl.DataFrame:
    """Add the folder to each name in this column that stands for different things."""
    unlike = [
        name
        for (name,), own in runs.group_by(column)
        if any(itertools.starmap(differ, itertools.combinations(own.partition_by(_FOLDER), 2)))
    ]
    is_unlike = pl.col(column).is_in(pl.Series(unlike, dtype=pl.String).implode())
    with_folder = pl.format("{}@{}", column, _FOLDER)
    return runs.with_columns(pl.when(is_unlike).then(with_folder).otherwise(column).alias(column))


def _is_other_data(a: pl.DataFrame, b: pl.DataFrame) -> bool:
    ours, theirs = (runs.select(*INSTANCE, "matrix").unique() for runs in (a, b))
    clashes = ours.join(theirs, on=INSTANCE, nulls_equal=True).filter(
        pl.col("matrix") != pl.col("matrix_right")
    )
    return bool(len(clashes)) or _options_differ(a, b, "data")


def _is_other_solver(a: pl.DataFrame, b: pl.DataFrame) -> bool:
    ours, theirs = ({Key.split(key).code for key in runs["key"].drop_nulls()} for runs in (a, b))
    return ours != theirs or _options_differ(a, b, "solver")


def _is_other_measurement(a: pl.DataFrame, b: pl.DataFrame, origins: dict[str, Any]) -> bool:
    """Two measurements of one task are kept apart too: they are there to be compared."""

    def machines_of(runs: pl.DataFrame) -> set[str]:
        return {machine_of(origins[name]) for name in set(runs["provenance"]) & set(origins)}

    overlap = a.join(b, on=TASK, how="semi", nulls_equal=True)
    return bool(len(overlap)) or machines_of(a) != machines_of(b) or _is_other_solver(a, b)


def _options_differ(a: pl.DataFrame, b: pl.DataFrame, group: str) -> bool:
    """One that is null may not have existed when that folder was made."""
    options = [name for name in a.columns if name.startswith(f"{group}.") and name != "data.path"]
    values = ((set(a[name].drop_nulls()), set(b[name].drop_nulls())) for name in options)
    return any(ours and theirs and ours != theirs for ours, theirs in values)
