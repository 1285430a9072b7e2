import csv
import json
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import coclust
from coclust import plot

NAMES = "=load, net", "$T^"


def write_series():
    """Dates and times in two columns, with hours to 24:00, a gap and a faulty reading."""
    random = np.random.default_rng(0)
    rows = [
        [
            f"03/{day:02}/2024",
            f"{hour:02}:00",
            "x",
            day % 2 * 50 + hour + random.random(),
            hour % 5 / 10,
        ]
        for day in range(1, 9)
        for hour in range(1, 25)
    ]
    rows[40][3] = 999.5
    del rows[70]
    with Path("s.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["date", "time", "flag", *NAMES], *rows])
    return rows


def table(name):
    return list(csv.DictReader(Path("out", f"{name}.csv").read_text().splitlines()))


def test_the_files_restore_the_series_within_the_stated_errors(run):
    rows = write_series()
    flags = "--period 1d -k 2 --outliers 1 -o out --certificate out/c.json --plot p.png --json"
    answer = json.loads(run(f"summarize s.csv {flags}").out)
    values = {(own["row"], own["start"]): own for own in table("values")}
    row_of = {own["name"]: own["row"] for own in table("rows")}
    assert [list(own.values()) for own in table("outliers")] == [
        ["40", "03/02/2024 17:00", f"'{NAMES[0]}", "999.5"]
    ]
    for place, (name, heading) in enumerate(zip(NAMES, (f"'{NAMES[0]}", NAMES[1]), strict=True)):
        distances = [
            abs(
                Decimal(values[row_of[f"2024-03-{date[3:5]}"], time][heading])
                - Decimal(str(x[place]))
            )
            for date, time, _, *x in rows
            if x[place] != 999.5
        ]
        assert max(distances) <= Decimal(str(answer["errors"][name])) < 1
    assert [own["weight"] for own in table("weights")] == ["4", "4"]
    assert "no summary of that size has a smaller" in run("verify s.csv out/c.json").out
    Path("s.csv").write_text(Path("s.csv").read_text().replace("999.5", "999.6"))
    assert "for other data" in run("verify s.csv out/c.json", 1).err


def test_the_text_leads_with_the_answer_and_verify_picks_the_columns_again(run):
    write_series()
    text = run("summarize s.csv --period 24 --columns 5 --error 0.1 -l 14 --certificate c.json").out
    assert text.splitlines()[1:4] == [
        "1 typical period of 14 runs of steps stands for 8, and keeps the tolerance.",
        "No fewer can: that is proved.",
        "1 step is absent, after 03/03/2024 22:00. The others keep their times.",
    ]
    assert "no summary with fewer rows keeps the tolerance of 0.1" in run("verify s.csv c.json").out


def test_of_a_start_and_an_end_the_start_is_taken_and_hours_may_be_numbers(run):
    steps = [(day, hour) for day in (1, 2) for hour in range(24) if (day, hour) != (1, 5)]
    for header, form in (("from,to", "{}:00,{}:00"), ("hour,next", "{},{}")):
        lines = (f"0{d}.01.2024,{form.format(h, (h + 1) % 24)},{h}.5" for d, h in steps)
        Path("s.csv").write_text("\n".join([f"date,{header},load", *lines]))
        run("summarize s.csv --period 1d --columns load --error 0 -o out")
        assert [(own["start"], own["load"]) for own in table("values")] == [
            (f"{hour:02}:00", f"{hour}.5") for hour in range(24)
        ]


def test_a_table_with_grouped_columns(run):
    run("summarize t.csv -k 2 -l 2 -o out --plot p.svg")
    assert [list(own.values()) for own in table("values")] == [
        ["0", "0.5", "3.5"],
        ["1", "2.5", "1.5"],
    ]
    assert [own["column"] for own in table("columns")] == ["0", "1", "1", "0"]


def test_mistakes(run):
    write_series()
    for flags, message in (
        ("--period 1d", "one of the arguments -k --error is required"),
        ("--period 1d -k 2 -l 3", "leave out l, or pick one variable"),
        ("--period 1d --error 1 --columns 4 -l 2", "no summary with 2 runs of steps keeps"),
        ("--error load=1", "there is no variable 'load'"),
        ("--error a=1,a=2", "give each variable once"),
        ("-k 2 --columns nope", "there is no column 'nope'"),
        ("-k 2 -o s.csv", "would overwrite the input"),
        ("-k 2 -o t.csv", "is not a folder"),
    ):
        assert message in run(f"summarize s.csv {flags}", 2).err


def test_the_plot_shows_each_row_beside_a_calendar():
    data = np.tile(np.arange(4.0), 30) + np.repeat(np.arange(30) % 3 * 10, 4)
    summary = coclust.summarize(data, 3, period=4)
    *panels, calendar = plot.summary(data, summary).figure.axes
    assert [ax.get_title() for ax in panels] == [f"R{row}, for 10" for row in range(3)]
    assert calendar.collections[0].get_array().compressed().tolist() == [0, 1, 2] * 10


def test_a_variable_keeps_its_heading_when_the_file_has_one_of_that_name(run):
    Path("s.csv").write_text("steps,row,_row\n" + "70,80,90\n71,81,91\n" * 2)
    run("summarize s.csv --period 2 -k 1 -o out --name-columns 0")
    ours = {"__row": "0", "column": "0", "start": "step 1", "_steps": "1"}
    assert table("values")[0] == ours | {"steps": "70", "row": "80", "_row": "90"}
    run("summarize s.csv -k 2 -o out --name-columns 0")
    assert table("values")[0] == {"__row": "0", "steps": "70", "row": "80", "_row": "90"}


def test_the_text_says_what_would_make_the_error_mislead(run):
    rows = [(1000 * (i % 3) + i, i % 2, i % 5, i % 7) for i in range(30)]
    rows[4] = (1004, 0, 4, 500)
    Path("u.csv").write_text("a,b,c,d\n" + "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in rows))

    def said(flags):
        return " ".join(run(f"summarize u.csv --name-columns 0 {flags}").out.split())

    units, ranges, none = "half the range of 3 of", "include what is kept apart", "No entry is kept"
    cases = {
        "-k 2": [units],
        "-k 30": [],
        "-k 3 --period 1 --columns a,d --outliers 1": [ranges],
        "--error a=20,b=1,c=2,d=10% --outliers 1": [ranges],
        "--error 20 --outliers 1": [],
        "--error 50% --outliers 1": [none],
    }
    for flags, expected in cases.items():
        text = said(flags)
        assert [each for each in (units, ranges, none) if each in text] == expected, text


def test_columns_that_would_lie_flat_are_drawn_as_shares_of_their_ranges():
    data = np.array([[0, 1, 5e6, 7, 4], [2, 0, 1e6, 7, 3]] * 3)
    for columns, line in (([0, 1, 2, 3, 4], [0, 100, 100, 0, 100]), ([0, 1, 3, 4], [0, 1, 7, 4])):
        table = data[:, columns]
        first = plot.summary(table, coclust.summarize(table, 2)).figure.axes[0]
        assert first.patches[-1].get_data().values.tolist() == line
        assert ("range" in first.get_ylabel()) == (2 in columns)
        assert len(first.get_xticks()) == len(columns)


@pytest.mark.parametrize(
    ("command", "state"),
    [("summarize g.csv --error 0.5", "rows"), ("solve u.csv -k 15 -l 15 --no-refine", "cost")],
)
def test_a_long_search_logs_its_progress_where_there_is_no_terminal(
    run, monkeypatch, command, state
):
    np.savetxt("g.csv", coclust.datasets.graph(150), fmt="%d", delimiter=",")
    np.savetxt("u.csv", coclust.datasets.uniform(80, 80, 1000), fmt="%d", delimiter=",")
    monkeypatch.setattr("coclust.screen.status._FIRST_PAUSE", 0.1)
    output = run(f"{command} --time-limit 1 --json")
    assert json.loads(output.out)["status"] == "feasible"
    lines = [line for line in output.err.splitlines() if line.startswith("coclust: after")]
    assert 1 <= len(lines) <= 8
    assert re.fullmatch(rf"coclust: after \d+ s: {state} \d+, lower bound \d+", lines[-1])
