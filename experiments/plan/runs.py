"""Turning points into runs: named, matched to their matrices, and keyed for the store."""

import json
import math
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import coclust
from experiments import keys
from experiments.errors import UsageError, unknown
from experiments.instances import digest, load_matrix
from experiments.keys import Key, digest_of_file
from experiments.model import BLOCKS, KEYWORDS, Run, Spec
from experiments.plan.config import Request
from experiments.plan.fingerprint import CERTIFYING, LIBRARIES_OF_COCLUST, Code, fingerprint
from experiments.plan.grids import Point, points
from experiments.plan.naming import describe_options, labels, with_matrices_apart
from experiments.targets import BUILT_IN, arguments_of

_IN_KEY = (*BLOCKS, *KEYWORDS)
PARAMETERS = (*_IN_KEY, "repetition")
"""With the matrix and the solver, these fields of a spec tell one run from another."""
_UNREADABLE = "could not be read: "


@dataclass(frozen=True)
class _Facts:
    """What planning needs to know of a matrix."""

    m: int | None = None
    n: int | None = None
    distinct: int | None = None
    digest: str | None = None
    unavailable: str | None = None


def make_plan(request: Request) -> list[Run]:
    """The runs that a request stands for, each once. This loads every matrix, to key its runs."""
    found = points(request)
    certify, codes = request.config["certify"], {}
    for node in (point.values["solver"] for point in found):
        _check_solver(node)
        if (name := _canonical(node)) not in codes:
            codes[name] = _code_of(node, certify)
    options = describe_options(found)
    named = list(
        zip(found, labels("data", options), labels("solver", options), options, strict=True)
    )
    facts: dict[str, _Facts] = {}
    ladders: dict[tuple[str, int], int] = {}
    patience = (request.config.get("sweep") or {}).get("give_up_after", 2)
    runs: dict[str, Run] = {}
    for repetition in range(request.config["repetitions"]):
        for point, dataset, solver, own in named:
            data = point.values["data"]
            if (source := _canonical(data)) not in facts:
                facts[source] = _examine(data, point.is_one_of_many)
            spec = _spec(point, repetition, facts[source], dataset, solver, own)
            # Axes that a data set ignores, as real data does m and n, make no new runs.
            identity = _canonical([source, point.values["solver"], _parameters(spec)])
            if identity in runs:
                continue
            skip = facts[source].unavailable or _impossible(spec)
            code = codes[_canonical(node := point.values["solver"])]
            key, former = (None, None) if skip else _keys(spec, node, code, certify)
            ladder = None
            if point.ladder is not None:
                ladder = ladders.setdefault((point.ladder, repetition), len(ladders))
            runs[identity] = Run(
                spec, data, node, key, skip, ladder, patience, certify, former, code.files
            )
    if all((run.skip or "").startswith(_UNREADABLE) for run in runs.values()):
        first = next(iter(runs.values()))
        raise UsageError(f"no file of data.path holds a matrix; {first.spec.dataset} {first.skip}")
    specs = with_matrices_apart([run.spec for run in runs.values()])
    return [replace(run, spec=spec) for run, spec in zip(runs.values(), specs, strict=True)]


def _check_solver(solver: dict[str, Any]) -> None:
    if solver["_target_"] == BUILT_IN and "_commit_" not in solver:
        for key, valid in (("method", coclust.METHODS), ("engine", coclust.ENGINES)):
            if key in solver and solver[key] not in valid:
                raise unknown(key, solver[key], valid)


def _code_of(solver: dict[str, Any], certify: bool = False) -> Code:
    if "_code_" in solver:
        return _foreign_code_of(solver, certify)
    is_built_in = solver["_target_"] == BUILT_IN
    refines = solver.get("refine") or solver.get("slack")  # which `auto` has among its modules
    method = solver.get("method", "auto") if is_built_in and not refines else "auto"
    targets = solver["_target_"], *(CERTIFYING if certify else ())
    code = fingerprint(targets, tuple(solver.get("libraries", ())), method)
    if not (listed := {path: str(digest_of_file(path)) for path in solver.get("_files_", ())}):
        return code
    return Code(keys.digest([code.digest, *listed.values()], len(code.digest)), code.files | listed)


def _foreign_code_of(solver: dict[str, Any], certify: bool) -> Code:
    of_commit = (*LIBRARIES_OF_COCLUST, "scikit-learn", "ortools") if "_commit_" in solver else ()
    libraries = (*of_commit, *solver.get("libraries", ()))
    return Code(solver["_code_"] + fingerprint(CERTIFYING if certify else (), libraries).digest, {})


def _examine(data: dict[str, Any], may_be_unreadable: bool) -> _Facts:
    try:
        values = load_matrix(data)
    except (coclust.DataUnavailable, coclust.TooLarge) as error:
        return _Facts(unavailable=str(error))
    except (OSError, ValueError, TypeError, ImportError, AttributeError) as error:
        if may_be_unreadable:  # a folder may hold notes too
            return _Facts(unavailable=f"{_UNREADABLE}{error}")
        raise UsageError(f"data {data['name']}: {error}") from error
    (m, n), alphabet = values.shape, np.unique(values[values == values])
    ends = [int(end) for end in (*alphabet[:1], *alphabet[-1:]) if abs(end) != math.inf]
    is_too_wide = bool(ends) and ends[-1] - ends[0] > sys.float_info.max
    reason = "its range is past the largest float, so no table can hold it" if is_too_wide else None
    return _Facts(m, n, len(alphabet), digest(values), reason)


def _spec(
    point: Point, repetition: int, facts: _Facts, dataset: str, solver: str, options: dict[str, Any]
) -> Spec:
    values = point.values
    return Spec(
        dataset=dataset,
        m=facts.m,
        n=facts.n,
        sigma=values["data"].get("sigma") or facts.distinct,
        solver=solver,
        repetition=repetition,
        grid=point.grid,
        distinct=facts.distinct,
        matrix=facts.digest,
        options=options,
        **{key: values[key] for key in _IN_KEY},
    )


def _impossible(spec: Spec) -> str | None:
    if spec.consecutive and spec.ordered:
        return "consecutive keeps both sides in order, and ordered only one"
    if spec.m is not None and spec.k > spec.m:
        return f"k is more than the {spec.m} rows"
    if spec.n is not None and spec.l > spec.n:
        return f"l is more than the {spec.n} columns"
    return None


def _parameters(spec: Spec) -> list[Any]:
    """A run without `ordered` has the key that it had before there was such an axis."""
    values = [getattr(spec, key) for key in PARAMETERS if key != "ordered" or spec.ordered]
    return [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]


def _keys(spec: Spec, solver: dict[str, Any], code: Code, certify: bool) -> tuple[str, str | None]:
    """The run's key, and the one that it had when keys were of one part."""
    parameters, called = _parameters(spec), [solver["_target_"], arguments_of(solver)]
    if "_commit_" in solver:  # two commits are two solvers, not two versions of one
        called.append(solver["_code_"])
    *question, time_limit, memory_limit, repetition = parameters
    task = [spec.matrix, question, repetition, called]
    made_by = [code.digest, certify]
    if "_env_" in solver:
        made_by.append(solver["_env_"])
    key = Key.of(task, made_by, [time_limit, memory_limit])
    # These have changed since, or are new.
    if solver["_target_"] == BUILT_IN or solver.keys() & {"_code_", "_env_"}:
        return str(key), None
    former = [*called, _code_of(solver).digest, *["certified"] * certify]
    return str(key), keys.digest([spec.matrix, parameters, former], len(str(key)))


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True)
