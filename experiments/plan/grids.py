"""Expanding a sweep's grids into points, each a fully resolved configuration."""

import itertools
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.errors import UsageError, unknown
from experiments.foreign import commits, executables
from experiments.model import AXES, LIMITS
from experiments.plan.composing import NODES
from experiments.plan.config import OF_THE_REPORT, Request, grids_of, with_key
from experiments.plan.dependencies import with_environment, with_listed_files
from experiments.plan.files import for_each_file
from experiments.plan.option_keys import check_option_keys, check_variant, keys_of

_SWEEP_KEYS = ("axes", "grids", "give_up_after", *OF_THE_REPORT)
_REFERENCE = re.compile(r"\$\{(\w+)\}")


@dataclass(frozen=True)
class Point:
    """One combination of a grid's axes."""

    grid: str
    values: dict[str, Any]
    """Every axis. `data` and `solver` are their resolved nodes, each with a `name`."""
    ladder: str | None
    """What stays the same along the axis that this grid climbs, if it climbs one."""
    tied: frozenset[str]
    """The options, such as `data.k`, that are interpolations and so may follow an axis."""
    is_one_of_many: bool = False
    """Whether its file was found in a folder or by a pattern."""


class _Grid(NamedTuple):
    axes: dict[str, list[Any]]
    climb: str | None
    stated: set[str]
    """The axes that the sweep, the grid or the command line gives. The others are defaults."""


def points(request: Request) -> list[Point]:
    """Every point of every grid, in order. A plan that is empty or too large is refused."""
    grids = _grids(request)
    _check_size(request, sum(math.prod(map(len, grid.axes.values())) for grid in grids.values()))
    check_option_keys(request, [grid.axes for grid in grids.values()])
    found = [point for name, grid in grids.items() for point in _expand(request, name, grid)]
    _check_size(request, len(found))
    if not found:
        raise UsageError("the plan is empty: an axis has no values")
    return found


def _check_size(request: Request, points: int) -> None:
    if (size := points * request.config["repetitions"]) > request.config["max_runs"]:
        raise UsageError(
            f"the plan has {size:,} runs, more than max_runs={request.config['max_runs']}; "
            "narrow an axis or raise max_runs"
        )


def _grids(request: Request) -> dict[str, _Grid]:
    """Each grid's axes. The command line beats the grid, which beats the sweep and config.yaml."""
    sweep = request.config.get("sweep") or {}
    for key in sweep:
        if key in request.catalogue.settings:
            raise UsageError(
                f"the sweep {request.name} has {key} under `sweep`, where it has no effect. For a "
                "key at the top of the file, its first line must be `# @package _global_`"
            )
        if key not in _SWEEP_KEYS:
            raise unknown(f"key in the sweep {request.name}:", key, _SWEEP_KEYS)
    picked = request.config["grid"]
    picked = picked if picked is None or isinstance(picked, list) else [str(picked)]
    grids = {}
    for name, grid in grids_of(request.config).items():
        if grid is None or (picked is not None and name not in picked):
            continue
        if not isinstance(grid, dict):
            raise UsageError(f"the grid {name} must map axes to values, or be null to drop it")
        given = {"data": request.defaults["data"], **{key: request.config[key] for key in AXES}}
        given |= {"solver": request.defaults["solver"], **sweep.get("axes", {}), **grid}
        climb = given.pop("climb", None)
        axes = {key: value if isinstance(value, list) else [value] for key, value in given.items()}
        axes |= request.overrides
        for key in [*axes, *([climb] if climb else [])]:
            if key not in AXES and key.partition(".")[0] not in NODES:
                raise unknown(f"axis in the grid {name}:", key, (*AXES, *NODES, "climb"))
        # Solvers vary fastest, so that those to be compared run at about the same time.
        order = sorted(axes, key=lambda key: key.startswith("solver"))
        stated = {*sweep.get("axes", {}), *grid, *request.overrides}
        grids[name] = _Grid({key: axes[key] for key in order}, climb, stated)
    if not grids:
        raise UsageError("the plan is empty: no grid is left")
    return grids


