"""One report from several folders."""

import shutil
from pathlib import Path

import polars as pl

from experiments.tables.combining import combined
from tests.experiments.conftest import ROOT
from tests.experiments.tables.test_anytime import findings_of

OPEN, PROVED = [[1, 9, 3]], [[1, 9, 1], [2, 4, 4]]


def together(**parts):
    return combined({Path(name): part for name, part in parts.items()}, "both", "")


def test_a_solver_keeps_its_name_only_if_the_folders_continue_one_experiment():
    first = findings_of((OPEN, {"k": 2}), name="p")
    more, again = (findings_of((OPEN, {"k": k}), name="q") for k in (3, 2))
    elsewhere = findings_of((OPEN, {"k": 3}), name="q", machine="another")
    assert together(a=first, copy=first).runs["solver"].to_list() == ["a"]
    assert together(x=first, y=more).runs["solver"].to_list() == ["a", "a"]
    assert together(x=first, y=again).runs["solver"].to_list() == ["a@x", "a@y"]
    assert "machines differ" not in together(x=first, y=again).answer[0]
    apart = together(x=first, y=elsewhere)
    assert apart.runs["solver"].to_list() == ["a@x", "a@y"]
    assert "The machines differ" in apart.answer[0]
    assert "1 run of a@y on another" in apart.answer[0]


def test_reruns_keep_their_own_traces_and_check_each_other():
    both = together(x=findings_of(([[1, 9, 5]], {})), y=findings_of((PROVED, {})))
    assert both.runs["status"].to_list() == ["wrong", "optimal"]
    assert [len(both.traces.filter(key=key)) for key in both.runs["key"]] == [1, 2]


def test_one_name_never_stands_for_two_matrices_nor_two_names_for_one():
    first = findings_of((OPEN, {}), name="p")
    other = findings_of((OPEN, {"matrix": "y", "solver": "b"}), name="q")
    renamed = findings_of((OPEN, {"dataset": "d[noise=1]", "solver": "b"}), name="q")
    assert together(x=first, y=other).runs["dataset"].to_list() == ["d@x", "d@y"]
    assert together(x=first, y=renamed).runs["dataset"].to_list() == ["d[noise=1]"] * 2


def test_a_store_of_format_1_and_published_tables_open_together_and_stay_untouched(harness):
    old = shutil.copytree(next((ROOT / "tests").rglob("format_1")), harness.folder / "old")
    published = harness.folder / "published"
    published.mkdir()
    runs = pl.read_parquet(ROOT / "results/published/peers/runs.parquet").filter(grid="iris 3")
    runs.write_parquet(published / "runs.parquet")
    shutil.copy(ROOT / "results/published/peers/provenance.json", published)
    before = {path: path.read_bytes() for path in harness.folder.rglob("*.*")}
    harness("report", "old", "published", "name=both")
    assert len(harness.runs("both")) == len(runs) + len(pl.read_csv(old / "expected.csv"))
    assert all(path.read_bytes() == content for path, content in before.items())
    refused = harness("report", "old", "published", "results_dir=.", "name=old", status=2)
    assert "has results of its own" in refused
