"""The `run` and `report` commands: do what the store lacks, and write the outputs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from coclust.screen.prose import command_lines, wrapped
from coclust.screen.sections import HEIGHT
from experiments import slurm, terminal
from experiments.errors import INTERRUPTED
from experiments.ladders import chains, unfinished
from experiments.model import RETRIED, Outcome, Run
from experiments.plan.config import Request
from experiments.plan.repeats import due
from experiments.plan.runs import make_plan
from experiments.report.writing import FigureFiles, write_report
from experiments.run.local import run_locally
from experiments.store.plans import Manifest
from experiments.store.provenance import provenance
from experiments.store.records import Store
from experiments.tables import best_known
from experiments.tables.findings import Findings, from_store
from experiments.tables.outputs import write_tables
from experiments.tables.runs import NOT_RUN, NOT_STORED, STILL_RUNNING


def run_sweep(request: Request, arguments: Sequence[str], figures: FigureFiles) -> int:
    """Do the runs that are not stored, write the outputs, and return the exit status."""
    if request.config["launcher"]["name"] == "slurm":
        slurm.check_launcher(request.config["launcher"])
    best_known.in_force()  # a damaged table should not be found out at the end
    runs = make_plan(request)
    store = Store(request.folder, terminal.warn)
    with store.locked():
        stored = reusable(request, store, runs)
        below, origin = request.config["repeat_below"], provenance(request, arguments)
        manifest = Manifest(request.name, due(runs, stored, below), origin)
        notice = _how_to_restore(store.save_manifest(manifest), request.words_for_folder)
        try:
            _launch(request, store, manifest, stored)
            if below is not None:  # it is now known which runs are short
                stored |= store.outcomes(manifest.runs)
                if len(with_repeats := due(runs, stored, below)) > len(manifest.runs):
                    store.save_manifest(manifest := Manifest(request.name, with_repeats, origin))
                    _launch(request, store, manifest, stored)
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
        f"These outputs replace those of another plan, of {len(replaced.runs)} runs. "
        "name=NAME gives an experiment a folder of its own. To restore the others:"
    )
    command = ["python", "-m", "experiments", "report", *folder, "--plan", replaced.id]
    return [*wrapped(text), *command_lines(command)]


def overview(name: str, runs: list[Run], stored: Mapping[str, Outcome], to_do: int) -> str:
    """A sentence on how much of a plan is done."""
    kept = sum(run.key in stored for run in runs)
    return f"{name}: {len(runs)} runs planned, {kept} stored, {to_do} to do"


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


def reusable(request: Request, store: Store, runs: list[Run]) -> dict[str, Outcome]:
    """Stored outcomes that need no rerun."""
    stored = {} if request.config["force"] else store.outcomes(runs)
    return {key: found for key, found in stored.items() if found.status not in RETRIED}


def _launch(
    request: Request, store: Store, manifest: Manifest, stored: Mapping[str, Outcome]
) -> None:
    to_do = [chain for chain in chains(manifest.runs) if unfinished(chain, stored)]
    count = sum(len(unfinished(chain, stored)) for chain in to_do)
    terminal.say(overview(manifest.name, manifest.runs, stored, count))
    if not to_do:
        return
    with terminal.progress(count) as advance:
        if request.config["launcher"]["name"] == "slurm":
            slurm.run_on_cluster(to_do, stored, store, manifest.provenance, request.config, advance)
            return
        origin = store.save_provenance(manifest.provenance)

        def finished(run: Run, outcome: Outcome | None) -> None:
            if outcome is not None:
                store.save(run, outcome, origin)
            advance(run, outcome)

        run_locally(to_do, stored, request.config["jobs"], finished)
