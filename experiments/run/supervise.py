"""Running one attempt in a forked process, under hard limits of time and memory."""

import fcntl
import os
import pickle
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn

import psutil

from experiments.foreign import commits
from experiments.model import KILLED, Run
from experiments.run import processes
from experiments.run.attempt import HEADER_BYTES, attempt
from experiments.run.delays import Delays
from experiments.run.limits import grace
from experiments.run.log import Log
from experiments.run.reports import Reports
from experiments.targets import BUILT_IN

_MIB = 1 << 20
_POLL_SECONDS, _HELPER_POLL_SECONDS = 0.01, 0.1
_PIPE_BYTES = 1 << 18
_LAST_WORDS = 2000  # characters of its log that the row of a crashed run shows
_OUT_OF_MEMORY = ("std::bad_alloc", "out of memory", "outofmemory", "memory allocation")


class SweepGone(Exception):
    """The process that wanted this run has ended."""


@dataclass
class Observed:
    """What an attempt said and did. Nothing in it has been checked yet."""

    progress: dict[str, Any] = field(default_factory=dict)
    reports: Reports = field(default_factory=Reports)
    claim: dict[str, Any] | None = None
    peak_mib: float = 0.0
    log: Log = field(default_factory=Log)
    was_asked_to_stop: bool = False
    disturbed: bool = False
    score: tuple[float, float] | None = None
    """The cost and the explained variance of the claim's labels, if those are known already."""


