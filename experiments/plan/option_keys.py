"""Refusing a key of a data set or a solver that would have no effect, or is misspelt."""

import difflib
import inspect
import itertools
import re
from collections.abc import Iterable
from typing import Any

import coclust
from experiments.errors import UsageError, unknown
from experiments.foreign import commits
from experiments.model import AXES, VARIANTS
from experiments.plan.composing import NODES
from experiments.plan.config import Request, grids_of
from experiments.plan.dependencies import names_parameter
from experiments.targets import BUILT_IN, function_of

_FOR_THE_HARNESS = {"data": ("name",), "solver": ("name", "files", "env", "libraries")}
_OURS = ("coclust.", "experiments.")


def check_option_keys(request: Request, grids: list[dict[str, list[Any]]]) -> None:
    """Check the keys that the files add, and those such as data.noise that the grids sweep."""
    for group in NODES:
        if any(isinstance(option, dict) for axes in grids for option in axes[group]):
            raise UsageError(f"as an axis, {group} takes names; give its keys as {group}.KEY")
        chosen = {str(option) for axes in grids for option in axes[group]}
        _check_added_by_files(request, group, chosen)
        if group == "solver":
            for name in sorted(chosen):
                _check_program(request, name, chosen)
        # A sweep's own keys may lose their use when the command line narrows it, but not their
        # spelling.
        is_narrowed = group in request.overrides or request.config["grid"] is not None
        is_narrowed |= None in grids_of(request.config).values()
        _check_swept(request, group, request.overrides, chosen)
        options = request.catalogue.options(group) if is_narrowed else chosen
        _check_swept(request, group, itertools.chain(*grids), options)


def check_variant(values: dict[str, Any]) -> None:
    """Refuse a solver's option by which it would solve another problem than the run records."""
    solver = values["solver"]
    is_ours = str(solver["_target_"]).startswith(_OURS)
    # A program's placeholders are filled from the axes, whatever its file says.
    for key in AXES if "command" in solver else ("c", *VARIANTS):
        if is_ours and key in solver and solver[key] != values[key]:
            raise UsageError(
                f"solver {solver['name']}: {key} is an axis, and no option of a solver; "
                f"say {key}=… in place of solver.{key}"
            )


def _check_program(request: Request, name: str, chosen: set[str]) -> None:
    """Refuse a key that the program never gets, if it is misspelt or swept. Others are remarks."""
    node = request.composition.option("solver", name).node
    if "command" not in node or "_target_" in node:
        return
    known = ("command", *_FOR_THE_HARNESS["solver"])
    texts = repr([node, list(request.overrides.values())])
    for key in map(str, node):
        if key in known or re.search(rf"[{{.]{re.escape(key)}[}}:!\[.]", texts):
            continue
        cause = f"solver {name}: the key {key!r} has no effect"
        if close := difflib.get_close_matches(key, known, n=1, cutoff=0.8):
            raise UsageError(f"{cause}; did you mean {close[0]!r}?")
        if len(request.overrides.get(f"solver.{key}", ())) > 1 and len(chosen) == 1:
            raise UsageError(f'{cause}; its command has no "{{{key}}}"')


def _check_swept(request: Request, group: str, keys: Iterable[str], options: Iterable[str]) -> None:
    """Such a key applies to the options that have it, and one of them must."""
    pending = {key for key in keys if key.startswith(f"{group}.")}
    pending -= {*request.added, f"{group}.name"}
    valid: set[str] = set()
    # The option that is composed already comes first, since it may spare composing the others.
    for name in sorted(options, key=lambda name: name != request.defaults[group]):
        if pending <= valid:
            return
        node = request.composition.option(group, name).node
        valid |= set(keys_of(node, group))
        if group == "solver" and commits.can_be_pinned(node):
            valid.add("solver.commit")
    for key in sorted(pending - valid):
        raise unknown("key", key, valid - {f"{group}._target_"})


def keys_of(node: dict[str, Any], prefix: str) -> list[str]:
    """Return the dotted names of a node's keys, those inside a mapping included."""
    keys = []
    for key, value in node.items():
        keys.append(f"{prefix}.{key}")
        if isinstance(value, dict):
            keys += keys_of(value, f"{prefix}.{key}")
    return keys


def _check_added_by_files(request: Request, group: str, options: set[str]) -> None:
    """Hydra adds a key under `data:` or `solver:` in a sweep's file to whichever is chosen."""
    nodes = [request.composition.option(group, name).node for name in options]
    if request.composition.is_plain:
        return
    own = {str(key) for name in options for key in request.catalogue.node(group, name)}
    for key in sorted({str(key) for node in nodes for key in node} - own):
        if key not in _FOR_THE_HARNESS[group] and not any(_uses(node, key, own) for node in nodes):
            raise unknown("key", f"{group}.{key}", {f"{group}.{k}" for k in own - {"_target_"}})


def _uses(node: dict[str, Any], key: str, others: set[str]) -> bool:
    if f"{key}}}" in repr(node):  # This is a placeholder of a command, or an interpolation.
        return True
    target = str(node.get("_target_", ""))
    if not target or key == "commit":
        return bool(target) and commits.can_be_pinned(node)
    if target.startswith(_OURS):
        function = coclust.solve if target == BUILT_IN else function_of(node)
        return key in inspect.signature(function).parameters
    # A user's function is not imported here. It may take any keyword, and fails if it does not.
    return names_parameter(node, key) or not difflib.get_close_matches(key, others, cutoff=0.75)
