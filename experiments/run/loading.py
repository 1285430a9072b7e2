"""What a run really loads: Python files, however they are imported, and shared libraries.

A run's key covers the code that reading its imports can find. This finds the rest. Every process of
a run notes what it loads in the worker's folder of notes, so a run that is killed is covered too.
"""

import os
import re
import runpy
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from experiments.errors import UsageError
from experiments.keys import digest_of_file
from experiments.model import Run
from experiments.plan.fingerprint import is_installed

_OF_PYTHON, _OF_THE_LINKER = "python", "linker"
_LINKED = re.compile(r"(?:calling init|initialize program): (.+)")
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
        self._watch(SourceFileLoader, "get_code", lambda loader, *_: loader.path)
        self._watch(runpy, "run_path", lambda path_name, *_, **__: path_name)

    def keep(self, run: Run) -> None:
        """What was loaded since the last look stays in the worker, for all later runs."""
        self._of_the_worker = self._take(run) | self._of_the_worker

    def of_run(self, run: Run) -> dict[str, str]:
        """The files that it loaded besides its `sources`. Raises if one of those has changed."""
        loaded = self._take(run) | self._of_the_worker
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

    def _watch(self, owner: Any, name: str, path_of: Callable[..., Any]) -> None:
        """Note the file before this function loads it. An audit hook would slow solvers down."""
        load = getattr(owner, name)

        @wraps(load)
        def noting(*arguments: Any, **keywords: Any) -> Any:
            for path, digest in self._digests([path_of(*arguments, **keywords)]).items():
                with suppress(OSError), Path(self._notes, _OF_PYTHON).open("ab") as file:
                    file.write(os.fsencode(f"{digest} {path}\n"))
            return load(*arguments, **keywords)

        setattr(owner, name, noting)

    def _take(self, run: Run) -> dict[str, str]:
        """Read the notes, and empty them. A file that is gone was the solver's own scratch."""
        found: dict[str, str] = {}
        for note in [entry for entry in os.scandir(self._notes) if entry.stat().st_size]:
            text = os.fsdecode(Path(note).read_bytes())
            if note.name == _OF_PYTHON:
                found |= {
                    line.partition(" ")[2]: line.partition(" ")[0] for line in text.split("\n")
                }
            else:  # a relative path starts from where the process ran
                places = run.solver.get("_folder_", "."), "."
                names = set(_LINKED.findall(text))
                found |= self._digests([Path(place, name) for name in names for place in places])
            if note.name == f"{_OF_THE_LINKER}.{os.getpid()}":  # it stays open
                os.truncate(note, 0)
            else:
                Path(note).unlink()
        return {path: digest for path, digest in found.items() if Path(path).is_file()}

    def _digests(self, paths: list[Any]) -> dict[str, str]:
        """Of those that belong neither to the system nor to an installed package."""
        kept = (
            path
            for path in map(os.path.abspath, paths)
            if path.startswith(self._own)
            or not (path.startswith(self._skipped) or is_installed(path))
        )
        return {path: digest for path in kept if (digest := digest_of_file(path))}
