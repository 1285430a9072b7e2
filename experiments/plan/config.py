"""Reading the configuration with Hydra.

Hydra composes each option of a group once and parses the overrides. Its multirun is not used:
it costs 150 ms a job, cannot resume, and cannot join grids.
"""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Transformer
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from experiments.errors import UsageError, unknown

GROUPS = ("data", "solver", "launcher", "sweep")
AXES = ("m", "n", "sigma", "k", "l", "c", "consecutive", "seed", "time_limit", "memory_limit")
_MOST_VALUES = 1_000_000

_PACKAGE = Path(__file__).resolve().parents[1]
_BUILT_IN = _PACKAGE / "_conf" if (_PACKAGE / "_conf").is_dir() else _PACKAGE.parent / "conf"


class _UserFolders(SearchPathPlugin):
    """Puts users' folders first. Hydra would let a built-in name shadow theirs in silence."""

    folders: ClassVar[list[Path]] = []

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in self.folders:
            search_path.prepend("user", f"file://{folder}")


class Catalogue:
    """The built-in YAML files and those in the user's folders."""

    def __init__(self, config_dirs: Sequence[str] = ()) -> None:
        self.folders = [Path(folder).resolve() for folder in config_dirs]
        for folder in self.folders:
            if not folder.is_dir():
                raise UsageError(f"--config-dir {folder} is not a folder")
            # A solver's function may stand in the folder, or beside its YAML file.
            sys.path[:0] = [str(folder), str(folder / "solver"), str(folder / "data")]
        self._nodes: dict[tuple[str, str], dict[str, Any]] = {}

    def options(self, group: str) -> dict[str, Path]:
        """A group's files by name. A user's file replaces a built-in one."""
        return {
            path.stem: path
            for folder in (_BUILT_IN, *self.folders)
            for path in sorted((folder / group).glob("*.yaml"))
            if not path.stem.startswith("_")
        }

    def check(self, group: str, option: object) -> None:
        """Raise `UsageError` unless the group has this option."""
        if option not in self.options(group):
            raise unknown(group, option, self.options(group))

    def compose(self, choices: Sequence[str]) -> tuple[dict[str, Any], dict[str, str]]:
        """The configuration with its interpolations unresolved, and each group's option."""
        _UserFolders.folders = self.folders
        Plugins.instance().register(_UserFolders)
        try:
            with initialize_config_dir(str(_BUILT_IN), version_base="1.3"):
                config = compose("config", list(choices), return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, YAMLError) as error:
            raise UsageError(f"cannot read the configuration: {error}") from error
        plain = cast(dict[str, Any], OmegaConf.to_container(config))
        return plain, plain.pop("hydra")["runtime"]["choices"]

    def node(self, group: str, option: str) -> dict[str, Any]:
        """The contents of one option, with its interpolations unresolved."""
        if (group, option) not in self._nodes:
            self.check(group, option)
            self._nodes[group, option] = self.compose([f"{group}={option}"])[0][group]
        return self._nodes[group, option]


@dataclass(frozen=True)
class Request:
    """What a command line asks for."""

    name: str
    config: dict[str, Any]
    """With the settings overridden, and `data` and `solver` as the default options have them."""
    defaults: dict[str, str]
    overrides: dict[str, list[Any]]
    """The axes that the command line replaces."""
    added: frozenset[str]
    """Keys given with a plus, which need not exist yet."""
    catalogue: Catalogue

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
                {"name": name, **self.catalogue.node(group, name)}
                for name in (options if isinstance(options, list) else [options])
            ]
            for node, (key, value) in itertools.product(nodes, chosen.items()):
                if key.startswith(f"{group}."):
                    node[key.removeprefix(f"{group}.")] = value
            config[group] = nodes[0] if len(nodes) == 1 else nodes
        return config | {key: value for key, value in chosen.items() if key in AXES}


def read_request(arguments: Sequence[str], catalogue: Catalogue) -> Request:
    """Parse and check the overrides, against the configuration that they choose."""
    values: dict[str, list[Any]] = {}
    added = set()
    for override in _parse(arguments):
        values[override.key_or_group] = _values(override, catalogue)
        if override.is_add() or override.is_force_add():
            added.add(override.key_or_group)
    choices, name = [], "adhoc"
    if "sweep" in values:
        name = _single("sweep", values.pop("sweep"))
        catalogue.check("sweep", name)
        choices.append(f"+sweep={name}")
    if "launcher" in values:
        catalogue.check("launcher", launcher := _single("launcher", values.pop("launcher")))
        choices.append(f"launcher={launcher}")
    config, defaults = catalogue.compose(choices)
    for key in list(values):
        group, _, field = key.partition(".")
        if group not in config or (field and group not in GROUPS):
            raise unknown("key", key, {*config, *GROUPS})
        if group in ("launcher", "sweep"):
            if field not in config[group]:
                raise unknown("key", key, (f"{group}.{field}" for field in config[group]))
            config[group][field] = _single(key, values.pop(key))
        elif group not in (*AXES, "data", "solver"):
            config[key] = _single(key, values.pop(key))
    _check_settings(config)
    return Request(name, config, defaults, values, frozenset(added), catalogue)


def _parse(arguments: Sequence[str]) -> list[Override]:
    parser, parsed = OverridesParser.create(), []
    for argument in arguments:
        key, _, value = argument.partition("=")
        if key in ("results_dir", "data.path") and not any(mark in value for mark in ",'\"["):
            argument = f"{key}='{value}'"  # Hydra's grammar refuses many characters of file names
        try:
            parsed += parser.parse_overrides([argument])
        except HydraException as error:
            reason = str(error).splitlines()[0]
            raise UsageError(f"cannot read {argument!r} as key=value: {reason}") from error
        if parsed[-1].is_delete():
            raise UsageError(f"{argument}: keys cannot be deleted; set the value to null instead")
    return parsed


def _values(override: Override, catalogue: Catalogue) -> list[Any]:
    key, value = override.key_or_group, override.value()
    if isinstance(value, Glob):
        return value.filter(list(catalogue.options(key)))
    if not override.is_sweep_override():
        is_axis = key in (*AXES, "data", "solver")
        return list(value) if is_axis and isinstance(value, list) else [value]
    if not override.is_discrete_sweep():
        raise UsageError(f"{key}: an interval has no list of values; use range(start, stop, step)")
    values: list[Any] = []
    for element in override.sweep_iterator(Transformer.identity):
        values.append(getattr(element, "text", element))  # a quoted string
        if len(values) > _MOST_VALUES:
            raise UsageError(f"{key} has more than {_MOST_VALUES:,} values, far past max_runs")
    return values


def _single(key: str, values: list[Any]) -> Any:
    if len(values) != 1:
        raise UsageError(f"{key} is not an axis: it takes one value, got {len(values)}")
    return values[0]


def _check_settings(config: dict[str, Any]) -> None:
    for key in ("repetitions", "jobs", "max_runs"):
        if type(config[key]) is not int or config[key] < 1:
            raise UsageError(f"{key} must be an integer that is at least 1, got {config[key]!r}")
    for key in ("certify", "force"):
        if not isinstance(config[key], bool):
            raise UsageError(f"{key} must be true or false, got {config[key]!r}")
    if not isinstance(config["results_dir"], str):
        raise UsageError(f"results_dir must be a path, got {config['results_dir']!r}")
