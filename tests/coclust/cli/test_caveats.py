"""True answers that could mislead are said to."""

import csv
import json
from pathlib import Path

import numpy as np

from coclust import datasets
from tests import oracle

GAPS = "land,a,b,none,c\nNigeria,6,6.5,,7\nMonaco,,,,\nItaly,1,1.5,,2.5\nSpain,1.25,1,,2\n"


def test_lines_without_values_are_named_listed_apart_and_marked(run):
    Path("g.csv").write_text(GAPS)
    apart = "Row with no values: Monaco\nColumn with no values: none\n"
    assert apart in run("inspect g.csv").out
    text = run("solve g.csv -k 2 -l 2 -o out.csv").out
    assert (apart in text, text.count("Monaco")) == (True, 1)
    assert "(1): Nigeria\n" in text
    with Path("out.csv").open() as file:
        notes = {row["name"]: row["note"] for row in csv.DictReader(file) if row["note"]}
    assert notes == {"Monaco": "no values", "none": "no values"}
    found = json.loads(run("solve g.csv -k 2 -l 2 --json").out)
    assert (found["empty_rows"], found["empty_columns"]) == ([1], [2])
    assert "Monaco" in run("solve g.csv -k 4 -l 3").out


def test_a_cost_near_the_range_guarantees_little(run):
    np.save("wide.npy", [[0, 5000], [4999.996, 0.004]])
    assert "nearly the data's whole range, 5000" in run("solve wide.npy -k 1 -l 2").out
    assert "is the data's whole range" in run("solve wide.npy -k 1 -l 1 --json").err
    assert "whole range" not in run("solve t.csv -k 2 -l 2").out


def test_fewer_blocks_are_named_exactly_when_they_do_as_well(run):
    said = []
    for seed in range(12):
        np.save("m.npy", matrix := datasets.uniform(5, 4, 4, seed=seed))
        best = oracle.optimum(matrix, 4, 3)
        k = min(k for k in range(1, 5) if oracle.optimum(matrix, k, 3) == best)
        l = min(l for l in range(1, 4) if oracle.optimum(matrix, k, l) == best)
        text = run("solve m.npy -k 4 -l 3").out
        said.append("Fewer blocks do as well" in text)
        assert said[-1] == ((k, l) != (4, 3)) == (f"-k {k} -l {l} has the same" in text)
    assert set(said) == {True, False}


def test_identical_rows_that_had_to_be_split(run):
    np.save("m.npy", [[1, 2, 3]] * 5 + [[4, 4, 9]] * 4)
    assert "-k 2 -l 3 has the same" in run("solve m.npy -k 7 -l 3 --consecutive").out
