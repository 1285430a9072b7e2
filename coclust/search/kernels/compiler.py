"""From the kernels to machine code, by numba. Only a process that compiles imports this."""

import logging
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
    cliques,
    covering,
    depth_first,
    depth_first_state,
    evicting,
    graph,
    heaviest,
    jit,
    means,
    placing,
    saturation,
    vector_code,  # noqa: F401  # it registers itself with numba
)

_numba: Any = numba  # its annotations do not cover extending it
# Kernels allocate nothing, so they need no reference counts, which would dominate small loops. Nor
# does Python call them through numba. numba does not promise to keep these options.
_SPEED_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def examples() -> dict[Any, tuple[Any, ...]]:
    """Each kernel, with arguments of the types that it is called with."""
    values, index = np.zeros((2, 2)), np.zeros(2, dtype=np.int64)
    spans = np.zeros((2, 2, 2), dtype=np.int32)
    placed = placing.new_state(values, values, 2, 2, 0.0, 0.0)
    sweeping = means.new_state(values, values, 2, 2, np.ones(2), np.random.default_rng(0))
    fits, members = np.ones((2, 2), dtype=np.uint8), np.zeros(2, dtype=np.int16)
    program = covering.new_state(members, index + 1, values[0], values[0])
    return {
        means.sweep: (sweeping, 0, 0.0, 0.0),
        depth_first.branch: (depth_first_state.new_state(spans, 2, 2), 0, 0),
        cliques.grow: (cliques.new_state(spans, 2, seed=1), 0),
        placing.place: (placed, 0, index, index, 0.0, 0.0),
        evicting.pack: (evicting.new_state(2, 2, 2, seed=1), 0),
        graph.find_fitting: (spans[0], spans[0], fits, 0, 0),
        graph.drop_dominated: (fits, index, index, 0, 0),
        saturation.find_distances: (*np.zeros((3, 2, 2), dtype=np.int16), 0, 0),
        saturation.colour: (saturation.new_state(2, 2), 0),
        heaviest.lighten: (heaviest.new_state(fits), 0, 0),
        covering.descend: (program, 0, 0),
    }


def compiled() -> dict[str, jit.MachineCode]:
    """Each kernel's machine code, by its name."""
    options = {key: on for key, on in _SPEED_OPTIONS.items() if hasattr(CPUTargetOptions, key)}
    if lacking := ", ".join(_SPEED_OPTIONS.keys() - options.keys()):
        message = "coclust: this numba lacks an option (%s), so the solver is slower"
        logging.getLogger("coclust").warning(message, lacking)
    settings = {"error_model": "numpy", **options}
    while jit.HELPERS:
        register_jitable(forceinline=True, **settings)(jit.HELPERS.pop())
    return {
        kernel.__name__: _machine_code(kernel.__wrapped__, arguments, settings)
        for kernel, arguments in examples().items()
    }


def _machine_code(
    function: Callable[..., Any], arguments: tuple[Any, ...], settings: dict[str, Any]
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
