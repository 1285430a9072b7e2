"""The time that a run loses through no choice of its own.

A low CPU time alone shows nothing, since a solver may sleep, or wait for a disk. But Linux counts
how long each thread was ready to run and had no CPU, and a suspended process shows as stopped.
"""

import os
import time
from contextlib import suppress

import psutil

# A run is disturbed if it lost this share of its time, and at least so many seconds. One rival for
# its CPU takes half. The sweep's own work, such as starting a worker, takes far less.
_SHARE = 0.25
_LEAST_SECONDS = 0.1
# The watcher looks ten times a second. After a longer pause, it was suspended with the run.
_LONGEST_PAUSE = 0.5
_STOPPED = (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)


class Delays:
    """What the watcher of one run has seen of those."""

    def __init__(self, main: int) -> None:
        self._main = main
        self._started = self._last_look = time.monotonic()
        self._waited: dict[str, float] = {}
        """Seconds by thread. The last figure of one that has ended stays."""
        self._suspended = 0.0

    def note(self, processes: list[psutil.Process]) -> None:
        """Look at the run's processes."""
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

    def are_disturbing(self, seconds: float, cpu_seconds: float, threads: int) -> bool:
        """Tell whether a run of those times lost much. It had a CPU for so many `threads`."""
        lost = sum(self._waited.values()) / threads + self._suspended
        # Threads that keep their CPUs busy wait only for each other, which is the solver's choice.
        idle = seconds - cpu_seconds / threads
        return min(lost, idle) >= max(_SHARE * seconds, _LEAST_SECONDS)
