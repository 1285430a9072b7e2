"""The `run` command: plan, do what the store lacks, write the outputs."""

from collections.abc import Mapping, Sequence

from experiments import slurm, terminal
from experiments.errors import INTERRUPTED
from experiments.ladders import chains, unfinished
from experiments.model import FAILED, Outcome, Run
from experiments.plan.config import Request
from experiments.plan.runs import make_plan
from experiments.report.writing import write_report
from experiments.run.local import run_locally
from experiments.store.provenance import provenance
from experiments.store.records import Manifest, Store
from experiments.tables.outputs import write_tables


def run_sweep(request: Request, arguments: Sequence[str]) -> int:
    """Do the runs that are not stored, write the outputs, and return the exit status."""
    if request.config["launcher"]["name"] == "slurm":
        slurm.check_launcher(request.config["launcher"])
    runs = make_plan(request)
    store = Store(request.folder, terminal.warn)
    with store.locked():
        stored = reusable(request, store, runs)
        manifest = Manifest(request.name, runs, provenance(request, arguments))
        store.save_manifest(manifest)
        try:
            _launch(request, store, manifest, stored)
        except KeyboardInterrupt:
            terminal.warn("interrupted; finished runs are stored, and the same command resumes")
            write_tables(store, manifest)
            return INTERRUPTED
        return conclude(store, manifest)


def overview(name: str, runs: list[Run], stored: Mapping[str, Outcome], to_do: int) -> str:
    """A sentence on how much of a plan is done."""
    kept = sum(run.key in stored for run in runs)
    return f"{name}: {len(runs)} runs planned, {kept} stored, {to_do} to do"


def conclude(store: Store, manifest: Manifest, figure_format: str = "svg") -> int:
    """Write every output from the store, show the summary, and return the exit status."""
    findings = write_tables(store, manifest)
    write_report(store.folder, findings, figure_format)
    terminal.summary(findings.runs)
    for analysis in findings.analyses:
        terminal.show_table(analysis.table, analysis.title)
    terminal.say(f"results are in {store.folder}; open report.html")
    return int(findings.runs["status"].is_in(FAILED).any())


def reusable(request: Request, store: Store, runs: list[Run]) -> dict[str, Outcome]:
    """Stored outcomes that need no rerun. An error may be passing, and a skip a missing package."""
    stored = {} if request.config["force"] else store.outcomes(runs)
    return {key: found for key, found in stored.items() if found.status not in ("error", "skipped")}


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
