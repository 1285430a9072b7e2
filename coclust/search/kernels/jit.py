"""Calling a kernel: in the interpreter at first, and as machine code once that is installed.

Both give the same results, so a seed fixes the answer whatever is cached. docs/kernels.md explains
why the machine code is called directly and not through numba, and what guards that.
"""

import ctypes
import functools
import struct
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from coclust.support.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's calling convention: a status, given places for the result and an error, and the argument.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
_Results = ctypes.c_double * 2
_SCALARS = {int: (" q", struct.Struct("q").pack), float: (" d", struct.Struct("d").pack)}
_SCALARS[bool] = _SCALARS[int]

HELPERS: list[Callable[..., Any]] = []
INTERPRETED_SECONDS: defaultdict[str, float] = defaultdict(float)
"""How long each kernel that is not compiled has run in this process."""
UNAVAILABLE: set[str] = set()
"""The kernels that a large instance has to run in the interpreter, for lack of machine code."""
_installed: dict[str, Callable[..., float]] = {}
_engines: list[Any] = []  # Machine code lasts only as long as the engine that loaded it.


class MachineCode(NamedTuple):
    """One compiled kernel, with one function that takes the address of its `packed` arguments."""

    types: str
    symbol: str
    object_file: bytes


@dataclass(frozen=True, eq=False)
class KernelState:
    """The arrays of a kernel. Their contents change, but they stay where they are."""

    @functools.cached_property
    def _packed(self) -> tuple[str, bytes]:
        return packed(list(vars(self).values()))


def packed(arguments: Any) -> tuple[str, bytes]:
    """Their types, and the arguments themselves as numba lays them out in memory."""
    types, words = "", b""
    for value in arguments:
        if type(value) in _SCALARS:
            kind, pack = _SCALARS[type(value)]
            own = pack(value)
        elif isinstance(value, KernelState):
            kind, own = value._packed
        elif isinstance(value, np.ndarray):
            kind, pack = _array_layout(value.dtype, value.ndim, value.flags.c_contiguous)
            facts = 0, 0, value.size, value.itemsize, _address(value)  # it has no owner
            own = pack(*facts, *value.shape, *value.strides)
        else:
            kind, own = packed([value.item()])  # a scalar of numpy
        types, words = types + kind, words + own
    return types, words


@functools.cache
def _array_layout(dtype: Any, axes: int, is_contiguous: bool) -> tuple[str, Callable[..., bytes]]:
    kind = f" {dtype.str}×{axes}" if is_contiguous else " strided"
    return kind, struct.Struct(f"{5 + 2 * axes}q").pack


def _address(array: Array) -> int:
    """A short call of a kernel would spend most of its time in `array.ctypes`."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    except (TypeError, ValueError):  # it is read-only, strided or empty
        return array.ctypes.data


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. `__wrapped__` is always the interpreted one."""
    name, result_type = function.__name__, function.__annotations__["return"]

    @functools.wraps(helper(function))
    def call(*arguments: Any) -> Any:
        if name in _installed:
            return result_type(_installed[name](*arguments))
        started = time.monotonic()
        with np.errstate(over="ignore"):  # Compiled code does not warn either.
            result = function(*arguments)
        INTERPRETED_SECONDS[name] += time.monotonic() - started
        return result

    return cast(Function, call)


def helper(function: Function) -> Function:
    """Mark a function that only kernels call."""
    HELPERS.append(function)
    return function


def is_compiled(name: str) -> bool:
    """Tell whether calls of the kernel of this name now run machine code."""
    return name in _installed


def turn() -> int:
    """Return the work of a few milliseconds, for a call that has no other limit.

    Results depend on this, so it must not change with what happens to be compiled. It is short only
    if machine code cannot be had at all, where a long turn would break a time limit.
    """
    return 50_000 if UNAVAILABLE else 4_000_000


def install(name: str, code: MachineCode) -> None:
    """Run this machine code from now on, for the kernel of this name."""
    _installed[name] = link(name, code)
    INTERPRETED_SECONDS.pop(name, None)
    UNAVAILABLE.discard(name)


def link(name: str, code: MachineCode) -> Callable[..., float]:
    """Load the machine code of a kernel, and return a function that calls it."""
    import llvmlite.binding as llvm

    # Where the system forbids executable memory, this raises an error and a call would crash.
    llvm.check_jit_execution()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), this_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    _engines.append(engine)
    entry = _ENTRY(engine.get_function_address(code.symbol))

    def call(*arguments: Any) -> float:
        types, words = packed(arguments)
        results = _Results()
        if types != code.types or entry(results, ctypes.byref(results, 8), words):
            raise RuntimeError(f"internal error: the kernel {name} failed on the types{types}")
        result: float = results[0]
        return result

    return call


def processor() -> tuple[str, str, str]:
    """The system, and the processor's name and features. Code runs only where they match."""
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell them on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def this_machine() -> Any:
    """LLVM's description of the processor, with the settings that numba uses."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = processor()
    addressing = {"x86": "static", "pow": "pic"}.get(triple[:3], "default")
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(name, features, opt=3, reloc=addressing, jit=True)


@helper
def random_below(state: Array, bound: int) -> int:
    """Park and Miller's generator: each search owns its seed, and nothing overflows."""
    state[0] = state[0] * 48271 % 2147483647
    value: int = (state[0] * bound) >> 31
    return value
