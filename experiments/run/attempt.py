"""The process of one run: call the solver, time it, and say what it answered."""

import dataclasses
import inspect
import numbers
import pickle
import random
import reprlib
import resource
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, BinaryIO, cast

import numpy as np

import coclust
from experiments.foreign import commits, executables
from experiments.foreign.printed import Printed
from experiments.model import KEYWORDS, VARIANTS, Run
from experiments.run import processes
from experiments.targets import arguments_of, function_of

HEADER_BYTES = 8
COUNTERS = tuple(field.name for field in dataclasses.fields(coclust.Stats))
"""Those that every table of runs has a column for."""
_CALLERS = ("experiments.run", "experiments.targets", "importlib", "__main__")
_CLAIMS = ("row_labels", "column_labels", "cost", "lower_bound", "status", "method", "stats")


class _BadAnswer(Exception):
    """What the solver returned or reported has none of the accepted forms."""


def attempt(run: Run, matrix: Any, pipe: BinaryIO) -> None:
    """Send "started", then "progress" with each report, and "finished" with the claim."""

    def send(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content))
        pipe.write(len(message).to_bytes(HEADER_BYTES) + message)
        pipe.flush()

    def report(answer: Any = None, **fields: Any) -> None:
        send("progress", (time.perf_counter() - wall, _claim(answer) | _claim(fields)))

    solve = bound_solver(run, report)
    # A forked process must first copy or map each page that it touches, which takes milliseconds.
    _call_hook(run, "rehearse")
    seed_generators(run.spec.seed)
    is_told = run.solver.get("_knows_limit_", "time_limit" in _keywords_of(run.solver["_target_"]))
    send("started", (processes.own_resident_bytes(), is_told))
    wall, cpu = time.perf_counter(), _cpu_seconds()
    try:
        claim = _claim(solve(matrix))
    except (coclust.NotApplicable, sys.modules["coclust"].NotApplicable) as error:  # of any commit
        claim = {"failure": "skipped", "detail": str(error)}
    except MemoryError as error:
        claim = {"failure": "memout", "detail": str(error) or "an allocation failed"}
    except (executables.ProgramFailed, _BadAnswer) as error:
        claim = {"failure": "error", "detail": str(error)}
    except BaseException as error:  # even sys.exit() must leave a row
        claim = {"failure": "error", "detail": traceback_of(error)}
    times = {"seconds": time.perf_counter() - wall, "cpu_seconds": _cpu_seconds() - cpu}
    send("finished", claim | times)


def seed_generators(seed: int) -> None:
    """Those of Python, numpy and C. Or each fork would draw the same, or ignore the seed."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    processes.seed_c_library(seed)


def traceback_of(error: BaseException) -> str:
    """From the solver's first frame on: the harness and Python's importer only called it."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith(_CALLERS):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames or error.__traceback__))


def bound_solver(run: Run, report: Callable[..., None]) -> Callable[[Any], Any]:
    """The run's solver as a function of the matrix, given the keywords that it asks for."""
    function, spec = function_of(run.solver), run.spec
    offered = {key: getattr(spec, key) for key in KEYWORDS} | {"report": report}
    keywords = {key: offered[key] for key in _keywords_of(run.solver["_target_"])}
    keywords |= arguments_of(run.solver)
    for key in ("files", "env"):
        if key in keywords and not _takes(function, key):
            del keywords[key]

    def solve(matrix: Any) -> Any:
        for variant in VARIANTS:
            if getattr(spec, variant) and variant not in keywords:
                raise coclust.NotApplicable(f"the solver takes no `{variant}` argument")
        return function(matrix, spec.k, spec.l, **keywords)

    return solve


def _takes(function: Callable[..., Any], key: str) -> bool:
    """A key that is meant for the harness goes only to a function of the user's that takes it."""
    try:
        inspect.signature(function).bind_partial(**{key: None})
    except TypeError:
        return False
    return not commits.can_be_pinned({"_target_": function.__module__})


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
    """Those on offer that the function names, or all if it takes any.

    `ordered` must be named: `**options` may be older than it, and would solve another problem.
    """
    parameters = inspect.signature(function_of({"_target_": target})).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    offered = (*KEYWORDS, "report")
    return [key for key in offered if key in parameters or (takes_all and key != "ordered")]


def _claim(answer: Any) -> dict[str, Any]:
    """An answer in any of the accepted forms, as plain data."""
    if isinstance(answer, tuple | list):
        if len(answer) != 2:
            raise _BadAnswer(
                f"the solver gave a {type(answer).__name__} of {len(answer)} items. Give "
                "(row_labels, column_labels), or a dict with those keys and perhaps cost, "
                "lower_bound and status"
            )
        answer = dict(zip(_CLAIMS[:2], answer, strict=True))
    elif not isinstance(answer, Mapping):
        answer = {key: getattr(answer, key, None) for key in _CLAIMS}
    claim = {key: answer[key] for key in _CLAIMS if answer.get(key) is not None}
    for key, value in claim.items():
        try:
            claim[key] = _plain(key, value)
        except (TypeError, ValueError, OverflowError):
            raise _BadAnswer(f"the solver's {key} cannot be {reprlib.repr(value)}") from None
    others = _numbers({key: value for key, value in answer.items() if key not in _CLAIMS})
    own = {key: value for key, value in claim.get("stats", {}).items() if key not in COUNTERS}
    return claim | {"counters": others | own} if others or own else claim


def _plain(key: str, value: Any) -> Any:
    if key.endswith("labels"):
        return np.asarray(value)
    if key == "stats":
        return _numbers(value if isinstance(value, Mapping) else vars(value))
    if key in ("status", "method"):
        return str(value)
    return value if isinstance(value, Printed) else float(value)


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
