import contextlib

import polars as pl
import pytest
import yaml

from experiments.cli import main
from experiments.model import UNPROVED, Outcome, Run, Spec
from experiments.tables import best_known, derived
from experiments.tables.anytime import trace_table
from experiments.tables.findings import Findings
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
    found = Findings("", runs_table(runs, stored), trace_table({}), {"config": {}})
    return found.measured(pl.DataFrame(schema=best_known.SCHEMA)).every_run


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
    output = harness("plan", "k=2,3", "seed=range(30)", "time_limit=56", "jobs=2")
    assert "60 runs planned, 0 stored, 60 to do" in output
    assert "0:30:00 with jobs=2" in output
    assert not (harness.folder / "results").exists()


def test_the_example_solver_and_the_peers_run_beside_auto(harness):
    pytest.importorskip("ortools")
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


@pytest.mark.parametrize(
    ("after", "flags", "status"),
    [
        ({2: 10.2, 3: 5}, [], 0),
        ({2: 20, 3: 10}, [], 7),
        ({2: 20, 3: 10}, ["--cost-factor=2"], 0),
        ({2: None, 3: 10}, [], 7),
        ({2: 10}, [], 8),
        ({2: 10}, ["--subset"], 0),
        ({2: 20}, ["--subset"], 7),
    ],
)
def test_compare_sees_a_worse_cost_and_missing_runs(tmp_path, after, flags, status):
    for name, costs in (("a", {2: 10, 3: 10}), ("b", after)):
        runs = (table(("h", "timeout", 1, cost), k=k) for k, cost in costs.items())
        pl.concat(runs).write_parquet(tmp_path / name)
    assert main(["compare", str(tmp_path / "a"), str(tmp_path / "b"), *flags]) == status


@pytest.mark.parametrize(
    ("after", "status"),
    [(("timeout", 1), 0), (("timeout", 5), 5), (("timeout", 10), 4), (("error", 1), 4)],
)
def test_compare_sees_a_heuristic_slow_down_or_fail(tmp_path, after, status):
    for name, outcome in (("a", ("timeout", 1)), ("b", after)):
        detail = pl.when(status="timeout").then(pl.lit(UNPROVED))
        table(("h", *outcome, 3)).with_columns(detail=detail).write_parquet(tmp_path / name)
    assert main(["compare", str(tmp_path / "a"), str(tmp_path / "b")]) == status


def test_compare_matches_limits_and_options_that_were_swept(tmp_path):
    def runs(status, limit, noise, label="d"):
        options = {"data.name": "d", "data.noise": noise}
        return table(("s", status, 1, noise), time_limit=limit, dataset=label, options=options)

    def status(a, b):
        pl.concat(a).write_parquet(tmp_path / "a")
        pl.concat(b).write_parquet(tmp_path / "b")
        return main(["compare", str(tmp_path / "a"), str(tmp_path / "b"), "--subset"])

    both_limits = runs("timeout", 0.1, 0.5), runs("optimal", 5, 0.5)
    assert status(both_limits, [runs("timeout", 5, 0.5)]) == 4
    assert status([runs("optimal", 5, 0.5)], [runs("optimal", 60, 0.5)]) == 0
    assert status([runs("optimal", 5, 0.5)], [runs("optimal", 5, 0.9)]) == 6
    both_noises = [runs("optimal", 5, noise, f"d[noise={noise}]") for noise in (0.5, 0.9)]
    assert status(both_noises, [runs("optimal", 5, 0.9)]) == 0

    def engine(name, label, status="optimal"):
        return table((label, status, 1, 1), options={"solver.name": "s", "solver.engine": name})

    assert status([engine("x", "s")], [engine("y", "s")]) == 0
    both_engines = [engine("x", "s[engine=x]", "timeout"), engine("y", "s[engine=y]")]
    assert status(both_engines, [engine("x", "s", "timeout")]) == 0
    assert status(both_engines, [engine("y", "s", "timeout")]) == 4


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["-c", "job", "k=4", "l=${k}"], "l: ${k}"),
        (["k=4", "l=${k}", "--cfg", "job", "--resolve"], "l: 4"),
        (["+sweep=size,blocks", "--resolve"], "\n---\n"),
        (["-m", "plan", "k=2,3"], "2 runs planned"),
        (["hydra.run.dir=out/mine"], "say results_dir=out name=mine"),
        (["run", "hydra/launcher=joblib"], "jobs=N"),
        (["hydra.verbose=true"], "has no effect here"),
        (["--config-name", "size"], "+sweep=NAME"),
        (["+sweep=size,blocks", "name=x"], "needs its own"),
    ],
)
def test_hydra_habits_work_or_are_answered(words, says, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with contextlib.suppress(SystemExit):
        main(words)
    assert says in "".join(capsys.readouterr())
    assert not list(tmp_path.iterdir())


def test_the_published_tables_open_and_hold_no_failure(harness):
    published = sorted((ROOT / "results" / "published").glob("*/runs.parquet"))
    assert published
    for path in published:
        assert not {"wrong", "error"} & set(pl.read_parquet(path)["status"])
    assert "no optimum changed" in harness("compare", published[0].parent, published[0])
