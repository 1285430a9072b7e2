"""Exporting instances, loading results, and reporting on some of them."""

import json
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
import polars as pl
import psutil
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import coclust
import experiments
from tests import oracle

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "results" / "published"
STORES = Path(__file__).with_name("store") / "samples"
BY_MEANS = """
import numpy as np

def by_means(matrix, k, l):
    ranks = [np.argsort(np.argsort(matrix.mean(axis=axis))) for axis in (1, 0)]
    return ranks[0] * k // len(ranks[0]), ranks[1] * l // len(ranks[1])

def generate(seed):
    return np.random.default_rng(seed).random((5, 4), dtype=np.float32)
"""


def flat(text):
    return " ".join(text.split())


def test_export_writes_each_matrix_once_and_formulas_that_agree_with_brute_force(harness):
    sweep = (
        "{a: {ordered: [null, rows, columns]}, b: {consecutive: true}, c: {c: null, data: ratings}}"
    )
    harness.write(
        "mine/sweep/s.yaml", f"# @package _global_\nc: [2, 4, 5]\nsweep: {{grids: {sweep}}}"
    )
    words = "+sweep=s", "m=5", "n=4", "sigma=8", "k=2,3", "l=2", "seed=0,1", "solver=direct,auto"
    said = harness("export", "-cd", "mine", *words, "repetitions=2", "--to", "out", "--cnf")
    assert "52 instances on 4 matrices, with 48 formulas" in flat(said)
    assert not (harness.folder / "results").exists()
    out = harness.folder / "out"
    assert len(list(out.glob("matrices/*.csv"))) == 4
    verdicts = set()
    for line in pl.read_csv(out / "instances.csv").iter_rows(named=True):
        matrix = np.loadtxt(out / line["file"], delimiter=",")
        if line["c"] is None:
            assert (line["cnf"], np.isnan(matrix).any()) == (None, True)
            continue
        best = oracle.optimum(matrix, line["k"], line["l"], line["consecutive"], line["ordered"])
        with Solver(bootstrap_with=CNF(from_file=out / line["cnf"]).clauses) as solver:
            assert solver.solve() == (best <= line["c"]), line
        verdicts.add(best <= line["c"])
    assert verdicts == {True, False}


def test_export_keeps_every_digit_and_gives_the_known_bounds(harness):
    harness("export", "--to", "out", "data=iris,uniform", "k=3", "l=3,200")
    table = pl.read_csv(harness.folder / "out/instances.csv")
    assert table.columns[:6] == ["file", "k", "l", "c", "consecutive", "ordered"]
    assert table["lower_bound", "cost"].rows() == [(4.1, 4.1), (None, None)]
    written = coclust.read_matrix(harness.folder / "out" / table["file"][1]).values
    assert written.tolist() == coclust.datasets.uniform(12, 12).tolist()
    assert "no instance has one" in flat(harness("export", "--to", "out", "--cnf", status=2))


def test_load_gives_each_runs_matrix_and_labels_even_after_their_sources_are_gone(harness):
    harness.add_solvers(BY_MEANS, "by_means")
    harness.write("mine/data/own.yaml", "_target_: my_solvers.generate\nseed: ${seed}\n")
    harness.write("t.csv", "name,a,b,c\nx,1.5,,3\ny,4,5.0000000000000000001,6\nz,7,8,0.5\n")
    data = "data=own,file,planted,iris,coloring", "data.path=t.csv", "data.noise=0.7"
    harness("run", "-cd", "mine", *data, "k=2", "l=2,200", "seed=0,1", "time_limit=9")
    harness("run", "-cd", "mine", *data, "k=2", "l=2,200", "seed=0,1")  # Which reuses the proofs.
    shutil.rmtree(harness.folder / "mine")
    (harness.folder / "t.csv").unlink()
    moved = shutil.move(harness.folder / "results/adhoc", harness.folder / "moved")
    assert len(list(Path(moved).glob("store/matrices/*"))) == 3  # Only what cannot be made again.

    results = experiments.load(moved)
    assert results.runs.equals(pl.read_parquet(Path(moved) / "runs.parquet"))
    solved = results.runs.filter(status="optimal")
    assert solved["dataset"].n_unique() == 5
    for key, cost in solved["key", "cost"].rows():
        assert coclust.cost(results.matrix(key), *results.labels(key[:12])) == cost
    named = results.matrix(solved.filter(dataset="t.csv")["key"][0])
    assert (named.row_names, str(named.values[1, 1])) == ((*"xyz",), "5.0000000000000000001")
    for key in ("nothing", "", None):
        with pytest.raises(ValueError, match="key"):
            results.matrix(key)
    with pytest.raises(ValueError, match="holds no readable results"):
        experiments.load(harness.folder)


@pytest.mark.parametrize(
    "folder", sorted(path.parent.name for path in PUBLISHED.glob("*/runs.parquet"))
)
def test_a_published_folder_gives_its_matrices_and_says_that_it_has_no_labels(folder):
    results = experiments.load(PUBLISHED / folder)
    small = results.runs.filter(pl.col("key").is_not_null(), pl.col("m") * pl.col("n") < 50_000)
    for run in small.unique("grid", keep="last").head(12).iter_rows(named=True):
        try:
            assert results.matrix(run["key"]).shape == (run["m"], run["n"])
        except ValueError as error:
            if "COCLUST_DATA" not in str(error):  # Real data may not be at hand.
                raise
    assert not results.runs["disturbed"].any()
    with pytest.raises(ValueError, match="has no labels"):
        results.labels(results.runs["key"].drop_nulls()[0])


