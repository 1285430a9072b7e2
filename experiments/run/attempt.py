"""The process of one run: call the solver, time it, and say what it answered."""

import dataclasses
import inspect
import numbers
import pickle
import resource
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, BinaryIO, cast

import numpy as np
import psutil

import coclust
from experiments.foreign import commits, executables
from experiments.model import Run
from experiments.targets import arguments_of, function_of

HEADER_BYTES = 8
COUNTERS = tuple(field.name for field in dataclasses.fields(coclust.Stats))
"""Those that every table of runs has a column for."""
_OFFERED = ("c", "consecutive", "seed", "time_limit", "memory_limit")
_CLAIMS = ("row_labels", "column_labels", "cost", "lower_bound", "status", "method", "stats")


def attempt(run: Run, matrix: Any, pipe: BinaryIO) -> None:
    """Send ("started", bytes), then ("progress", (seconds, claim)) and ("finished", claim)."""

    def send(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        pipe.write(len(message).to_bytes(HEADER_BYTES) + message)
        pipe.flush()

    def report(answer: Any = None, **fields: Any) -> None:
        send("progress", (time.perf_counter() - wall, _claim(answer) | _claim(fields)))

    solve = bound_solver(run, report)
    # A forked process must first copy or map each page that it touches, which takes milliseconds.
    _call_hook(run, "rehearse")
    send("started", psutil.Process().memory_info().rss)
    wall, cpu = time.perf_counter(), _cpu_seconds()
    try:
        claim = _claim(solve(matrix))
    except (coclust.NotApplicable, sys.modules["coclust"].NotApplicable) as error:  # of any commit
        claim = {"failure": "skipped", "detail": str(error)}
    except MemoryError as error:
        claim = {"failure": "memout", "detail": str(error) or "an allocation failed"}
    except executables.ProgramFailed as error:
        claim = {"failure": "error", "detail": str(error)}
    except BaseException:  # even sys.exit() must leave a row
        claim = {"failure": "error", "detail": traceback.format_exc()}
    times = {"seconds": time.perf_counter() - wall, "cpu_seconds": _cpu_seconds() - cpu}
    send("finished", claim | times)


def bound_solver(run: Run, report: Callable[..., None]) -> Callable[[Any], Any]:
    """The run's solver as a function of the matrix, given the keywords that it asks for."""
    function, spec = function_of(run.solver), run.spec
    offered = {key: getattr(spec, key) for key in _OFFERED} | {"report": report}
    keywords = {key: offered[key] for key in _keywords_of(run.solver["_target_"])}
    keywords |= arguments_of(run.solver)

    def solve(matrix: Any) -> Any:
        if spec.consecutive and "consecutive" not in keywords:
            raise coclust.NotApplicable("the solver takes no `consecutive` argument")
        return function(matrix, spec.k, spec.l, **keywords)

    return solve


def warm_up(run: Run) -> None:
    """Import the solver, and let its module do what should not be timed."""
    with commits.imports_of(run.solver):
        import_module("coclust")
        _call_hook(run, "warm_up")
        _keywords_of(run.solver["_target_"])


def _call_hook(run: Run, name: str) -> None:
    getattr(sys.modules[function_of(run.solver).__module__], name, lambda: None)()


@cache  # filled in the worker, since each fork would take a millisecond over it
def _keywords_of(target: str) -> list[str]:
    """Those on offer that the function names, or all if it takes any."""
    parameters = inspect.signature(function_of({"_target_": target})).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return [key for key in (*_OFFERED, "report") if takes_all or key in parameters]


def _claim(answer: Any) -> dict[str, Any]:
    """An answer in any of the accepted forms, as plain data."""
    if isinstance(answer, tuple | list):
        answer = dict(zip(_CLAIMS[:2], answer, strict=True))
    elif not isinstance(answer, Mapping):
        answer = {key: getattr(answer, key, None) for key in _CLAIMS}
    claim = {key: answer[key] for key in _CLAIMS if answer.get(key) is not None}
    for key, value in claim.items():
        if key.endswith("labels"):
            claim[key] = np.asarray(value)
        elif key == "stats":
            claim[key] = _numbers(value if isinstance(value, Mapping) else vars(value))
        else:
            claim[key] = str(value) if key in ("status", "method") else float(value)
    others = _numbers({key: value for key, value in answer.items() if key not in _CLAIMS})
    own = {key: value for key, value in claim.get("stats", {}).items() if key not in COUNTERS}
    return claim | {"counters": others | own} if others or own else claim


def _numbers(facts: Mapping[Any, Any]) -> dict[str, float]:
    """Those that a column of numbers can hold."""
    return {
        str(key): int(value) if isinstance(value, numbers.Integral) else float(value)
        for key, value in facts.items()
        if isinstance(value, numbers.Real) and abs(cast(float, value)) < 2**63
    }


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
