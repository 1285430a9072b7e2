"""Real faults in real processes: the rows that they give, and what they leave behind."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

FAULTS = """
import ctypes, os, pathlib, signal, subprocess, sys, time
import numpy as np

LABELS = [0] * 6, [0] * 6

def _note(pid):
    pathlib.Path(f"{pid}.pid").touch()

def fine(matrix, k, l):
    assert os.environ["OMP_NUM_THREADS"] == os.environ["OPENBLAS_NUM_THREADS"] == "1"
    time.sleep(0.1)
    np.ones(60 << 20, dtype=np.uint8)
    return LABELS

def hangs(matrix, k, l, report):
    report(LABELS, lower_bound=0.125)
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    _note(os.getpid())
    ctypes.PyDLL(None).sleep(200)  # in native code, holding the interpreter's lock

def detaches(matrix, k, l):
    _note(subprocess.Popen(["sleep", "200"], start_new_session=True).pid)
    _note(os.getpid())
    time.sleep(200)

def leaves_a_daemon(matrix, k, l):
    command = "setsid sleep 200 >/dev/null & echo $!"
    _note(int(subprocess.check_output(command, shell=True)))
    return LABELS

def segfaults(matrix, k, l, report):
    report(LABELS)
    ctypes.string_at(0)

def aborts(matrix, k, l):
    os.write(2, b"assertion failed in the solver")
    os.abort()

def raises(matrix, k, l):
    raise KeyError("[bold]my own fault")

def exits(matrix, k, l):
    os._exit(0)

def kills_its_worker(matrix, k, l):
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(200)

def hoards(matrix, k, l, report):
    report(LABELS)
    kept = [np.ones(10 << 20, dtype=np.uint8) for _ in range(100)]
    time.sleep(200)

def has_a_hoarding_child(matrix, k, l):
    subprocess.run([sys.executable, "-c", "import time; x = b'x' * (400 << 20); time.sleep(200)"])

def asks_too_much(matrix, k, l):
    np.ones(1 << 50)

def chatters(matrix, k, l):
    os.write(1, b"x" * (5 << 20))
    return LABELS
