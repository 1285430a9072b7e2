import json
import math
import subprocess
import sys

import pyperf
import pytest

from experiments.perf import regressions
from experiments.perf.interleaving import BrokenBuild, levels
from experiments.perf.regressions import FINE, INCONCLUSIVE, REGRESSION
from scripts.bench_history import latest_times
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
        ("a.B.time_solve(1)", 1, 2, False),  # one pass decides no time
        ("a.B.time_solve('1.5')", 1, None, True),
        ("a.B.time_solve(1)", math.nan, 5, False),
        ("a.B.time_solve(1)", 1, math.nan, True),
        ("a.B.track_clauses()", 100, 130, True),
        ("a.B.peakmem_solve()", 100, 130, True),
    ],
)
def test_what_counts_as_a_regression_at_once(name, before, after, is_worse):
    assert bool(regressions.loss(name, before, after)) == is_worse


@pytest.mark.parametrize(
    ("ratios", "verdict"),
    [
        ([1.0], None),
        ([1.0, 1.1], FINE),
        ([2, 2], None),
        ([1.2, 2, 1.3], REGRESSION),
        ([2, 1, 2], None),
        ([2, 1, 2, 2, 2, 2], REGRESSION),
        ([2, 1, 1, 1, 1, 1], FINE),
        ([2, 1, 2, 1, 1, 1], INCONCLUSIVE),
    ],
)
def test_passes_that_disagree_are_inconclusive(ratios, verdict):
    assert regressions.verdict_on_times(ratios) == verdict


def test_what_slows_a_whole_round_down_leaves_the_ratio_alone():
    old, new = levels([[1, 1.25], [2, 2.5], [2, 1.25], [3, 3.75], [1, 1.25]])
    assert new / old == pytest.approx(1.25)


TOY = """
import coclust
def track_steps(): return coclust.STEPS
def track_same(): return 5
def time_answer(): assert coclust.STEPS < 100
"""


def test_two_installed_commits_are_compared_in_real_processes(harness):
    harness.write("toy/__init__.py", TOY)
    for name, code in (("old", "STEPS = 10"), ("new", "STEPS = 200"), ("broken", "import nothing")):
        harness.write(f"{name}/coclust/__init__.py", code)
    old, new, broken, toy = (harness.folder / name for name in ("old", "new", "broken", "toy"))
    status, sentences = regressions.compare(old, new, ".", toy)
    assert (status, len(sentences)) == (REGRESSION, 2)
    assert "regression: track_steps() 10 -> 200" in sentences
    assert "regression: time_answer() failed: a wrong answer or an error" in sentences
    assert regressions.compare(new, old, "track", toy) == (FINE, ["no regression in 2 figures"])
    with pytest.raises(BrokenBuild, match="could not be imported"):
        regressions.compare(old, broken, ".", toy)


def test_the_stored_history_was_timed_in_turns_and_has_no_zero_to_flatten_a_thumbnail():
    paths = list((ROOT / "results/asv/two-core-epyc").glob("*-*.json"))
    assert len(paths) > 1
    for path in paths:
        for name, (figures, *rest) in json.loads(path.read_text())["results"].items():
            assert 0 not in figures, name
            assert len(rest) <= 4 or not any(figure > 0 for figure in figures), name


def test_a_new_time_is_set_against_the_last_commit_that_has_its_benchmark():
    history = [
        {"commit_hash": "whole", "results": {"a.time_x": [[1.0], []], "a.time_y": [[2.0], []]}},
        {"commit_hash": "partial", "results": {"a.time_y": [[3.0], []]}},
    ]
    assert latest_times(history) == {"a.time_x()": ("whole", 1.0), "a.time_y()": ("partial", 3.0)}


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
