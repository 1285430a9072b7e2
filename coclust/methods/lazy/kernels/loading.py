"""When to switch from interpreted to compiled kernels, without breaking a time limit."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from coclust.base.interrupts import interrupt_deferred
from coclust.base.search import Effort
from coclust.methods.lazy.kernels import branching, cliques, depth_first, jit, means, placing

_log = logging.getLogger("coclust")
_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None
_cache_was_tried = _numba_failed = False
_interpreted_seconds = 0.0

_TINY = 500  # cells; the interpreter is usually done before the cache is loaded
_LARGE = 60_000  # cells; the interpreter would take longer than compiling
_COMPILE_AFTER_SECONDS = 2.0  # a search that is still open by then is likely to last
_LOAD_SECONDS = 0.5  # importing numba and reading its cache cannot be interrupted
_COMPILE_SECONDS = 30  # nor can compiling, which takes up to this long
_POLL_SECONDS = 0.02
_COMPILING = "coclust: compiling the solver's kernels, about 10 s"


class _NotCached(Exception):
    pass


def before_search(cells: int, effort: Effort) -> None:
    """Only a large matrix must wait for a compilation, and a tiny one not even for the cache."""
    if cells > _LARGE:
        load(effort)
    elif cells > _TINY:
        _load_if_cached(effort)


def before_refining(cells: int, effort: Effort) -> bool:
    """Whether refining can start: on all but a tiny matrix, the interpreter would take minutes."""
    if cells > _TINY and effort.seconds_left > _LOAD_SECONDS:
        load(effort)
    return cells <= _TINY or jit.is_compiled()


def after_turn(search_started: float, turn_started: float, effort: Effort) -> None:
    """Leave the interpreter once it has cost as much time as leaving would."""
    global _interpreted_seconds
    if not jit.is_compiled():
        now = time.monotonic()
        _interpreted_seconds += now - turn_started
        if now - search_started > _COMPILE_AFTER_SECONDS:
            load(effort)
        elif _interpreted_seconds > _LOAD_SECONDS / 2:
            _load_if_cached(effort)


def _load_if_cached(effort: Effort) -> None:
    global _cache_was_tried
    # Many calls with short limits are better off if one of them overruns.
    is_worth_it = effort.seconds_left > _LOAD_SECONDS or _interpreted_seconds > _LOAD_SECONDS
    if is_worth_it and not (jit.is_compiled() or _cache_was_tried):
        _cache_was_tried = True
        with _locked(effort), _numba_may_fail():
            _from_cache()


def load(effort: Effort) -> None:
    """Use compiled kernels from here on if they can be had, or run out of time waiting for them."""
    global _compiler
    if jit.is_compiled() or _numba_failed:
        return
    with _locked(effort):
        with _numba_may_fail():
            if not _from_cache() and _compiler is None and jit.can_cache():
                _log.warning(f"{_COMPILING}; later runs reuse them")
                _compiler = _start_compiler()
        if jit.is_compiled() or _numba_failed:
            return
        while _compiler and _compiler.poll() is None:
            effort.check_time()
            time.sleep(_POLL_SECONDS)
        with _numba_may_fail():
            if not _from_cache() and effort.seconds_left > _COMPILE_SECONDS:
                _log.warning(f"{_COMPILING} (no cache can be written)")
                compile_here()


def compile_here() -> None:
    """In this thread, which nothing can interrupt until it is done."""
    jit.compile_all(_examples())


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
def _numba_may_fail() -> Iterator[None]:
    """The kernels then stay interpreted."""
    global _numba_failed
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        _numba_failed, cause = True, repr(error)[:200]
        _log.warning("coclust: numba failed, so the solver is far slower: %s", cause)


def _start_compiler() -> subprocess.Popen[bytes] | None:
    """A process that fills the cache. We can stop waiting for it, and it finishes all the same."""
    path = [str(Path(__file__).parents[4]), *sys.path]
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as here; here.compile_here()"],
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


@interrupt_deferred()  # half an import would leave numba unusable for the next call
def _from_cache() -> bool:
    from numba.core import event

    thread = threading.get_ident()

    class Refuse(event.Listener):
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                raise _NotCached

        def on_end(self, _: Any) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Refuse()):
            compile_here()
    except _NotCached:
        return False
    return True


def _examples() -> dict[Any, tuple[Any, ...]]:
    values, index = np.zeros((2, 2)), np.zeros(2, dtype=np.int64)
    spans = np.zeros((2, 2, 2), dtype=np.int32)
    placed = placing.new_state(values, values, 2, 2, 0.0, 0.0)
    sweeping = means.new_state(values, values, 2, 2, np.ones(2), np.random.default_rng(0))
    return {
        means.sweep: (sweeping, 0, 0.0, 0.0),
        depth_first.branch: (branching.new_state(spans, 2, 2), 0, 0),
        cliques.grow: (cliques.new_state(spans, 2, seed=1), 0),
        placing.place: (placed, 0, index, index, 0.0, 0.0),
    }
