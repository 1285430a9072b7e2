"""One function for each command. Each returns the exit status."""

from argparse import Namespace
from datetime import timedelta
from pathlib import Path

import polars as pl
from omegaconf import OmegaConf

from experiments import sweep, terminal
from experiments.errors import UsageError, unknown
from experiments.ladders import chains, unfinished
from experiments.plan.config import Catalogue, Request, read_request
from experiments.plan.runs import make_plan
from experiments.report.publishing import publish, rederive
from experiments.run.supervise import grace
from experiments.store.records import Store
from experiments.tables import comparison, derived
from experiments.tables.analyses import ANALYSES
from experiments.tables.runs import INSTANCE

_MOST_LISTED = 200


def _request(options: Namespace, *more: str) -> Request:
    request = read_request([*more, *options.overrides], Catalogue(options.config_dir))
    wanted = (request.config.get("sweep") or {}).get("analyses", {})
    if not isinstance(wanted, dict):
        raise UsageError("a sweep's analyses must map names to settings, as in {claims: {}}")
    for name in set(wanted) - set(ANALYSES):
        raise unknown("analysis", name, ANALYSES)
    return request


def run_command(options: Namespace) -> int:
    """Run a sweep or, with `--cfg`, only show its configuration."""
    request = _request(options)
    if options.cfg:
        print(OmegaConf.to_yaml(request.resolved()), end="")
        return 0
    return sweep.run_sweep(request, options.arguments)


def plan_command(options: Namespace) -> int:
    """Show what `run` would do, and how long it could take."""
    request = _request(options)
    runs = make_plan(request)
    stored = sweep.reusable(request, Store(request.folder, terminal.warn), runs)
    to_do = [run for chain in chains(runs) for run in unfinished(chain, stored)]
    pending = {run.key for run in to_do}
    rows = [
        {key: getattr(run.spec, key) for key in (*INSTANCE, "c", "solver")}
        | {"state": "stored" if run.key in stored else "to do" if run.key in pending else "skipped"}
        for run in runs[:_MOST_LISTED]
    ]
    title = f"The first {_MOST_LISTED} runs" if len(runs) > _MOST_LISTED else None
    terminal.show_table(pl.DataFrame(rows, infer_schema_length=None), title)
    for reason in dict.fromkeys(run.skip for run in runs if run.skip):
        terminal.say(f"skipped: {reason}")
    terminal.say(sweep.overview(request.name, runs, stored, len(to_do)))
    limits = [run.spec.time_limit for run in to_do]
    if None in limits:
        terminal.say("worst case: unbounded, since there is no time_limit")
    else:
        seconds = [limit + grace(limit) for limit in limits if limit]
        jobs = request.config["jobs"]
        worst = timedelta(seconds=round(max([sum(seconds) / jobs, *seconds])))
        terminal.say(f"worst case, if every run reaches its limit: {worst} with jobs={jobs}")
    return 0


def list_command(options: Namespace) -> int:
    """Show the sweeps, solvers and data sets, each with the first comment of its file."""
    catalogue = Catalogue(options.config_dir)
    for group, usage in (("sweep", "+sweep="), ("solver", "solver="), ("data", "data=")):
        found = sorted(catalogue.options(group).items())
        table = pl.DataFrame({usage: [n for n, _ in found], "is": [_purpose(p) for _, p in found]})
        terminal.show_table(table)
    return 0


def _purpose(path: Path) -> str:
    """A YAML file's first comment."""
    comments = (text[1:].strip() for text in path.read_text().splitlines() if text.startswith("#"))
    return next((comment for comment in comments if not comment.startswith("@")), "")


def report_command(options: Namespace) -> int:
    """Rebuild the outputs from the store."""
    words = options.overrides
    is_folder = len(words) == 1 and ("=" not in words[0] or Path(words[0]).is_dir())
    store = Store(Path(words[0]) if is_folder else _request(options).folder, terminal.warn)
    return sweep.conclude(store, store.manifest(), options.figures)


def compare_command(options: Namespace) -> int:
    """Show what changed from A to B. The status is that of the gravest finding."""
    before, after = (comparison.read_runs(Path(path)) for path in (options.a, options.b))
    shared, findings = comparison.compare(before, after, options.factor)
    terminal.say(f"{shared} settings are in both")
    in_a, in_b = (len(runs.filter(derived.not_run)) for runs in (before, after))
    if in_a or in_b:
        terminal.say(f"not run, and so not compared: {in_a} runs of A and {in_b} of B")
    for finding in findings:
        terminal.show_table(finding.table, f"{finding.title}: {len(finding.table)}")
    if shared and not findings:
        terminal.say("no optimum changed, nothing is newly unsolved, and nothing slowed down")
    return findings[0].status if findings else 0 if shared else comparison.NOTHING_SHARED


def perf_command(options: Namespace) -> int:
    """Time the plan's runs with pyperf."""
    from experiments.perf.timing import time_solvers

    return time_solvers(_request(options), options.processes, options.values)


def publish_command(options: Namespace) -> int:
    """Bring each sweep up to date and publish it. A failed run stops this."""
    for name in options.sweeps:
        request = _request(options, f"+sweep={name}")
        if options.from_runs:
            terminal.say(f"derived again in {rederive(request.folder)}")
            continue
        store = Store(request.folder, terminal.warn)
        if options.stored:
            status = sweep.conclude(store, store.manifest())
        else:
            status = sweep.run_sweep(request, ["run", f"+sweep={name}", *options.overrides])
        if status != 0:
            return status
        terminal.say(f"published in {publish(request.folder)}")
    return 0
