"""Getting back the matrix of a run.

One that comes with the project is made again from the run's parameters. The store keeps a copy of
any other, since a user's file or generator may have changed, or be gone, by the time it is wanted.
"""

import io
import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr, suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import coclust
from experiments.instances import digest, load_named_matrix, values_of
from experiments.model import AXES, Run
from experiments.plan.catalogue import Catalogue
from experiments.store.files import write_atomically
from experiments.targets import arguments_of

_MOST_CELLS = 2_000_000  # Of a copy, which is then 16 MB.
_EXACT_TYPES: dict[str, Any] = {
    "int": int,
    "float": float,
    "Decimal": Decimal,
    "Fraction": Fraction,
}


def keep_copies(folder: Path, runs: list[Run]) -> None:
    """Copy each matrix that could not be made again, unless the store has it already."""
    for matrix, run in {run.spec.matrix: run for run in runs if run.key}.items():
        path = _path_of(folder, str(matrix))
        is_large = (run.spec.m or 0) * (run.spec.n or 0) > _MOST_CELLS
        if is_large or _can_be_remade(run) or path.exists():
            continue
        # Data that fails now fails its runs too, and they tell of it.
        with suppress(OSError, ValueError, MemoryError):
            loaded = load_named_matrix(run.data)
            if digest(values_of(loaded)) == matrix:
                write_atomically(path, _pack(loaded))


def recover_matrix(folder: Path, run: Mapping[str, Any]) -> coclust.Matrix:
    """Return the matrix of a row of the table of runs, or raise `ValueError`."""
    if run["matrix"] is None:
        raise ValueError(f"this run never had a matrix: {run['detail']}")
    cause = "it is not data that comes with the project"
    if (path := _path_of(folder, run["matrix"])).exists():
        matrix = _unpack(path)
        if digest(matrix.values) == run["matrix"]:
            return matrix
    for node in _recipes(run):
        try:
            with warnings.catch_warnings(action="ignore"), redirect_stderr(io.StringIO()):
                matrix = load_named_matrix(node)
        except (OSError, ValueError, TypeError) as error:
            cause = str(error)
            continue
        if digest(values := values_of(matrix)) == run["matrix"]:
            return coclust.Matrix(values, matrix.row_names, matrix.column_names)
        cause = "its source gives other values now"
    raise ValueError(
        f"{folder} has no copy of the matrix {run['dataset']}, and it cannot be made again: {cause}"
    )


def _path_of(folder: Path, matrix: str) -> Path:
    return folder / "store" / "matrices" / f"{matrix}.npz"


def _can_be_remade(run: Run) -> bool:
    wanted = run.data["_target_"], arguments_of(run.data)
    recipes = _recipes(vars(run.spec) | run.spec.options)
    is_same = any((node["_target_"], arguments_of(node)) == wanted for node in recipes)
    return is_same and "path" not in run.data


@cache
def _built_in_nodes() -> dict[str, dict[str, Any]]:
    catalogue = Catalogue()
    return {name: catalogue.node("data", name) for name in catalogue.options("data")}


def _recipes(run: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the nodes that may have made the run's matrix.

    They are only ever the project's own, so a folder of results cannot choose what code is run.
    """
    options = {
        key.removeprefix("data."): value
        for key, value in run.items()
        if key.startswith("data.") and value not in (None, "")
    }
    label, _, inside = run["dataset"].partition("@")[0].partition("[")
    if not options:  # The first release had only the label, as in planted[noise=0.5].
        pairs = (part.partition("=") for part in inside.removesuffix("]").split(",") if part)
        options = {key: yaml.safe_load(value) for key, _, value in pairs}
    name = options.pop("name", label)
    node = _built_in_nodes().get("file" if "path" in options else name)
    if node is None:
        return
    # The column `sigma` has the number of different values if no sigma was asked for.
    for sigma in (None, run["sigma"]):
        axes = {f"${{{axis}}}": run[axis] for axis in AXES} | {"${sigma}": sigma}
        filled = {key: axes.get(str(value), value) for key, value in node.items()}
        yield filled | {key: options[key] for key in arguments_of(node) if key in options}


def _pack(matrix: coclust.Matrix) -> bytes:
    """Return the matrix as an npz file that needs no pickle."""
    values = values_of(matrix)
    facts: dict[str, Any] = {"row_names": matrix.row_names, "column_names": matrix.column_names}
    if values.dtype == object:
        facts["cells"] = [[type(cell).__name__, str(cell)] for cell in values.flat]
        values = np.zeros(values.shape, dtype=bool)
    np.savez(file := io.BytesIO(), values=values, facts=np.array(json.dumps(facts).encode()))
    return file.getvalue()


def _unpack(path: Path) -> coclust.Matrix:
    with np.load(path) as stored:
        values = stored["values"]
        facts = json.loads(stored["facts"].item())
    if "cells" in facts:
        cells = [_EXACT_TYPES.get(kind, float)(text) for kind, text in facts["cells"]]
        values = np.array(cells, dtype=object).reshape(values.shape)
    rows, columns = (facts[key] and tuple(facts[key]) for key in ("row_names", "column_names"))
    return coclust.Matrix(values, rows, columns)
