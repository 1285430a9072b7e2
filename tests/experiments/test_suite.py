"""The standard suite, and the table of best known bounds."""

import json

import polars as pl
import pytest

import coclust
from experiments.cli.recording import labels_file
from experiments.instances import load_matrix
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
from experiments.plan.runs import make_plan
from experiments.tables import best_known
from tests.experiments.test_commands import table
from tests.optima import OPTIMA

KNOWN = best_known.read(best_known.OURS)


@pytest.mark.parametrize("name", ["easy", "medium", "hard", "many_blocks", "ordered", "wide"])
def test_each_instance_has_a_row_whose_labels_reach_its_cost(name):
    runs, rows = make_plan(read_request([f"+sweep={name}"], Catalogue())), KNOWN.filter(set=name)
    assert len(runs) == len(rows)
    at_hand = [run for run in runs if run.key is not None]
    assert len(at_hand) >= (0 if name in ("many_blocks", "ordered") else 5)  # the generated ones
    for run in at_hand:
        same_order = pl.col("ordered").eq_missing(run.spec.ordered)
        (row,) = rows.filter(
            same_order, matrix=run.spec.matrix, k=run.spec.k, l=run.spec.l
        ).to_dicts()
        labels = json.loads(labels_file(best_known.OURS, row).read_text())
        in_order = labels.get(f"{str(run.spec.ordered)[:-1]}_labels", [])
        assert in_order == sorted(in_order)
        assert len(set(labels["row_labels"])) <= row["k"]
        assert len(set(labels["column_labels"])) <= row["l"]
        assert row["lower_bound"] <= row["cost"] == coclust.cost(load_matrix(run.data), **labels)


def test_the_table_agrees_with_an_independent_solver():
    optima = pl.DataFrame(
        OPTIMA, ["dataset", "k", "l", "optimum"], orient="row", infer_schema_length=None
    )
    both = KNOWN.filter(pl.col("ordered").is_null()).join(optima, on=["dataset", "k", "l"])
    assert len(both) > 10
    assert both["lower_bound"].to_list() == both["cost"].to_list() == both["optimum"].to_list()


@pytest.mark.parametrize(
    ("status", "cost", "c", "becomes"),
    [
        ("optimal", 6, None, "optimal"),
        ("optimal", 7, None, "wrong"),
        ("timeout", 4, None, "timeout"),
        ("timeout", 3, None, "wrong"),
        ("no", None, 6, "wrong"),
        ("no", None, 5, "no"),
    ],
)
def test_a_contradiction_of_the_table_is_wrong(status, cost, c, becomes):
    row = {"matrix": "x", "k": 2, "l": 2, "consecutive": False, "lower_bound": 4, "cost": 6}
    row |= {"certified": True}
    known = pl.DataFrame([row], best_known.SCHEMA)
    runs = table(("a", status, 1, cost), c=c)
    assert best_known.checked(runs, known)["status"].item() == becomes
    assert (
        best_known.checked(runs.with_columns(k=pl.lit(3, pl.Int64)), known)["status"].item()
        == status
    )


SOLVERS = """
def weak(matrix, k, l):
    return {"row_labels": [0, 0, 0, 1], "column_labels": [0, 0], "lower_bound": 1}

def strong(matrix, k, l):
    return {"row_labels": [0, 0, 1, 1], "column_labels": [0, 0], "status": "optimal"}

def liar(matrix, k, l):
    return weak(matrix, k, l) | {"lower_bound": 5}
"""


def test_a_better_result_is_announced_recorded_and_then_held_against_others(harness):
    harness.write("m.csv", "0,1\n1,2\n8,8\n10,9\n")
    harness.add_solvers(SOLVERS, "weak", "strong", "liar")
    harness.env["COCLUST_SUITE"] = str(suite := harness.folder / "suite")
    sweep = "run", "-cd", "mine", "data=file", "data.path=m.csv", "k=2", "l=1"
    assert "Better" not in harness(*sweep, "solver=weak")
    harness("record", "results/adhoc", "--add", "own")
    assert best_known.read(suite)["set", "lower_bound", "cost"].rows() == [("own", 1, 8)]

    output = harness(*sweep, "solver=strong")
    assert "strong on m.csv, 4 × 2, k = 2, ℓ = 1, has the cost 2, where the table has 8." in output
    harness(*output.partition("To record that:\npython -m experiments ")[2].splitlines()[0].split())
    (row,) = best_known.read(suite).to_dicts()
    assert (row["lower_bound"], row["cost"], row["cost_by"].split()[0]) == (2, 2, "strong")
    assert json.loads(labels_file(suite, row).read_text())["row_labels"] == [0, 0, 1, 1]

    assert "but it is the best known cost" in harness(*sweep, "solver=liar", status=1)
    assert harness.runs()["status", "best_known_cost"].rows() == [("wrong", 2)]


