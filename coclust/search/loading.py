"""When to switch from interpreted to compiled kernels, without breaking a time limit.

A kernel is loaded from the cache just before it may be called. If it is not there, it is compiled
once it has had a second in the interpreter, and the search goes on meanwhile. Only on a large
instance, where the interpreter would get nowhere, does the search wait for it.
"""

import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

import numpy as np

from coclust.base.search import Effort, OutOfTime
from coclust.search.kernels import cache, jit
from coclust.support.cache_folders import find_writable_folder, warn_once
from coclust.support.interrupts import interrupt_deferred
from coclust.support.memory import MIB

if TYPE_CHECKING:
    from coclust.search.compiling import Job

# The kernels of each kind of work. Those that take longest to compile come first, and start first.
_SEARCH = ("branch", "place", "grow")
_REFINING = ("branch", "sweep", "place")
_COLOURING = (
    *("pack", "lighten", "grow", "pack_graph", "colour", "descend"),
    *("find_distances", "find_fitting", "drop_dominated"),
)
EVERY_KERNEL = tuple(dict.fromkeys([*_REFINING, *_COLOURING]))

# The largest instances on which each kind of work starts in the interpreter.
_MOST_CELLS_FOR_SEARCH = 60_000
_MOST_CELLS_FOR_REFINING = 500
_MOST_CELLS_FOR_COLOURING = 4000
_MOST_ROWS_FOR_COLOURING = 40

_COMPILE_AFTER_SECONDS = 1.0  # A kernel that has had so long in the interpreter will get more.
_POLL_SECONDS = 0.05
_MOST_ATTEMPTS = 3  # A compiler that dies so often would go on dying.
_SECONDS_TO_COMPILE_HERE = 60  # This is enough for all kernels on a slow machine.
_COMPILING = "coclust: compiling the solver's kernels"

_lock = threading.Lock()
_jobs: list["Job"] = []
_attempts: Counter[str] = Counter()
_given_up: set[str] = set()
_last_poll = 0.0

if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
    _given_up.update(EVERY_KERNEL)


def expect_refining(cells: int, effort: Effort) -> None:
    """Start compiling what refining would have to wait for, so that the search runs meanwhile."""
    options = effort.options
    moves_only_cuts = options.consecutive or options.ordered
    if options.refines and not moves_only_cuts and cells > _MOST_CELLS_FOR_REFINING:
        with suppress(OutOfTime):
            _poll(_REFINING, effort, compiles=True)


def before_search(cells: int, effort: Effort) -> None:
    """Load the kernels of the exact search. Only a large matrix waits for a compilation."""
    load(effort, _SEARCH, waits=cells > _MOST_CELLS_FOR_SEARCH)


def before_colouring(rows: int, cells: int, effort: Effort) -> None:
    """Load the kernels of `colouring/`. All but a tiny matrix waits for a compilation."""
    is_tiny = rows <= _MOST_ROWS_FOR_COLOURING and cells <= _MOST_CELLS_FOR_COLOURING
    load(effort, _COLOURING, waits=not is_tiny)


def before_refining(cells: int, effort: Effort) -> bool:
    """Tell whether refining can start. The interpreter takes minutes on all but a tiny matrix."""
    is_tiny = cells <= _MOST_CELLS_FOR_REFINING
    load(effort, _REFINING, waits=not is_tiny)
    return is_tiny or all(map(jit.is_compiled, _REFINING))


def before_threads(effort: Effort) -> None:
    """Wait for the kernels of the exact search, since interpreted ones run one at a time."""
    load(effort, _SEARCH)


def after_turn(effort: Effort) -> None:
    """Have the kernels compiled that the search spends its time in, and take any that are ready."""
    if not jit.INTERPRETED_SECONDS or time.monotonic() < _last_poll + _POLL_SECONDS:
        return
    seconds = jit.INTERPRETED_SECONDS.copy()  # Another thread may be adding to it.
    busy = [kernel for kernel in EVERY_KERNEL if seconds[kernel] > _COMPILE_AFTER_SECONDS]
    _poll(busy, effort, compiles=True)


def load(effort: Effort, kernels: Collection[str] = EVERY_KERNEL, waits: bool = True) -> None:
    """Use these kernels compiled from here on if they can be had, or run out of time waiting."""
    pending = _poll(kernels, effort, compiles=waits)
    if not waits:
        return
    if pending:
        with _show_progress() as show:
            while pending:
                done = len(kernels) - len(pending)
                show(f"waiting for the compiler: {done} of {len(kernels)} kernels are done")
                time.sleep(_POLL_SECONDS)
                pending = _poll(kernels, effort, compiles=True)
    jit.UNAVAILABLE.update(kernel for kernel in kernels if not jit.is_compiled(kernel))


