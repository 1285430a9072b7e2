"""The run store: one JSON file for each finished run. docs/store.md describes the format."""

import fcntl
import hashlib
import json
import math
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from types import UnionType
from typing import IO, Any, TypeVar, get_args, get_origin, get_type_hints

from experiments.errors import UsageError, unknown
from experiments.keys import Key, digest
from experiments.model import RETRIED, SOLVED, STATUSES, Outcome, Run, Spec
from experiments.store.files import cannot_write, write_atomically
from experiments.store.plans import Manifest, known
from experiments.store.privacy import without_paths

Stored = TypeVar("Stored", Outcome, Spec)
FORMAT = 1
"""In its files, a run's spec stands under the key "cell"."""


class _BadField(ValueError):
    """Its message is the name of the field."""


@dataclass(frozen=True)
class Record:
    """One stored run."""

    key: str
    spec: Spec
    outcome: Outcome


class Store:
    """The folder `store/` of one experiment."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self.folder, self._warn = folder, warn
        self._root = folder / "store"

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[bool]:
        """One sweep at a time, or two would repeat runs and spoil each other's timings.

        Gives whether the lock was taken, which it always is after waiting.
        """
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            file = (self._root / "lock").open("a")
        except OSError as error:
            raise cannot_write(self._root, error) from error
        with file:
            if not (is_ours := self._try_lock(file)) and wait:
                self._warn(f"another sweep is using {self.folder}; waiting for it to finish")
                while not (is_ours := self._try_lock(file)):
                    time.sleep(0.2)
            yield is_ours

    def _try_lock(self, file: IO[str]) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:
            self._warn(f"{self.folder} cannot be locked; do not run two sweeps in it at once")
        return True

    def save(self, run: Run, outcome: Outcome, provenance: str | None) -> None:
        """Record a finished run and its log, with the name of the provenance that it came from."""
        outcome.provenance, key = provenance, run.key or ""
        before = self.record(key, labels=True)
        if before is not None and before.outcome.status not in RETRIED:
            self._set_aside(before)
        self._save("runs", key, run.spec, outcome)

    def retire(self, key: str) -> None:
        """Set a record aside, so that its run counts as not done."""
        if (record := self.record(key, labels=True)) is not None:
            self._set_aside(record)
            (self._root / "runs" / f"{key}.json").unlink()

    def _set_aside(self, record: Record) -> None:
        """Keep a record that is replaced, as if it came from another version of the code."""
        key = Key.split(record.key)
        aside = key._replace(code=digest([key.code, record.outcome.provenance], len(key.code)))
        self._save(
            "runs", str(aside), record.spec, replace(record.outcome, log=self.log(record.key))
        )

    def save_lost(self, run: Run, outcome: Outcome) -> None:
        """Note that a run's record never came. If one is there or comes later, that counts."""
        self._save("lost", run.key or "", run.spec, outcome)

    def _save(self, folder: str, key: str, spec: Spec, outcome: Outcome) -> None:
        outcome.detail = outcome.detail and without_paths(outcome.detail)
        if outcome.log:
            write_atomically(self._log_path(key), without_paths(outcome.log, only_real=True))
        kept = {
            name: value for name, value in vars(outcome).items() if name not in ("log", "reused")
        }
        self._write(self._root / folder / f"{key}.json", {"cell": vars(spec), "outcome": kept})
        if not outcome.log and folder == "runs":
            self._log_path(key).unlink(missing_ok=True)

    def record(self, key: str, folder: str = "runs", labels: bool = False) -> Record | None:
        """The record with this key. A damaged one is set aside, and counts as absent."""
        path = self._root / folder / f"{key}.json"
        try:
            stored = self._read(path)
            outcome, spec = _checked(Outcome, stored["outcome"]), _checked(Spec, stored["cell"])
            _check_parts(outcome, spec)
            if not labels:  # they would take most of the memory of a large sweep
                outcome.row_labels = outcome.column_labels = None
            return Record(key, spec, outcome)
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            cause = f"its field {error}" if isinstance(error, _BadField | KeyError) else "its text"
            self._warn(f"the record {path} is damaged in {cause}; its run counts as not done")
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
            return None

    def log(self, key: str) -> str:
        """What the run printed; empty if nothing."""
        with suppress(FileNotFoundError):
            return self._log_path(key).read_text("utf-8")
        return ""

    def logs(self) -> dict[str, Path]:
        """By key, the files of the runs that printed something."""
        return {path.stem: path for path in self._root.glob("logs/*.log")}

    def has_plan(self) -> bool:
        """Whether a sweep was ever begun here."""
        return (self._root / "plan.json").exists()

    def outcomes(self, runs: Iterable[Run]) -> dict[str, Outcome]:
        """By key, each run's own outcome, or else a proof from other limits that fits its own."""
        with_other_limits = defaultdict(list)
        for key in sorted(listed := self.versions()):
            with_other_limits[Key.split(key)[:2]].append(key)
        lost, found = self.versions("lost"), {}
        for run in runs:
            if run.key is None:
                continue
            record = self.record(run.key)  # not by the listing, which may lag
            if record is None and run.former_key in listed:
                record = self.record(run.former_key or "")
            if record is None:
                others = map(self.record, with_other_limits[Key.split(run.key)[:2]])
                record = next((other for other in others if other and _serves(other, run)), None)
            if record is None and run.key in lost:
                record = self.record(run.key, "lost")
            if record is not None:
                is_own = record.key == run.key
                found[run.key] = (
                    record.outcome if is_own else replace(record.outcome, reused=record.key)
                )
        return found

    def versions(self, folder: str = "runs") -> dict[str, int]:
        """For each stored key, a number that changes when its record is written again."""
        with suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            return {
                entry.name.removesuffix(".json"): entry.inode()
                for entry in entries
                if entry.name.endswith(".json")
            }
        return {}

    def written_at(self, key: str) -> float:
        """When a record was stored, in seconds since the epoch."""
        return (self._root / "runs" / f"{key}.json").stat().st_mtime

    def save_provenance(self, provenance: dict[str, Any]) -> str:
        """Returns the name by which records refer to it."""
        name = hashlib.sha256(json.dumps(provenance).encode()).hexdigest()[:12]
        self._write(self._root / "provenance" / f"{name}.json", provenance)
        return name

    def provenance(self, names: Iterable[str]) -> dict[str, Any]:
        """By name, those of these provenances that can be read."""
        found = {}
        for name in sorted(names):
            with suppress(FileNotFoundError, ValueError, KeyError):
                found[name] = self._read(self._root / "provenance" / f"{name}.json")
        return found

    def save_manifest(self, manifest: Manifest) -> Manifest | None:
        """Make this the latest plan. If the one before had other runs, it is kept and returned."""
        replaced = None
        with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            before = Manifest.from_json(self._read(self._root / "plan.json"))
            keys = {key for run in manifest.runs for key in (run.key, run.former_key)}
            if any(run.key not in keys for run in before.runs if run.key is not None):
                replaced = before
        if replaced is not None:
            self._write(self._root / "plans" / f"{replaced.id}.json", replaced.to_json())
        self._write(self._root / "plan.json", manifest.to_json())
        return replaced

    def manifest(self, id: str | None = None) -> Manifest:
        """The latest plan, or the one with this id that was replaced."""
        if id is not None and id not in (kept := self.versions("plans")):
            raise unknown(f"plan in {self.folder}:", id, kept)
        path = self._root / ("plan.json" if id is None else f"plans/{id}.json")
        try:
            return Manifest.from_json(self._read(path))
        except (FileNotFoundError, NotADirectoryError):
            raise UsageError(f"{self.folder} holds no stored sweep; run it first") from None
        except (ValueError, KeyError, TypeError) as error:
            raise UsageError(f"{path} is damaged; running the sweep again restores it") from error

    def _log_path(self, key: str) -> Path:
        return self._root / "logs" / f"{key}.log"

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


