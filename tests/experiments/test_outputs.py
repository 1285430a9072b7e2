"""No plan's outputs are lost for good, and nor is anything that a solver says."""

import json
import shlex
import shutil
from pathlib import Path

import polars as pl

from tests.experiments.run.test_faults import eventually
from tests.experiments.store.test_resume import calls, counting, records

SWEEP = "axes: {solver: counting, k: 1, l: 1, m: [4, 5, 6], seed: [0, 1]}"


def test_a_narrower_run_says_how_to_restore_and_report_builds_any_plan(harness):
    counting(harness)
    harness.write("mine/sweep/mine.yaml", SWEEP)
    sweep = "-cd", "mine", "+sweep=mine"
    harness.draws = True
    assert "restore" not in harness("run", *sweep)
    whole, figure = harness.runs("mine"), harness.folder / "results/mine/figures/axes.svg"

    restore = harness("run", *sweep, "m=4", "seed=1,2").splitlines()[-1]
    assert (len(harness.runs("mine")), figure.exists()) == (2, False)
    assert calls(harness) == [0, 0, 0, 1, 1, 1, 2]
    harness(*shlex.split(restore.removeprefix("python -m experiments ")))
    assert harness.runs("mine").equals(whole)
    assert figure.exists()
    harness.draws = False

    harness("report", *sweep, "m=4,7", "seed=2")
    assert harness.runs("mine")["m", "status"].rows() == [(4, "optimal"), (7, "skipped")]
    assert "the store does not have it" in harness.runs("mine")["detail"][1]
    assert "stores none of the 2 runs" in harness("report", *sweep, "m=9", status=2)

    harness.write("mine/helper.py", "PAUSE = 0.001")
    assert "made by other code" in harness("report", *sweep)
    assert harness.runs("mine").equals(whole)
    assert calls(harness) == []

    harness("run", *sweep, "m=4", "seed=0")
    harness("report", "results/mine", "--all")
    everything = harness.runs("mine")
    assert sorted(everything["solver"].value_counts()["count"]) == [1, 7]
    assert everything["solver"].str.starts_with("counting[code=").all()


def test_a_name_gives_a_folder_and_several_sweeps_run_in_turn(harness):
    counting(harness)
    for name in "ab":
        harness.write(f"mine/sweep/{name}.yaml", "axes: {solver: counting, k: 1, l: 1}")
    harness.env["WHERE"] = str(harness.folder / "results")
    harness("-m", "-cd", "mine", "+sweep=a,b")
    harness("+sweep=a", "-cd", "mine", "name=own", "seed=4", "results_dir=${oc.env:WHERE}")
    assert [harness.runs(name)["seed"].item() for name in ("a", "b", "own")] == [0, 0, 4]
    provenance = json.loads((harness.folder / "results/b/provenance.json").read_text())
    assert provenance["command"].endswith("+sweep=b")


TALKING = """
import ctypes, os, sys, time

def talks(matrix, k, l):
    print("from Python", os.getcwd() + "/secret.txt \\x1b[31m")
    ctypes.CDLL(None).printf(b"from C\\n")
    print("x" * 300_000, "\\nthe end", file=sys.stderr)
    stats = {"nodes": 12, "sat_calls": 3, "cost": 0.5, "words": "no number"}
    return {"row_labels": [0, 0, 1], "column_labels": [0, 1, 1], "stats": stats, "passes": 2}

def hangs(matrix, k, l, report):
    print("last words", end="")
    report(nodes=7)
    report(lower_bound=0)
    time.sleep(100)
"""


def test_prints_and_counters_are_kept_and_shown(harness):
    harness.add_solvers(TALKING, "talks", "hangs")
    harness("run", "-cd", "mine", "solver=talks,hangs", "m=3", "n=3", "k=2", "l=2", "time_limit=1")
    runs = harness.runs()
    assert runs["nodes", "passes", "sat_calls", "stats.cost"].rows() == [
        (12, 2, 3, 0.5),
        (7, None, None, None),
    ]
    talks, hangs = (harness("show", "results/adhoc", key[:10], "--all") for key in runs["key"])
    for text in ("from Python …/secret.txt \\x1b[31m", "from C", "bytes left out", "the end"):
        assert text in talks
    assert len(talks) < 70_000
    assert "Column labels\n  0 1 1" in talks
    assert "last words" in hangs
    assert "no key in results/adhoc begins with" in harness("show", "results/adhoc", "x", status=2)


def test_a_sweep_in_a_file_shows_progress_and_report_knows_that_it_runs(harness):
    code = "import os, time\ndef waits(matrix, k, l, seed):\n"
    code += "    while seed and not os.path.exists('go'): time.sleep(0.02)\n"
    harness.add_solvers(code + "    return [0] * 12, [0] * 12", "waits")
    with harness.start("run", "-cd", "mine", "solver=waits", "seed=0,1") as sweep:
        try:
            assert "2 to do" in sweep.stdout.readline()
            assert sweep.stdout.readline().startswith("1/2 runs done")
            assert eventually(lambda: records(harness))
            during = harness("report")
        finally:
            harness.write("go", "")
        assert "2/2 runs done" in sweep.communicate(timeout=60)[0]
    assert "still running" in during
    assert "interrupted" not in during


def test_a_store_of_format_1_answers_for_its_plan_and_for_everything(harness):
    sample = Path(__file__).parent / "store" / "samples" / "format_1"
    folder = shutil.copytree(sample, harness.folder / "results" / "adhoc")
    command = json.loads((folder / "store" / "plan.json").read_text())["provenance"]["command"]
    words = [word for word in shlex.split(command)[4:] if not word.startswith("results_dir")]
    harness("report", *words, "solver=lazy")
    runs = harness.runs()
    expected = pl.read_csv(folder / "expected.csv", schema_overrides=runs.schema)
    assert runs.select(expected.columns).rows() == expected.filter(solver="lazy").rows()
    assert "Row labels\n  0 1" in harness("show", folder, runs["key"][0])
    harness("report", *words, "solver=lazy", "solver.engine=glucose4", status=2)
    harness("report", "--all")
    assert len(harness.runs()) == len(records(harness)) == 9
