"""A solver as it was at a git commit of this project.

It runs like any other, forked from a warm worker, so that the times compare. That worker holds two
versions of the code: the commit's solves, and today's judges the answers.
"""

import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from experiments.errors import UsageError

CHECKOUT = Path(__file__).resolve().parents[2]
_PACKAGES = ("coclust", "experiments")
_SHOWN_DIGITS = 7

_modules: dict[str, dict[str, ModuleType]] = {}


def can_be_pinned(node: dict[str, Any]) -> bool:
    """Whether the solver is one of this project's. To any other, `commit` is a plain option."""
    return str(node.get("_target_")).partition(".")[0] in _PACKAGES


def settled(node: dict[str, Any], results_dir: Path) -> dict[str, Any]:
    """The node with its `commit` as a hash, and the folder that its code is unpacked to."""
    if node["commit"] is None:
        return {key: value for key, value in node.items() if key != "commit"}
    if not isinstance(node["commit"], str | int):
        raise UsageError(
            "this solver.commit reads as a number; put it in quotes, as in \"'12e45'\""
        )
    commit = _resolved(str(node["commit"]))
    folder = results_dir.expanduser().absolute() / ".commits" / commit
    return {**node, "commit": commit[:_SHOWN_DIGITS], "_commit_": str(folder), "_code_": commit}


@cache
def _resolved(name: str) -> str:
    if not (CHECKOUT / ".git").exists():
        raise UsageError("solver.commit needs a git clone of this project, not an installed copy")
    try:
        found = git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")
    except subprocess.CalledProcessError:
        raise UsageError(
            f"solver.commit: this clone has no commit {name!r}. If it is shallow, "
            "run git fetch --unshallow"
        ) from None
    except OSError as error:
        raise UsageError(f"solver.commit needs git: {error}") from error
    commit = found.decode().strip()
    if not git("ls-tree", commit, "experiments/solvers.py"):
        raise UsageError(f"solver.commit: {name!r} is from before the harness had solvers")
    return commit


def git(*arguments: str) -> bytes:
    """What a git command prints, in this project's checkout."""
    command = ["git", "-C", str(CHECKOUT), *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout


def unpack(folder: Path, paths: Sequence[str] = _PACKAGES) -> None:
    """The commit that the folder is named after. All at once, since others may do the same."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    partial = Path(tempfile.mkdtemp(dir=folder.parent))
    try:
        with tarfile.open(fileobj=io.BytesIO(git("archive", folder.name, *paths))) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(partial)
        with suppress(OSError):
            partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


@contextmanager
def imports_of(node: dict[str, Any]) -> Iterator[None]:
    """Within this, the project's packages are those of the node's commit, if it has one."""
    if (folder := node.get("_commit_")) is None:
        yield
        return
    if not Path(folder).is_dir():
        unpack(Path(folder))
        invalidate_caches()
    todays = _swap(_modules.get(folder, {}))
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        _modules[folder] = _swap(todays)


def _swap(modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.partition(".")[0] in _PACKAGES]
    before = {name: sys.modules.pop(name) for name in names}
    sys.modules.update(modules)
    return before