"""


def sweep(harness, *solvers, extra=()):
    harness.add_solvers(FAULTS, *solvers)
    return "run", "--config-dir=mine", "m=6", "n=6", f"solver={','.join(solvers)}", *extra


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def noted(harness):
    return [int(path.stem) for path in harness.folder.glob("*.pid")]


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def test_crashes_get_their_own_rows_and_the_sweep_goes_on(harness):
    causes = {
        "segfaults": "SIGSEGV",
        "aborts": "assertion failed in the solver\nthe solver died of signal 6 (SIGABRT)",
        "raises": "KeyError: '[bold]my own fault'",
        "exits": "exited with status 0",
        "kills_its_worker": "the worker died of signal 9",
    }
    output = harness(*sweep(harness, *causes, "chatters"), status=1)
    runs = harness.runs()
    assert runs["status"].to_list() == ["error"] * 5 + ["timeout"]
    for cause, detail in zip(causes.values(), runs["detail"], strict=False):
        assert cause in detail
    assert "Traceback" in runs["detail"][2]
    assert runs["cost"][0] == runs["cost"][5]
    assert output.index("[bold]my own fault") < output.index("How do")


def test_a_hang_is_killed_with_its_children_and_keeps_its_progress(harness):
    harness(*sweep(harness, "hangs", "detaches", "leaves_a_daemon", extra=["time_limit=0.5"]))
    runs = harness.runs()
    assert runs["detail"].to_list() == ["killed at the time limit"] * 2 + [
        "stopped without a proof"
    ]
    assert runs["lower_bound"][0] == 0.125
    assert runs["cost"][0] == runs["cost"][2]
    assert len(noted(harness)) == 4
    assert not any(map(is_running, noted(harness)))


def test_running_out_of_memory_is_no_crash(harness):
    solvers = "hoards", "has_a_hoarding_child", "asks_too_much", "fine"
    harness(*sweep(harness, *solvers, extra=["memory_limit=200"]))
    runs = harness.runs()
    assert runs["status"].to_list() == ["memout"] * 3 + ["timeout"]
    assert runs["cost"][0] is not None
    fine = runs.row(3, named=True)
    assert 55 < fine["peak_mib"] < 80
    assert fine["seconds"] >= 0.1 + 0.9 * fine["cpu_seconds"]


def test_an_encoding_past_the_memory_limit_is_a_memout_with_its_size(harness):
    harness("run", "m=40", "n=40", "k=6", "l=6", "c=0.3", "solver=direct", "memory_limit=100")
    row = harness.runs().row(0, named=True)
    assert row["status"] == "memout"
    assert "clauses" in row["detail"]


def test_a_solver_that_cannot_be_imported_is_an_error_row(harness):
    harness.add_solvers("import no_such_package", "broken")
    harness("run", "-cd", "mine", "solver=broken,auto", "m=5", status=1)
    assert harness.runs()["status"].to_list() == ["error", "optimal"]
    assert "no_such_package" in harness.runs()["detail"][0]


@pytest.mark.parametrize(
    ("stop", "launcher"),
    [
        (signal.SIGKILL, []),
        (signal.SIGINT, []),
        (signal.SIGKILL, ["launcher=slurm", "launcher.cluster=local", "launcher.orphan_seconds=3"]),
    ],
)
def test_no_process_outlives_the_sweep(harness, stop, launcher):
    arguments = sweep(harness, "hangs", "detaches", extra=["jobs=2", "time_limit=500", *launcher])
    with harness.start(*arguments) as parent:
        try:
            assert eventually(lambda: len(noted(harness)) == 3)
            family = [child.pid for child in psutil.Process(parent.pid).children(recursive=True)]
            assert set(noted(harness)) < set(family)
            os.kill(parent.pid, stop)
            assert parent.wait(60) == (130 if stop == signal.SIGINT else -stop)
            assert eventually(lambda: not any(map(is_running, family)))
        finally:
            parent.kill()
    if stop == signal.SIGINT:
        assert "not run yet" in harness.runs()["detail"][0]


def test_the_cluster_launcher_has_the_same_limits_rows_and_resume(harness):
    cluster = ["launcher=slurm", "launcher.cluster=local", "launcher.batch_seconds=3", "jobs=2"]
    arguments = sweep(harness, "hangs", "segfaults", "fine", extra=["time_limit=0.5", "seed=0,1"])
    harness(*arguments, *cluster, status=1)
    assert harness.runs()["status"].to_list() == ["timeout", "error", "timeout"] * 2
    assert len(list(harness.folder.glob("results/adhoc/store/slurm/*_result.pkl"))) == 3
    assert "6 runs planned, 4 stored, 2 to do" in harness(*arguments, status=1)


SLOW_TO_CERTIFY = """
import os, signal, time
import coclust

def certify(matrix, answer, real=coclust.certify, **options):
    if len(matrix) == 5:
        os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(1.5)
    return real(matrix, answer, **options)

coclust.certify = certify

def proves(matrix, k, l):
    return coclust.solve(matrix, k, l)
"""


def test_certifying_neither_trips_the_watchdog_nor_loses_a_proof(harness):
    harness.add_solvers(SLOW_TO_CERTIFY, "proves")
    impatient = "from experiments.run import local; local._SET_UP_SECONDS = 0"
    program = f"{impatient}; from experiments.cli import main; main()"
    axes = "solver=proves", "k=1", "l=1", "m=4,5", "time_limit=0.5", "certify=true"
    command = [sys.executable, "-c", program, "run", "-cd", "mine", *axes]
    subprocess.run(command, cwd=harness.folder, env=harness.env, check=True, capture_output=True)
    assert harness.runs()["status"].to_list() == ["optimal"] * 2
    assert [text.split()[0] for text in harness.runs()["certificate"]] == ["verified", "not"]
