"""One function for each command. Each returns the exit status."""

import webbrowser
from argparse import Namespace
from collections import Counter
from datetime import timedelta
from pathlib import Path
from typing import Any

import polars as pl
import yaml
from omegaconf import OmegaConf

from coclust.screen.prose import width, wrapped
from coclust.screen.sections import HEIGHT, Section
from experiments.cli import sweep, verifying
from experiments.cli.exporting import export
from experiments.cli.recording import record
from experiments.cli.showing import plan_section, run_sections
from experiments.errors import INTERRUPTED, UsageError, unknown
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import Request, read_request
from experiments.plan.ladders import chains, unfinished
from experiments.plan.overrides import for_each_sweep
from experiments.plan.repeats import due
from experiments.plan.runs import make_plan
from experiments.report import terminal
from experiments.report.figures import figures_of
from experiments.report.publishing import PUBLISHED, publish, rederive, settings_of
from experiments.report.writing import FigureFiles, write_page
from experiments.run.limits import longest_seconds
from experiments.store import recall
from experiments.store.plans import Manifest
from experiments.store.privacy import impersonal
from experiments.store.records import Store
from experiments.tables import comparison, derived
from experiments.tables.analyses import ANALYSES, check_settings
from experiments.tables.combining import combined
from experiments.tables.findings import from_store, from_tables
from experiments.tables.headline import counted, listed
from experiments.tables.narrowing import narrow
from experiments.tables.runs import NOT_RUN
from experiments.tables.views import View

_LONG_WORD = 20
_SUITE = ("easy", "medium", "hard", "many_blocks", "ordered", "wide")
_OF_A_FOLDER = ("results_dir", "name")


def _request(options: Namespace, *more: str) -> Request:
    return _read([*more, *options.overrides], Catalogue(options.config_dir))


def _requests(options: Namespace) -> list[tuple[Request, list[str]]]:
    """One for each sweep that is named, with the arguments that stand for it alone."""
    catalogue = Catalogue(options.config_dir)
    sweeps = list(catalogue.options("sweep"))
    requests = (_read(words, catalogue) for words in for_each_sweep(options.overrides, sweeps))
    return list(zip(requests, for_each_sweep(options.arguments, sweeps), strict=True))


def _read(overrides: list[str], catalogue: Catalogue) -> Request:
    request = read_request(overrides, catalogue)
    wanted = (request.config.get("sweep") or {}).get("analyses", {})
    if not isinstance(wanted, dict):
        raise UsageError("a sweep's analyses must map names to settings, as in {claims: {}}")
    for name in set(wanted) - set(ANALYSES):
        raise unknown("analysis", name, ANALYSES)
    for name, settings in wanted.items():
        check_settings(name, settings)
    for name in set((request.config.get("sweep") or {}).get("about") or ()):
        if name not in (solvers := catalogue.options("solver")):
            terminal.warn(f"warning: {unknown('solver in sweep.about:', name, solvers)}")
    return request


def run_command(options: Namespace) -> int:
    """Run each sweep or, with `--cfg` or `--resolve`, only show its configuration."""
    requests, status = _requests(options), 0
    if options.cfg or options.resolve:
        shown = (r.interpolated() if options.resolve else r.resolved() for r, _ in requests)
        print("---\n".join(map(_as_yaml, shown)), end="")
        return 0
    for request, arguments in requests:
        if status != INTERRUPTED and not (status and request.config["fail_fast"]):
            status = max(status, sweep.run_sweep(request, arguments, _figure_files(options)))
            _open(request.folder, options)
    return status


def _as_yaml(config: dict[str, Any]) -> str:
    """PyYAML ends a line only after it has passed the given width."""
    events = yaml.parse(OmegaConf.to_yaml(config))  # OmegaConf knows which texts need quotes
    return str(yaml.emit(events, width=width() - _LONG_WORD, allow_unicode=True))


def _figure_files(options: Namespace) -> FigureFiles:
    return FigureFiles(options.figures, not options.no_captions)


def _open(folder: Path, options: Namespace) -> None:
    page = (folder / "report.html").resolve()
    if options.open and page.exists() and not webbrowser.open(page.as_uri()):
        terminal.warn("found no browser to open the report in")


