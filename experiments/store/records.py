"""The run store: one JSON file for each finished run. docs/store.md describes the format."""

import fcntl
import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import IO, Any

from experiments.errors import UsageError
from experiments.model import STATUSES, Outcome, Run, Spec
from experiments.store.files import cannot_write, write_atomically
from experiments.store.privacy import without_paths

FORMAT = 1
"""In its files, a run's spec stands under the key "cell"."""


@dataclass(frozen=True)
class Manifest:
    """The last plan that ran in a folder: enough to rebuild its outputs with no data or solver."""

    name: str
    runs: list[Run]
    provenance: dict[str, Any]


class Store:
    """The folder `store/` of one experiment."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self.folder, self._warn = folder, warn
        self._root = folder / "store"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One sweep at a time, or two would repeat runs and spoil each other's timings."""
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            file = (self._root / "lock").open("a")
        except OSError as error:
            raise cannot_write(self._root, error) from error
        with file:
            if not self._try_lock(file):
                self._warn(f"another sweep is using {self.folder}; waiting for it to finish")
                while not self._try_lock(file):
                    time.sleep(0.2)
            yield

    def _try_lock(self, file: IO[str]) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:
            self._warn(f"{self.folder} cannot be locked; do not run two sweeps in it at once")
        return True

    def save(self, run: Run, outcome: Outcome, provenance: str | None) -> None:
        """Record a finished run, with the name of the provenance that it came from."""
        outcome.provenance = provenance
        outcome.detail = outcome.detail and without_paths(outcome.detail)
        self._write(self._path(run), {"cell": vars(run.spec), "outcome": vars(outcome)})

    def load(self, run: Run) -> Outcome | None:
        """The stored outcome, without its labels. A damaged record is set aside."""
        path = self._path(run)
        try:
            stored = self._read(path)["outcome"]
            outcome = Outcome(
                **_known(Outcome, stored) | {"row_labels": None, "column_labels": None}
            )
            if outcome.status not in STATUSES:
                raise ValueError(outcome.status)
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError, AttributeError):
            self._warn(f"the record {path} is damaged; its run counts as not done")
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
            return None
        return outcome

    def outcomes(self, runs: Iterable[Run]) -> dict[str, Outcome]:
        """By key, the outcomes of those of the runs that are stored."""
        found = {run.key: self.load(run) for run in runs if run.key is not None}
        return {key: outcome for key, outcome in found.items() if outcome is not None}

    def versions(self) -> dict[str, int]:
        """For each stored key, a number that changes when its record is written again."""
        with suppress(FileNotFoundError), os.scandir(self._root / "runs") as entries:
            return {entry.name.removesuffix(".json"): entry.inode() for entry in entries}
        return {}

    def save_provenance(self, provenance: dict[str, Any]) -> str:
        """Returns the name by which records refer to it."""
        name = hashlib.sha256(json.dumps(provenance).encode()).hexdigest()[:12]
        self._write(self._root / "provenance" / f"{name}.json", provenance)
        return name

    def save_manifest(self, manifest: Manifest) -> None:
        """Make this the folder's last plan."""
        runs = [
            {"cell": vars(run.spec)}
            | {key: getattr(run, key) for key in ("key", "ladder", "patience")}
            | {"skip": run.skip and without_paths(run.skip)}
            for run in manifest.runs
        ]
        content = {"name": manifest.name, "provenance": manifest.provenance, "runs": runs}
        self._write(self._root / "plan.json", content)

    def manifest(self) -> Manifest:
        """The folder's last plan. Its runs have no data and no solver, so they cannot be run."""
        path = self._root / "plan.json"
        try:
            content = self._read(path)
            runs = [
                Run(Spec(**_known(Spec, entry["cell"])), {}, {}, **_known(Run, entry))
                for entry in content["runs"]
            ]
            return Manifest(content["name"], runs, content["provenance"])
        except FileNotFoundError:
            raise UsageError(f"{self.folder} holds no stored sweep; run it first") from None
        except (ValueError, KeyError, TypeError) as error:
            raise UsageError(f"{path} is damaged; running the sweep again restores it") from error

    def provenance(self, names: Iterable[str]) -> dict[str, Any]:
        """By name, those of these provenances that can be read."""
        found = {}
        for name in sorted(names):
            with suppress(FileNotFoundError, ValueError, KeyError):
                found[name] = self._read(self._root / "provenance" / f"{name}.json")
        return found

    def _path(self, run: Run) -> Path:
        return self._root / "runs" / f"{run.key}.json"

    def _write(self, path: Path, content: dict[str, Any]) -> None:
        write_atomically(path, json.dumps({"format": FORMAT, **content}, separators=(",", ":")))

    def _read(self, path: Path) -> dict[str, Any]:
        content: dict[str, Any] = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise UsageError(
                f"{path} has format {content['format']}, and this release reads up to {FORMAT}; "
                "upgrade, or choose another results_dir"
            )
        return content


def _known(kind: Any, stored: dict[str, Any]) -> dict[str, Any]:
    return {field.name: stored[field.name] for field in fields(kind) if field.name in stored}
