import csv
import json
from pathlib import Path

DAY = "day,6:00,7:00,8:00,9:00,10:00\nmon,1,8,9,9,1\n=tue,2,,20,21.5,2\nwed,1,9,8,9,2\n"


def test_an_ordered_side_is_named_printed_in_stretches_and_certified(run):
    Path("day.csv").write_text(DAY)
    text = run("solve day.csv -k 2 -l 3 --ordered columns --certificate c.json --explain").out
    assert "Cost 1.5, proved optimal (columns in order; method lazy)" in text
    assert "C1 (3): 7:00 to 9:00\n" in text
    assert "the columns kept in order" in run("verify day.csv c.json").out
    answer = json.loads(run("solve day.csv -k 2 -l 2 --ordered columns --json").out)
    assert (answer["ordered"], answer["cost"]) == ("columns", 19.5)
    assert "with the rows in order" in run("frontier day.csv --ordered rows").out
    assert "choose one" in run("solve day.csv -k 2 -l 2 --ordered rows --consecutive", 2).err


def test_the_sorted_matrix_has_every_value_with_its_blocks(run):
    Path("day.csv").write_text(DAY)
    run("solve day.csv -k 2 -l 2 --sorted s.csv")
    assert list(csv.reader(Path("s.csv").read_text().splitlines())) == [
        ["name", "block", "6:00", "10:00", "7:00", "8:00", "9:00"],
        ["block", "", "C0", "C0", "C1", "C1", "C1"],
        ["mon", "R0", "1", "1", "8", "9", "9"],
        ["wed", "R0", "1", "2", "9", "8", "9"],
        ["'=tue", "R1", "2", "2", "", "20", "21.5"],
    ]
    assert "would overwrite" in run("solve day.csv -k 2 -l 2 --sorted day.csv", 2).err
