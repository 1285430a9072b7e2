import getpass
import json
import resource
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from experiments.store.privacy import impersonal
from tests.experiments.conftest import ROOT
from tests.experiments.run.test_faults import eventually

COUNTING = """
import pathlib, time
from helper import PAUSE

def counting(matrix, k, l, seed):
    with open("calls", "a") as file:
        print(seed, file=file)
    time.sleep(PAUSE)
    while pathlib.Path("hold").exists():
        time.sleep(0.01)
    if pathlib.Path("fail").exists():
        raise OSError(f"cannot reach {pathlib.Path('fail').resolve()}")
    m, n = matrix.shape
    return {"row_labels": [0] * m, "column_labels": [0] * n, "status": "optimal"}
"""


def counting(harness, pause=0):
    harness.add_solvers(COUNTING, "counting")
    harness.write("mine/helper.py", f"PAUSE = {pause}")
    return "run", "--config-dir=mine", "solver=counting", "k=1", "l=1"


def calls(harness):
    """The seeds that ran since the last look."""
    path = harness.folder / "calls"
    seeds = sorted(map(int, path.read_text().split())) if path.exists() else []
    path.unlink(missing_ok=True)
    return seeds


def records(harness):
    return sorted(harness.folder.glob("results/adhoc/store/runs/*.json"))


def test_only_what_changed_is_run_again(harness):
    run = counting(harness)
    for arguments, expected in (
        (["seed=0,1"], [0, 1]),
        (["seed=2,1,0", "jobs=2"], [2]),
        (["seed=0", "repetitions=3"], [0, 0]),
        (["seed=0", "time_limit=61,null", "memory_limit=500"], []),
        (["seed=0", "time_limit=1e-7"], [0]),
        (["seed=0,1", "force=true"], [0, 1]),
    ):
        harness(*run, *arguments)
        assert calls(harness) == expected
    assert len(records(harness)) == 8, "six runs, and the two that were replaced"
    harness.write("mine/helper.py", "PAUSE = 0.001")
    assert "1 run planned, 0 stored" in harness("plan", *run[1:])


def test_only_a_proof_is_reused_under_other_limits_and_the_row_says_so(harness):
    run = "run", "solver=auto,k_means", "solver.restarts=1"
    harness(*run)
    first = harness.runs()
    assert "2 runs planned, 1 stored, 1 to do" in harness(*run, "time_limit=100")
    assert harness.runs()["reused"].to_list() == [first["key"][0], None]
    assert harness.runs()["time_limit", "seconds"].row(0) == (100, first["seconds"][0])
    assert f"Run {first['key'][0]}" in harness("show", "results/adhoc", harness.runs()["key"][0])


def test_a_record_under_a_key_of_one_part_is_not_run_again(harness):
    harness(*(run := counting(harness)))
    (planned,) = json.loads((harness.folder / "results/adhoc/store/plan.json").read_text())["runs"]
    records(harness)[0].rename(records(harness)[0].with_stem(planned["former_key"]))
    assert "1 stored, 0 to do" in harness(*run)
    assert harness.runs()["status", "reused"].row(0) == ("optimal", planned["former_key"])


def test_a_key_depends_on_the_code_that_can_affect_its_solver(harness):
    copy = harness.folder / "copy"
    for package in ("coclust", "experiments", "conf"):
        shutil.copytree(ROOT / package, copy / package)
    harness.add_solvers("import coclust as c\ndef own(m, k, l): c.cost(m, [], [])", "own")
    program = """
import sys
from experiments.plan import fingerprint, runs
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
request = read_request(["solver=direct,lazy,own"], Catalogue(["../mine"]))
def keys():
    return {run.spec.solver: run.key for run in runs.make_plan(request)}
for file in sys.argv[1:]:
    before = keys()
    with open(f"coclust/{file}.py", "a") as source:
        source.write("CHANGED = True\\n")
    fingerprint.fingerprint.cache_clear()
    print(file, *(solver for solver, key in keys().items() if key != before[solver]))
"""
    affected = {
        "plot": "",
        "io/reader": "",
        "search/kernels/spans": " lazy",
        "methods/sat/direct": " direct",
        "solving": " direct lazy",
        "base/scale": " direct lazy own",
    }
    command = [sys.executable, "-c", program, *affected]
    done = subprocess.run(command, cwd=copy, capture_output=True, text=True)
    assert done.stdout.splitlines() == list(map("".join, affected.items())), done.stderr


def test_a_data_file_counts_by_its_contents(harness):
    run = (*counting(harness), "data=file")
    for name, text, expected in (
        ("a", "1,5\n4,2", [0]),
        ("b", "1 5\n4 2", []),
        ("a", "1,5\n4,3", [0]),
    ):
        harness.write(f"{name} ä.csv", text)
        assert "2 rows × 2 columns" in harness(*run, f"data.path={name} ä.csv")
        assert calls(harness) == expected
        assert harness.runs()["dataset"].to_list() == [f"{name} ä.csv"]


