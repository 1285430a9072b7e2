"""Running a plan as job arrays. Each task is a small local sweep that writes to the same store."""

import math
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from shutil import which
from typing import Any

from experiments.errors import UsageError, unknown
from experiments.ladders import unfinished
from experiments.model import Outcome, Run
from experiments.run.local import import_path, run_locally
from experiments.run.supervise import grace
from experiments.store.files import write_atomically
from experiments.store.provenance import machine
from experiments.store.records import Store

_POLL_SECONDS, _QUEUE_POLL_SECONDS = 0.5, 30
_UNLIMITED_SECONDS = 24 * 3600  # Slurm wants a limit even where the sweep has none
_SET_UP_MINUTES, _SET_UP_MIB = 10, 1024


@dataclass(frozen=True)
class Batch:
    """One task of an array."""

    chains: list[list[Run]]
    stored: dict[str, Outcome]
    folder: Path
    provenance: dict[str, Any]
    heartbeat: Path
    orphan_seconds: float | None

    def __call__(self) -> None:
        """On the node: run the chains, and store each outcome as it comes."""
        # submitit ignores SIGTERM, with which Slurm cancels a job.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        store = Store(self.folder, lambda message: print(message, file=sys.stderr))
        origin = store.save_provenance(self.provenance | machine() | {"jobs": 1})
        if self.orphan_seconds is not None:
            threading.Thread(target=self._end_when_orphaned, daemon=True).start()

        def finished(run: Run, outcome: Outcome | None) -> None:
            if outcome is not None:
                store.save(run, outcome, origin)

        run_locally(self.chains, self.stored, 1, finished)

    def _end_when_orphaned(self) -> None:
        """Looks for a change in the file, not at its time: nodes' clocks may differ."""
        beat, heard = None, time.monotonic()
        while time.monotonic() - heard < (self.orphan_seconds or 0):
            with suppress(OSError):
                if (latest := self.heartbeat.read_text()) != beat:
                    beat, heard = latest, time.monotonic()
            time.sleep(_POLL_SECONDS)
        os._exit(1)  # the worker notices, and kills its run


def check_launcher(settings: Mapping[str, Any]) -> None:
    """Raise `UsageError` if the jobs could not be submitted from here."""
    if settings["cluster"] not in ("slurm", "local"):
        raise unknown("launcher.cluster", settings["cluster"], ("slurm", "local"))
    if find_spec("submitit") is None:
        raise UsageError("launcher=slurm needs submitit: install the extra `slurm`")
    if settings["cluster"] == "slurm" and which("sbatch") is None:
        raise UsageError("sbatch is not on the PATH; launcher.cluster=local tries it without Slurm")


def run_on_cluster(
    chains: list[list[Run]],
    stored: Mapping[str, Outcome],
    store: Store,
    provenance: dict[str, Any],
    config: Mapping[str, Any],
    advance: Callable[[Run, Outcome | None], None],
) -> None:
    """Submit the chains in batches, and call `advance` for each run as its record appears."""
    settings, known = config["launcher"], dict(stored)
    logs = store.folder.resolve() / "store" / "slurm"
    heartbeat = logs / f"{secrets.token_hex(6)}.heartbeat"
    batches = [
        Batch(
            group,
            {run.key: known[run.key] for chain in group for run in chain if run.key in known},
            store.folder.resolve(),
            provenance,
            heartbeat,
            settings["orphan_seconds"],
        )
        for group in _batched(chains, settings["batch_seconds"])
    ]
    size = config["jobs"] if settings["cluster"] == "local" else settings["array_size"]
    try:
        for start in range(0, len(batches), size):
            array = batches[start : start + size]
            for run, outcome in _run_array(array, store, logs, settings, known):
                known[run.key or ""] = outcome
                advance(run, outcome)
    finally:
        heartbeat.unlink(missing_ok=True)