def supervise(
    run: Run,
    matrix: Any,
    lifeline: int,
    cpus: Sequence[int] = (),
    meanwhile: Callable[[Observed], None] = lambda _: None,
) -> Observed:
    """Raises `SweepGone`, with everything killed, if `lifeline` becomes readable.

    The system takes milliseconds to clear a process away. `meanwhile` is called during that time.
    """
    messages, output = os.pipe(), os.pipe()
    with suppress(AttributeError, OSError):  # Linux only
        fcntl.fcntl(messages[1], fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    if (pid := os.fork()) == 0:
        processes.stay_on(list(cpus))  # the watcher stays free to use any other
        _child(run, matrix, messages[1], output[1], (lifeline, messages[0], output[0]))
    os.close(messages[1])
    os.close(output[1])
    watch = _Watch(run, pid, messages[0], output[0], cpus)
    try:
        stopped_for = watch.until_done(lifeline)
        seconds = time.monotonic() - watch.started
        watch.delays.finish()
        _kill(pid)
        meanwhile(watch.observed)
    finally:
        _kill(pid)
        _, status, usage = os.wait4(pid, 0)
        helpers_cpu = processes.kill_descendants()
        watch.drain()
    seen = watch.observed
    # The kernel's own figure catches a peak between two polls.
    watch.note_memory(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    if seen.claim is None:
        seen.claim = {"seconds": seconds, "cpu_seconds": usage.ru_utime + usage.ru_stime}
        seen.claim |= stopped_for or _cause_of_death(status, str(seen.log)[-_LAST_WORDS:])
    seen.claim["cpu_seconds"] += helpers_cpu  # of the children that the solver did not wait for
    seen.claim |= watch.memory_exceeded() or {}
    seen.disturbed = watch.delays.are_disturbing(seen.claim["seconds"], seen.claim["cpu_seconds"])
    return seen


def _kill(pid: int) -> None:
    for kill in (os.killpg, os.kill):
        with suppress(ProcessLookupError, PermissionError):
            kill(pid, signal.SIGKILL)


def _child(run: Run, matrix: Any, messages: int, output: int, unused: tuple[int, ...]) -> NoReturn:
    try:
        os.setpgid(0, 0)
        processes.die_with_parent()
        for descriptor in unused:
            os.close(descriptor)
        os.dup2(output, 1)
        os.dup2(output, 2)
        with commits.imports_of(run.solver):
            attempt(run, matrix, os.fdopen(messages, "wb"))
        for descriptor in (output, 1, 2):  # wakes the watcher, which exiting does only at its end
            os.close(descriptor)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)  # never return into the worker's loop


def _cause_of_death(status: int, output: str) -> dict[str, str]:
    code = os.waitstatus_to_exitcode(status)
    how = f"exited with status {code}"
    if code < 0:
        how = f"died of signal {-code}"
        with suppress(ValueError):
            how += f" ({signal.Signals(-code).name})"
    ran_out = any(sign in output[-300:].lower() for sign in _OUT_OF_MEMORY)
    return {
        "failure": "memout" if ran_out else "error",
        "detail": f"{output}\nthe solver {how}".strip(),
    }


class _Watch:
    def __init__(self, run: Run, pid: int, messages: int, output: int, cpus: Sequence[int]) -> None:
        self._spec, self._process = run.spec, psutil.Process(pid)
        self._messages, self._open = messages, [messages, output]
        self._unread = bytearray()
        self._baseline: int | None = None
        self._kill_at: float | None = None
        self._is_told = True  # so that a slow rehearsal has its grace
        self.started = time.monotonic()
        self.delays = Delays(pid, cpus)
        self.observed = Observed(reports=Reports(are_scored=run.solver["_target_"] == BUILT_IN))

    def until_done(self, lifeline: int) -> dict[str, str] | None:
        """Returns why the attempt must be stopped, or None if it ended by itself."""
        helpers, helpers_seen = 0, self.started
        while True:
            # Waking for each message would take the CPU from under the run that is being timed.
            urgent = [lifeline, *(fd for fd in self._open if fd != self._messages or self._unread)]
            if lifeline in select.select(urgent, [], [], _POLL_SECONDS)[0]:
                raise SweepGone
            for descriptor in select.select(self._open, [], [], 0)[0]:
                self._read(descriptor)
            if self.observed.claim is not None:
                break
            now = time.monotonic()
            if now - helpers_seen > _HELPER_POLL_SECONDS:
                descendants = psutil.Process().children(recursive=True)
                helpers = processes.helpers_bytes(descendants, self._process.pid)
                helpers_seen = now
                self.delays.note(descendants)
            self.note_memory(processes.resident_bytes(self._process) + helpers)
            if exceeded := self.memory_exceeded():
                return exceeded
            if self._is_overdue(now):
                return {"failure": "timeout", "detail": KILLED}
            if self._process.status() == psutil.STATUS_ZOMBIE:
                break
        return None

    def _is_overdue(self, now: float) -> bool:
        """First comes SIGTERM: at the limit or, if the solver was told that, after its grace."""
        if (limit := self._spec.time_limit) is None:
            return False
        end = self.started + limit + grace(limit)
        if self._kill_at is None and now > (end if self._is_told else self.started + limit):
            self.observed.was_asked_to_stop = processes.ask_to_stop(self._process.pid)
            self._kill_at = now + grace(limit) if self.observed.was_asked_to_stop else end
        return self._kill_at is not None and now > self._kill_at

    def drain(self) -> None:
        while self._open and (ready := select.select(self._open, [], [], 0)[0]):
            self._read(ready[0])
        for descriptor in self._open:
            os.close(descriptor)

    def note_memory(self, resident: int) -> None:
        if self._baseline is not None:
            self.observed.peak_mib = max(self.observed.peak_mib, (resident - self._baseline) / _MIB)

    def memory_exceeded(self) -> dict[str, str] | None:
        limit = self._spec.memory_limit
        if limit is None or self.observed.peak_mib <= limit:
            return None
        return {"failure": "memout", "detail": f"went past the memory limit of {limit:g} MiB"}

    def _read(self, descriptor: int) -> None:
        if not (data := os.read(descriptor, _PIPE_BYTES)):
            self._open.remove(descriptor)
            os.close(descriptor)
        elif descriptor != self._messages:
            self.observed.log.add(data)
        else:
            self._unread += data
            while len(self._unread) >= (
                end := HEADER_BYTES + int.from_bytes(self._unread[:HEADER_BYTES])
            ):
                self._take(*pickle.loads(self._unread[HEADER_BYTES:end]))
                del self._unread[:end]

    def _take(self, kind: str, content: Any) -> None:
        if kind == "started":
            (self._baseline, self._is_told), self.started = content, time.monotonic()
        elif kind == "finished":
            self.observed.claim = content
        else:
            seconds, content = content
            self.observed.reports.add(seconds, content)
            if "row_labels" in content:
                self.observed.progress.pop("cost", None)  # it belonged to the earlier labels
            counters = self.observed.progress.get("counters", {}) | content.get("counters", {})
            self.observed.progress |= content | {"counters": counters}