@pytest.mark.parametrize("sample", sorted(path.name for path in STORES.iterdir()))
def test_the_store_of_each_release_loads(sample):
    results = experiments.load(STORES / sample)
    solved = results.runs.filter(status="optimal")
    assert len(solved) > 0
    for key, cost in solved["key", "cost"].rows():
        assert coclust.cost(results.matrix(key), *results.labels(key)) == cost


def test_a_heuristic_is_held_against_the_published_runs_and_never_against_itself(harness):
    harness.add_solvers(BY_MEANS, "by_means")
    words = "run", "-cd", "mine", "solver=by_means"
    said = flat(harness(*words, "+sweep=sat_vs_boundary", "grid=iris,wine"))
    assert "reached the best known cost on 2 of 7 instances" in said
    harness.draws = True
    assert "No other cost is known for its 2 instances" in flat(harness(*words, "seed=7,8"))
    assert harness.table("gaps")["distance_to_best"].to_list() == [None]
    said = flat(harness(*words, "data=iris,uniform", "seed=7"))
    assert "on 1 of 1 instance. For 1 more, no other cost is known" in said


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_a_report_is_narrowed_by_any_axis_and_leaves_its_folders_alone(harness):
    shutil.copytree(PUBLISHED / "peers", peers := harness.folder / "peers")
    every, before = pl.read_parquet(peers / "runs.parquet"), snapshot(peers)
    said = harness(
        "report", "k=2,3", "peers", "solver=k_means,direct", "~data=yeast", "time_limit=20"
    )
    kept = every.filter(
        pl.col("k").is_in([2, 3]),
        pl.col("solver").is_in(["k_means", "direct"]),
        pl.col("dataset") != "yeast",
    )
    assert harness.runs("peers_part")["key"].to_list() == kept["key"].to_list()
    assert ("auto" in said, snapshot(peers)) == (False, before)
    assert "did you mean 'direct'" in flat(harness("report", "peers", "solver=drect", status=2))
    assert "did you mean 'solver'" in flat(harness("report", "peers", "solvr=auto", status=2))
    assert "no run matches" in harness("report", "peers", "k=30", "data=iris", status=2)

    harness("run", "data=planted", "data.noise=0.1,0.5", "solver=auto,direct", "m=6", "n=6")
    before = snapshot(harness.folder / "results/adhoc")
    harness("report", "results/adhoc", "data.noise=0.5", "solver=glob(d*)", "name=few")
    assert harness.runs("few")["dataset", "solver"].rows() == [("planted[noise=0.5]", "direct")]
    assert snapshot(harness.folder / "results/adhoc") == before


@pytest.mark.parametrize("narrowing", [[], ["grid=iris,wine"], ["solver=by_means,auto,cp_sat"]])
def test_the_users_solver_is_in_the_table_beside_the_published_ones(harness, narrowing):
    harness.add_solvers(BY_MEANS, "by_means")
    harness("run", "-cd", "mine", "solver=by_means", "+sweep=peers", "grid=iris,wine", "name=mine")
    assert not (harness.folder / "results/mine/quality.csv").exists()  # It has no rival there.
    assert "bold" not in (harness.folder / "results/mine/tables/costs.tex").read_text()
    said = harness("report", "results/mine", PUBLISHED / "peers", *narrowing)
    assert "by_means" in said.partition("No run was wrong or failed")[2]


def test_times_of_unlike_machines_are_pooled_only_if_that_is_asked_for(harness):
    for name, seeds in (("here", "0,1"), ("there", "1,2")):
        harness("run", f"name={name}", f"seed={seeds}", "m=6", "n=6")
    for path in harness.folder.glob("results/there/store/provenance/*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"cpu": "Other"}))
    folders = "results/here", "results/there"
    assert "The machines differ" in harness("report", *folders)
    assert set(harness.runs("combined")["solver"]) == {"auto@here", "auto@there"}
    assert "are pooled, as --pool-machines asks" in flat(
        harness("report", *folders, "--pool-machines")
    )
    found = harness.runs("combined")["solver", "seed", "repetition"].rows()
    assert found == [("auto", 0, 0), ("auto", 1, 0), ("auto", 1, 1), ("auto", 2, 0)]
    assert "machines" not in harness("report", *folders, "solver=auto@here")
    harness("report", "results/here", "--pool-machines", status=2)


def test_the_dashboard_listens_on_loopback_only(tmp_path):
    assert "preview" not in (ROOT / "Makefile").read_text()
    (tmp_path / "index.html").write_text("the dashboard")
    command = [sys.executable, ROOT / "scripts/serve_dashboard.py", "-p0", "--html-dir", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(word for word in server.stdout.readline().split() if "http" in word)
            process = psutil.Process(server.pid)
            sockets = getattr(process, "net_connections", None) or process.connections
            assert [socket.laddr.ip for socket in sockets()] == ["127.0.0.1"]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(f"{address}index.html?x=1").read() == b"the dashboard"
        finally:
            server.kill()
