import json

import polars as pl
import pytest
from sklearn.metrics import adjusted_rand_score

import coclust

SWEEP = """# @package _global_
sweep:
  analyses: { groupings: {} }
  axes: { solver: [auto, refined, k_means_by_variance], seed: [0, 1], k: 3, l: 2 }
  grids: { one: { data: golub, data.standardize: rows, data.clip: 0.01 } }
"""


def test_refining_stays_out_of_timings_and_agreement_is_that_of_the_stored_labels(harness):
    values = coclust.datasets.planted(12, 8, 3, 2, noise=0.9).round(2).tolist()
    rows = (f"g{i}\t" + "\t".join(map(str, row)) for i, row in enumerate(values))
    classes = list("abababbb")
    harness.write("data/golub-1999-v1.txt", "\n".join(["\t".join(["GENES", *classes]), *rows]))
    harness.env["COCLUST_DATA"] = str(harness.folder / "data")
    harness.write("mine/sweep/small.yaml", SWEEP)
    harness("run", "--config-dir", "mine", "+sweep=small")
    runs, store = harness.runs("small"), harness.folder / "results/small/store/runs"
    assert runs.filter(pl.col("refining_seconds") > 0)["solver"].to_list() == ["refined"] * 2
    matrix = coclust.prepare(values, standardize="rows", clip=0.01)
    for own in runs.partition_by("solver"):
        a, b = (json.loads((store / f"{key}.json").read_text())["outcome"] for key in own["key"])
        labels = a["row_labels"], a["column_labels"]
        assert own.select("explained_variance", "row_agreement", "class_agreement").row(0) == (
            pytest.approx(coclust.explained_variance(matrix, *labels)),
            adjusted_rand_score(labels[0], b["row_labels"]),
            adjusted_rand_score(classes, labels[1]),
        )
    table = harness.table("groupings_by_solver", "small").rows_by_key("solver", named=True)
    auto, refined = (table[solver][0] for solver in ("auto", "refined"))
    assert auto["cost_over_best"] == refined["cost_over_best"] == 1
    assert auto["explained_variance"] <= refined["explained_variance"]
