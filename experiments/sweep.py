"""The `run` command: plan, do what the store lacks, write the outputs."""

from collections.abc import Mapping, Sequence

from experiments import terminal
from experiments.ladders import Ladder, chains
from experiments.model import FAILED, Outcome, Run
from experiments.plan.config import Request
from experiments.plan.runs import make_plan
from experiments.run.local import run_locally
from experiments.store.provenance import provenance
from experiments.store.records import Manifest, Store
from experiments.tables.outputs import write_outputs

INTERRUPTED = 130


def run_sweep(request: Request, arguments: Sequence[str]) -> int:
    runs = make_plan(request)
    store = Store(request.folder, terminal.warn)
    with store.locked():
        stored = reusable(request, store, runs)
        manifest = Manifest(request.name, runs, provenance(request, arguments))
        origin = store.save_manifest(manifest)
        todo = missing(runs, stored)
        count = sum(
            run.key is not None and run.key not in stored for chain in todo for run in chain
        )
        kept = sum(run.key in stored for run in runs)
        terminal.say(f"{request.name}: {len(runs)} runs planned, {kept} stored, {count} to do")
        try:
            if todo:
                _launch(request, store, origin, todo, stored, count)
        except KeyboardInterrupt:
            terminal.warn("interrupted; finished runs are stored, and the same command resumes")
            write_outputs(store, manifest)
            return INTERRUPTED
        return conclude(store, manifest)


def conclude(store: Store, manifest: Manifest) -> int:
    table = write_outputs(store, manifest)
    terminal.summary(table)
    terminal.say(f"results are in {store.folder}")
    return int(table["status"].is_in(FAILED).any())


def reusable(request: Request, store: Store, runs: list[Run]) -> dict[str, Outcome]:
    """Stored outcomes that need no rerun. An error may be passing, and a skip a missing package."""
    stored = {} if request.config["force"] else store.outcomes(runs)
    return {key: found for key, found in stored.items() if found.status not in ("error", "skipped")}


def missing(runs: list[Run], stored: Mapping[str, Outcome]) -> list[list[Run]]:
    """The chains that still have a run to do."""

    def is_unfinished(chain: list[Run]) -> bool:
        ladder = Ladder()
        for run in chain:
            if run.key is not None and run.key not in stored and not ladder.gave_up(run):
                return True
            ladder.note(stored.get(run.key or ""))
        return False

    return list(filter(is_unfinished, chains(runs)))


def _launch(
    request: Request,
    store: Store,
    origin: str,
    todo: list[list[Run]],
    stored: Mapping[str, Outcome],
    count: int,
) -> None:
    with terminal.progress(count) as advance:

        def finished(run: Run, outcome: Outcome | None) -> None:
            if outcome is not None:
                outcome.provenance = origin
                store.save(run, outcome)
            advance(run, outcome)

        run_locally(todo, stored, request.config["jobs"], finished)
