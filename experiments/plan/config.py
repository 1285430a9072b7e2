"""What a command line asks for: the configuration, with its overrides applied and checked."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hydra.core.override_parser.types import Override
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.errors import UsageError, unknown
from experiments.model import AXES
from experiments.plan.catalogue import Catalogue
from experiments.plan.composing import NODES, Composition
from experiments.plan.overrides import parse, values_of

GROUPS = ("data", "solver", "launcher", "sweep")
OF_THE_REPORT = ("question", "about", "analyses")
"""The keys of a sweep that change no run."""
_LISTS_ARE_AXES = (*AXES, "data", "solver", "data.path", "grid", "sweep")
_COUNTS = ("repetitions", "jobs", "max_runs")
_FOLDERS_IN_USE = (".", "..", "published", "asv")


@dataclass(frozen=True)
class Request:
    """What a command line asks for."""

    name: str
    """Of the experiment, and so of its folder."""
    config: dict[str, Any]
    """With the settings overridden, and `data` and `solver` as the default options have them."""
    composition: Composition
    overrides: dict[str, list[Any]]
    """The axes that the command line replaces."""
    added: frozenset[str]
    """Keys given with a plus, which need not exist yet."""
    catalogue: Catalogue
    words_for_folder: list[str]
    """Arguments that lead another command to the same folder."""

    @property
    def defaults(self) -> dict[str, Any]:
        """The data set and the solver that the files choose, or a list of them."""
        return self.composition.defaults

    @property
    def folder(self) -> Path:
        """Where the store and the outputs go."""
        return Path(self.config["results_dir"]).expanduser() / self.name

    def resolved(self) -> dict[str, Any]:
        """The whole configuration as the command line leaves it. A swept axis is a list."""
        config = dict(self.config)
        given = {**(config.get("sweep") or {}).get("axes", {}), **self.overrides}
        chosen = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in given.items()}
        for group in ("data", "solver"):
            options = given.get(group, self.defaults[group])
            nodes = [
                {"name": name, **self.composition.option(group, name).node}
                for name in (options if isinstance(options, list) else [options])
            ]
            for key, value in chosen.items():
                if key.startswith(f"{group}."):
                    nodes = [with_key(node, key.removeprefix(f"{group}."), value) for node in nodes]
            config[group] = nodes[0] if len(nodes) == 1 else nodes
        return config | {key: value for key, value in chosen.items() if key in AXES}

    def interpolated(self) -> dict[str, Any]:
        """The same with every interpolation filled in, except in the sweep's grids.

        What one stands for there depends on the point.
        """
        config = self.resolved()
        grids = {key: config.pop(key) for key in ("sweep",) if key in config}
        try:
            plain = OmegaConf.to_container(OmegaConf.create(config), resolve=True)
        except OmegaConfBaseException as error:
            raise _not_resolved(error) from error
        return cast(dict[str, Any], plain) | grids


def read_request(arguments: Sequence[str], catalogue: Catalogue) -> Request:
    """Parse and check the overrides, against the configuration that they choose."""
    overrides = parse(arguments)
    chosen = _choose_groups(overrides, catalogue)
    composition = Composition(catalogue, chosen)
    if words := composition.sweeper_words:
        # As in Hydra, these count as typed before the command line's own, which so replace them.
        overrides = [*parse(words), *overrides]
        if (with_words := _choose_groups(overrides, catalogue)) != chosen:
            chosen = with_words
            composition = Composition(catalogue, chosen)
    config = composition.config
    if not isinstance(config.get("sweep") or {}, dict):
        raise UsageError(f"sweep must map keys such as axes to values, got {config['sweep']!r}")
    if config.get("sweep") and isinstance(listed := config["sweep"].get("grids"), list):
        config["sweep"]["grids"] = {str(number): grid for number, grid in enumerate(listed, 1)}
    axes, added = {}, set()
    for override in overrides:
        key = override.key_or_group
        if override.is_add() or override.is_force_add():
            added.add(key)
        if key in chosen:
            continue
        group, _, field = key.partition(".")
        if group not in config or (field and group not in GROUPS):
            raise unknown("key", key, {*config, *GROUPS})
        values = _values(override, catalogue, config)
        if group in (*AXES, "data", "solver"):
            axes[key] = list(map(_decoded, values)) if group in AXES else values
        elif group == "grid":
            config[key] = _picked_grids(values, config, are_dropped=override.is_delete())
        elif group in ("launcher", "sweep"):
            is_axis = key.startswith("sweep.axes.") or (group == "sweep" and key.count(".") > 2)
            value = values if is_axis and len(values) > 1 else _single(key, values)
            value = None if override.is_delete() else value
            _set_nested(config, key, value, may_be_new=key in added)
        elif key not in catalogue.settings and len(values) > 1:
            raise UsageError(
                f"{key} is the file's own key, and takes one value; sweep an axis and tie the "
                "others to that, as in m=4,6 n='${m}'"
            )
        else:
            config[key] = _single(key, values)
    composition.check_top_keys(axes)
    _resolve_settings(config, axes, catalogue.settings)
    _check_settings(config)
    name = config["name"] or chosen.get("sweep", "adhoc")
    folder = _words_for_folder(config, chosen.get("sweep"), name, catalogue)
    return Request(name, config, composition, axes, frozenset(added), catalogue, folder)


def _choose_groups(overrides: list[Override], catalogue: Catalogue) -> dict[str, str]:
    """Return the sweep and the launcher, if the overrides name them."""
    chosen = {}
    for override in overrides:
        if (group := override.key_or_group) in ("sweep", "launcher"):
            chosen[group] = _single(group, _values(override, catalogue, {}))
            catalogue.check(group, chosen[group])
    return chosen


def with_key(node: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Return a copy of the node with that key set. Dots lead into the mappings that it has."""
    first, _, rest = key.partition(".")
    if rest and key not in node and isinstance(node.get(first), dict):
        return node | {first: with_key(node[first], rest, value)}
    return node | {key: value}


