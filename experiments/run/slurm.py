"""Running a plan as job arrays. Each task is a small local sweep that writes to the same store."""

import math
import os
import pickle
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from shutil import which
from typing import Any

from coclust.screen.prose import warn
from experiments.errors import UsageError, unknown
from experiments.model import Outcome, Run
from experiments.plan.ladders import unfinished
from experiments.run.limits import longest_seconds
from experiments.run.local import import_path, run_locally
from experiments.store.files import write_atomically
from experiments.store.provenance import machine
from experiments.store.records import Store

_POLL_SECONDS = 0.5
_FIRST_QUEUE_POLL, _LONGEST_QUEUE_POLL = 2, 30  # seconds; squeue burdens the whole cluster
_LAG_SECONDS = 90  # NFS may hide a new file for a minute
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

    @property
    def runs(self) -> list[Run]:
        """Those of all its chains."""
        return [run for chain in self.chains for run in chain]

    def outcome_of(self, run: Run, store: Store) -> Outcome | None:
        """What this submission stored for the run. With `force`, an older record may be there."""
        record = None if run.key is None else store.record(run.key)
        is_ours = record is not None and record.outcome.invocation == self.heartbeat.stem
        return record.outcome if record and is_ours else None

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
                outcome.invocation = self.heartbeat.stem
                store.save(run, outcome, origin)

        # Slurm starts a batch again after a node fails, or when it was preempted.
        done = {run.key or "": found for run in self.runs if (found := self.outcome_of(run, store))}
        run_locally(self.chains, self.stored | done, 1, finished)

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
    if not isinstance(settings["sbatch"], dict):
        raise UsageError("launcher.sbatch must map options to values, as in {constraint: epyc}")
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
            with closing(_run_array(array, store, logs, settings, known)) as outcomes:
                for run, outcome in outcomes:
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
) -> Generator[tuple[Run, Outcome], None, None]:
    """Submit the batches, and yield each run's outcome as its record appears."""
    awaited = {run.key: run for batch in array for run in batch.runs if run.key not in known}
    seen, queue = store.versions(), _Queue(settings)
    running = dict(zip(_submit(array, logs, settings), array, strict=True))
    ended_at: dict[Any, float] = {}
    try:
        while running:
            write_atomically(array[0].heartbeat, str(time.time_ns()))
            time.sleep(_POLL_SECONDS)
            for job in queue.ended([job for job in running if job not in ended_at]):
                ended_at[job] = time.monotonic()
            # A listing only hints at what is new. The records of a job that ended are asked for.
            before, seen = seen, store.versions()
            hinted = [key for key, version in seen.items() if version != before.get(key)]
            for key in (*hinted, *(run.key for job in ended_at for run in running[job].runs)):
                if key in awaited and (outcome := array[0].outcome_of(awaited[key], store)):
                    queue.note_progress()
                    yield awaited.pop(key), outcome
            for job, since in list(ended_at.items()):
                absent = [run for chain in running[job].chains for run in unfinished(chain, known)]
                if absent and _succeeded(job) and time.monotonic() - since < _LAG_SECONDS:
                    continue
                del running[job], ended_at[job]
                for run in absent:
                    cause = f"its batch ended without it; see the logs of job {job.job_id}"
                    store.save_lost(run, lost := Outcome("error", cause))
                    awaited.pop(run.key, None)
                    yield run, lost
    finally:
        for job in running:
            job.cancel(check=False)


def _succeeded(job: Any) -> bool:
    """Then all its records were written, even if they cannot be seen from here yet."""
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        return bool(pickle.loads(job.paths.result_pickle.read_bytes())[0] == "success")
    return False


class _Queue:
    """Tells which jobs have ended. submitit would ask sacct, which many clusters lack."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._is_slurm, self._patience = settings["cluster"] == "slurm", settings["squeue_seconds"]
        self._asked, self._interval = time.monotonic(), float(_FIRST_QUEUE_POLL)
        self._failing_since: float | None = None

    def ended(self, jobs: list[Any]) -> list[Any]:
        if not self._is_slurm:
            return [job for job in jobs if job.done()]
        queued = None
        if time.monotonic() - self._asked > self._interval:
            queued = self._listed()
            self._asked, self._interval = (
                time.monotonic(),
                min(2 * self._interval, _LONGEST_QUEUE_POLL),
            )
        return [
            job
            for job in jobs
            if job.paths.result_pickle.exists() or (queued is not None and job.job_id not in queued)
        ]

    def note_progress(self) -> None:
        if self._failing_since is not None:
            self._failing_since = time.monotonic()

    def _listed(self) -> set[str] | None:
        # Without --all, a job in a hidden partition would seem to have ended.
        command = ["squeue", "--me", "--all", "--array", "--noheader", "--format=%i"]
        try:
            listing = subprocess.run(
                command, capture_output=True, text=True, check=True, timeout=_LONGEST_QUEUE_POLL
            )
        except (OSError, subprocess.SubprocessError) as error:
            self._note_failure(str(getattr(error, "stderr", None) or error).strip())
            return None
        self._failing_since = None
        return set(listing.stdout.split())

    def _note_failure(self, cause: str) -> None:
        if self._failing_since is None:
            self._failing_since = time.monotonic()
            warn(f"squeue failed, and is tried for {self._patience} s more: {cause}")
        elif time.monotonic() - self._failing_since > self._patience:
            raise UsageError(
                f"squeue has failed for {self._patience} s, so a job that died would be awaited "
                f"for ever: {cause}. Finished runs are stored, and the same command resumes"
            )


def _submit(array: list[Batch], logs: Path, settings: Mapping[str, Any]) -> list[Any]:
    import submitit

    # Spelled as submitit spells its own, the user's options replace them.
    sbatch = {name.replace("-", "_"): value for name, value in settings["sbatch"].items()}
    runs = [batch.runs for batch in array]
    cpus = max(run.solver.get("workers", 1) for batch in runs for run in batch)
    cpus = sbatch.pop("cpus_per_task", cpus)
    specs = [run.spec for batch in runs for run in batch]
    executor = submitit.AutoExecutor(logs, cluster=settings["cluster"], slurm_max_num_timeout=0)
    executor.update_parameters(
        name="coclust",
        timeout_min=_SET_UP_MINUTES + math.ceil(max(map(_worst_seconds, runs)) / 60),
        slurm_partition=settings["partition"],
        slurm_account=settings["account"],
        slurm_array_parallelism=settings["parallel"],
        slurm_additional_parameters=sbatch,
    )
    # sbatch refuses two ways of asking for the same thing, so ours yields to the user's.
    if "cpus_per_gpu" not in sbatch:
        for_srun = [f"--cpus-per-task={cpus}"]  # since Slurm 22.05, it does not inherit that
        executor.update_parameters(slurm_cpus_per_task=cpus, slurm_srun_args=for_srun)
    asks_for_memory = {"mem", "mem_per_cpu", "mem_per_gpu"} & set(sbatch)
    if all(spec.memory_limit for spec in specs) and not asks_for_memory:
        # It is above our own limit, so that ours acts first.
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
    return sum(longest_seconds(run) or _UNLIMITED_SECONDS for run in runs)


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
