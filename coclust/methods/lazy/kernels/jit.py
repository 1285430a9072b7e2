"""Kernels run interpreted until `compile_all` is called, and give the same results either way.

So a small instance never waits for numba, and a seed fixes the result whatever is cached.
"""

import functools
import hashlib
import logging
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from coclust.base.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts, which would dominate small loops.
_SPEED_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}  # numba does not promise to keep these

# Read on import, like the code itself, so that a later edit cannot lend its key to the old code.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_CACHE_KEY = hashlib.sha256(_SOURCES).hexdigest()[:16]

_log = logging.getLogger("coclust")
_kernels: list[Callable[..., Any]] = []
_helpers: list[Callable[..., Any]] = []
_dispatchers: dict[Callable[..., Any], Any] = {}
_in_use: dict[Callable[..., Any], Any] = {}


def kernel(function: Function) -> Function:
    """Mark a function that drivers call. `__wrapped__` is always the interpreted one."""
    _kernels.append(function)

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        if function in _in_use:
            return _in_use[function](*args)
        with np.errstate(over="ignore"):  # compiled code does not warn either
            return function(*args)

    # numba names its cache files after this, and by itself watches only the kernel's own file.
    function.__qualname__ += f"_{_CACHE_KEY}"
    return cast(Function, call)


def helper(function: Function) -> Function:
    """Mark a function that only kernels call."""
    _helpers.append(function)
    return function


def is_compiled() -> bool:
    """Whether calls of kernels now run compiled code."""
    return bool(_in_use)


def is_disabled() -> bool:
    """Whether the user has switched numba off, as with NUMBA_DISABLE_JIT=1."""
    import numba

    return bool(getattr(numba.config, "DISABLE_JIT"))  # noqa: B009


def can_cache() -> bool:
    """Whether numba has a folder to keep compiled kernels in."""
    return all(dispatcher.stats.cache_path for dispatcher in _declare().values())


def compile_all(examples: dict[Callable[..., Any], tuple[Any, ...]]) -> None:
    """Compile each kernel, or load it from numba's cache, for arguments like the example's."""
    import numba

    if is_disabled():
        return
    for call, args in examples.items():
        _declare()[cast(Any, call).__wrapped__].compile(tuple(map(numba.typeof, args)))
    _in_use.update(_dispatchers)


def _declare() -> dict[Callable[..., Any], Any]:
    import numba
    from numba.extending import register_jitable

    from coclust.methods.lazy.kernels import vector_code  # noqa: F401  # it registers itself

    while _helpers:
        register_jitable(forceinline=True, **_options())(_helpers.pop())
    for function in _kernels:
        if function not in _dispatchers:
            _dispatchers[function] = _cached(numba.njit(nogil=True, **_options())(function))
    return _dispatchers


@functools.cache
def _options() -> dict[str, Any]:
    """Those that this numba knows."""
    known = {}
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        known = {key: on for key, on in _SPEED_OPTIONS.items() if hasattr(CPUTargetOptions, key)}
    if lacking := ", ".join(_SPEED_OPTIONS.keys() - known.keys()):
        _log.warning("coclust: this numba lacks an option (%s), so the solver is slower", lacking)
    return {"error_model": "numpy", **known}


def _cached(dispatcher: Any) -> Any:
    """With a cache in one of numba's usual folders or else in a temporary one, if that can be."""
    import numba

    with suppress(RuntimeError):
        dispatcher.enable_caching()
        return dispatcher
    config: Any = numba.config
    usual = config.CACHE_DIR
    with suppress(OSError, RuntimeError):
        config.CACHE_DIR = str(_private_folder())
        dispatcher.enable_caching()
    config.CACHE_DIR = usual
    return dispatcher


def _private_folder() -> Path:
    """Cached code gets run, so no other user may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows each has their own
    folder = Path(tempfile.gettempdir(), f"coclust-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if user is not None and (found.st_uid != user or found.st_mode != stat.S_IFDIR | 0o700):
        raise PermissionError(folder)
    return folder


def read_only(values: Array) -> Array:
    """numba compiles again for arrays it may not write, so matrices are always passed so."""
    view = values.view()
    view.flags.writeable = False
    return view


@helper
def random_below(state: Array, bound: int) -> int:
    """Park and Miller's generator: each search owns its seed, and nothing overflows."""
    state[0] = state[0] * 48271 % 2147483647
    value: int = (state[0] * bound) >> 31
    return value