def test_labels_overrule_a_recorded_bound_that_has_no_certificate(harness):
    harness.write("m.csv", "0,1\n1,2\n8,8\n10,9\n")
    honest = "\ndef honest(matrix, k, l):\n    return [0, 0, 1, 1], [0, 0]"
    harness.add_solvers(SOLVERS + honest, "liar", "honest", "strong")
    harness.env["COCLUST_SUITE"] = str(suite := harness.folder / "suite")
    sweep = "run", "-cd", "mine", "data=file", "data.path=m.csv", "k=2", "l=1"
    harness(*sweep, "solver=liar")
    assert "lower bound 5, with no certificate" in harness("record", "results/adhoc", "--add", "a")
    without_column = pl.read_csv(suite / "best_known.csv").drop("certified")  # as released
    without_column.write_csv(suite / "best_known.csv")

    assert "That disproves its lower bound of 5" in harness(*sweep, "solver=honest")
    assert "withdraws the false lower bound 5" in harness("record", "results/adhoc")
    assert best_known.read(suite)["lower_bound", "cost"].rows() == [(None, 2)]
    harness(*sweep, "solver=strong", "certify=true")
    harness("record", "results/adhoc")
    assert best_known.read(suite)["lower_bound", "cost", "certified"].rows() == [(2, 2, True)]


def test_a_certified_optimum_that_reaches_the_recorded_bound_certifies_it(harness):
    harness.write("m.csv", "0,1\n1,2\n8,8\n10,9\n")
    tight = "\ndef tight(matrix, k, l):\n    return weak(matrix, k, l) | {'lower_bound': 2}"
    harness.add_solvers(SOLVERS + tight, "tight", "strong")
    harness.env["COCLUST_SUITE"] = str(suite := harness.folder / "suite")
    sweep = "run", "-cd", "mine", "data=file", "data.path=m.csv", "k=2", "l=1", "certify=true"
    for solver, row in (("tight", (2, 8, False)), ("strong", (2, 2, True))):
        harness(*sweep, f"solver={solver}")
        harness("record", "results/adhoc", "--add", "own")
        assert best_known.read(suite)["lower_bound", "cost", "certified"].rows() == [row]


def test_every_optimum_of_our_table_is_marked_as_certified():
    assert KNOWN.filter(pl.col("lower_bound") == pl.col("cost"))["certified"].all()


def test_each_optimum_of_a_table_is_verified_or_refused(harness):
    harness.write("m.csv", "0,1\n1,2\n8,8\n10,9\n")
    boaster = "\ndef boaster(matrix, k, l):\n    return weak(matrix, k, l) | {'status': 'optimal'}"
    harness.add_solvers(SOLVERS + boaster, "boaster")
    harness.env["COCLUST_SUITE"] = str(harness.folder / "suite")
    data = "data=file", "data.path=m.csv", "l=1"
    harness("run", "-cd", "mine", *data, "k=2", "solver=boaster")
    harness("record", "results/adhoc", "--add", "own")
    assert "REFUSED: the result's lower bound is false" in harness("verify", *data, "k=2", status=1)
    output = harness("verify", "+sweep=easy", "grid=tables,uniform")
    assert "cost 170.0 is optimal (tree" in output
    assert "4 of 4 optima are verified" in output


def test_a_real_grid_can_be_picked_by_itself():
    runs = make_plan(read_request(["+sweep=easy", "grid=tables"], Catalogue()))
    assert [run.spec.dataset for run in runs] == ["iris", "wine"]
