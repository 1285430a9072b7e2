"""Kernels run interpreted until `compile_all` is called, and give the same results either way.

So a small instance never waits for numba, and a seed fixes the result whatever is cached.
"""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from coclust.base.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts, which would dominate small loops.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Read on import, like the code itself, so that a later edit cannot lend its key to the old code.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_CACHE_KEY = hashlib.sha256(_SOURCES).hexdigest()[:16]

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
        register_jitable(forceinline=True, **_OPTIONS)(_helpers.pop())
    for function in _kernels:
        if function not in _dispatchers:
            try:
                _dispatchers[function] = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
            except RuntimeError:  # no folder for the cache can be written
                _dispatchers[function] = numba.njit(nogil=True, **_OPTIONS)(function)
    return _dispatchers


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
