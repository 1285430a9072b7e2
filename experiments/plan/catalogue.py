"""Finding the YAML files, and composing them with Hydra.

Hydra composes the configuration and parses the overrides. Its multirun is not used:
it costs 150 ms a job, cannot resume, and cannot join grids.
"""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from experiments.errors import UsageError, unknown

_PACKAGE = Path(__file__).resolve().parents[1]
BUILT_IN_CONF = _PACKAGE / "_conf" if (_PACKAGE / "_conf").is_dir() else _PACKAGE.parent / "conf"


def _choose_if_installed(module: str, then: Any, otherwise: Any) -> Any:
    """Resolve `${if_installed:module,then,otherwise}` in a YAML file."""
    return then if find_spec(module) else otherwise


# The choice is made in the plan, so that a run's key and its row both show it.
OmegaConf.register_new_resolver("if_installed", _choose_if_installed, replace=True)


class _UserFolders(SearchPathPlugin):
    """Puts users' folders first. Hydra would let a built-in name shadow theirs in silence."""

    folders: ClassVar[list[Path]] = []

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in self.folders:
            search_path.prepend("user", f"file://{folder}")


class Composed(NamedTuple):
    """What Hydra composes, with the interpolations unresolved."""

    config: dict[str, Any]
    hydra: dict[str, Any]
    """Hydra's own part of it."""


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
        self._places: dict[tuple[str, str], Path] = {}

    def options(self, group: str) -> dict[str, Path]:
        """A group's files by name. A user's file replaces a built-in one."""
        return {
            path.stem: path
            for folder in (BUILT_IN_CONF, *self.folders)
            for path in sorted((folder / group).glob("*.yaml"))
            if not path.stem.startswith("_")
        }

    def folder_of(self, group: str, option: str) -> Path:
        """Where an option's file is."""
        if (group, option) not in self._places:
            self._places[group, option] = self.options(group)[option].parent
        return self._places[group, option]

    def check(self, group: str, option: object) -> None:
        """Raise `UsageError` unless the group has this option."""
        if option not in self.options(group):
            raise unknown(group, option, self.options(group))

    def compose(self, choices: Sequence[str]) -> Composed:
        """Compose the configuration with these overrides of its defaults list."""
        _UserFolders.folders = self.folders
        Plugins.instance().register(_UserFolders)
        try:
            with initialize_config_dir(str(BUILT_IN_CONF), version_base="1.3"):
                config = compose("config", list(choices), return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, YAMLError) as error:
            raise UsageError(f"cannot read the configuration: {error}") from error
        plain = cast(dict[str, Any], OmegaConf.to_container(config))
        hydra = plain.pop("hydra")
        return Composed(plain, hydra)

    @cached_property
    def settings(self) -> set[str]:
        """The top-level keys that the harness reads."""
        own = OmegaConf.load(BUILT_IN_CONF / "config.yaml")
        return {*map(str, own), "data", "solver", "launcher", "sweep"} - {"defaults"}

    def node(self, group: str, option: str) -> dict[str, Any]:
        """Return one option as its own file has it, with its interpolations unresolved."""
        if (group, option) not in self._nodes:
            node = self.plain_node(group, option)
            self._nodes[group, option] = node or self.compose([f"{group}={option}"]).config[group]
        return self._nodes[group, option]

    def plain_node(self, group: str, option: str) -> dict[str, Any] | None:
        """Return the same, or None if the file leaves Hydra something to compose."""
        self.check(group, option)
        return _if_plain(self.options(group)[option])


def _if_plain(path: Path) -> dict[str, Any] | None:
    """A file that leaves Hydra nothing to compose, which would take it a tenth of a second."""
    with suppress(OSError, ValueError, AssertionError, OmegaConfBaseException, YAMLError):
        if not re.search("@package|defaults", text := path.read_text("utf-8")):
            node = OmegaConf.to_container(OmegaConf.create(text))
            return cast(dict[str, Any], node) if isinstance(node, dict) else None
    return None