def _checked(kind: type[Stored], stored: dict[str, Any]) -> Stored:
    """Raises `_BadField` if a field is of another type than it is declared with."""
    fields, types = known(kind, stored), _TYPES[kind]
    for name, value in fields.items():
        if type(value) not in types[name]:
            raise _BadField(repr(name))
    return kind(**fields)


def _types_of(kind: type) -> dict[str, set[type]]:
    found = {}
    for name, hint in get_type_hints(kind).items():
        options = get_args(hint) if isinstance(hint, UnionType) else (hint,)
        found[name] = {get_origin(option) or option for option in options}
        found[name] |= {int, float} if found[name] & {int, float} else set()
    return found


_TYPES = {kind: _types_of(kind) for kind in (Outcome, Spec)}


def _check_parts(outcome: Outcome, spec: Spec) -> None:
    """Raises `_BadField` for what the harness never writes, and a table would trip over."""

    def is_number(value: Any) -> bool:
        return type(value) in (int, float) and value == value

    def is_time(value: Any) -> bool:
        return is_number(value) and 0 <= value < math.inf

    def is_point(point: Any) -> bool:
        is_shaped = type(point) is list and len(point) == 3 and is_time(point[0])
        return is_shaped and all(value is None or is_number(value) for value in point[1:])

    is_solved = outcome.status in SOLVED
    for name, is_sound in (
        ("status", outcome.status in STATUSES),
        ("seconds", is_time(outcome.seconds) or (outcome.seconds is None and not is_solved)),
        ("cost", outcome.status != "optimal" or is_number(outcome.cost)),
        ("row_labels", len(outcome.row_labels or ()) in (0, spec.m)),
        ("column_labels", len(outcome.column_labels or ()) in (0, spec.n)),
        ("trace", all(map(is_point, outcome.trace or ()))),
        ("counters", set(map(type, outcome.counters.values())) <= {int, float}),
        ("loaded", set(map(type, (outcome.loaded or {}).values())) <= {str}),
    ):
        if not is_sound:
            raise _BadField(repr(name))


def _serves(record: Record, run: Run) -> bool:
    """Whether it is a proof that was reached within the run's limits, and certified if need be."""
    outcome = record.outcome
    used = (outcome.seconds, run.spec.time_limit), (outcome.peak_mib, run.spec.memory_limit)
    fits = all(limit is None or (spent is not None and spent <= limit) for spent, limit in used)
    is_verified = (outcome.certificate or "").startswith("verified")
    is_sound = outcome.status in SOLVED and not outcome.disturbed
    return is_sound and fits and (is_verified or not run.certify)
