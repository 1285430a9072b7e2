import polars as pl

from coclust import datasets
from tests import oracle

SOLVERS = """
import coclust

def older(matrix, k, l, **options):
    return coclust.solve(matrix, k, l, consecutive=options["consecutive"])

def heedless(matrix, k, l, ordered):
    return coclust.solve(matrix, k, l)
"""


def test_only_solvers_that_name_it_run_and_their_labels_are_judged(harness):
    harness.add_solvers(SOLVERS, "older", "heedless")
    axes = "m=6 n=7 sigma=30 k=3 l=4 ordered=null,columns solver=auto,direct,older,heedless"
    harness("run", "--config-dir", "mine", *axes.split(), "certify=true", status=1)
    runs = harness.runs()
    assert runs.filter(pl.col("ordered").is_null())["status"].to_list() == ["optimal"] * 4
    ordered = runs.filter(ordered="columns")
    assert ordered["status"].to_list() == ["optimal", "skipped", "skipped", "wrong"]
    assert "column blocks are not consecutive" in ordered["detail"][3]
    assert ordered["certificate"][0].startswith("verified")
    matrix = datasets.uniform(6, 7, 30)
    optima = [oracle.optimum(matrix, 3, 4, ordered=side) for side in (None, "columns")]
    assert optima[0] < optima[1]
    table = harness.table("optimal_cost")
    assert dict(table["ordered", "optimal_cost"].rows()) == {None: optima[0], "columns": optima[1]}
