"""What is published follows from the published runs, and the docs quote it truly."""

import json
import re
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from experiments.report import publishing
from experiments.report.writing import write_typeset
from experiments.tables.findings import from_tables
from experiments.tables.outputs import write_derived
from experiments.tables.runs import GAVE_UP
from tests.experiments.conftest import ROOT
from tests.experiments.report import quoted
from tests.experiments.report.quoted import PUBLISHED

SWEEPS = sorted(publishing.PUBLISHED)
ADVICE = "run `python -m experiments publish --from-runs`"


def tables_in(folder):
    return sorted(p.relative_to(folder) for p in (*folder.glob("*.csv"), *folder.glob("tables/*")))


@pytest.mark.parametrize("sweep", SWEEPS)
def test_the_published_tables_are_what_the_code_derives(sweep, tmp_path):
    folder = PUBLISHED / sweep
    found = from_tables(folder)
    write_derived(tmp_path, found)
    write_typeset(tmp_path, found)
    assert tables_in(folder) == tables_in(tmp_path), ADVICE
    for name in tables_in(folder):
        if name.suffix == ".csv":  # the last digit of a float may depend on the platform
            assert_frame_equal(pl.read_csv(folder / name), pl.read_csv(tmp_path / name))
        else:
            assert (folder / name).read_bytes() == (tmp_path / name).read_bytes(), ADVICE


def test_publish_rebuilds_from_the_runs_and_leaves_them_alone(harness):
    target = harness.folder / "results" / "published" / "sat_vs_boundary"
    target.mkdir(parents=True)
    runs = pl.read_parquet(PUBLISHED / "peers" / "runs.parquet").filter(
        grid="yeast", solver="direct"
    )
    is_late = pl.col("k") > 5
    runs = runs.with_columns(
        status=pl.when(is_late).then(pl.lit("skipped")).otherwise("status"),
        detail=pl.when(is_late).then(pl.lit(GAVE_UP)).otherwise("detail"),
    )
    runs.write_parquet(target / "runs.parquet")
    shutil.copy(PUBLISHED / "peers" / "provenance.json", target)
    before = (target / "runs.parquet").read_bytes()
    harness("publish", "--from-runs", "--sweeps", target.name)
    assert (target / "runs.parquet").read_bytes() == before
    assert pl.read_csv(target / "timing.csv")["not_run"].sum() == 3
    assert [path.name for path in target.glob("figures/*")] == ["axes.svg"]
    assert "not run" in (target / "figures" / "axes.svg").read_text("utf-8")


@pytest.mark.parametrize("sweep", SWEEPS)
def test_the_runs_were_made_as_the_method_says(sweep):
    runs = quoted.runs_of(sweep)
    assert runs.filter(status="skipped")["detail"].str.contains("needs l = n").all()
    runs = runs.filter(pl.col("status") != "skipped")
    assert set(runs["status"]) <= {*quoted.PROVED, "timeout", "memout"}
    proved = runs.filter(pl.col("status").is_in(quoted.PROVED))
    assert proved["certificate"].fill_null("").str.starts_with("verified").all()
    settings = dict(word.split("=") for word in publishing.settings_of(sweep))
    short = runs.filter(pl.col("seconds") < float(settings["repeat_below"]), repetition=0)
    assert len(runs) == len(runs.filter(repetition=0)) + 2 * len(short)
    origins = json.loads((PUBLISHED / sweep / "provenance.json").read_text())["runs"]
    commits = [tuple(origin["git"].values()) for origin in origins.values()]
    assert {(len(commit), is_dirty) for commit, is_dirty in commits} == {(40, False)}


def test_the_manual_gives_the_overrides_of_each_published_sweep():
    page = (ROOT / "results/README.md").read_text()
    common = re.search(r"\+sweep=NAME (.*)", page)[1].split()
    own = dict(re.findall(r"^\| `(\w+)` \| `(.*)` \|$", page, re.MULTILINE))
    for sweep in SWEEPS:
        assert common + own.get(sweep, "").split() == publishing.settings_of(sweep)


@pytest.mark.parametrize("page", quoted.PAGES)
def test_the_manuals_figures_are_those_of_the_runs(page):
    text = " ".join((ROOT / page).read_text("utf-8").split())
    for passage in quoted.PAGES[page]:
        assert " ".join(passage().split()) in text, f"it should be:\n{passage()}"


def test_the_published_figures_are_those_that_the_manual_shows():
    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    shown = set(re.findall(r"!\[.*\]\(\.\./results/published/(.*)\)", pages))
    assert shown == {path.relative_to(PUBLISHED).as_posix() for path in PUBLISHED.rglob("*.svg")}
