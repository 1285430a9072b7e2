"""What a solver needs besides the code that its imports show.

It may list files under `files` and variables under `env`, which then count in its key. Other files
turn up only when it runs. Those are kept with the run's outcome, which holds for as long as they
stay as they were.
"""

import ast
import getpass
import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from experiments import keys
from experiments.errors import UsageError
from experiments.keys import digest_of_file
from experiments.model import Outcome, Run
from experiments.plan.fingerprint import OF_THE_LIBRARY, file_of, fingerprint, imports_of

_USER = "{user}"


def with_listed_files(node: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A solver's node with the folder of its YAML file, and with the files that `files` names."""
    listed, files = node.get("files") or [], []
    for name in map(str, listed if isinstance(listed, list) else [listed]):
        found = _files_named(name, folder)
        if not found and not names_parameter(node, "files"):
            raise UsageError(
                f"solver {node['name']}: `files` has {name!r}, but there is no such file in "
                f"{folder} or in {folder.parent}"
            )
        files += found
    return node | {"_folder_": str(folder)} | ({"_files_": files} if files else {})


@cache
def _files_named(name: str, folder: Path) -> list[str]:
    """A file, all of a folder, or those that match a pattern."""
    for place in (folder, folder.parent):
        if (path := place / Path(name).expanduser()).is_file():
            return [os.path.normpath(path)]
        pattern = f"{glob.escape(str(path))}/**" if path.is_dir() else os.path.expanduser(name)  # noqa: PTH111
        matches = (place / match for match in glob.glob(pattern, root_dir=place, recursive=True))  # noqa: PTH207
        if found := [m for m in matches if m.is_file() and "__pycache__" not in m.parts]:
            return sorted(map(os.path.normpath, found))
    return []


def with_environment(node: dict[str, Any]) -> dict[str, Any]:
    """Add a digest of the variables that `env` names. Their values may be secret."""
    listed = node.get("env") or []
    names = listed if isinstance(listed, list) else [listed]
    if not all(isinstance(name, str) and re.fullmatch(r"[^\s=$,]+", name) for name in names):
        if names_parameter(node, "env"):
            return node
        raise UsageError(
            f"solver {node['name']}: `env` lists the names of environment variables that its "
            f"result depends on, as in [RESTARTS, DEPTH]; it does not set them. Got {listed!r}"
        )
    if not names:
        return node
    return node | {"_env_": keys.digest({name: os.environ.get(name) for name in names}, 16)}


def names_parameter(node: dict[str, Any], name: str) -> bool:
    """Tell whether a function in the module of the node's target has a parameter of that name."""
    if "_target_" not in node or (path := file_of(node["_target_"])) is None:
        return False
    with suppress(OSError, SyntaxError, ValueError):
        parameters = (p for p in ast.walk(ast.parse(path.read_bytes())) if isinstance(p, ast.arg))
        return any(parameter.arg == name for parameter in parameters)
    return False


def as_stored(run: Run, loaded: Mapping[str, str]) -> dict[str, str] | None:
    """What a run loaded besides its `sources`, by paths that hold after a move and name no user."""
    if loaded:
        # A worker warms up all of the library's methods. Which of them a run needs is in its key,
        # unless it calls them from a file that the key does not cover.
        library = fingerprint(OF_THE_LIBRARY, ()).files
        loaded = {path: digest for path, digest in loaded.items() if path not in library}
        if any(
            name.startswith("coclust") for path in loaded for name in imports_of(Path(path), "")
        ):
            loaded |= {path: digest for path, digest in library.items() if path not in run.sources}
    relative = {
        Path(os.path.relpath(path, run.solver["_folder_"])): d for path, d in loaded.items()
    }
    return {
        "/".join(_USER if part == _user() else part for part in path.parts): digest
        for path, digest in relative.items()
    } or None


def changed_file(run: Run, outcome: Outcome) -> str | None:
    """The name of a file that the run loaded, and that is no longer as it was."""
    for stored, digest in (outcome.loaded or {}).items():
        path = os.path.normpath(Path(run.solver["_folder_"], stored.replace(_USER, _user())))
        if digest_of_file(path) != digest:
            return Path(stored).name
    return None


def outdated(runs: Iterable[Run], outcomes: Mapping[str, Outcome]) -> list[str]:
    """A warning for each solver with outcomes that today's files might not give."""
    changed = Counter(
        (run.spec.solver, name)
        for run in runs
        if run.key in outcomes and (name := changed_file(run, outcomes[run.key or ""]))
    )
    return [
        f"warning: {name} has changed since {count} of the runs of {solver} loaded it; "
        "`run` does those again"
        for (solver, name), count in changed.items()
    ]


@cache
def _user() -> str:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return getpass.getuser()
    return _USER
