"""Runs that lose their time to something else, and runs that depend on the environment."""

import os
import signal
import subprocess
import sys
import time

import pytest

SOLVERS = """
import os, pathlib, subprocess, sys, time

BURN = "import time\\nwhile time.process_time() < 0.25: pass"

def labels(matrix):
    return [0] * matrix.shape[0], [0] * matrix.shape[1]

def busy(matrix, k, l):
    if os.path.exists("crowded"):
        os.sched_setaffinity(0, [int(open("crowded").read())])
        started = time.process_time()
        while time.process_time() < started + 0.25:
            pass
    return labels(matrix)

def delegating(matrix, k, l):
    if os.path.exists("crowded"):
        os.sched_setaffinity(0, [int(open("crowded").read())])
        subprocess.run([sys.executable, "-c", BURN])
    return labels(matrix)

def sleepy(matrix, k, l):
    pathlib.Path("pid.new").write_text(str(os.getpid()))
    os.rename("pid.new", "pid")
    time.sleep(1.5)
    return labels(matrix)

def tuned(matrix, k, l):
    return {"lower_bound": 0, "depth": int(os.environ.get("MY_DEPTH", -1))}
"""


@pytest.fixture
def solvers(harness):
    harness.add_solvers(SOLVERS, "busy", "delegating", "sleepy")
    harness.reruns_disturbed = True


@pytest.mark.usefixtures("solvers")
def test_a_starved_run_is_marked_told_of_and_run_again(harness):
    cpu = min(os.sched_getaffinity(0))
    harness.write("crowded", str(cpu))
    command = "run", "-cd", "mine", "solver=busy,delegating"
    hog = f"import os, time\nos.sched_setaffinity(0, [{cpu}])\nwhile True: pass"
    rivals = [subprocess.Popen([sys.executable, "-c", hog], start_new_session=True) for _ in "ab"]
    try:
        said = " ".join(harness(*command).split())
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    assert "2 runs were disturbed (1 of busy and 1 of delegating)" in said
    assert harness.runs()["disturbed"].to_list() == [True, True]
    for output in ("report.html", "tables/timing.tex"):
        assert "were disturbed" in (harness.folder / "results/adhoc" / output).read_text()

    (harness.folder / "crowded").unlink()
    assert "2 stored, 0 to do" in harness("plan", *command[1:], "rerun_disturbed=false")
    assert "0 stored, 2 to do" in harness(*command)
    assert harness.runs()["disturbed"].to_list() == [False, False]
    assert "2 stored, 0 to do" in harness(*command)


@pytest.mark.usefixtures("solvers")
@pytest.mark.parametrize("whom", ["nobody", "the run", "the run and its worker"])
def test_a_suspended_run_is_disturbed_but_one_that_sleeps_is_not(harness, whom):
    with harness.start("run", "-cd", "mine", "solver=sleepy") as sweep:
        while not (harness.folder / "pid").exists() and sweep.poll() is None:
            time.sleep(0.01)
        run = int((harness.folder / "pid").read_text())
        stopped = {"nobody": [], "the run": [run]}.get(whom, [os.getsid(run), run])
        for pid in stopped:
            os.kill(pid, signal.SIGSTOP)
        time.sleep(2 if stopped else 0)
        for pid in reversed(stopped):
            os.kill(pid, signal.SIGCONT)
        sweep.communicate(timeout=120)
    assert harness.runs()["disturbed"].to_list() == [bool(stopped)]


def test_a_variable_under_env_counts_for_the_result_but_is_not_stored(harness):
    harness.add_solvers(SOLVERS)
    harness.write("mine/solver/tuned.yaml", "_target_: my_solvers.tuned\nenv: [MY_DEPTH, SECRET]\n")
    harness.env["SECRET"] = "hunter2"
    for depth, is_stored in ((None, False), (1, False), (2, False), (1, True)):
        harness.env |= {} if depth is None else {"MY_DEPTH": str(depth)}
        harness.env["UNRELATED"] = str(is_stored)
        assert f"{int(is_stored)} stored" in harness("run", "-cd", "mine", "solver=tuned")
        assert harness.runs()["depth"].to_list() == [depth or -1]
    files = (path for path in (harness.folder / "results").rglob("*.json"))
    assert not [path for path in files if "hunter2" in path.read_text()]

    harness.write("mine/solver/tuned.yaml", "_target_: my_solvers.tuned\nenv: {MY_DEPTH: 3}\n")
    assert "does not set them" in " ".join(
        harness("run", "-cd", "mine", "solver=tuned", status=2).split()
    )


def test_a_program_and_a_solver_of_ours_take_env_too(harness):
    script = "import os; print('{\"lower_bound\": 0, \"depth\": %s}' % os.environ['MY_DEPTH'])"
    harness.write("mine/solver/p.py", script)
    harness.write(
        "mine/solver/p.yaml", f'command: [{sys.executable}, p.py, "{{matrix}}"]\nenv: MY_DEPTH'
    )
    for depth in (1, 2):
        harness.env["MY_DEPTH"] = str(depth)
        assert "2 to do" in harness("run", "-cd", "mine", "solver=p,auto", "+solver.env=[MY_DEPTH]")
        assert harness.runs()["depth", "status"].rows() == [(depth, "timeout"), (None, "optimal")]
