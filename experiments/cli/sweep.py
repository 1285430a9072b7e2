"""The `run` and `report` commands: do what the store lacks, and write the outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from coclust.screen.prose import command_lines, wrapped
from coclust.screen.sections import HEIGHT
from experiments.errors import INTERRUPTED
from experiments.model import FAILED, RETRIED, Outcome, Run
from experiments.plan.config import Request
from experiments.plan.dependencies import changed_file, outdated
from experiments.plan.ladders import chains, unfinished
from experiments.plan.repeats import due
from experiments.plan.runs import make_plan
from experiments.report import terminal
from experiments.report.writing import FigureFiles, write_report
from experiments.run import processes, slurm
from experiments.run.local import run_locally
from experiments.store.matrices import keep_copies
from experiments.store.plans import Manifest
from experiments.store.provenance import provenance
from experiments.store.records import Store
from experiments.tables import best_known
from experiments.tables.findings import Findings, from_store
from experiments.tables.headline import counted
from experiments.tables.outputs import write_tables
from experiments.tables.runs import NOT_RUN, NOT_STORED, STILL_RUNNING

_WITHOUT_BULK: dict[str, Any] = dict.fromkeys(("row_labels", "column_labels", "trace", "log"))


class _Failed(Exception):
    """A run failed, and `fail_fast` is on."""


def run_sweep(request: Request, arguments: Sequence[str], figures: FigureFiles) -> int:
    """Do the runs that are not stored, write the outputs, and return the exit status."""
    if request.config["launcher"]["name"] == "slurm":
        slurm.check_launcher(request.config["launcher"])
    best_known.all_known()  # a damaged table should not be found out at the end
    runs = make_plan(request)
    store = Store(request.folder, terminal.warn)
    with store.locked():
        stored = reusable(request, store, runs, retire=True)
        below, origin = request.config["repeat_below"], provenance(request, arguments)
        manifest = Manifest(request.name, due(runs, stored, below), origin)
        notice = _how_to_restore(store.save_manifest(manifest), request.words_for_folder)
        try:
            keep_copies(store.folder, runs)
            stored |= _launch(request, store, manifest, stored)
            # It is now known which runs are short.
            if len(with_repeats := due(runs, stored, below)) > len(manifest.runs):
                store.save_manifest(manifest := Manifest(request.name, with_repeats, origin))
                stored |= _launch(request, store, manifest, stored)
            notice = [*(line for text in outdated(runs, stored) for line in wrapped(text)), *notice]
        except _Failed:
            terminal.warn("stopped at the first failure; the same command resumes")
            return conclude(store, manifest, figures, spared=len(notice))
        except KeyboardInterrupt:
            terminal.warn("interrupted; finished runs are stored, and the same command resumes")
            write_tables(store.folder, from_store(store, manifest, NOT_RUN))
            return INTERRUPTED
        else:
            return conclude(store, manifest, figures, spared=len(notice))
        finally:  # last, where it is not scrolled away
            terminal.warn("\n".join(notice))


def report(store: Store, manifest: Manifest, figures: FigureFiles, folder: Sequence[str]) -> int:
    """Write the outputs of a plan, which becomes the latest unless a sweep is running."""
    with store.locked(wait=False) as is_idle:
        if not is_idle:
            terminal.warn("a sweep is running in this folder; it writes its own outputs at its end")
            return conclude(store, manifest, figures, STILL_RUNNING)
        notice = _how_to_restore(store.save_manifest(manifest), folder)
        was_run = manifest.provenance["command"].startswith("python -m experiments run")
        status = conclude(store, manifest, figures, NOT_RUN if was_run else NOT_STORED, len(notice))
        terminal.warn("\n".join(notice))
        return status


def _how_to_restore(replaced: Manifest | None, folder: Sequence[str]) -> list[str]:
    if replaced is None:
        return []
    text = (
        f"These outputs replace those of another plan, of {counted(len(replaced.runs), 'run')}. "
        "name=NAME gives an experiment a folder of its own. To restore the others:"
    )
    command = ["python", "-m", "experiments", "report", *folder, "--plan", replaced.id]
    return [*wrapped(text), *command_lines(command)]


def overview(name: str, runs: list[Run], stored: Mapping[str, Outcome], to_do: int) -> str:
    """A sentence on how much of a plan is done."""
    kept = sum(run.key in stored for run in runs)
    return f"{name}: {counted(len(runs), 'run')} planned, {kept} stored, {to_do} to do"


def conclude(
    store: Store,
    manifest: Manifest,
    figures: FigureFiles,
    if_absent: str = NOT_RUN,
    spared: int = 0,
) -> int:
    """Write every output from the store, show the summary, and return the exit status."""
    return write_outputs(store.folder, from_store(store, manifest, if_absent), figures, spared)


def write_outputs(folder: Path, findings: Findings, figures: FigureFiles, spared: int = 0) -> int:
    """The same from findings. So many lines of the screen are `spared` for what follows."""
    write_tables(folder, findings)
    write_report(folder, findings, figures)
    terminal.summary(findings, folder, HEIGHT - spared)
    return findings.exit_status


def reusable(
    request: Request, store: Store, runs: list[Run], retire: bool = False
) -> dict[str, Outcome]:
    """Stored outcomes that need no rerun. Those whose files have changed may be retired."""
    stored = {} if request.config["force"] else store.outcomes(runs)
    stale = [run for run in runs if run.key in stored and changed_file(run, stored[run.key or ""])]
    for key in {run.key or "" for run in stale}:
        outcome = stored.pop(key)
        if retire:  # or an interrupted sweep would show it beside those of today's files
            store.retire(outcome.reused or key)
    if stale and retire:  # a record from other limits may now take its place
        stored |= reusable(request, store, stale, retire)
    if request.config["rerun_disturbed"]:
        stored = {key: found for key, found in stored.items() if not found.disturbed}
    return {key: found for key, found in stored.items() if found.status not in RETRIED}


def _launch(
    request: Request, store: Store, manifest: Manifest, stored: Mapping[str, Outcome]
) -> dict[str, Outcome]:
    """Do what is not stored, and return its outcomes."""
    to_do = [chain for chain in chains(manifest.runs) if unfinished(chain, stored)]
    count, config = sum(len(unfinished(chain, stored)) for chain in to_do), request.config
    terminal.say(overview(manifest.name, manifest.runs, stored, count))
    done: dict[str, Outcome] = {}
    if not to_do:
        return done
    is_local = config["launcher"]["name"] != "slurm"
    if is_local or config["launcher"]["cluster"] == "local":
        _warn_if_crowded(to_do, config["jobs"])
    origin = store.save_provenance(manifest.provenance) if is_local else None
    with terminal.progress(count, offers_to_stop=not config["fail_fast"]) as advance:

        def finished(run: Run, outcome: Outcome | None) -> None:
            if outcome is not None and is_local:  # on a cluster, the node has stored it
                store.save(run, outcome, origin)
            advance(run, outcome)
            if outcome is not None:
                done[run.key or ""] = replace(outcome, **_WITHOUT_BULK)
                if outcome.status in FAILED and config["fail_fast"]:
                    raise _Failed

        if is_local:
            run_locally(to_do, stored, config["jobs"], finished)
        else:
            slurm.run_on_cluster(to_do, stored, store, manifest.provenance, config, finished)
    return done


def _warn_if_crowded(to_do: list[list[Run]], jobs: int) -> None:
    threads = [run.solver.get("workers") for chain in to_do for run in chain]
    each = max((count for count in threads if type(count) is int), default=1)
    if (at_once := min(jobs, len(to_do))) * each > (cpus := processes.cpu_count()):
        what = f"jobs={jobs}" + f" with solver.workers={each}" * (each > 1)
        terminal.warn(
            f"warning: {what} needs {at_once * each} CPUs, but has {cpus}. The runs will slow "
            "each other down, so their times are too long"
        )