def test_errors_are_retried_and_nothing_personal_is_written(harness):
    run = (
        *counting(harness),
        f"results_dir={harness.folder / 'results'}",
        "-cd",
        harness.folder / "mine",
    )
    harness.write("fail", "")
    harness(*run, status=1)
    for path in (harness.folder / "results").rglob("*.*"):
        text = str(pl.read_parquet(path).rows()) if path.suffix == ".parquet" else path.read_text()
        for personal in (
            str(harness.folder),
            str(Path(__file__).parents[3]),
            socket.getfqdn() + "/",
        ):
            assert personal not in text
        assert f"pytest-of-{getpass.getuser()}" not in text
    (harness.folder / "fail").unlink()
    harness(*run)
    assert calls(harness) == [0, 0]
    provenance = json.loads((harness.folder / "results/adhoc/provenance.json").read_text())
    assert provenance["command"].startswith("python -m experiments run")
    assert provenance["config"]["solver"]["name"] == "counting"
    assert {"git", "cpu", "jobs", "packages"} <= set(
        provenance["runs"][harness.runs()["provenance"][0]]
    )


def test_paths_are_cut_to_their_last_part():
    given = [
        "data.path=/home/ann lee/my data/x.csv",
        "a=/home/ann/x,/home/ann/y",
        "https://a.b/c/d",
        "1/2",
    ]
    assert impersonal(given) == ["data.path=…/x.csv", "a=…/x,…/y", "https://a.b/c/d", "1/2"]


def test_after_kill_9_the_same_command_does_only_what_is_missing(harness):
    run = *counting(harness, pause=0.1), "seed=range(20)"
    with harness.start(*run) as parent:
        assert eventually(lambda: len(records(harness)) >= 3)
        parent.kill()
    stored = {json.loads(path.read_text())["cell"]["seed"] for path in records(harness)}
    assert eventually(lambda: not calls(harness))
    harness(*run)
    assert set(calls(harness)) == set(range(20)) - stored != set()
    assert set(harness.runs()["status"]) == {"optimal"}


def test_two_sweeps_in_one_folder_take_turns(harness):
    run = *counting(harness), "seed=range(6)"
    harness.write("hold", "")
    with harness.start(*run) as first:
        assert eventually((harness.folder / "calls").exists)
        with harness.start(*run) as second:
            assert "another sweep is using" in second.stdout.readline()
            (harness.folder / "hold").unlink()
            assert first.wait(60) == second.wait(60) == 0
    assert calls(harness) == list(range(6))


def test_a_truncated_record_is_rerun_and_a_full_disk_loses_nothing(harness):
    run = *counting(harness), "seed=range(3)"
    harness(*run)
    calls(harness)
    records(harness)[0].write_text(records(harness)[0].read_text()[:50])
    assert "is damaged" in harness(*run)
    assert len(calls(harness)) == 1
    before = [path.read_bytes() for path in records(harness)]

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    assert "Nothing stored so far is lost" in harness(
        *run, "force=true", status=2, preexec_fn=no_room
    )
    assert [path.read_bytes() for path in records(harness)] == before
    assert not list(harness.folder.rglob("*.partial"))


def report_on_sample(harness, name):
    """Return a copy of a released store, the runs that it reports now, and those expected."""
    folder = shutil.copytree(Path(__file__).parent / "samples" / name, harness.folder / "old")
    harness("report", folder)
    runs = pl.read_parquet(folder / "runs.parquet")
    expected = pl.read_csv(folder / "expected.csv", schema_overrides=runs.schema)
    return folder, runs, expected


def test_the_sample_store_of_format_1_opens_whole(harness):
    folder, runs, expected = report_on_sample(harness, "format_1")
    assert runs.select(expected.columns).rows() == expected.rows()
    assert {"optimal", "yes", "no", "timeout", "skipped"} == set(runs["status"])

    record = next(folder.glob("store/runs/*.json"))
    record.write_text(record.read_text().replace('"format":1', '"format":99'))
    assert "has format 99" in harness("report", folder, status=2)
    assert record.exists()


def test_the_sample_store_with_traces_counters_and_certificates_opens_whole(harness):
    folder, runs, expected = report_on_sample(harness, "format_1_with_traces")
    assert_frame_equal(runs.select(expected.columns), expected)
    assert len(pl.read_parquet(folder / "trace.parquet")) == runs["improvements"].sum() > 6


def test_a_ladder_gives_up_after_repeated_timeouts_and_stays_so(harness):
    harness.add_solvers("import time\ndef slow(matrix, k, l): time.sleep(100)", "slow")
    harness.write(
        "mine/sweep/up.yaml", "axes: {solver: slow, k: [2, 3, 4, 5], climb: k, time_limit: 0.05}"
    )
    harness("run", "-cd", "mine", "+sweep=up")
    runs = harness.runs("up")
    assert runs["status"].to_list() == ["timeout", "timeout", "skipped", "skipped"]
    assert "repeated timeouts" in runs["detail"][3]
    assert "2 stored, 0 to do" in harness("plan", "-cd", "mine", "+sweep=up")


def test_the_sample_store_of_0_3_opens_whole(harness):
    _, runs, expected = report_on_sample(harness, "release_0_3")
    assert_frame_equal(runs.select(expected.columns), expected)
    assert runs["disturbed"].to_list() == [False] * 8
