import polars as pl
import pytest
import yaml

from experiments.model import Outcome, Run, Spec
from experiments.tables import derived
from experiments.tables.runs import runs_table
from tests.experiments.conftest import ROOT


def table(*outcomes, **spec):
    """A table of runs from (solver, status, seconds, cost) for each."""
    base = {"dataset": "d", "m": 5, "n": 5, "sigma": 3, "k": 2, "l": 2, "c": None, "seed": 0}
    base |= {"consecutive": False, "time_limit": 10, "memory_limit": 9, "grid": "g", "matrix": "x"}
    runs, stored = [], {}
    for number, (solver, status, seconds, cost) in enumerate(outcomes):
        runs.append(Run(Spec(**base | spec, solver=solver, repetition=number), {}, {}, str(number)))
        bound = cost if status == "optimal" else 0
        stored[str(number)] = Outcome(status, cost=cost, lower_bound=bound, seconds=seconds)
    return runs_table(runs, stored)


def test_list_help_and_the_configuration(harness):
    listed = harness("list", "--config-dir", ROOT / "examples" / "my_solver")
    assert all(name in listed for name in ("sat_vs_boundary", "boundary", "awa", "Random centres"))
    assert "+sweep=sat_vs_boundary" in harness("run", "--help")
    config = yaml.safe_load(
        harness("run", "+sweep=sat_vs_boundary", "--cfg", "job", "k=2,3", "data=awa")
    )
    assert (config["k"], config["data"]["dataset"], config["jobs"]) == ([2, 3], "awa", 2)
    assert not (harness.folder / "results").exists()


def test_plan_gives_the_worst_case_and_runs_nothing(harness):
    output = harness("plan", "k=2,3", "seed=range(30)", "time_limit=58", "jobs=2")
    assert "60 runs planned, 0 stored, 60 to do" in output
    assert "0:30:00 with jobs=2" in output
    assert not (harness.folder / "results").exists()


def test_the_example_solver_and_the_peers_run_beside_auto(harness):
    solvers = "solver=auto,cp_sat,spectral,k_means,random_centres"
    harness(
        "run",
        "-cd",
        ROOT / "examples" / "my_solver",
        solvers,
        "data=iris",
        "k=3",
        "l=2",
        "c=null,4.5",
    )
    runs = harness.runs()
    assert runs["status"].to_list() == [
        *["optimal"] * 2,
        *["timeout"] * 3,
        *["no"] * 2,
        *["timeout"] * 3,
    ]
    assert runs["cost"][0] == runs["cost"][1] == 4.6 <= runs["cost"][2:5].min()

    (harness.folder / "results/adhoc/runs.parquet").unlink()
    harness("report", "--figures", "pdf")
    assert harness.runs().equals(runs)
    assert (harness.folder / "results/adhoc/figures/scatter.pdf").read_bytes().startswith(b"%PDF")


def test_a_timeout_is_never_averaged_in_as_a_time():
    fast = [("a", "optimal", seconds, 1) for seconds in (1, 2, 6)]
    slow = [("b", "optimal", 1, 1), ("b", "timeout", 10, 2), ("b", "timeout", 10, 2)]
    timing = derived.timing(table(*fast, *slow))
    assert timing.select("solved", "median_seconds", "min_seconds", "max_seconds").rows() == [
        (3, 2, 1, 6),
        (1, None, 1, None),
    ]
    assert timing["par2_seconds"].to_list() == [3, pytest.approx(41 / 3)]


@pytest.mark.parametrize(
    ("after", "status", "says"),
    [
        ([("a", "optimal", 1.3, 1)], 0, "no optimum changed"),
        (
            [("a", "optimal", 1.1, 1), ("a", "optimal", 5, 1), ("a", "optimal", 5, 1)],
            0,
            "no optimum",
        ),
        ([("a", "optimal", 1, 2)], 3, "Changed optimum"),
        ([("a", "timeout", 10, 2)], 4, "Newly unsolved"),
        ([("a", "optimal", 3, 1)], 5, "Slower"),
        ([("b", "optimal", 1, 1)], 6, "0 settings"),
    ],
)
def test_compare_tells_its_findings_apart(harness, after, status, says):
    table(("a", "optimal", 1, 1), ("a", "optimal", 1.2, 1)).write_parquet(
        harness.folder / "a.parquet"
    )
    table(*after).write_parquet(harness.folder / "b.parquet")
    assert says in harness("compare", "a.parquet", "b.parquet", status=status)


def test_the_published_tables_open_and_hold_no_failure(harness):
    published = sorted((ROOT / "results" / "published").glob("*/runs.parquet"))
    assert published
    for path in published:
        assert not {"wrong", "error"} & set(pl.read_parquet(path)["status"])
    assert "no optimum changed" in harness("compare", published[0].parent, published[0])