def _poll(kernels: Collection[str], effort: Effort, compiles: bool) -> list[str]:
    """Install those that are cached, and return those that other processes are compiling."""
    global _last_poll
    if not _find_missing(kernels):
        return []
    with _locked(effort):
        _last_poll = time.monotonic()
        _install_cached(kernels)
        for job in _jobs.copy():
            if job.has_ended or not _find_missing(job.kernels):
                _jobs.remove(job)
                _close_job(job)

        unassigned = [kernel for kernel in _find_missing(kernels) if not _is_assigned(kernel)]
        if compiles and unassigned:
            _compile(unassigned, effort)
        return [kernel for kernel in _find_missing(kernels) if _is_assigned(kernel)]


def _find_missing(kernels: Collection[str]) -> list[str]:
    return [name for name in kernels if not jit.is_compiled(name) and name not in _given_up]


def _is_assigned(kernel: str) -> bool:
    return any(kernel in job.kernels for job in _jobs)


@interrupt_deferred()  # Half an import would leave llvmlite unusable for the next call.
def _install_cached(kernels: Collection[str]) -> None:
    for kernel in _find_missing(kernels):
        with _give_up_on_error(kernel):
            if code := cache.read(kernel):
                jit.install(kernel, code)
                # glibc returns freed memory to the system, so each temporary array faults its
                # pages in again, until a larger one has been freed. This speeds up short solves.
                np.empty(8 * MIB, dtype=np.uint8)


def _compile(kernels: list[str], effort: Effort) -> None:
    """Start a job for the kernels. If there can be none, compile here when time is plentiful."""
    from coclust.search.compiling import Job

    with suppress(OSError):
        find_writable_folder()  # A job can hand its code over only through the cache.
        _jobs.append(Job(kernels))
        _attempts.update(kernels)
        warn_once(f"{_COMPILING}; later runs reuse them")
        return

    if effort.seconds_left <= _SECONDS_TO_COMPILE_HERE:
        warn_once(
            "coclust: no other process can compile and cache the kernels, so a call with less than "
            f"{_SECONDS_TO_COMPILE_HERE} s to spare is far slower, and may not be refined"
        )
        return
    warn_once(f"{_COMPILING}; they cannot be kept for later runs")
    for kernel in kernels:
        with _give_up_on_error(kernel):
            with interrupt_deferred():  # Half an import would leave numba unusable.
                from coclust.search.kernels import compiler

            jit.install(kernel, compiler.compile_kernel(kernel))


def _close_job(job: "Job") -> None:
    """Take what a job has made. Say what went wrong, and decide whether to try again."""
    for warning in job.close():
        warn_once(warning)
    _install_cached(job.kernels)
    missing = _find_missing(job.kernels)
    if not missing:
        return

    if job.has_failed:
        _given_up.update(missing)
    elif max(_attempts[kernel] for kernel in missing) < _MOST_ATTEMPTS:
        warn_once(f"coclust: the compiler {job.describe_end()}, and is started again")
    else:
        _given_up.update(missing)
        warn_once(f"coclust: the compiler {job.describe_end()}, so the solver is far slower")


@contextmanager
def _give_up_on_error(kernel: str) -> Iterator[None]:
    """Leave the kernel to the interpreter, with a warning, if the block raises an error."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        from coclust.search.compiling import describe_failure

        _given_up.add(kernel)
        warn_once(describe_failure(error))


def _show_progress() -> AbstractContextManager[Callable[[str], None]]:
    """Return a line of status on the terminal, unless the program handles our messages itself."""
    log = logging.getLogger("coclust")
    goes_to_terminal = log.isEnabledFor(logging.WARNING) and not log.hasHandlers()
    if not goes_to_terminal or threading.current_thread() is not threading.main_thread():
        return nullcontext(lambda _: None)
    from coclust.screen.status import live

    return live()


@contextmanager
def _locked(effort: Effort) -> Iterator[None]:
    """Let one thread in at a time. The others wait no longer than their time limits."""
    effort.check_time()
    while not (lock := _lock).acquire(timeout=_POLL_SECONDS):
        effort.check_time()
    try:
        yield
    finally:
        lock.release()


def _after_fork() -> None:
    """Forget the thread that held the lock, and the jobs, which only the parent can wait for."""
    global _lock
    _lock = threading.Lock()
    _jobs.clear()
    _attempts.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
