"""What solvers report on the way, as `trace.parquet` and the columns that follow from it."""

import numpy as np
import polars as pl
import pytest

from experiments.run import reports

SOLVERS = """
import os, time

ONE, BAD, GOOD = ([0] * 4, [0, 0]), ([0, 0, 0, 1], [0, 0]), ([0, 0, 1, 1], [0, 0])  # 10, 8 and 2

def killed(matrix, k, l, report):
    report(ONE)
    time.sleep(0.1)
    report(lower_bound=1)
    report(ONE, lower_bound=0.5)  # neither is better
    report(cost=1)  # a cost without labels is nothing
    report(([0, 1, 2, 3], [0, 0]))  # nor are too many blocks
    time.sleep(0.1)
    report(GOOD)
    time.sleep(100)

def crashes(matrix, k, l, report):
    report(BAD)
    os.abort()

def silent(matrix, k, l):
    return BAD

def boasts(matrix, k, l, report):
    report(BAD, cost=2)
    return GOOD

def takes_back(matrix, k, l, report):
    report(lower_bound=5)
    return {"row_labels": GOOD[0], "column_labels": GOOD[1], "lower_bound": 1}

def forgets(matrix, k, l, report):
    report(GOOD)
    return {"row_labels": BAD[0], "column_labels": BAD[1], "status": "optimal"}
"""
OWN = ["killed", "crashes", "silent", "boasts", "takes_back", "forgets"]


def test_every_improvement_is_kept_with_its_time_and_every_claim_is_checked(harness):
    harness.write("m.csv", "0,1\n1,2\n8,8\n10,9\n")
    harness.draws = True
    harness.add_solvers(SOLVERS, *OWN)
    sweep = "data=file", "data.path=m.csv", "k=2", "l=1", "time_limit=0.6", "target_gap=0.5"
    output = harness("run", "-cd", "mine", *sweep, f"solver=lazy,{','.join(OWN)}", status=1)
    folder = harness.folder / "results/adhoc"
    runs = {row["solver"]: row for row in harness.runs().iter_rows(named=True)}
    trace = pl.read_parquet(folder / "trace.parquet")
    assert trace.columns == ["key", "seconds", "cost", "lower_bound"]

    def points(solver):
        return trace.filter(key=runs[solver]["key"])["cost", "lower_bound"].rows()

    assert points("killed") == [(10, None), (10, 1), (2, 1)]
    assert points("crashes") == points("silent") == [(8, None)]
    assert points("lazy")[-1] == (2, 2)
    _, second, third = trace.filter(key=runs["killed"]["key"])["seconds"]
    assert 0.1 <= second <= third - 0.1
    killed = runs["killed"]
    assert "use 4 row blocks" in (folder / f"store/logs/{killed['key']}.log").read_text()
    assert (killed["final_gap"], killed["distance_to_best"], killed["improvements"]) == (0.5, 0, 3)
    assert killed["seconds_to_gap"] == third
    area = second + 0.9 * (third - second) + 0.5 * (0.6 - third)
    assert killed["primal_dual_integral"] == pytest.approx(area)
    assert (runs["silent"]["final_gap"], runs["silent"]["distance_to_best"]) == (1, 0.75)

    for solver, detail in {
        "boasts": "claimed cost 2.0, but the labels cost 8.0",
        "takes_back": "claimed lower bound 5.0, but its own labels cost 2.0",
        "forgets": "claimed lower bound 8.0, but reported labels that cost 2.0",
    }.items():
        assert (runs[solver]["status"], runs[solver]["detail"]) == ("wrong", detail)
        assert (runs[solver]["final_gap"], runs[solver]["primal_integral"]) == (1, 0.6)
    assert "lazy solved more: 1 of 1 instance within 0.6 s" in output
    assert {path.stem for path in (folder / "figures").iterdir()} == {"mean_gap"}
    assert harness.table("gaps").filter(solver="killed")["reached_gap"].item() == 1


def test_thinned_reports_never_claim_anything_earlier_than_it_was(monkeypatch):
    monkeypatch.setattr(reports, "_MOST", 16)
    kept, labels = reports.Reports(), dict.fromkeys(("row_labels", "column_labels"), np.zeros(2))
    for at in range(500):
        kept.add(at, {"lower_bound": at} if at % 3 else {"cost": 1000 - at, **labels})
    assert len(kept.all) <= 16
    assert (kept.all[0].seconds, kept.all[-1].bound) == (0, 499)
    assert min(report.solution.get("cost", 1000) for report in kept.all) == 502
    for seconds, bound, solution in kept.all:
        assert (bound or 0) <= seconds
        assert solution.get("cost", 1000) >= 1000 - seconds
