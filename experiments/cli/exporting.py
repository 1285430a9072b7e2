"""The `export` command: a plan's instances as plain files, for people who use other tools."""

import io
import re
from pathlib import Path
from typing import Any

import polars as pl

import coclust
from coclust.methods.sat.dimacs import write_dimacs
from experiments.errors import UsageError
from experiments.instances import digest, load_matrix, rows_as_text
from experiments.model import Run
from experiments.report import terminal
from experiments.store.files import write_atomically
from experiments.tables import best_known
from experiments.tables.headline import counted
from experiments.tables.outputs import write_csv
from experiments.tables.runs import PROBLEM, SCHEMA

_COLUMNS = ("k", "l", "c", "consecutive", "ordered", "dataset", "m", "n", "seed", "matrix")
_LONGEST_NAME = 60  # Characters of a data set's label in the name of a file.


def export(runs: list[Run], folder: Path, with_cnf: bool) -> None:
    """Write each matrix once, and `instances.csv` with a line for each question about one."""
    for reason in dict.fromkeys(run.skip for run in runs if run.skip):
        terminal.warn(f"skipped: {reason}")
    by_matrix = _instances_by_matrix(runs)
    if not by_matrix:
        raise UsageError("the plan has no instance that can be exported")
    if with_cnf and all(run.spec.c is None for own in by_matrix for run in own):
        raise UsageError(
            "--cnf writes the formula for a given cost, but no instance has one; say c=…"
        )

    lines = []
    for instances in by_matrix:
        first = instances[0]
        values = load_matrix(first.data)
        if digest(values) != first.spec.matrix:
            raise UsageError(f"the data {first.spec.dataset} changed while it was being exported")
        stem = _name_file(first)
        file = f"matrices/{stem}.csv"
        write_atomically(folder / file, "".join(rows_as_text(values, ",")))
        for run in instances:
            line = {"file": file} | {name: getattr(run.spec, name) for name in _COLUMNS}
            if with_cnf:
                line["cnf"] = _write_formula(run, values, folder, stem)
            lines.append(line)
    write_csv(folder / "instances.csv", _with_bounds(lines), keeps_order=True)

    formulas = sum(bool(line.get("cnf")) for line in lines)
    more = f", with {counted(formulas, 'formula')}" if with_cnf else ""
    matrices = "1 matrix" if len(by_matrix) == 1 else f"{len(by_matrix):,} matrices"
    terminal.say(f"{folder / 'instances.csv'} lists {counted(len(lines))} on {matrices}{more}")


def _instances_by_matrix(runs: list[Run]) -> list[list[Run]]:
    """Return one run for each instance. Solvers, limits and repetitions make no new ones."""
    found: dict[str | None, dict[tuple[Any, ...], Run]] = {}
    for run in runs:
        if run.skip is None:
            spec = run.spec
            question = spec.k, spec.l, spec.c, spec.consecutive, spec.ordered
            found.setdefault(spec.matrix, {}).setdefault(question, run)
    return [list(own.values()) for own in found.values()]


def _name_file(run: Run) -> str:
    spec = run.spec
    label = re.sub(r"[^A-Za-z0-9_.]+", "-", spec.dataset)[:_LONGEST_NAME].strip("-.") or "matrix"
    return f"{label}-{spec.m}x{spec.n}-{str(spec.matrix)[:12]}"


def _write_formula(run: Run, values: Any, folder: Path, stem: str) -> str | None:
    """Return the name of the instance's formula, or None if it has no c or is too large."""
    spec = run.spec
    if spec.c is None:
        return None
    variant = "consecutive" if spec.consecutive else spec.ordered
    name = f"cnf/{stem}-k{spec.k}-l{spec.l}-c{spec.c}{f'-{variant}' if variant else ''}.cnf"
    text = io.StringIO()
    try:
        write_dimacs(values, spec.k, spec.l, spec.c, "direct", text, spec.consecutive, spec.ordered)
    except coclust.TooLarge as error:
        terminal.warn(f"warning: {name} is left out: {error}")
        return None
    write_atomically(folder / name, text.getvalue())
    return name


def _with_bounds(lines: list[dict[str, Any]]) -> pl.DataFrame:
    schema = {name: SCHEMA.get(name, pl.String) for name in lines[0]}
    bounds = best_known.best_bounds()
    table = pl.DataFrame(lines, schema, strict=False)
    table = table.join(bounds, on=PROBLEM, how="left", nulls_equal=True, maintain_order="left")
    first = ["file", *_COLUMNS[:5], "lower_bound", "cost"]
    return table.select(*first, pl.exclude(first))