def _expand(request: Request, name: str, grid: _Grid) -> Iterator[Point]:
    by_file: dict[str, list[Point]] = defaultdict(list)  # so that each file is read once in a row
    for combination in itertools.product(*grid.axes.values()):
        chosen = dict(zip(grid.axes, combination, strict=True))
        config = _configure(request, chosen, grid.stated)
        values = _resolved(config, request.config)
        values["solver"] = _settled(request, str(chosen["solver"]), values["solver"])
        _check_values(values)
        check_variant(values)
        tied = frozenset(
            f"{group}.{key}"
            for group in NODES
            for key, value in config[group].items()
            if isinstance(value, str) and "${" in value
        )
        rest = [name, *(value for key, value in chosen.items() if key != grid.climb)]
        if (files := for_each_file(values["data"])) is None:
            yield Point(name, values, json.dumps(rest) if grid.climb else None, tied)
        for data in files or ():
            ladder = json.dumps([*rest, data["path"]]) if grid.climb else None
            by_file[data["path"]].append(Point(name, values | {"data": data}, ladder, tied, True))
    yield from itertools.chain(*by_file.values())


def _configure(request: Request, chosen: dict[str, Any], stated: set[str]) -> dict[str, Any]:
    """Return the axes and the nodes of one combination, with their interpolations unresolved."""
    config = {key: chosen[key] for key in AXES}
    for group in NODES:
        option = request.composition.option(group, chosen[group])
        config |= {key: value for key, value in option.axes.items() if key not in stated}
        node = {"name": chosen[group], **option.node}
        for key, value in chosen.items():
            if not key.startswith(f"{group}."):
                continue
            pins = key == "solver.commit" and commits.can_be_pinned(node)
            if key in request.added or pins or key in keys_of(node, group):
                node = with_key(node, key.removeprefix(f"{group}."), value)
        config[group] = node
    return config


def _settled(request: Request, option: str, solver: dict[str, Any]) -> dict[str, Any]:
    solver = with_listed_files(solver, request.catalogue.folder_of("solver", option))
    solver = with_environment(solver)
    if "command" in solver and "_target_" not in solver:
        return executables.settled(solver)
    if "commit" in solver and commits.can_be_pinned(solver):
        return commits.settled(solver, Path(request.config["results_dir"]))
    return solver


def _resolved(config: dict[str, Any], rest: dict[str, Any]) -> dict[str, Any]:
    """Resolve interpolations. Plain ${key} is nearly all there is, and far quicker by hand."""

    def follow(value: Any, depth: int = 0) -> Any:
        if isinstance(value, dict):
            return {key: follow(inner) for key, inner in value.items()}
        match = _REFERENCE.fullmatch(value) if isinstance(value, str) else None
        if match and match[1] in AXES and depth < len(AXES):
            return follow(config[match[1]], depth + 1)
        return value

    quick: dict[str, Any] = follow(config)
    if not any(mark in repr(quick) for mark in ("${", "???")):
        return quick
    try:
        whole = OmegaConf.create({**rest, "sweep": None, **quick})
        resolved = OmegaConf.to_container(whole, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        reason = str(error).splitlines()[0]
        raise UsageError(f"{error.full_key}: {reason}; set it with {error.full_key}=...") from error
    return {key: cast(dict[str, Any], resolved)[key] for key in config}


def _check_values(values: dict[str, Any]) -> None:
    for key, smallest in (("m", 1), ("n", 1), ("k", 1), ("l", 1), ("sigma", 1), ("seed", 0)):
        value = values[key]
        if not (type(value) is int and value >= smallest) and (key, value) != ("sigma", None):
            raise UsageError(f"{key} must be an integer that is at least {smallest}, got {value!r}")
    for key in ("c", *LIMITS):
        value = values[key]
        is_number = type(value) in (int, float) and math.isfinite(value)
        if value is not None and not (is_number and (value >= 0 if key == "c" else value > 0)):
            sign = "at least" if key == "c" else "above"
            raise UsageError(f"{key} must be null or a number {sign} 0, got {value!r}")
    if not isinstance(values["consecutive"], bool):
        raise UsageError(f"consecutive must be true or false, got {values['consecutive']!r}")
    if values["ordered"] not in (None, "rows", "columns"):
        raise UsageError(f"ordered must be null, rows or columns, got {values['ordered']!r}")
    for group in NODES:
        if "_target_" not in values[group]:
            other = ", or a command" if group == "solver" else ""
            name = values[group]["name"]
            raise UsageError(f"{group} {name} needs a _target_: module.function{other}")
