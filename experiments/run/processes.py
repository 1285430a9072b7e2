"""Keeping track of a run's processes, so that all count towards its limits and none survives."""

import ctypes
import os
import signal
import sys
from contextlib import suppress

import psutil

_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


def die_with_parent(on: bool = True) -> None:
    """Have Linux kill this process when its parent ends, or no longer."""
    if _libc is not None:
        _libc.prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL if on else 0, 0, 0, 0)


def adopt_orphans() -> None:
    """Make descendants that detach themselves our children, where we can still find them."""
    if _libc is not None:
        _libc.prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def resident_bytes(process: psutil.Process) -> int:
    """The memory of a process; 0 once it has gone."""
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def helpers_bytes(main: int) -> int:
    """The memory of this process's descendants other than `main`, without what they share."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_full_info().uss if process.pid != main else 0
    return total


def kill_descendants() -> float:
    """Kill and collect whatever this process still has below it. Returns their CPU seconds."""
    seconds = 0.0
    with suppress(ChildProcessError):
        while True:
            pid, _, usage = os.wait4(-1, os.WNOHANG)
            seconds += usage.ru_utime + usage.ru_stime if pid else 0.0
            for process in () if pid else psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    process.kill()
    return seconds
