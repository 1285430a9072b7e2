"""Running a plan on this machine, `jobs` runs at a time."""

import functools
import math
import os
import queue
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, cast

from coclust.screen.prose import warn
from experiments.instances import digest, load_matrix
from experiments.model import Outcome, Run
from experiments.plan.dependencies import as_stored
from experiments.plan.ladders import Ladder
from experiments.run import processes
from experiments.run.limits import longest_seconds
from experiments.run.loading import linker_environment
from experiments.targets import BUILT_IN, module_of

ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
        *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS"),
        "POLARS_MAX_THREADS",
    ),
    "1",
)
_SET_UP_SECONDS = 600  # for importing and warming up a solver

Event = tuple[Run, Outcome | None] | str | BaseException | None
"""From a worker's thread: a finished run, a notice, its own failure, or that it is done."""


def run_locally(
    chains: Iterable[list[Run]],
    stored: Mapping[str, Outcome],
    jobs: int,
    finished: Callable[[Run, Outcome | None], None],
) -> None:
    """Run each chain in order. `finished` gets None for a run that its ladder gave up on."""
    todo: queue.SimpleQueue[list[Run]] = queue.SimpleQueue()
    for chain in chains:
        todo.put(chain)
    done: queue.SimpleQueue[Event] = queue.SimpleQueue()
    cancelled = threading.Event()
    notify_once = functools.cache(warn)

    def work(cpus: list[int]) -> None:
        # Each module of solvers, and each commit, has a worker of its own. So what one of them
        # loads or changes is not laid to another.
        workers: dict[tuple[str, str], _Worker] = defaultdict(
            lambda: _Worker(cancelled, cpus, notify=done.put)
        )
        try:
            with suppress(queue.Empty):
                while True:
                    ladder = Ladder()
                    for run in todo.get_nowait():
                        outcome = stored.get(run.key or "")
                        if outcome is None and run.key is not None:
                            worker = workers[module_of(run.solver), run.solver.get("_commit_", "")]
                            outcome = None if ladder.gave_up(run) else worker.execute(run)
                            done.put((run, outcome))
                        ladder.note(outcome)
            done.put(None)
        except BaseException as error:
            done.put(error)
        finally:
            for worker in workers.values():
                worker.stop()

    shares = processes.cpus_for(min(jobs, todo.qsize()) or 1)
    threads = [threading.Thread(target=work, args=(cpus,), daemon=True) for cpus in shares]
    try:
        for thread in threads:
            thread.start()
        for _ in threads:
            while (event := _next(done)) is not None:
                if isinstance(event, BaseException):
                    raise event
                if isinstance(event, str):
                    notify_once(event)
                else:
                    finished(*event)
    finally:
        cancelled.set()
        for thread in threads:
            if thread.is_alive():
                thread.join(timeout=5)


def _next(events: queue.SimpleQueue[Event]) -> Event:
    """polars makes blocked calls restart after a signal, so an endless wait would miss Ctrl-C."""
    while True:
        with suppress(queue.Empty):
            return events.get(timeout=0.1)


class _Cancelled(Exception):
    pass


class _Worker:
    """The sweep's end of a worker process, which is started again if it dies."""

    def __init__(
        self, cancelled: threading.Event, cpus: list[int], notify: Callable[[str], None]
    ) -> None:
        self._cancelled = cancelled
        self._cpus = cpus
        self._notify = notify
        self._notes = ""
        self._link: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._matrix: str | None = None

    def execute(self, run: Run) -> Outcome:
        self._check_cancelled()
        matrix: Any = None
        if run.spec.matrix != self._matrix:
            try:
                matrix = load_matrix(run.data)
            except (OSError, ValueError, MemoryError) as error:
                return Outcome("error", f"the data could not be loaded again: {error}")
            if digest(matrix) != run.spec.matrix:
                return Outcome("error", "the data changed while the sweep was running")
        if self._link is None:
            self._notes = tempfile.mkdtemp(prefix="coclust-")
            self._link = _start(run, self._notes, self._cpus)
        process, connection = self._link
        self._matrix, outcome = run.spec.matrix, None
        longest = longest_seconds(run)
        deadline = time.monotonic() + (
            math.inf if longest is None else 2 * longest + _SET_UP_SECONDS
        )
        with suppress(EOFError, ConnectionError):
            connection.send((run, matrix))
            while time.monotonic() < deadline:
                self._check_cancelled()
                if not connection.poll(0.1):
                    continue
                message = connection.recv()
                if isinstance(message, str):
                    self._notify(message)
                    continue
                outcome, is_final = cast(tuple[Outcome, bool], message)
                outcome.loaded = as_stored(run, outcome.loaded or {})
                if is_final:
                    return outcome
            self.stop()
            return outcome or Outcome("error", "the solver hung while it was imported or warmed up")
        self.stop()
        code = process.returncode
        how = f"died of signal {-code}" if code < 0 else f"exited with status {code}"
        return outcome or Outcome(
            "error", f"the worker {how}, perhaps while it imported the solver"
        )

    def stop(self) -> None:
        if self._link is not None:
            (process, connection), self._link, self._matrix = self._link, None, None
            connection.close()  # on which the worker kills its run and leaves
            try:
                process.wait(timeout=2)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            shutil.rmtree(self._notes, ignore_errors=True)

    def _check_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise _Cancelled


def import_path() -> str:
    """PYTHONPATH for a process that must see this checkout and the user's solvers."""
    return os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)


def worker_environment() -> dict[str, str]:
    """This process's environment, with numeric libraries held to one thread."""
    return {**os.environ, **ONE_THREAD, "PYTHONPATH": import_path()}


def _start(run: Run, notes: str, cpus: list[int]) -> tuple[subprocess.Popen[bytes], Connection]:
    environment = worker_environment() | {"PYTHONUNBUFFERED": "1"}  # or a killed run has no log
    environment.setdefault("PYTHONHASHSEED", "0")  # or the order of a set would ignore the seed
    if run.solver["_target_"] != BUILT_IN:  # whose libraries are all installed ones
        environment |= linker_environment(notes)
    ours, theirs = socket.socketpair()
    arguments = map(str, (theirs.fileno(), notes, *cpus))
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "experiments.run.worker", *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,  # so that Ctrl-C, or a kill of the group, leaves it to clean up
        )
    return process, Connection(ours.detach())
