"""What is published follows from the published runs, and the docs quote it truly."""

import shutil
from statistics import geometric_mean

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from experiments.report.writing import write_typeset
from experiments.tables.findings import from_tables
from experiments.tables.outputs import write_derived
from tests.experiments.conftest import ROOT

PUBLISHED = ROOT / "results" / "published"
ADVICE = "run `python -m experiments publish --from-runs`"


def tables_in(folder):
    return sorted(p.relative_to(folder) for p in (*folder.glob("*.csv"), *folder.glob("tables/*")))


@pytest.mark.parametrize("sweep", ["paper", "peers", "polynomial", "sat_vs_boundary"])
def test_the_published_tables_are_what_the_code_derives(sweep, tmp_path):
    folder = PUBLISHED / sweep
    found = from_tables(folder)
    write_typeset(tmp_path, found.runs, write_derived(tmp_path, found))
    assert tables_in(folder) == tables_in(tmp_path), ADVICE
    for name in tables_in(folder):
        if name.suffix == ".csv":  # the last digit of a float may depend on the platform
            assert_frame_equal(pl.read_csv(folder / name), pl.read_csv(tmp_path / name))
        else:
            assert (folder / name).read_bytes() == (tmp_path / name).read_bytes(), ADVICE


def test_publish_rebuilds_from_the_runs_and_leaves_them_alone(harness):
    target = harness.folder / "results" / "published" / "peers"
    target.mkdir(parents=True)
    runs = pl.read_parquet(PUBLISHED / "peers" / "runs.parquet").filter(
        grid="yeast", solver="direct"
    )
    runs.write_parquet(target / "runs.parquet")
    shutil.copy(PUBLISHED / "peers" / "provenance.json", target)
    before = (target / "runs.parquet").read_bytes()
    harness("publish", "--from-runs", "--sweeps", "peers")
    assert (target / "runs.parquet").read_bytes() == before
    assert pl.read_csv(target / "timing.csv")["not_run"].sum() == 3
    assert "not run" in (target / "figures" / "axes.svg").read_text("utf-8")


def seconds_to_proof(runs, solver):
    proved = runs.filter(solver=solver, status="optimal")
    return {
        (data, k, l): time for data, k, l, time in proved["dataset", "k", "l", "seconds"].rows()
    }


@pytest.mark.parametrize(
    ("peer", "in_readme", "in_docs"),
    [
        ("direct", "the paper's method", "`direct`"),
        ("cp_sat", "OR-Tools CP-SAT, untuned", "untuned CP-SAT"),
    ],
)
def test_the_headline_figures_are_those_of_the_runs(peer, in_readme, in_docs):
    runs = pl.read_parquet(PUBLISHED / "peers" / "runs.parquet")
    ours, theirs = seconds_to_proof(runs, "auto"), seconds_to_proof(runs, peer)
    planned, never_ran = (
        len(runs.filter(solver=peer)),
        len(runs.filter(solver=peer, status="skipped")),
    )
    counts = f"{len(theirs)} | {planned - never_ran - len(theirs)} | {never_ran}"
    on_all, on_slow = (
        [time / ours[instance] for instance, time in theirs.items() if time > threshold]
        for threshold in (0, 1)
    )
    over_all, over_slow = (
        f"{geometric_mean(own):,.0f}× on {len(own)}" for own in (on_all, on_slow)
    )

    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"| {in_readme} | {counts} | {over_all} | {over_slow} |" in readme
    assert f"Of {planned} instances on six real matrices, `auto` proves {len(ours)} " in readme
    assert (
        f"half of them in about {1000 * runs.filter(solver='auto')['seconds'].median():.0f} ms"
        in readme
    )
    speedups = f"{over_all} | {min(on_all):.2g}× | {over_slow} | {min(on_slow):.0f}×"
    row = f"| {in_docs} | {counts} | {speedups} |"
    assert row in (ROOT / "docs" / "algorithm.md").read_text("utf-8")

    cactus = (PUBLISHED / "peers" / "figures" / "cactus.svg").read_text("utf-8")
    legend = f"{peer} solved {len(theirs)} of {planned - never_ran} that ran ({never_ran} not run)"
    assert legend in cactus, ADVICE