def _run_array(
    array: list[Batch],
    store: Store,
    logs: Path,
    settings: Mapping[str, Any],
    known: Mapping[str, Outcome],
) -> Iterator[tuple[Run, Outcome]]:
    """Submit the batches, and yield each run's outcome as its record appears."""
    runs = (run for batch in array for chain in batch.chains for run in chain)
    awaited = {run.key: run for run in runs if run.key is not None and run.key not in known}
    before, asked = store.versions(), time.monotonic()
    running = dict(zip(_submit(array, logs, settings), array, strict=True))
    try:
        while running:
            write_atomically(array[0].heartbeat, str(time.time_ns()))
            time.sleep(_POLL_SECONDS)
            if settings["cluster"] == "local":
                ended = [job for job in running if job.done()]
            else:
                ended = [job for job in running if job.paths.result_pickle.exists()]
                if time.monotonic() - asked > _QUEUE_POLL_SECONDS:
                    ended, asked = _left_the_queue(list(running)), time.monotonic()
            for key, version in store.versions().items():
                is_new = key in awaited and version != before.get(key)
                if is_new and (outcome := store.load(awaited[key])) is not None:
                    yield awaited.pop(key), outcome
            for job in ended:
                lost = Outcome(
                    "error", f"its batch ended without it; see the logs of job {job.job_id}"
                )
                for run in (
                    run for chain in running.pop(job).chains for run in unfinished(chain, known)
                ):
                    store.save(run, lost, None)
                    yield run, lost
    finally:
        for job in running:
            job.cancel(check=False)


def _left_the_queue(jobs: list[Any]) -> list[Any]:
    """Asks squeue, since submitit asks sacct, which a cluster without accounting lacks."""
    command = ["squeue", "--me", "--array", "--noheader", "--format=%i"]
    listing = subprocess.run(command, capture_output=True, text=True, check=False)
    queued = set(listing.stdout.split())
    return [job for job in jobs if listing.returncode == 0 and job.job_id not in queued]


def _submit(array: list[Batch], logs: Path, settings: Mapping[str, Any]) -> list[Any]:
    import submitit

    runs = [[run for chain in batch.chains for run in chain] for batch in array]
    specs = [run.spec for batch in runs for run in batch]
    executor = submitit.AutoExecutor(logs, cluster=settings["cluster"], slurm_max_num_timeout=0)
    executor.update_parameters(
        name="coclust",
        timeout_min=_SET_UP_MINUTES + math.ceil(max(map(_worst_seconds, runs)) / 60),
        slurm_cpus_per_task=max(run.solver.get("workers", 1) for batch in runs for run in batch),
        slurm_partition=settings["partition"],
        slurm_account=settings["account"],
        slurm_array_parallelism=settings["parallel"],
        slurm_additional_parameters=dict(settings["sbatch"]),
    )
    if all(spec.memory_limit for spec in specs):  # above our own limit, so that ours acts first
        most = max(
            (spec.memory_limit or 0) + 32 * (spec.m or 0) * (spec.n or 0) / 2**20 for spec in specs
        )
        executor.update_parameters(slurm_mem=f"{math.ceil(most) + _SET_UP_MIB}M")
    os.environ["PYTHONPATH"] = import_path()  # jobs inherit the environment
    try:
        return list(executor.submit_array(array))
    except submitit.core.utils.FailedJobError as error:
        raise UsageError(f"Slurm refused the jobs: {error}") from error


def _worst_seconds(runs: list[Run]) -> float:
    limits = (run.spec.time_limit or _UNLIMITED_SECONDS for run in runs)
    return sum(limit + grace(limit) for limit in limits)


def _batched(chains: list[list[Run]], seconds: float) -> list[list[list[Run]]]:
    """Short runs share a task, since starting one takes longer than many of them."""
    batches: list[list[list[Run]]] = []
    filled = math.inf
    for chain in chains:
        if filled + _worst_seconds(chain) > seconds:
            batches.append([])
            filled = 0
        batches[-1].append(chain)
        filled += _worst_seconds(chain)
    return batches
