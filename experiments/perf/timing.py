"""The `perf` command: one pyperf file for each solver, and a test of their differences."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import polars as pl
import pyperf
from scipy.stats import ttest_ind

from experiments.errors import UsageError
from experiments.model import FAILED, Outcome, Run
from experiments.plan.config import Request
from experiments.plan.runs import make_plan
from experiments.report import terminal
from experiments.run.local import run_locally, worker_environment
from experiments.tables.derived import finished, run_name, solved
from experiments.tables.runs import runs_table
from experiments.tables.views import View

_SIGNIFICANT = 0.05


def time_solvers(request: Request, processes: int, values: int) -> int:
    """Check each run once, time those that finish, and return the exit status."""
    if processes < 2 or values < 1:
        raise UsageError(
            "a test of significance needs --processes 2 or more, and --values 1 or more"
        )
    timed, failed = _screened([run for run in make_plan(request) if run.spec.repetition == 0])
    if failed:
        return 1
    if not timed:
        raise UsageError("no run finishes within its limits, so there is nothing to time")
    folder = request.folder / "perf"
    folder.mkdir(parents=True, exist_ok=True)
    suites = {}
    for solver, runs in timed.items():
        path = folder / (re.sub(r"[^\w=.-]+", "_", solver) + ".json")
        terminal.say(f"timing {solver}, into {path}")
        suites[solver] = _measure(runs, path, processes, values)
    title = f"Against {next(iter(suites))}, by Welch's t-test on the processes' means"
    terminal.show([View("perf", title, comparison(suites)).section()], None)
    return 0


def _screened(runs: list[Run]) -> tuple[dict[str, dict[str, Run]], bool]:
    """pyperf has no limits and checks no answers, so each run first goes through the harness."""
    outcomes: dict[str, Outcome] = {}

    def keep(run: Run, outcome: Outcome | None) -> None:
        if outcome is not None:
            outcomes[run.key or ""] = outcome

    run_locally([[run] for run in runs], {}, 1, keep)
    table = runs_table(runs, outcomes)
    timed: dict[str, dict[str, Run]] = defaultdict(dict)
    rows = table.with_columns(ends_in_time=solved | finished).iter_rows(named=True)
    for run, row in zip(runs, rows, strict=True):
        if row["ends_in_time"]:
            instance = run_name(row).removeprefix(f"{run.spec.solver} on ")
            if run.spec.consecutive:
                instance += " consecutive"
            timed[run.spec.solver][instance] = run
        else:
            terminal.warn(f"not timed, {row['status']}: {run_name(row)}: {row['detail'] or ''}")
    return timed, bool(table["status"].is_in(FAILED).any())


def _measure(
    runs: dict[str, Run], path: Path, processes: int, values: int
) -> pyperf.BenchmarkSuite:
    environment = worker_environment()
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        Path(scratch, "runs").write_bytes(pickle.dumps(runs))
        # pyperf's workers get only the variables that are named, and must see this very checkout.
        command = [
            sys.executable,
            "-P",
            "-m",
            "experiments.perf.worker",
            "--runs",
            f"{scratch}/runs",
        ]
        command += ["--quiet", f"--processes={processes}", f"--values={values}", "--warmups=1"]
        command += [f"--inherit-environ={','.join(environment)}", f"--output={scratch}/out.json"]
        if (
            subprocess.run(command, env=environment, stdin=subprocess.DEVNULL).returncode
            != os.EX_OK
        ):
            raise UsageError("pyperf failed; its message is above")
        Path(scratch, "out.json").replace(path)
    return pyperf.BenchmarkSuite.load(str(path))


def comparison(suites: dict[str, pyperf.BenchmarkSuite]) -> pl.DataFrame:
    """Values from one process are not independent, so each process counts once."""
    means = {
        (benchmark.get_name(), solver): [
            fmean(run.values) for run in benchmark.get_runs() if run.values
        ]
        for solver, suite in suites.items()
        for benchmark in suite
    }
    reference, rows = next(iter(suites)), []
    for (instance, solver), own in sorted(means.items(), key=lambda entry: entry[0][0]):
        row = {
            "instance": instance,
            "solver": solver,
            "mean_seconds": fmean(own),
            "p": None,
            "verdict": "",
        }
        if solver != reference and (base := means.get((instance, reference))):
            ratio, p = fmean(own) / fmean(base), float(ttest_ind(own, base, equal_var=False).pvalue)
            change = f"{max(ratio, 1 / ratio):.2f}× {'slower' if ratio > 1 else 'faster'}"
            row |= {"p": p, "verdict": change if p < _SIGNIFICANT else "not significant"}
        rows.append(row)
    return pl.DataFrame(rows, infer_schema_length=None)