def with_report_of(request: Request, config: dict[str, Any]) -> dict[str, Any]:
    """A stored configuration, with what the request's sweep says today about its report."""
    today = request.config.get("sweep") or {}
    if not (stored := config.get("sweep")):
        return config
    kept = {key: value for key, value in stored.items() if key not in OF_THE_REPORT}
    return config | {"sweep": {key: today[key] for key in OF_THE_REPORT if key in today} | kept}


def grids_of(config: dict[str, Any]) -> dict[str, Any]:
    """The sweep's grids by name, with None for one that is dropped. With no grids, it has one."""
    listed = (config.get("sweep") or {}).get("grids") or {"all": {}}
    if not isinstance(listed, dict):
        raise UsageError("sweep.grids must map names to grids; to pick some, say grid=NAME,NAME")
    return {str(name): grid for name, grid in listed.items()}


def _values(override: Override, catalogue: Catalogue, config: dict[str, Any]) -> list[Any]:
    def options(key: str) -> list[str]:
        return list(grids_of(config) if key == "grid" else catalogue.options(key))

    return values_of(override, options, is_axis=override.key_or_group in _LISTS_ARE_AXES)


def _single(key: str, values: list[Any]) -> Any:
    if len(values) != 1:
        raise UsageError(f"{key} is not an axis: it takes one value, got {len(values)}")
    return values[0]


def _decoded(value: Any) -> Any:
    """The environment holds only text, and these axes take numbers."""
    is_variable = isinstance(value, str) and re.fullmatch(r"\$\{oc\.env:[^{}]*\}", value)
    return f"${{oc.decode:{value}}}" if is_variable else value


def _picked_grids(values: list[Any], config: dict[str, Any], are_dropped: bool) -> list[str] | None:
    if values == [None]:
        return None
    names, valid = list(map(str, values)), grids_of(config)
    for name in names:
        if name not in valid:
            raise unknown("grid", name, map(shlex.quote, valid))
    return [name for name in valid if name not in names] if are_dropped else names