def plan_command(options: Namespace) -> int:
    """Show what `run` would do, and how long it could take."""
    for request, _ in (requests := _requests(options)):
        _show_plan(request, None if options.all else HEIGHT // len(requests))
    return 0


def _show_plan(request: Request, height: int | None) -> None:
    runs = make_plan(request)
    stored = sweep.reusable(request, Store(request.folder, terminal.warn), runs)
    runs = due(runs, stored, request.config["repeat_below"])
    to_do = [run for chain in chains(runs) for run in unfinished(chain, stored)]
    states = dict.fromkeys(stored, "stored") | {run.key: "to do" for run in to_do}
    seconds = [limit for limit in map(longest_seconds, to_do) if limit is not None]
    worst = "unbounded, since there is no time_limit"
    if len(seconds) == len(to_do):
        jobs = request.config["jobs"]
        worst = f"{timedelta(seconds=round(max([sum(seconds) / jobs, *seconds])))} with jobs={jobs}"
    head = wrapped(sweep.overview(request.name, runs, stored, len(to_do)))
    head += wrapped(f"worst case, if every run reaches its limit: {worst}") if to_do else []
    reasons = Counter(run.skip for run in runs if run.skip)
    skipped = [wrapped(f"{counted(n, 'run')} skipped: {reason}") for reason, n in reasons.items()]
    sections = [Section(head), plan_section(runs, states, height is None), Section([], skipped)]
    terminal.show(sections, height)


def list_command(options: Namespace) -> int:
    """Show the sweeps, solvers and data sets, each with the first comment of its file."""
    catalogue = Catalogue(options.config_dir)
    for group, usage in (("sweep", "+sweep="), ("solver", "solver="), ("data", "data=")):
        found = sorted(catalogue.options(group).items())
        table = pl.DataFrame({usage: [n for n, _ in found], "is": [_purpose(p) for _, p in found]})
        print(*View(group, "", table).section().lines(), "", sep="\n", flush=True)
    return 0


def _purpose(path: Path) -> str:
    """A YAML file's first comment."""
    comments = (text[1:].strip() for text in path.read_text().splitlines() if text.startswith("#"))
    return next((comment for comment in comments if not comment.startswith("@")), "")


def report_command(options: Namespace) -> int:
    """Write outputs from the store: of the plan that is asked for, or else of the latest."""
    words = options.overrides
    folders = [word for word in words if "=" not in word or Path(word).is_dir()]
    if folders and len(words) > 1:
        return _report_together(folders, options)
    if options.pool_machines:
        raise UsageError("--pool-machines is for combining several folders")
    if len(words) == len(folders) == 1:
        if _is_bare(folder_given := Path(words[0])):
            status = _report_page(folder_given, options)
        else:
            store = Store(folder_given, terminal.warn)
            status = sweep.report(
                store, _stored_plan(store, options), _figure_files(options), words
            )
        _open(folder_given, options)
        return status
    asks_for_plan = any(word.partition("=")[0] not in _OF_A_FOLDER for word in words)
    status = 0
    for request, arguments in _requests(options):
        store = Store(request.folder, terminal.warn)
        if asks_for_plan and not (options.all or options.plan):
            manifest = recall.requested(store, request, arguments, terminal.warn)
        else:
            manifest = _stored_plan(store, options)
        files = _figure_files(options)
        status = max(status, sweep.report(store, manifest, files, request.words_for_folder))
        _open(request.folder, options)
    return status


def _is_bare(folder: Path) -> bool:
    """Whether it has tables and no store, as a published folder does."""
    return (folder / "runs.parquet").exists() and not Store(folder, terminal.warn).has_plan()


def _report_page(folder: Path, options: Namespace) -> int:
    """Add the page to such a folder. Its other files may be under version control, so they stay."""
    if options.plan or options.no_captions or options.figures == "pdf":
        raise UsageError(
            f"{folder} has no store, so only its page is written there. "
            "With name=NAME, all of its outputs go to results/NAME"
        )
    findings = from_tables(folder)
    write_page(folder, findings, figures_of(findings))
    terminal.summary(findings, folder)
    return findings.exit_status


def _report_together(folders: list[str], options: Namespace) -> int:
    """Write the outputs of those folders' runs, or of some of them, to a folder of their own."""
    if options.plan:
        raise UsageError("--plan restores the outputs of one folder, so it takes no other words")
    overrides = [word for word in options.overrides if word not in folders]
    placing = [word for word in overrides if word.partition("=")[0] in _OF_A_FOLDER]
    narrowing = [word for word in overrides if word not in placing]
    sources = _distinct(folders)
    name = f"{sources[0].resolve().name}_part" if narrowing and not sources[1:] else "combined"
    request = _read([f"name={name}", *placing], Catalogue(options.config_dir))
    is_source = request.folder.resolve() in map(Path.resolve, sources)
    if is_source or Store(request.folder, terminal.warn).has_plan():
        raise UsageError(f"{request.folder} has results of its own; choose another name=NAME")
    parts = {
        folder: from_store(store, _stored_plan(store, options), NOT_RUN)
        if (store := Store(folder, terminal.warn)).has_plan()
        else from_tables(folder)
        for folder in sources
    }
    command = " ".join(["python -m experiments", *impersonal(options.arguments)])
    together = combined(parts, request.name, command, options.pool_machines)
    if narrowing:
        together = narrow(together, narrowing)
    if options.pool_machines:
        names = together.every_run["solver"].unique(maintain_order=True)
        if apart := [name for name in names if "@" in name]:
            terminal.warn(f"not pooled, as their code, options or certify differ: {listed(apart)}")
    status = sweep.write_outputs(request.folder, together, _figure_files(options))
    _open(request.folder, options)
    return status


def _distinct(folders: list[str]) -> list[Path]:
    return list({Path(folder).resolve(): Path(folder) for folder in folders}.values())


def _stored_plan(store: Store, options: Namespace) -> Manifest:
    return recall.everything(store) if options.all else store.manifest(options.plan)


def export_command(options: Namespace) -> int:
    """Write the instances of the plans as plain files."""
    runs = [run for request, _ in _requests(options) for run in make_plan(request)]
    export(runs, Path(options.to).expanduser(), options.cnf)
    return 0


def show_command(options: Namespace) -> int:
    """Print one run in full."""
    sections = run_sections(Store(Path(options.folder), terminal.warn), options.key, options.all)
    terminal.show(sections, None if options.all else HEIGHT)
    return 0


def record_command(options: Namespace) -> int:
    """Put what beats the best known bounds in their table."""
    stores = [Store(folder, terminal.warn) for folder in _distinct(options.folders)]
    for text in list(record(stores, options.add)):
        terminal.say(text)
    return 0


def verify_command(options: Namespace) -> int:
    """Certify and verify the optima of the table: all of them, or those that a plan has."""
    if options.workers < 1:
        raise UsageError(f"--workers must be at least 1, got {options.workers}")
    if options.overrides:
        requests = [request for request, _ in _requests(options)]
    else:
        requests = [_request(options, f"+sweep={name}") for name in _SUITE]
    runs = [run for request in requests for run in make_plan(request)]
    for reason in dict.fromkeys(run.skip for run in runs if run.skip):
        terminal.warn(f"skipped: {reason}")
    verdicts = []
    for verdict, text in verifying.verify_table(runs, not options.overrides, options.workers):
        terminal.say(text)
        verdicts.append(verdict)
    terminal.say(f"{verdicts.count(verifying.VERIFIED)} of {len(verdicts)} optima are verified")
    is_complete = set(verdicts) == {verifying.VERIFIED} and not any(run.skip for run in runs)
    return 1 if verifying.REFUSED in verdicts else 0 if is_complete else 3


def compare_command(options: Namespace) -> int:
    """Show what changed from A to B. The status is that of the gravest finding."""
    before, after = (comparison.read_runs(Path(path)) for path in (options.a, options.b))
    shared, findings = comparison.compare(before, after, options.factor, options.cost_factor)
    notes = [f"{counted(shared, 'setting')} {'is' if shared == 1 else 'are'} in both"]
    in_a, in_b = (len(runs.filter(derived.not_run)) for runs in (before, after))
    if in_a or in_b:
        notes.append(f"not run, and so not compared: {in_a} runs of A and {in_b} of B")
    if not shared:
        notes.append("runs match by data, its options, m, n, sigma, k, l, c, seed and solver")
        terminal.show([Section([line for note in notes for line in wrapped(note)])])
        return comparison.NOTHING_SHARED
    for missing in [f for f in findings if f.status == comparison.MISSING and options.subset]:
        notes.append(f"{len(missing.table)} settings of A are missing from B, as --subset allows")
        findings.remove(missing)
    verdicts = [finding.tally() for finding in findings]
    fine = "no optimum changed, and nothing is newly unsolved, or clearly costlier or slower"
    verdicts = verdicts or [fine]
    head = Section([line for note in (*verdicts, *notes) for line in wrapped(note)])
    tables = [finding.view().section() for finding in findings]
    terminal.show([head, *tables], None if options.all else HEIGHT)
    return findings[0].status if findings else 0


def perf_command(options: Namespace) -> int:
    """Time the plan's runs with pyperf."""
    from experiments.perf.timing import time_solvers

    return time_solvers(_request(options), options.processes, options.values)


def publish_command(options: Namespace) -> int:
    """Bring each sweep up to date and publish it. A failed run stops this."""
    for name in options.sweeps or PUBLISHED:
        given = {word.partition("=")[0] for word in options.overrides}
        ours = [word for word in settings_of(name) if word.partition("=")[0] not in given]
        words = [f"+sweep={name}", *ours]
        request = _request(options, *words)
        if options.from_runs:
            terminal.say(f"derived again in {rederive(request)}")
            continue
        store = Store(request.folder, terminal.warn)
        if options.stored:
            status = sweep.conclude(store, store.manifest(), FigureFiles())
        else:
            status = sweep.run_sweep(request, ["run", *words, *options.overrides], FigureFiles())
        if status != 0:
            return status
        terminal.say(f"published in {publish(request.folder)}")
    return 0
