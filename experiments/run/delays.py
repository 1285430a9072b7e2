"""The time that a run loses through no choice of its own.

A low CPU time alone shows nothing, since a solver may sleep, or wait for a disk. But Linux counts
how long each thread was ready to run and had no CPU, and a suspended process shows as stopped.
"""

import os
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil

from experiments.run.processes import cpu_count

# A run is disturbed if it lost this share of its time, and at least so many seconds. One rival for
# its CPU takes half. The sweep's own work, such as starting a worker, takes far less.
_SHARE = 0.25
_LEAST_SECONDS = 0.1
# The watcher looks ten times a second. After a longer pause, it was suspended with the run.
_LONGEST_PAUSE = 0.5
_STOPPED = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)


class Delays:
    """What the watcher of one run has seen of those."""

    def __init__(self, main: int, cpus: Sequence[int]) -> None:
        """Watch the process `main`, which may use those CPUs, or any if none are given."""
        self._main = main
        self._cpus = cpus
        self._busy: list[float] = []
        """For how long those CPUs had worked for anyone, at the first look and at the last."""
        self._started = self._last_look = time.monotonic()
        self._waited: dict[str, float] = {}
        """Seconds by thread. The last figure of one that has ended stays."""
        self._suspended = 0.0

    def note(self, processes: list[psutil.Process]) -> None:
        """Look at the run's processes."""
        if not self._busy:
            self._busy.append(self._busy_seconds())
        is_stopped = False
        for process in processes:
            with suppress(psutil.Error):
                is_stopped |= process.status() in _STOPPED
            self._note_waiting(process.pid)
        self._note_pause(is_stopped)

    def finish(self) -> None:
        """Look for the last time. A run that is too short to be disturbed costs nothing."""
        if time.monotonic() - self._started >= _LEAST_SECONDS:
            self._note_waiting(self._main)
            self._note_pause(is_stopped=False)
            self._busy.append(self._busy_seconds())

    def _busy_seconds(self) -> float:
        every = psutil.cpu_times(percpu=True)
        own = [every[cpu] for cpu in self._cpus if cpu < len(every)] or every
        return float(sum(times.user + times.system + getattr(times, "nice", 0) for times in own))

    def _note_pause(self, is_stopped: bool) -> None:
        now = time.monotonic()
        pause = now - self._last_look
        if is_stopped or pause > _LONGEST_PAUSE:
            self._suspended += pause
        self._last_look = now

    def _note_waiting(self, pid: int) -> None:
        # This is between two timed runs, where `pathlib` would take several times as long.
        with suppress(OSError, ValueError, IndexError):  # It has ended, or this is not Linux.
            for thread in os.listdir(f"/proc/{pid}/task"):  # noqa: PTH208
                with open(f"/proc/{pid}/task/{thread}/schedstat", "rb") as file:  # noqa: PTH123
                    self._waited[thread] = int(file.read().split()[1]) / 1e9

    def are_disturbing(self, seconds: float, cpu_seconds: float) -> bool:
        """Tell whether a run of those times lost much.

        Threads that wait only for each other are the solver's choice. So waiting counts as far as
        the run had less than one CPU, or as others had the CPUs that it was waiting for.
        """
        if seconds < _LEAST_SECONDS:
            return False
        waited = sum(self._waited.values())
        with_one_cpu = min(waited + self._suspended, seconds - cpu_seconds)
        for_others = self._busy[-1] - self._busy[0] - cpu_seconds if self._busy else 0.0
        wanted = min((cpu_seconds + waited) / seconds, len(self._cpus) or cpu_count())
        with_several = min(waited, for_others) / max(wanted, 1)
        return max(with_one_cpu, with_several) >= max(_SHARE * seconds, _LEAST_SECONDS)
