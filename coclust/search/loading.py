"""When to switch from interpreted to compiled kernels, without breaking a time limit.

Loading cached code is quick. Compiling is not, and cannot be interrupted, so another process does
it, and only for a search that the interpreter would take longer over.
"""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from coclust.base.search import Effort
from coclust.search.kernels import cache, jit
from coclust.support.interrupts import interrupt_deferred
from coclust.support.memory import MIB

_log = logging.getLogger("coclust")
_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None
_stays_interpreted = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

_SEARCH_WAITS_FROM, _REFINING_WAITS_FROM = 60_000, 500  # cells
_COMPILE_AFTER_SECONDS = 2.0  # a search that is still open by then is likely to last
_COMPILE_SECONDS = 60  # on a slow machine
_POLL_SECONDS = 0.02
_COMPILING = "coclust: compiling the solver's kernels, about 30 s"


def before_search(cells: int, effort: Effort) -> None:
    """Load what is cached. Only a large matrix waits for a compilation."""
    load(effort, waits=cells > _SEARCH_WAITS_FROM)


def before_refining(cells: int, effort: Effort) -> bool:
    """Whether refining can start: on all but a tiny matrix, the interpreter would take minutes."""
    load(effort, waits=cells > _REFINING_WAITS_FROM)
    return cells <= _REFINING_WAITS_FROM or jit.is_compiled()


def after_turn(search_started: float, effort: Effort) -> None:
    """Leave the interpreter if the search goes on for long."""
    if time.monotonic() - search_started > _COMPILE_AFTER_SECONDS:
        load(effort)


def load(effort: Effort, waits: bool = True) -> None:
    """Use compiled kernels from here on if they can be had, or run out of time waiting for them."""
    global _compiler
    if jit.is_compiled() or _stays_interpreted:
        return
    with _locked(effort):
        if _is_settled_by_cache() or not waits:
            return
        if _compiler is None and cache.can_be_written():
            _log.warning(f"{_COMPILING}; later runs reuse them")
            _compiler = _start_compiler()
        while _compiler and _compiler.poll() is None:
            effort.check_time()
            time.sleep(_POLL_SECONDS)
        if not _is_settled_by_cache() and effort.seconds_left > _COMPILE_SECONDS:
            if _compiler is None:
                _log.warning(f"{_COMPILING} (no cache can be written)")
            with _may_fail():
                jit.install(compile_here())


def fill_cache() -> None:
    """Processes that start together take turns, so that only the first has to compile."""
    with cache.locked():
        if cache.read() is None:
            compile_here()


def compile_here() -> dict[str, jit.MachineCode]:
    """Compile in this thread, and fill the cache."""
    with interrupt_deferred():  # half an import would leave numba unusable for the next call
        from coclust.search.kernels import compiler

    cache.write(codes := compiler.compiled())
    return codes


@interrupt_deferred()
def _is_settled_by_cache() -> bool:
    with _may_fail():
        if not jit.is_compiled() and (codes := cache.read()):
            jit.install(codes)
            # glibc returns freed memory to the system, and so has each temporary array fault its
            # pages in again, until it has seen a larger one go. This makes short solves quicker.
            np.empty(8 * MIB, dtype=np.uint8)
    return jit.is_compiled() or _stays_interpreted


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


@contextmanager
def _may_fail() -> Iterator[None]:
    """The kernels then stay interpreted."""
    global _stays_interpreted
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        _stays_interpreted, cause = True, repr(error)[:200]
        _log.warning("coclust: numba failed, so the solver is far slower: %s", cause)


def _start_compiler() -> subprocess.Popen[bytes] | None:
    """A process that fills the cache. We can stop waiting for it, and it finishes all the same."""
    path = [str(Path(__file__).parents[2]), *sys.path]
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as here; here.fill_cache()"],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    return None


def _after_fork() -> None:
    """A child has neither the thread that held the lock, nor a right to wait for the compiler."""
    global _lock, _compiler
    _lock, _compiler = threading.Lock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
