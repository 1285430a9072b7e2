"""What a run really loads: Python files, however they are imported, and shared libraries.

A run's key covers the code that reading its imports can find. This finds the rest. Every process of
a run notes what it loads in the worker's folder of notes, so a run that is killed is covered too.
"""

import ctypes
import glob
import math
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any
from zipimport import zipimporter

from experiments.errors import UsageError
from experiments.keys import digest_of_file
from experiments.model import Run
from experiments.plan.fingerprint import is_installed

_OF_PYTHON, _OF_THE_LINKER = "python", "linker"
_LINKED = re.compile(r"(?:calling init|initialize program): (.+)")
_SCRIPTS = (".py", ".sh", ".R", ".jl", ".pl", ".rb", ".js", ".jar")
_UNKNOWN = "unknown"  # a digest that no file has
_SYSTEM = ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/bin", "/usr/bin"]
_SYSTEM += [sysconfig.get_path("stdlib"), *{sys.base_prefix} - {"/usr", "/usr/local"}]


def linker_environment(notes: str) -> dict[str, str]:
    """Has the GNU linker note each program and library that it loads, in every process."""
    if "LD_DEBUG" in os.environ:  # the user is debugging
        return {}
    return {"LD_DEBUG": "files", "LD_DEBUG_OUTPUT": f"{notes}/{_OF_THE_LINKER}"}


class Loads:
    """The files that a worker and its runs load, by their digests at that time."""

    def __init__(self, notes: str, first: Run) -> None:
        self._notes = notes
        # Installed packages count by their versions, but for those that the solver is part of.
        folders = {Path(path).parent for path in first.sources}
        self._own = tuple(f"{f}/" for f in folders if not f.name.endswith("-packages"))
        self._skipped = tuple(f"{folder}/" for folder in _SYSTEM)
        files = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
        self._of_the_harness = self._digests([file for file in files if file])
        self._of_the_worker: dict[str, str] = {}
        self._take(first)  # the interpreter's own libraries
        self._watch(SourceFileLoader, "get_code", lambda loader, *_: [loader.path])
        self._watch(zipimporter, "get_code", lambda importer, *_: [importer.archive])
        self._watch(runpy, "run_path", lambda path_name, *_, **__: [path_name])
        self._watch(ctypes.CDLL, "__init__", lambda _, name, *__, **___: [name] if name else [])
        self._watch(subprocess.Popen, "__init__", _started_files)

    def keep(self, run: Run) -> None:
        """What was loaded since the last look stays in the worker, for all later runs."""
        self._of_the_worker = self._take(run) | self._of_the_worker

    def of_run(self, run: Run) -> dict[str, str]:
        """The files that it loaded besides its `sources`. Raises if one of those has changed."""
        loaded = self._take(run, self._last_look) | self._of_the_worker
        if "_commit_" in run.solver:  # its key has the hash of all
            return {}
        listed = {path: digest_of_file(path) for path in run.solver.get("_files_", ())}
        used = self._of_the_harness | loaded | listed
        for path, planned in run.sources.items():
            if used.get(path, planned) != planned:
                raise UsageError(
                    f"{Path(path).name} changed while the sweep was running; run it again"
                )
        return {path: digest for path, digest in loaded.items() if path not in run.sources}

    def _watch(self, owner: Any, name: str, paths_of: Callable[..., list[Any]]) -> None:
        """Note the files before this function loads them. An audit hook would slow solvers down."""
        load = getattr(owner, name)

        @wraps(load)
        def noting(*arguments: Any, **keywords: Any) -> Any:
            for path, digest in self._digests(paths_of(*arguments, **keywords)).items():
                with suppress(OSError), Path(self._notes, _OF_PYTHON).open("ab") as file:
                    file.write(os.fsencode(f"{digest} {path}\n"))
            return load(*arguments, **keywords)

        setattr(owner, name, noting)

    def _take(self, run: Run, since: float = math.inf) -> dict[str, str]:
        """Read the notes, and empty them. A file that is gone was the solver's own scratch."""
        noted: dict[str, str] = {}
        linked: set[str] = set()
        for note in [entry for entry in os.scandir(self._notes) if entry.stat().st_size]:
            text = os.fsdecode(Path(note).read_bytes())
            if note.name == _OF_PYTHON:
                noted |= {
                    line.partition(" ")[2]: line.partition(" ")[0] for line in text.split("\n")
                }
            else:
                linked.update(_LINKED.findall(text))
            if note.name == f"{_OF_THE_LINKER}.{os.getpid()}":  # it stays open
                os.truncate(note, 0)
            else:
                Path(note).unlink()
        folder = run.solver.get("_folder_", ".")
        found = self._digests([path for name in linked for path in _candidates(name, folder)])
        # The linker's notes are read late, so a file written meanwhile may not be what it loaded.
        found |= {path: _UNKNOWN for path in found if Path(path).stat().st_ctime > since}
        self._last_look = time.time()
        return {path: digest for path, digest in (found | noted).items() if Path(path).is_file()}

    def _digests(self, paths: list[Any]) -> dict[str, str]:
        """Of those that belong neither to the system nor to an installed package."""
        kept = (
            path
            for path in map(os.path.abspath, map(os.fsdecode, paths))
            if path.startswith(self._own)
            or not (path.startswith(self._skipped) or is_installed(path))
        )
        return {path: digest for path in kept if (digest := digest_of_file(path))}


def _started_files(_: Any, args: Any, *__: Any, cwd: Any = None, **___: Any) -> list[str]:
    """The program and the scripts of a command. The linker sees no script or static program."""
    words = args.split() if isinstance(args, str | bytes) else args
    words = [words] if isinstance(words, os.PathLike) else words
    names = list(map(os.fsdecode, words)) if isinstance(words, list | tuple) else []
    kept = [*names[:1], *(name for name in names[1:] if name.endswith(_SCRIPTS))]
    return [os.path.join(os.fsdecode(cwd or "."), name) for name in kept]  # noqa: PTH118


@cache
def _candidates(name: str, folder: str) -> list[str]:
    """The linker does not say where a relative path starts, so all that it may mean counts."""
    if Path(name).is_absolute():
        return [name]
    if "/" not in name:
        return list(filter(None, [shutil.which(name)]))
    below = Path(folder).parent.rglob(glob.escape(Path(name).name))
    return [name, *(f"{place}/{name}" for place in (folder, Path(folder).parent)), *map(str, below)]
