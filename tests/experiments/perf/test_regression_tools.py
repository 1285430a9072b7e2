import json
import math
import runpy
import subprocess
import sys

import pyperf
import pytest

from tests.experiments.conftest import ROOT

SLEEPERS = """
import time

def quick(matrix, k, l):
    time.sleep(0.03)
    return [0] * 12, [0] * 12

def hangs(matrix, k, l):
    time.sleep(100)
"""


def test_perf_writes_files_that_pyperf_reads_and_compares_the_solvers(harness):
    harness.add_solvers(SLEEPERS, "quick", "hangs")
    output = harness(
        "perf",
        "-cd",
        "mine",
        "solver=quick,lazy,hangs",
        "time_limit=1",
        "--processes=2",
        "--values=1",
    )
    assert "not timed, timeout: hangs" in output
    assert any(verdict in output for verdict in ("× faster", "× slower", "not significant"))
    quick, lazy = (
        pyperf.Benchmark.load(str(harness.folder / f"results/adhoc/perf/{name}.json"))
        for name in ("quick", "lazy")
    )
    assert quick.get_name() == lazy.get_name()
    assert quick.get_nvalue() == 2
    assert min(quick.get_values()) >= 0.03


@pytest.mark.parametrize(
    ("name", "before", "after", "is_worse"),
    [
        ("a.B.time_solve(1)", 1, 1.3, False),
        ("a.B.time_solve(1)", 1, 2, True),
        ("a.B.time_solve('1.5')", 1, None, True),
        ("a.B.time_solve(1)", math.nan, 5, False),
        ("a.B.time_solve(1)", 1, math.nan, True),
        ("a.B.track_clauses()", 100, 130, True),
        ("a.B.peakmem_solve()", 100, 130, True),
    ],
)
def test_what_counts_as_a_regression(name, before, after, is_worse):
    worse = runpy.run_path(str(ROOT / "scripts" / "bench_compare.py"))["worse"]
    assert bool(worse({name: before}, {name: after})) == is_worse


def test_a_benchmark_fails_on_a_wrong_optimum():
    from experiments.benchmarks.common import Case

    with pytest.raises(AssertionError, match="the optimum is 2"):
        Case([[0, 1]], 1, 1, optimum=2).run()


def test_the_stored_history_belongs_to_the_benchmarks_as_they_are_written(tmp_path):
    """asv drops the figures of a benchmark whose text changed, even by a docstring."""
    found = tmp_path / "found.json"
    discover = ["-m", "asv.benchmark", "discover", ROOT / "experiments" / "benchmarks", found]
    subprocess.run([sys.executable, *discover], check=True, cwd=ROOT, timeout=60)
    written = {each["name"]: each["version"] for each in json.loads(found.read_text())}
    stored = json.loads((ROOT / "results" / "asv" / "benchmarks.json").read_text())
    del stored["version"]
    assert written == {name: each["version"] for name, each in stored.items()}