def _set_nested(config: dict[str, Any], key: str, value: Any, may_be_new: bool) -> None:
    """Set a key such as launcher.sbatch.constraint or sweep.grids.awa.k."""
    *path, last = key.split(".")
    if path[:2] == ["sweep", "axes"] and len(path) > 2:  # axes such as data.noise have a dot
        path, last = path[:2], key.split(".", 2)[2]
    elif path[:2] == ["sweep", "grids"] and len(path) > 3:
        path, last = path[:3], key.split(".", 3)[3]
    node = config
    for depth, part in enumerate([*path, last]):
        is_last, parent = depth == len(path), ".".join(path[:depth])
        if not isinstance(node, dict):
            raise UsageError(f"cannot set {key}, since {parent} has no keys")
        # Options of sbatch and axes are open lists, and a sweep may gain what it lacks.
        is_open = parent in ("launcher.sbatch", "sweep.axes") or depth == 3
        is_added = may_be_new and path[0] == "sweep" and value is not None
        if part not in node and not (is_open or is_added):
            raise unknown("key", key, (f"{parent}.{name}" for name in node))
        if not is_last:
            node = node.setdefault(part, {})
    drops_a_grid = key == "sweep.grids" and isinstance(value, dict) and None in value.values()
    node[last] = (node.get(last) or {}) | value if drops_a_grid else value


def _resolve_settings(
    config: dict[str, Any], axes: dict[str, list[Any]], settings: set[str]
) -> None:
    """Fill in interpolations such as ${oc.env:HOME}. Those of the axes wait for each point."""
    keys = [key for key in config if key in settings and key not in (*AXES, *NODES, "sweep")]
    if any("${" in repr(config[key]) for key in keys):
        try:
            # A setting has one value, so it cannot follow an axis that has several.
            given = {k: v[0] if len(v) == 1 else "???" for k, v in axes.items() if k in AXES}
            whole = OmegaConf.create(config | given)
            for key in keys:
                value = whole[key]
                is_plain = not OmegaConf.is_config(value)
                config[key] = value if is_plain else OmegaConf.to_container(value, resolve=True)
        except OmegaConfBaseException as error:
            raise _not_resolved(error) from error
    for key in _COUNTS:  # the environment holds only text
        if isinstance(config[key], str) and config[key].isdigit():
            config[key] = int(config[key])


def _not_resolved(error: OmegaConfBaseException) -> UsageError:
    return UsageError(f"{error.full_key}: {str(error).splitlines()[0]}")


def _check_settings(config: dict[str, Any]) -> None:
    for key in _COUNTS:
        if type(config[key]) is not int or config[key] < 1:
            raise UsageError(f"{key} must be an integer that is at least 1, got {config[key]!r}")
    for key in ("certify", "force", "fail_fast", "rerun_disturbed"):
        if not isinstance(config[key], bool):
            raise UsageError(f"{key} must be true or false, got {config[key]!r}")
    if type(gap := config["target_gap"]) not in (int, float) or not 0 <= gap < 1:
        raise UsageError(f"target_gap must be a share from 0 to below 1, such as 0.05; got {gap!r}")
    if (below := config["repeat_below"]) is not None and not (
        type(below) in (int, float) and below > 0
    ):
        raise UsageError(f"repeat_below must be null or a number of seconds above 0, got {below!r}")
    if not isinstance(config["results_dir"], str):
        raise UsageError(f"results_dir must be a path, got {config['results_dir']!r}")
    sweep = config.get("sweep") or {}
    if not isinstance(sweep.get("question") or "", str):
        raise UsageError(f"sweep.question must be a sentence, got {sweep['question']!r}")
    if not isinstance(sweep.get("about") or [], list):
        raise UsageError(f"sweep.about must list solvers, as in [a, b]; got {sweep['about']!r}")
    name = config["name"]
    if name is not None and (not isinstance(name, str) or "/" in name or name in _FOLDERS_IN_USE):
        raise UsageError(
            f"name must be one new folder, with no / and none of {', '.join(_FOLDERS_IN_USE)}; "
            f"got {name!r}. results_dir says where it goes"
        )


def _words_for_folder(
    config: dict[str, Any], sweep: str | None, name: str, catalogue: Catalogue
) -> list[str]:
    """As a user would say it where that is simple, and otherwise the folder itself."""
    is_simple = re.fullmatch(r"[\w./-]+", config["results_dir"] + name) and not catalogue.folders
    if not is_simple:
        return [str(Path(config["results_dir"]).expanduser() / name)]
    words = [] if sweep is None else [f"+sweep={sweep}"]
    if config["name"]:
        words.append(f"name={name}")
    if config["results_dir"] != "results":
        words.append(f"results_dir={config['results_dir']}")
    return words
