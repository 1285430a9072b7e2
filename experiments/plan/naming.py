"""How the tables tell data sets and solvers apart: by their names, and by their options."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.model import AXES, BLOCKS, SIZES, VARIANTS, Spec
from experiments.targets import arguments_of


def options_of(group: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """A point's data or solver as columns, such as `data.name` and `data.noise`.

    An option that only repeats an axis is left out, since the axis has a column already.
    """
    node = values[group]
    name = Path(node["path"]).name if node["name"] == "file" else str(node["name"])
    own = {
        f"{group}.{key}": _as_column(value)
        for key, value in arguments_of(node).items()
        if not (key in AXES and value == values[key])
    }
    pinned = {f"{group}.commit": node["commit"]} if "_commit_" in node else {}
    return {f"{group}.name": name, **own, **pinned}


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
