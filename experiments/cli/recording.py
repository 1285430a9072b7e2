"""The `record` command: put better results and their labels in the table of best known bounds."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from experiments.errors import UsageError
from experiments.model import variant_of
from experiments.plan.catalogue import Catalogue
from experiments.store.files import write_atomically
from experiments.store.records import Store
from experiments.tables import best_known
from experiments.tables.combining import combined
from experiments.tables.findings import Findings, from_store
from experiments.tables.headline import problem_name
from experiments.tables.outputs import write_csv
from experiments.tables.runs import NOT_RUN, PROBLEM

_DIGITS = 7  # of a commit


def labels_file(folder: Path, row: dict[str, Any]) -> Path:
    """Where the labels of a row of the table are."""
    kind = variant_of(row).replace(", ", "-").replace(" ", "-")
    return folder / "labels" / f"{row['matrix']}-{row['k']}-{row['l']}{kind}.json"


def record(stores: list[Store], new_set: str | None) -> Iterator[str]:
    """Record what the folders' latest plans have, and say what changed.

    Problems that the table lacks are added only if they are given a set.
    """
    folder, known = best_known.users_folder() or best_known.OURS, best_known.in_force()
    parts = {store.folder: from_store(store, store.manifest(), NOT_RUN) for store in stores}
    findings = combined(parts, "", "")  # so that the runs of one can show those of another wrong
    better = best_known.improvements(findings.every_run, known, also_new=new_set is not None)
    if better.is_empty():
        hint = "" if new_set else "; --add SET records problems that the table lacks"
        yield f"nothing here beats the best known bounds{hint}"
        return
    rows = {_problem(row): row for row in best_known.read(folder).iter_rows(named=True)}
    sets = {_problem(row): row["set"] for row in known.iter_rows(named=True)}
    for found in better.iter_rows(named=True):
        empty = {name: found.get(name) for name in best_known.SCHEMA} | {"certified": False}
        row = rows.setdefault(_problem(found), empty | {"set": sets.get(_problem(found), new_set)})
        row[found["what"]] = found["now"]
        row["cost_by" if found["what"] == "cost" else "bound_by"] = _credit(findings, found)
        said = f"{problem_name(row)}: {found['what'].replace('_', ' ')} {found['now']:.10g}"
        if found["what"] == "lower_bound":
            row["certified"] = bool(found["certified"])
            yield said if row["certified"] else f"{said}, with no certificate"
            continue
        write_atomically(labels_file(folder, row), _labels(stores, found))
        if found["certified"] and row["lower_bound"] == row["cost"]:
            row["certified"] = True
        if (row["lower_bound"] or 0) > row["cost"]:
            said += f", which withdraws the false lower bound {row['lower_bound']:.10g}"
            row |= {"lower_bound": None, "bound_by": None}
        yield said
    write_csv(folder / best_known.FILE, pl.DataFrame(list(rows.values()), best_known.SCHEMA))
    yield f"recorded in {folder / best_known.FILE}"


def _credit(findings: Findings, found: dict[str, Any]) -> str:
    """The solver, and for one of ours the commit that it ran at."""
    run = findings.every_run.filter(key=found["key"]).row(0, named=True)
    git = findings.provenance["runs"].get(found["provenance"], {}).get("git")
    commit = git and f"{git['commit'][:_DIGITS]}{' with changes' * git['dirty']}"
    commit, solver = run.get("solver.commit") or commit, found["solver"].partition("@")[0]
    is_ours = run.get("solver.name") in Catalogue().options("solver")
    return f"{solver} at {commit}" if commit and is_ours else str(solver)


def _problem(row: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(row[name] for name in PROBLEM)


def _labels(stores: list[Store], found: dict[str, Any]) -> str:
    key = found["reused"] or found["key"].partition("@")[0]
    for stored in filter(None, (store.record(key, labels=True) for store in stores)):
        if stored.outcome.cost == found["now"] and stored.outcome.row_labels:
            sides = {
                side: getattr(stored.outcome, side) for side in ("row_labels", "column_labels")
            }
            return json.dumps(sides, separators=(",", ":")) + "\n"
    raise UsageError(f"the labels of the run {key} are not in its store")
