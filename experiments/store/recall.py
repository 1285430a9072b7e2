"""Plans for `report`, which shows what the store has and runs nothing."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from experiments.errors import UsageError
from experiments.keys import Key
from experiments.model import Run, Spec
from experiments.plan.config import Request, with_report_of
from experiments.plan.dependencies import outdated
from experiments.plan.naming import labels, with_matrices_apart
from experiments.plan.repeats import due
from experiments.plan.runs import PARAMETERS, make_plan
from experiments.store.plans import Manifest
from experiments.store.provenance import provenance
from experiments.store.records import Record, Store

_DO_NOT_CHANGE_THE_PLAN = (
    *("jobs", "results_dir", "name", "force", "max_runs", "launcher", "target_gap", "fail_fast"),
    "rerun_disturbed",
)


def requested(
    store: Store, request: Request, arguments: Sequence[str], warn: Callable[[str], None]
) -> Manifest:
    """The plan that a request stands for. Raises `UsageError` if none of its runs is stored."""
    latest, origin = store.manifest(), provenance(request, arguments)
    if latest.provenance["config"]:
        gap = {"target_gap": request.config["target_gap"]}
        latest.provenance["config"] = with_report_of(request, latest.provenance["config"]) | gap
    is_latest = _what_runs(latest.provenance["config"]) == _what_runs(origin["config"])
    try:
        runs = make_plan(request)
    except UsageError:
        if is_latest:  # the store needs neither the data nor the solver's code
            return latest
        raise
    if is_latest and any(run.spec.matrix is None for run in runs):
        return latest
    runs = _with_earlier_code(store, runs, arguments, warn)
    outcomes = store.outcomes(runs)
    for sentence in outdated(runs, outcomes):
        warn(sentence)
    runs = due(runs, outcomes, request.config["repeat_below"])
    if not outcomes:
        raise UsageError(
            f"{store.folder} stores none of the {len(runs)} runs of this plan, so its outputs are "
            "left alone; `report --all` shows what it does store"
        )
    manifest = Manifest(request.name, runs, origin)
    return latest if manifest.id == latest.id and is_latest else manifest


def _what_runs(config: dict[str, Any]) -> dict[str, Any]:
    """A key that is switched off counts as absent, since the store may be older than the key."""
    kept = {k: v for k, v in config.items() if v and k not in _DO_NOT_CHANGE_THE_PLAN}
    if isinstance(data := kept.get("data"), dict | list):
        nodes = data if isinstance(data, list) else [data]
        kept["data"] = [{k: v for k, v in node.items() if v} for node in nodes]
    return kept | {"c": config.get("c")}


def _with_earlier_code(
    store: Store, runs: list[Run], arguments: Sequence[str], warn: Callable[[str], None]
) -> list[Run]:
    """The plan, in which a solver with no run by today's code has those of one earlier version.

    Two versions are never mixed, since a median over both would describe neither.
    """
    stored, by_solver = store.outcomes(runs), defaultdict(list)
    for run in runs:
        if run.key is not None:
            by_solver[run.spec.solver].append(run)
    earlier: dict[str | None, str] = {}
    for solver, own in by_solver.items():
        if not any(run.key in stored for run in own):
            found = _by_other_code(store, own) or _by_parameters(store, own, arguments)
            if found:
                warn(f"the runs of {solver} were made by other code, or with another `certify`")
            earlier |= found
    return [replace(run, key=earlier.get(run.key, run.key)) for run in runs]


def _by_other_code(store: Store, runs: list[Run]) -> dict[str | None, str]:
    """The version that has done most of these tasks, and among equals the latest."""
    wanted = [Key.split(run.key or "") for run in runs]
    tasks = {key.task for key in wanted}
    done: dict[str, dict[str, float]] = defaultdict(dict)
    for key in map(Key.split, store.versions()):
        if key.task in tasks and key.code != wanted[0].code:
            done[key.code][key.task] = store.written_at(str(key))
    if not done:
        return {}
    code = max(done, key=lambda code: (len(done[code]), max(done[code].values())))
    return {str(key): str(key._replace(code=code)) for key in wanted}


def _by_parameters(
    store: Store, runs: list[Run], arguments: Sequence[str]
) -> dict[str | None, str]:
    """A record with no `options` has a key of one part, and shows only the name of its solver.

    The command that made it tells whether the solver had the same options.
    """

    def identity(spec: Spec) -> tuple[Any, ...]:
        return spec.matrix, spec.solver, *(getattr(spec, name) for name in PARAMETERS)

    def solver_options(words: Sequence[str]) -> set[str]:
        return {word.lstrip("+") for word in words if word.lstrip("+").startswith("solver.")}

    old = [record for record in _records(store) if not record.spec.options]
    origins = store.provenance({record.outcome.provenance or "" for record in old})
    alike = {
        name
        for name, origin in origins.items()
        if solver_options(_words(origin["command"])) == solver_options(arguments)
    }
    latest = {identity(r.spec): r.key for r in old if r.outcome.provenance in alike}
    return {run.key: latest[identity(run.spec)] for run in runs if identity(run.spec) in latest}


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError:  # a path that was cut short is not quoted
        return command.split()


def _records(store: Store) -> list[Record]:
    """All of them, the oldest first."""
    keys = sorted(store.versions(), key=lambda key: (store.written_at(key), key))
    return [record for record in map(store.record, keys) if record is not None]


def everything(store: Store) -> Manifest:
    """A run for each record. Names say whatever differs, so that nothing unlike is pooled."""
    latest, records = store.manifest(), _records(store)
    if not records:
        raise UsageError(f"{store.folder} stores no run")
    described = [_description(record) for record in records]
    datasets, solvers = labels("data", described), labels("solver", described)
    specs = [
        replace(record.spec, dataset=dataset, solver=solver)
        for record, dataset, solver in zip(records, datasets, solvers, strict=True)
    ]
    specs = with_matrices_apart(specs)
    twins = Counter(specs)
    runs = []  # what is still alike differs in a way that was not recorded
    for record, spec in zip(records, specs, strict=True):
        if twins[spec] > 1:
            spec = replace(spec, solver=f"{spec.solver}[from={record.outcome.provenance}]")
        runs.append(Run(spec, {}, {}, record.key))
    origin = {"command": "python -m experiments report --all", "config": {}}
    return Manifest(latest.name, runs, latest.provenance | origin)


def _description(record: Record) -> dict[str, Any]:
    if not record.spec.options:
        return {"data.name": record.spec.dataset, "solver.name": record.spec.solver}
    return record.spec.options | {"solver.code": Key.split(record.key).code}
