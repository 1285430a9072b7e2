"""Keeping track of a run's processes, so that all count towards its limits and none survives."""

import ctypes
import mmap
import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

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


def seed_c_library(seed: int) -> None:
    """That of `rand`, to which the seeds 0 and 1 are the same."""
    if _libc is not None:
        _libc.srand(ctypes.c_uint(seed + 1))


def cpus_for(jobs: int) -> list[list[int]]:
    """An equal share of this process's CPUs for each job; none, if there are too few or no way."""
    if not hasattr(os, "sched_getaffinity"):
        return [[]] * jobs
    cpus = sorted(os.sched_getaffinity(0), key=_core_of)
    share = len(cpus) // jobs
    return [cpus[job * share : (job + 1) * share] for job in range(jobs)]


def _core_of(cpu: int) -> tuple[int, int]:
    """Two threads of one core slow each other down, so they should go to the same job."""
    with suppress(OSError, ValueError):
        threads = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        return int(re.split("[,-]", threads.read_text())[0]), cpu
    return cpu, cpu


def cpu_count() -> int:
    """How many CPUs this process may use."""
    return len(cpus_for(1)[0]) or os.cpu_count() or 1


def stay_on(cpus: list[int]) -> None:
    """Keep this process and its children on these CPUs, if any are given and that is allowed."""
    if cpus:
        with suppress(OSError):
            os.sched_setaffinity(0, cpus)


def ask_to_stop(main: int) -> bool:
    """Send SIGTERM to each descendant that listens for it, and to its children. True if any did.

    The others would only die of it, and a wrapper that dies takes the answer with it.
    """
    asked: dict[int, psutil.Process] = {}
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if _listens(process.pid, if_unknown=process.pid != main):
                asked |= {one.pid: one for one in (process, *process.children(recursive=True))}
    for process in asked.values():
        with suppress(psutil.Error):
            process.terminate()
    return bool(asked)


def _listens(pid: int, if_unknown: bool) -> bool:
    """Whether it catches SIGTERM, blocks it, or waits for a signal."""
    try:
        if "sigtimedwait" in Path(f"/proc/{pid}/wchan").read_text():
            return True
        masks = re.findall(r"Sig(?:Cgt|Blk):\s*(\w+)", Path(f"/proc/{pid}/status").read_text())
    except (OSError, ValueError):
        return if_unknown
    return any(int(mask, 16) >> (signal.SIGTERM - 1) & 1 for mask in masks)


def resident_bytes(process: psutil.Process) -> int:
    """The memory of a process; 0 once it has gone."""
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def own_resident_bytes() -> int:
    """The same for this process. In a fresh fork, psutil would take a millisecond over it."""
    with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as pages:  # noqa: PTH123
        return int(pages.read().split()[1]) * mmap.PAGESIZE
    return resident_bytes(psutil.Process())


def helpers_bytes(descendants: list[psutil.Process], main: int) -> int:
    """Return the memory of these processes other than `main`, without what they share."""
    total = 0
    for process in descendants:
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
