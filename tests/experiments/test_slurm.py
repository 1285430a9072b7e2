"""The Slurm launcher, against shell scripts that stand for sbatch, srun, squeue and scancel."""

import os
import re
import subprocess
import sys

import pytest

from tests.experiments.store.test_resume import calls, counting

# One job with no array: submitit submits a single batch so. The job runs in the background.
COMMANDS = {
    "sbatch": 'cp "$1" job.sh; SLURM_JOB_ID=7 bash job.sh >job.log 2>&1 & echo "Submitted job 7"',
    "srun": 'echo "$@" >srun.args; while [[ $1 == -* ]]; do [[ $1 == *=* || $1 == --unb* ]] '
    '|| shift; shift; done; "$@"',
    "squeue": 'echo "$@" >squeue.args; echo 7',
    "scancel": "touch cancelled",
}


@pytest.fixture
def cluster(harness):
    def install(**changes):
        for name, script in (COMMANDS | changes).items():
            harness.write(f"bin/{name}", f"#!/usr/bin/env bash\n{script}\n")
            (harness.folder / "bin" / name).chmod(0o755)
        harness.env["PATH"] = f"{harness.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        return *counting(harness), "launcher=slurm"

    return install


def test_the_job_gets_its_options_and_when_requeued_repeats_nothing(harness, cluster):
    run = cluster()
    harness.env["PART"] = "short"
    options = "+launcher.sbatch.constraint=epyc", "launcher.partition=${oc.env:PART}"
    harness(
        *run,
        *options,
        "+launcher.sbatch.cpus-per-task=3",
        "+launcher.sbatch.mem-per-cpu=4G",
        "+launcher.sbatch.job-name=mine",
        "certify=true",
        "time_limit=20",
        "force=true",
    )
    script = (harness.folder / "job.sh").read_text()
    for option in ("--constraint=epyc", "--partition=short", "--cpus-per-task=3", "--time=14"):
        assert f"#SBATCH {option}\n" in script
    assert re.findall("--(?:mem|job-name).*", script) == ["--job-name=mine", "--mem-per-cpu=4G"]
    assert "--cpus-per-task=3" in (harness.folder / "srun.args").read_text()
    assert calls(harness) == [0]

    (submitted,) = harness.folder.glob("results/adhoc/store/slurm/*_submitted.pkl")
    again = f"import pickle; pickle.load(open({str(submitted)!r}, 'rb')).function()"
    subprocess.run([sys.executable, "-c", again], cwd=harness.folder, env=harness.env, check=True)
    assert calls(harness) == []


def test_a_listing_that_lags_loses_no_record(harness, cluster):
    run = cluster()
    lagging = "import contextlib, os\nscandir = os.scandir\n"
    lagging += "os.scandir = lambda p='.': scandir(p) if not str(p).endswith('store/runs') "
    harness.write("site/sitecustomize.py", lagging + "else contextlib.nullcontext([])")
    harness.env["PYTHONPATH"] += f"{os.pathsep}{harness.folder / 'site'}"
    harness(*run, "seed=0,1")
    assert harness.runs()["status"].to_list() == ["optimal"] * 2


def test_a_job_that_vanishes_is_an_error_but_replaces_no_record(harness, cluster):
    run = cluster(sbatch='echo "Submitted job 7"', squeue='echo "$@" >squeue.args')
    harness(*run[:-1], "seed=0")
    assert "its batch ended without it" in harness(*run, "seed=0,1", "force=true", status=1)
    assert harness.runs()["status"].to_list() == ["optimal", "error"]
    assert "--all" in (harness.folder / "squeue.args").read_text().split()
    assert "2 runs planned, 1 stored, 1 to do" in harness("plan", *run[1:], "seed=0,1")


def test_a_failing_squeue_is_told_and_ends_the_sweep(harness, cluster):
    run = cluster(sbatch='echo "Submitted job 7"', squeue="echo no controller >&2; exit 1")
    output = harness(*run, "launcher.squeue_seconds=1", status=2)
    assert output.count("no controller") == 2
    assert (harness.folder / "cancelled").exists()
