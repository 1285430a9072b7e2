"""The configuration of one command, as Hydra composes it. Every run is made from this."""

import copy
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from experiments.errors import UsageError, unknown
from experiments.model import AXES
from experiments.plan.catalogue import Catalogue, Composed
from experiments.plan.overrides import refuse_hydras_own

NODES = ("data", "solver")
"""The groups whose options are axes."""

# These describe the command, or ask for what the harness does anyway.
_HARMLESS_HYDRA_KEYS = ("overrides", "runtime", "job.override_dirname", "mode", "sweeper.params")
_PRIVATE_PREFIXES = ("_", "x-")  # The usual marks of a key that is only there for the file itself.


class Option(NamedTuple):
    """One data set or solver, with all that the other files add to it."""

    node: dict[str, Any]
    axes: dict[str, Any]
    """The top-level axes that change when it is chosen, as its file may set those too."""


class Composition:
    """The files that a command chooses, composed.

    Hydra takes a tenth of a second to compose. So each option of `data` and `solver` is composed
    once, beside the default of the other group, and not at all if no other file can touch it.
    """

    def __init__(self, catalogue: Catalogue, choices: Mapping[str, str]) -> None:
        """Compose with those options of `sweep` and `launcher`."""
        self._catalogue = catalogue
        self._words = [f"+sweep={o}" if g == "sweep" else f"{g}={o}" for g, o in choices.items()]
        self._sweep = catalogue.options("sweep")[choices["sweep"]] if "sweep" in choices else None
        self._listed: tuple[str, ...] = ()
        self._options: dict[tuple[str, str], Option] = {}
        self._base = self._compose_base()
        self.config = copy.deepcopy(self._base.config)
        """With the default options, and with its interpolations unresolved. It may be changed."""
        self.defaults = {group: self._default_of(group) for group in NODES}
        """For each of `NODES`, the option or the list of options that the files choose."""
        self.is_plain = self._leaves_options_alone()
        """Whether no file adds anything to an option's own."""
        if not self.is_plain:
            self._check_hydra_keys()
        self._check_launcher()

    @property
    def sweeper_words(self) -> list[str]:
        """The overrides under `hydra.sweeper.params`, as they would be typed."""
        params = self._base.hydra["sweeper"].get("params") or {}
        return [f"{key}={'null' if value is None else value}" for key, value in params.items()]

    def option(self, group: str, name: str) -> Option:
        """Return what Hydra composes if that option is chosen."""
        self._catalogue.check(group, name)
        if (group, name) not in self._options:
            self._options[group, name] = self._compose_option(group, name)
        return self._options[group, name]

    def _compose(self, *words: str) -> Composed:
        return self._catalogue.compose([*self._words, *(f"~{g}" for g in self._listed), *words])

    def _compose_base(self) -> Composed:
        """Hydra cannot merge `solver: [a, b]` into a solver's keys, so such a group is left out."""
        errors = []
        for listed in ((), ("solver",), ("data",), NODES):
            self._listed = listed
            try:
                composed = self._compose()
            except UsageError as error:
                errors.append(error)
                continue
            values = [composed.config.get(group) for group in NODES]
            kinds = [list | str if group in listed else dict for group in NODES]
            if all(map(isinstance, values, kinds)):
                return composed
        raise errors[0] if errors else UsageError("data and solver must each name an option")

    def _default_of(self, group: str) -> Any:
        if group in self._listed:
            chosen = self.config[group]
        else:
            chosen = self._base.hydra["runtime"]["choices"].get(group)
        if not chosen:
            raise UsageError(
                f"the file chooses no single {group}; to sweep several, write `{group}: [a, b]` at "
                "its top, and not under `defaults`"
            )
        return chosen

    def _leaves_options_alone(self) -> bool:
        """Tell whether each option that is a plain file stays as it is written."""
        if self._listed or {"defaults", "hydra", *NODES} & _top_keys(self._sweep).keys():
            return False
        return all(
            self.config[group] == self._catalogue.plain_node(group, self.defaults[group])
            for group in NODES
        )

    def _compose_option(self, group: str, name: str) -> Option:
        if group in self._listed:
            return Option(self._catalogue.node(group, name), {})
        if name == self.defaults[group]:
            return Option(self._base.config[group], {})
        if self.is_plain and (node := self._catalogue.plain_node(group, name)) is not None:
            return Option(node, {})
        config = self._compose(f"{group}={name}").config
        base = self._base.config
        changed = {key: value for key, value in config.items() if value != base.get(key)}
        changed.pop(group, None)
        for key in changed.keys() - {*AXES}:
            raise UsageError(
                f"the file of {group} {name} sets {key}, but it can set only its own keys and "
                "axes such as time_limit; move that to a sweep's file"
            )
        if not isinstance(config.get(group), dict):
            raise UsageError(f"the file of {group} {name} gives no keys for the {group}")
        return Option(config[group], changed)

    def _check_hydra_keys(self) -> None:
        usual = dict(_flatten(self._catalogue.compose([]).hydra))
        for key, value in _flatten(self._base.hydra):
            if not key.startswith(_HARMLESS_HYDRA_KEYS) and value != usual.get(key):
                refuse_hydras_own(f"hydra.{key}", str(value))

    def _check_launcher(self) -> None:
        launcher = self.config.get("launcher")
        if not isinstance(launcher, dict):
            raise UsageError(
                "in a file, a launcher is chosen by `- override /launcher: NAME` under `defaults`"
            )
        own = self._catalogue.node("launcher", self._base.hydra["runtime"]["choices"]["launcher"])
        for key in launcher.keys() - own.keys():
            raise unknown("key", f"launcher.{key}", (f"launcher.{name}" for name in own))

    def check_top_keys(self, overrides: object) -> None:
        """Refuse a top-level key that is no setting, unless a file or an override refers to it."""
        valid = self._catalogue.settings
        for key in map(str, self.config):
            if key in valid or key.startswith(_PRIVATE_PREFIXES):
                continue
            files = (path for g in NODES for path in self._catalogue.options(g).values())
            texts = [repr(self._base.config), repr(overrides), *map(Path.read_text, files)]
            reference = rf"\$\{{(?:[\w.]+:\s*)?\.*{re.escape(key)}(?![\w-])"
            if re.search(reference, " ".join(texts)) or _has_anchor(self._sweep, key):
                continue
            group, _, field = key.partition(".")
            if field and group in valid:
                raise UsageError(f"{key} has no effect in a file; write `{group}: {{{field}: …}}`")
            if key in ("axes", "grids", "question", "about", "analyses", "give_up_after"):
                raise UsageError(f"{key} has no effect at the top of a file; put it under `sweep:`")
            raise unknown("key", key, valid)


def _top_keys(path: Path | None) -> dict[str, str]:
    """Return the top-level keys of a YAML file, each with the text of its value."""
    if path is None:
        return {}
    keys: dict[str, str] = {}
    with suppress(OSError, ValueError, yaml.YAMLError):
        text = path.read_text("utf-8")
        root = yaml.compose(text, yaml.SafeLoader)
        for key, value in root.value if isinstance(root, yaml.MappingNode) else ():
            keys[str(key.value)] = text[key.end_mark.index : value.end_mark.index]
    return keys


def _has_anchor(path: Path | None, key: str) -> bool:
    """Tell whether the key is there to define a YAML anchor, such as &sizes."""
    return re.search(r"(?<!\S)&\S", _top_keys(path).get(key, "")) is not None


def _flatten(node: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
