"""Compiling kernels in other processes, which leave the machine code in the cache.

Compiling cannot be interrupted, so the process that needs a kernel only watches these. They finish
even if it has stopped waiting.
"""

import gc
import io
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path

from coclust.search.kernels import cache
from coclust.support import cache_folders

# Two kernels take most of the time, so further processes would only take memory.
_MOST_PROCESSES = 4
_FAILED = 3  # The exit status of a process that met an error which would come again.
_LONGEST_CAUSE = 200  # characters


class Job:
    """Some processes that share the work on these kernels. Starting them may raise `OSError`."""

    def __init__(self, kernels: Sequence[str]) -> None:
        self.kernels = kernels
        count = min(len(kernels), _count_cpus(), _MOST_PROCESSES)
        self._processes = [_start_process(kernels) for _ in range(count)]

    @property
    def has_ended(self) -> bool:
        """Whether none of the processes is still running."""
        return all(process.poll() is not None for process in self._processes)

    @property
    def has_failed(self) -> bool:
        """Whether a process met an error, so that another attempt would be of no use."""
        return any(process.returncode == _FAILED for process in self._processes)

    def close(self) -> list[str]:
        """End any process that is still running, and return the warnings of all."""
        for process in self._processes:
            process.kill()
        outputs = [process.communicate()[0] for process in self._processes]
        return b"".join(outputs).decode(errors="replace").splitlines()

    def describe_end(self) -> str:
        """Say why the processes may have left some kernel out."""
        for process in self._processes:
            if process.returncode < 0:
                return f"was ended by a signal ({signal.strsignal(-process.returncode)})"
            if process.returncode > 0:
                return f"ended with status {process.returncode}"
        return "left no code for this process (restart Python if coclust or numba was updated)"


def describe_failure(error: Exception) -> str:
    """Return the warning for an error in compiling or loading a kernel."""
    cause = repr(error)[:_LONGEST_CAUSE]
    return f"coclust: cannot use compiled code, so the solver is far slower: {cause}"


def _count_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start_process(kernels: Sequence[str]) -> subprocess.Popen[bytes]:
    if not sys.executable or getattr(sys, "frozen", False):
        raise FileNotFoundError("this program has no Python to start")
    path = [str(Path(__file__).parents[2]), *sys.path]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as here; here.main()", *kernels],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # Ctrl-C and Jupyter's stop button go to a whole group of processes, so these leave ours.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def main() -> None:
    """Fill the cache with the kernels that the command line names, and print any warnings."""
    gc.disable()  # numba makes many objects and little garbage.
    log = logging.getLogger("coclust")
    log.addHandler(logging.StreamHandler(sys.stdout))
    kernels = sys.argv[1:]
    failed = set()
    # The first pass leaves out what other processes are working on. The second waits for them, and
    # takes over from one that has died.
    for waits in (False, True):
        for kernel in kernels:
            if kernel in failed:
                continue
            try:
                with redirect_stdout(io.StringIO()):  # Some settings of numba make it print.
                    _fill_cache(kernel, waits)
            except Exception as error:
                cache_folders.warn_once(describe_failure(error))
                failed.add(kernel)
    sys.exit(_FAILED if failed else 0)


def _fill_cache(kernel: str, waits: bool) -> None:
    """Compile the kernel unless it is cached. If another process is at it, wait or return."""
    import filelock

    folder = cache_folders.find_writable_folder()
    lock = filelock.FileLock(folder / f"{cache.name_file(kernel)}.lock", mode=0o600)
    with ExitStack() as stack:
        # Where the file system has no locks, two processes may do the same work, with no harm.
        with suppress(NotImplementedError, OSError):
            try:
                stack.enter_context(lock.acquire(blocking=waits))
            except filelock.Timeout:
                return
        if cache.read(kernel) is None:
            from coclust.search.kernels import compiler

            cache.write(kernel, compiler.compile_kernel(kernel))
