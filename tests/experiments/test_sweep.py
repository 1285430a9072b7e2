import polars as pl

from coclust import datasets
from tests import oracle


def test_a_sweep_from_the_command_line_gives_the_true_optima(harness):
    axes = "data=uniform m=5 n=6 sigma=3,6 k=2 l=2,3,7 seed=range(2) solver=direct,boundary,lazy"
    output = harness("run", *axes.split(), "jobs=2")
    runs = harness.runs()
    assert runs.columns[:15] == [
        *("dataset", "m", "n", "sigma", "k", "l", "c", "seed", "solver", "status", "cost"),
        *("lower_bound", "seconds", "peak_mib", "sat_calls"),
    ]
    assert len(runs) == len(harness.table("timing")) == 36
    assert set(runs.filter(l=7)["status"]) == {"skipped"}
    assert "l is more than the 6 columns" in output
    assert set(runs.filter(pl.col("l") < 7)["status"]) == {"optimal"}
    optima = harness.table("optimal_cost").filter("proved")
    assert len(optima) == 8
    for row in optima.iter_rows(named=True):
        matrix = datasets.uniform(5, 6, row["sigma"], row["seed"])
        assert row["optimal_cost"] == oracle.optimum(matrix, 2, row["l"])


def test_a_number_for_c_asks_for_a_decision(harness):
    best = oracle.optimum(datasets.uniform(5, 5, 9), 2, 2)
    harness("run", "m=5", "n=5", "sigma=9", "k=2", "l=2", f"c={best - 1},{best}", "solver=direct")
    assert harness.runs()["status"].to_list() == ["no", "yes"]


def test_the_main_sweep_runs_with_no_data_and_says_how_to_get_it(harness):
    harness.env.pop("COCLUST_DATA", None)
    harness.env["COCLUST_CACHE"] = str(harness.folder / "empty")
    output = harness("run", "+sweep=sat_vs_boundary", "k=2", "m=6", "seed=0", "sigma=4")
    runs = harness.runs("sat_vs_boundary")
    assert set(runs.filter(dataset="awa")["status"]) == {"skipped"}
    assert set(runs.filter(dataset="iris")["status"]) == {"optimal"}
    assert "set COCLUST_DATA" in output


def test_a_mistake_fails_before_anything_runs(harness):
    assert "valid: auto" in harness("run", "solver=direct,nope", status=2)
    assert not (harness.folder / "results").exists()


LIARS = """
import coclust

def worse(matrix, k, l):
    return {"row_labels": [0] * 6, "column_labels": [0] * 6, "status": "optimal"}

def flattering(matrix, k, l):
    return {"row_labels": [0] * 6, "column_labels": [0] * 6, "cost": 0}

def greedy(matrix, k, l):
    return range(6), range(6)

def denier(matrix, k, l, c):
    return {"status": "no"}

def heuristic(matrix, k, l):
    return [0] * 6, [0] * 6
"""


def test_false_claims_are_wrong_and_the_honest_solver_is_not_blamed(harness):
    harness.add_solvers(LIARS, "worse", "flattering", "greedy", "heuristic")
    solvers = "solver=direct,worse,flattering,greedy,heuristic"
    harness("run", "--config-dir", "mine", "m=6", "n=6", solvers, status=1)
    runs = harness.runs()
    assert runs["status"].to_list() == ["optimal", "wrong", "wrong", "wrong", "timeout"]
    for detail, cause in zip(
        runs["detail"][1:],
        ["direct reached it", "the labels cost", "6 row blocks", "without a proof"],
        strict=True,
    ):
        assert cause in detail
    assert harness.table("optimal_cost")["optimal_cost"].to_list() == [runs["cost"][0]]


def test_a_false_no_is_wrong(harness):
    harness.add_solvers(LIARS, "denier")
    harness("run", "-cd", "mine", "m=6", "n=6", "c=0.95", "solver=denier,direct", status=1)
    assert harness.runs()["status"].to_list() == ["wrong", "yes"]


def test_certify_checks_every_proved_run_and_exposes_a_lone_liar(harness):
    harness("run", "m=6", "n=6", "sigma=20", "c=null,5,19", "solver=direct", "certify=true")
    runs = harness.runs()
    assert runs["status"].to_list() == ["optimal", "no", "yes"]
    assert runs["certificate"].str.starts_with("verified").to_list() == [True] * 3
    assert harness.table("optimal_cost")["certified"].to_list() == [True]
    harness.add_solvers(LIARS, "worse")
    harness("run", "-cd", "mine", "m=6", "n=6", "solver=worse", "certify=true", status=1)
    assert "refused" in harness.runs()["detail"][0]


def test_the_harness_reads_a_matrix_as_the_library_does(harness):
    code = "import numpy\ndef masked(): return numpy.ma.masked_equal([[0, 2**53 + 1, -9]], -9)\n"
    harness.write("mine/my_data.py", code)
    harness.write("mine/data/masked.yaml", "_target_: my_data.masked\n")
    harness("run", "-cd", "mine", "data=masked", "k=1", "l=1", f"c=null,{2**53},{2**53 + 1}")
    assert harness.runs()["status"].to_list() == ["optimal", "no", "yes"]


def test_a_range_past_the_largest_float_is_skipped(harness):
    harness.write("m.csv", "a,b\n1e308,-1e308\n1,2\n")
    assert "past the largest float" in harness("run", "data=file", "data.path=m.csv", "k=1", "l=1")
    assert harness.runs()["status"].to_list() == ["skipped"]


def test_only_short_runs_are_repeated_and_each_still_counts_once(harness):
    harness.add_solvers(
        "import time, coclust\n"
        "def moody(matrix, k, l, seed):\n"
        "    time.sleep(100 * (seed == 1))\n"
        "    return coclust.solve(matrix, k, l, 'direct')\n",
        "moody",
    )
    plan = "-cd mine m=4 n=4 k=2 seed=0,1 solver=moody time_limit=1 repetitions=3 repeat_below=1"
    for command in ("run", "report"):
        assert "moody solved 1 of 2 instances" in harness(command, *plan.split())
        assert harness.runs()["seed", "repetition"].rows() == [(0, 0), (1, 0), (0, 1), (0, 2)]
    assert harness.table("timing")["runs"].to_list() == [3, 1]
    table = (harness.folder / "results/adhoc/tables/timing.md").read_text("utf-8")
    assert "| 2 seeds × 1 to 3 repetitions | timeout† |" in table
