"""Turning points into runs: named, matched to their matrices, and keyed for the store."""

import hashlib
import json
import math
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import coclust
from experiments.errors import UsageError, unknown
from experiments.instances import digest, load_matrix
from experiments.model import Run, Spec
from experiments.plan.config import AXES, Request
from experiments.plan.fingerprint import fingerprint
from experiments.plan.grids import Point, points
from experiments.targets import arguments_of

_IN_KEY = ("k", "l", "c", "consecutive", "seed", "time_limit", "memory_limit")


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
    for point in found:
        _check_solver(point.values["solver"])
    datasets, solvers = _names(found, "data"), _names(found, "solver")
    facts: dict[str, _Facts] = {}
    ladders: dict[tuple[str, int], int] = {}
    patience = (request.config.get("sweep") or {}).get("give_up_after", 2)
    certify = request.config["certify"]
    runs: dict[str, Run] = {}
    for repetition in range(request.config["repetitions"]):
        for point, dataset, solver in zip(found, datasets, solvers, strict=True):
            data = point.values["data"]
            if (source := _canonical(data)) not in facts:
                facts[source] = _examine(data)
            spec = _spec(point, dataset, solver, repetition, facts[source])
            # Axes that a data set ignores, as real data does m and n, make no new runs.
            identity = _canonical([source, point.values["solver"], _parameters(spec)])
            if identity in runs:
                continue
            skip = facts[source].unavailable or _impossible(spec)
            key = None if skip else _key(spec, point.values["solver"], certify)
            ladder = None
            if point.ladder is not None:
                ladder = ladders.setdefault((point.ladder, repetition), len(ladders))
            runs[identity] = Run(
                spec, data, point.values["solver"], key, skip, ladder, patience, certify
            )
    return list(runs.values())


def _check_solver(solver: dict[str, Any]) -> None:
    _code_of(solver)
    if solver["_target_"] == "experiments.solvers.method":
        for key, valid in (("method", coclust.METHODS), ("engine", coclust.ENGINES)):
            if key in solver and solver[key] not in valid:
                raise unknown(key, solver[key], valid)


def _code_of(solver: dict[str, Any]) -> str:
    return fingerprint(solver["_target_"], tuple(solver.get("libraries", ())))


def _names(found: list[Point], group: str) -> list[str]:
    """Each point's name for its data or solver, with whatever tells namesakes apart."""
    named = []
    seen: dict[tuple[str, str], set[str]] = defaultdict(set)
    for point in found:
        node = point.values[group]
        name = Path(node["path"]).name if node["name"] == "file" else str(node["name"])
        options = {}
        for key, value in arguments_of(node).items():
            if not (key in AXES and value == point.values[key]):  # else a column shows it
                options[key] = value
            seen[name, key].add(repr(options.get(key, ...)))
        named.append((name, options))
    labels = []
    for name, options in named:
        varying = [f"{k}={_short(k, v)}" for k, v in options.items() if len(seen[name, k]) > 1]
        labels.append(f"{name}[{','.join(varying)}]" if varying else name)
    return labels


def _short(key: str, value: Any) -> str:
    if key == "path":  # folders may be personal, but namesakes must stay apart
        return hashlib.sha256(str(value).encode()).hexdigest()[:6]
    return "+".join(map(str, value)) if isinstance(value, list) else str(value)


def _examine(data: dict[str, Any]) -> _Facts:
    try:
        values = load_matrix(data)
    except (coclust.DataUnavailable, coclust.TooLarge) as error:
        return _Facts(unavailable=str(error))
    except (OSError, ValueError, TypeError, ImportError, AttributeError) as error:
        raise UsageError(f"data {data['name']}: {error}") from error
    (m, n), alphabet = values.shape, np.unique(values[values == values])
    ends = [int(end) for end in (*alphabet[:1], *alphabet[-1:]) if abs(end) != math.inf]
    is_too_wide = bool(ends) and ends[-1] - ends[0] > sys.float_info.max
    reason = "its range is past the largest float, which tables hold" if is_too_wide else None
    return _Facts(m, n, len(alphabet), digest(values), reason)


def _spec(point: Point, dataset: str, solver: str, repetition: int, facts: _Facts) -> Spec:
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
        **{key: values[key] for key in _IN_KEY},
    )


def _impossible(spec: Spec) -> str | None:
    if spec.m is not None and spec.k > spec.m:
        return f"k is more than the {spec.m} rows"
    if spec.n is not None and spec.l > spec.n:
        return f"l is more than the {spec.n} columns"
    return None


def _parameters(spec: Spec) -> list[Any]:
    values = [getattr(spec, key) for key in (*_IN_KEY, "repetition")]
    return [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]


def _key(spec: Spec, solver: dict[str, Any], certify: bool) -> str:
    code = [solver["_target_"], arguments_of(solver), _code_of(solver)]
    if certify:
        code.append("certified")
    content = _canonical([spec.matrix, _parameters(spec), code])
    return hashlib.sha256(content.encode()).hexdigest()[:32]


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True)
