"""From the kernels to machine code, by numba. Only a process that compiles imports this."""

import copy
import re
from collections import namedtuple
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

from coclust.search.kernels import (
    jit,
    vector_code,  # noqa: F401  # It registers itself with numba.
)
from coclust.search.kernels.examples import EXAMPLES, Arguments
from coclust.support.cache_folders import warn_once

_numba: Any = numba  # its annotations do not cover extending it
# Kernels allocate nothing, so they need no reference counts, which would dominate small loops. Nor
# does Python call them through numba. numba does not promise to keep these options.
_SPEED_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def compile_kernel(name: str) -> jit.MachineCode:
    """Return the machine code of the kernel of this name, after trying it on an example."""
    options = {key: on for key, on in _SPEED_OPTIONS.items() if hasattr(CPUTargetOptions, key)}
    if lacking := ", ".join(_SPEED_OPTIONS.keys() - options.keys()):
        warn_once(f"coclust: this numba lacks an option ({lacking}), so the solver is slower")
    settings = {"error_model": "numpy", **options}
    while jit.HELPERS:
        register_jitable(forceinline=True, **settings)(jit.HELPERS.pop())

    kernel, prepare = EXAMPLES[name]
    code = _machine_code(kernel.__wrapped__, prepare(), settings)
    _check_code(kernel.__wrapped__, code, prepare())
    return code


def _check_code(function: Callable[..., Any], code: jit.MachineCode, arguments: Arguments) -> None:
    """Raise an error unless the code returns and writes what the interpreted function does."""
    copies = copy.deepcopy(arguments)
    with np.errstate(over="ignore"):
        expected = function(*copies)
    found = jit.link(function.__name__, code)(*arguments)

    ours = _list_values([found, *arguments])
    theirs = _list_values([expected, *copies])
    if not all(map(_are_equal, ours, theirs)):
        raise RuntimeError(
            f"with numba {numba.__version__}, {function.__name__} differs from its interpreted form"
        )


def _list_values(arguments: list[Any]) -> list[Any]:
    """Return the arguments, with each state replaced by its arrays."""
    values = []
    for argument in arguments:
        if isinstance(argument, jit.KernelState):
            values += [getattr(argument, field.name) for field in fields(argument)]
        else:
            values.append(argument)
    return values


def _are_equal(found: Any, expected: Any) -> bool:
    """Compare exactly. Scratch space that was never written may hold NaN."""
    return np.array_equal(found, expected, equal_nan=True)


def _machine_code(
    function: Callable[..., Any], arguments: Arguments, settings: dict[str, Any]
) -> jit.MachineCode:
    types = _numba.typeof(tuple(map(_as_numba_sees, arguments)))

    @_numba.extending.intrinsic  # type: ignore[untyped-decorator]
    def unpacked(_: Any, address: Any) -> Any:
        def load(context: Any, builder: Any, _: Any, values: Any) -> Any:
            layout = context.get_value_type(types)
            return builder.load(builder.inttoptr(values[0], layout.as_pointer()))

        return types(address), load

    entry = _numba.njit("float64(intp)", **settings)(lambda address: function(*unpacked(address)))
    (signature,) = entry.signatures
    # No array has an owner, so a function that frees one is never reached.
    freeing = re.compile(r"^declare (.*@NRT_\w+\(.*\)).*$", re.MULTILINE)
    text = freeing.sub(r"define internal \1 { unreachable }", entry.inspect_llvm(signature))
    module = llvm.parse_assembly(text)
    for called in module.functions:
        if called.is_declaration and not called.name.startswith("llvm."):
            raise RuntimeError(f"{function.__name__} needs {called.name}, which only numba has")
    symbol = entry.overloads[signature].fndesc.mangled_name
    return jit.MachineCode(jit.packed(arguments)[0], symbol, jit.this_machine().emit_object(module))


def _as_numba_sees(value: Any) -> Any:
    """A state becomes a named tuple."""
    if not isinstance(value, jit.KernelState):
        return value
    arrays = {field.name: getattr(value, field.name) for field in fields(value)}
    return namedtuple("State", arrays)(**arrays)
