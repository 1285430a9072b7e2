"""How the tables tell data sets and solvers apart: by their names, and by their options."""

import hashlib
import itertools
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.model import AXES, BLOCKS, SIZES, VARIANTS, Spec
from experiments.plan.composing import NODES
from experiments.plan.grids import Point
from experiments.targets import arguments_of


def describe_options(points: Sequence[Point]) -> list[dict[str, Any]]:
    """Return each point's data and solver as columns, such as `data.name` and `data.noise`.

    An option that follows an axis throughout its grid is left out, since the axis has a column
    already. One that only meets the axis at some value stays, or that point would get another name.
    """
    departing = set()
    for point, group in itertools.product(points, NODES):
        node = point.values[group]
        for key in node.keys() & AXES:
            if f"{group}.{key}" not in point.tied or node[key] != point.values[key]:
                departing.add((point.grid, group, node["name"], key))
    nodes = (point.values["data"] for point in points)
    files = _name_files({str(node["path"]) for node in nodes if node["name"] == "file"})

    described = []
    for point in points:
        columns: dict[str, Any] = {}
        for group in NODES:
            node = point.values[group]
            is_file = group == "data" and node["name"] == "file"
            columns[f"{group}.name"] = files[str(node["path"])] if is_file else str(node["name"])
            for key, value in arguments_of(node).items():
                if key not in AXES or (point.grid, group, node["name"], key) in departing:
                    columns[f"{group}.{key}"] = _as_column(value)
            if "_commit_" in node:
                columns[f"{group}.commit"] = node["commit"]
        described.append(columns)
    return described


def _name_files(paths: set[str]) -> dict[str, str]:
    """Name each file by itself, and namesakes by their paths from the folder that they share."""
    namesakes: dict[str, dict[str, Path]] = defaultdict(dict)
    for path in paths:
        whole = Path(os.path.abspath(Path(path).expanduser()))  # noqa: PTH100
        namesakes[whole.name][path] = whole
    names = {}
    for own in namesakes.values():
        shared = Path(os.path.commonpath([whole.parent for whole in own.values()]))
        for path, whole in own.items():
            # Results get published, and the home folder would give away the user's name.
            if whole.is_relative_to(Path.home()) and shared in Path.home().parents:
                names[path] = f"~/{whole.relative_to(Path.home())}"
            else:
                names[path] = str(whole.relative_to(shared))
    return names


def _as_column(value: Any) -> Any:
    if isinstance(value, list):
        return "+".join(str(_as_column(inner)) for inner in value)
    if isinstance(value, dict):
        return "+".join(f"{name}:{_as_column(inner)}" for name, inner in value.items())
    if isinstance(value, str) and value.startswith(("/", "~")):
        # Folders may be personal, but namesakes must stay apart.
        return hashlib.sha256(str(value).encode()).hexdigest()[:6]
    return value


def labels(group: str, all_options: Sequence[Mapping[str, Any]]) -> list[str]:
    """For each set of options its name, with those in which it differs from a namesake."""
    name_key, prefix = f"{group}.name", f"{group}."
    namesakes: dict[str, set[tuple[tuple[str, str], ...]]] = defaultdict(set)
    described = []
    for options in all_options:
        own = tuple((k, str(v)) for k, v in options.items() if k.startswith(prefix))
        namesakes[options[name_key]].add(own)
        described.append((options[name_key], own))
    shared = {name: set.intersection(*map(set, kinds)) for name, kinds in namesakes.items()}
    found = []
    for name, own in described:
        telling = [f"{k.removeprefix(prefix)}={v}" for k, v in own if (k, v) not in shared[name]]
        found.append(f"{name}[{','.join(telling)}]" if telling else name)
    return found


def with_matrices_apart(specs: list[Spec]) -> list[Spec]:
    """Add a hash to a data set's label where nothing else tells two of its matrices apart."""

    def instance(spec: Spec) -> tuple[Any, ...]:
        return tuple(getattr(spec, key) for key in ("dataset", *SIZES, *BLOCKS, *VARIANTS, "seed"))

    matrices = defaultdict(set)
    for spec in specs:
        matrices[instance(spec)].add(spec.matrix)
    return [
        replace(spec, dataset=f"{spec.dataset}[matrix={(spec.matrix or '')[:6]}]")
        if len(matrices[instance(spec)]) > 1
        else spec
        for spec in specs
    ]
