import csv
import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import coclust
from coclust import datasets
from tests import cases
from tests.coclust.cli.conftest import TABLE

ENV = {**os.environ, "PYTHONPATH": str(Path(coclust.__file__).parents[1]), "TERM": "xterm"}


def test_solve_shows_the_reading_the_blocks_and_the_cells_that_set_the_cost(run):
    text = run("solve t.csv -k 2 -l 2").out
    assert text.startswith(
        "Read 3 rows × 4 columns; UTF-8 text separated by commas; header on line 1"
    )
    for expected in (
        "Cost 1, proved optimal",
        "R0 (2): =cmd(), c",
        "C1 (2): $x^, [red]y",
        "*1",
        "0 at c, w",
    ):
        assert expected in text
    assert "\x1b" not in text


def test_json_is_alone_on_standard_output_and_stdin_is_read():
    command = [sys.executable, "-m", "coclust", "solve", "-", "-k", "2", "-l", "2", "--json"]
    done = subprocess.run(command, input=TABLE, capture_output=True, text=True, env=ENV, check=True)
    assert json.loads(done.stdout) == {
        "shape": [3, 4],
        "cost": 1,
        "lower_bound": 1,
        "status": "optimal",
        "method": "lazy",
        "row_labels": [0, 1, 0],
        "column_labels": [0, 1, 1, 0],
        "row_names": ["=cmd()", "b\x1b[31m", "c"],
        "column_names": ["w", "$x^", "[red]y", "z"],
        "explained_variance": pytest.approx(19 / 22),
        "best_cost": 1,
    }
    assert "Read 3 rows" in done.stderr


@pytest.mark.parametrize(
    ("flags", "status", "cost"),
    [
        ("--max-cost 1", "yes", 1),
        ("--max-cost 0.5", "no", None),
        ("--consecutive", "optimal", 4),
        ("--method boundary --time-limit 60", "optimal", 1),
        ("--missing 0 --missing 4 --missing 2", "optimal", 0),
        ("--discretize 2", "optimal", 1),
    ],
)
def test_flags(run, flags, status, cost):
    answer = json.loads(run(f"solve t.csv -k 2 -l 2 --json {flags}").out)
    assert (answer["status"], answer["cost"]) == (status, cost)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_labels_and_pictures_keep_names_as_text(run, kind, start):
    run(f"solve t.csv -k 2 -l 2 --output labels.csv --plot out.{kind}")
    rows = list(csv.reader(Path("labels.csv").read_text().splitlines()))
    assert rows[:2] == [["axis", "index", "name", "block"], ["row", "0", "'=cmd()", "0"]]
    assert len(rows) == 8
    assert Path(f"out.{kind}").read_bytes().startswith(start)


def test_the_heat_map_puts_blocks_together_and_frames_the_worst():
    matrix = coclust.Matrix(
        np.array([[0, 9, 0], [5, 5, 7], [0, 9, np.nan]]), tuple("abc"), tuple("xyz")
    )
    axes = coclust.plot.heatmap(matrix, coclust.solve(matrix, 2, 2))
    assert {label.get_text() for label in axes.get_yticklabels()[:2]} == {"a", "c"}
    assert {label.get_text() for label in axes.get_xticklabels()[:2]} == {"x", "z"}
    assert axes.patches[0].get_bbox().bounds == pytest.approx((0, 2 / 3, 2 / 3, 1 / 3))


def test_a_small_negative_mean_beside_large_ones_is_not_minus_zero(run):
    Path("z.csv").write_text("a,b\n-0.2,1000000\n-0.1,2000000\n")
    assert "row 2  0 (0)  " in run("solve z.csv -k 2 -l 2").out


def test_frontier(run):
    text = run("frontier t.csv -k 3 -l 2-4 --max-cost 1 --plot f.png -o f.csv").out
    assert "Minimal (k, l) for a cost of at most 1: (2, 2)" in text
    assert "2,2,1,1,optimal" in Path("f.csv").read_text()
    assert len(json.loads(run("frontier t.csv --json").out)["results"]) == 12


@pytest.mark.parametrize("method", ["direct", "threshold"])
def test_an_exported_formula_is_satisfiable_exactly_when_the_cost_is_possible(run, method):
    run(f"export t.csv -k 2 -l 2 --max-cost 0 --method {method} -o no.cnf")
    assert not Solver(bootstrap_with=CNF("no.cnf")).solve()
    text = run(f"export t.csv -k 2 -l 2 -c 1 --method {method}").out
    formula = CNF(from_string=text)
    assert f"p cnf {formula.nv} {len(formula.clauses)}" in text
    with Solver(bootstrap_with=formula) as solver:
        assert solver.solve()
        labels = np.reshape(solver.get_model()[:14], (7, 2)).argmax(axis=1)
    assert coclust.cost(cases.INTRO, labels[:3], labels[3:]) == 1


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve gone.csv -k 2 -l 2", "gone.csv: No such file"),
        ("solve . -k 2 -l 2", "Is a directory"),
        ("solve t.csv -k 9 -l 2 --json", "k must be between 1 and the number of rows, 3"),
        ("solve t.csv -k two -l 2", "invalid int value"),
        ("solve t.csv -k 2", "required: -l"),
        ("solve t.csv -k 2 -l 2 --max-cost -1", "at least 0"),
        ("solve t.csv -k 2 -l 2 --method ternary", "ternary needs"),
        ("solve t.csv -k 2 -l 2 --plot out.gif", ".png, .svg or .pdf"),
        ("solve t.csv -k 2 -l 2 --output nowhere/out.csv", "folder that exists"),
        ("solve t.csv -k 2 -l 2 --output t.csv", "would overwrite the input"),
        ("solve t.csv -k 2 -l 2 --name-columns 0", "line 2, column 1"),
        ("frontier t.csv -k 9", "number of rows"),
    ],
)
def test_a_mistake_is_one_line(run, command, cause):
    (line,) = run(command, status=2).err.splitlines()
    assert cause in line
    assert Path("t.csv").read_text() == TABLE


def answer_after_ctrl_c(arguments, sign):
    """The JSON of a command that is interrupted once its terminal shows this pattern."""
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "coclust", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=ENV) as child:
        try:
            shown = b""
            while not re.search(sign, shown):
                shown += os.read(ours, 4096)
            child.send_signal(signal.SIGINT)
            answer = json.loads(child.communicate(timeout=60)[0])
        finally:
            child.kill()
            os.close(ours)
            os.close(theirs)
    assert child.returncode in (130, -signal.SIGINT)  # a shell shows both as 130
    return answer


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(tmp_path):
    matrix = datasets.uniform(80, 80, 1000)
    np.save(tmp_path / "hard.npy", matrix)
    arguments = ["solve", tmp_path / "hard.npy", "-k20", "-l20", "--json"]
    answer = answer_after_ctrl_c(arguments, rb"cost (?!999)\d+, lower bound")
    assert answer["status"] == "feasible"
    assert (
        coclust.cost(matrix, answer["row_labels"], answer["column_labels"]) == answer["cost"] < 999
    )


def test_inspect_shows_a_corner_what_was_left_out_and_even_doubts_that_stop(run):
    rows = "".join(f"{i},{i * 7 % 5}.5,{i * 3 % 4},a\x1b\n" for i in range(1, 21))
    Path("ids.csv").write_text(f"plot,x,y,kind\n{rows}")
    assert "looks like IDs" in run("solve ids.csv -k 1 -l 1", 2).err
    assert "looks like IDs" in run("inspect ids.csv").out
    text = run("inspect ids.csv --row-names plot --transpose").out
    assert re.search(r"x +2\.5 +4\.5 +1\.5 +3\.5 +… +3\.5 +0\.5", text)
    assert "column 'kind': it holds text [text column]" in text
    assert "Doubts: none" in text
    assert "\x1b" not in run("inspect ids.csv --row-names kind --drop 1").out


def test_a_doubt_goes_to_standard_error_and_is_counted_beside_the_answer(run):
    Path("long.csv").write_text("who,what,n\na,x,1\na,y,2\nb,x,5\nb,y,3\n")
    output = run("solve long.csv -k 1 -l 1")
    assert re.fullmatch(r"coclust: warning: long.csv: .* say --long who,what,n\n", output.err)
    assert output.out.splitlines()[0].endswith("1 doubt")
    assert run("solve long.csv -k 1 -l 1 --long who,what,n").err == ""


def save_spiky(name="s.csv"):
    random = np.random.default_rng(0)
    values = np.kron(4 * np.eye(2), np.ones((6, 4))) + random.random((12, 8)).round(1)
    values[0, :2] = 90, -90
    rows = (f"r{i},{','.join(map(str, row))}\n" for i, row in enumerate(values.tolist()))
    Path(name).write_text("name,a,b,c,d,e,f,g,h\n" + "".join(rows))


def test_slack_shows_both_costs_and_the_trade_off_is_drawn(run):
    save_spiky()
    plain, refined, loose = (
        json.loads(run(f"solve s.csv -k 2 -l 2 --json {flags}").out)
        for flags in ("--no-refine", "", "--slack 200% --trade-off t.svg")
    )
    assert plain["cost"] == refined["cost"] == loose["best_cost"] <= loose["cost"]
    assert (
        plain["explained_variance"] <= refined["explained_variance"] <= loose["explained_variance"]
    )
    assert "least squares" in Path("t.svg").read_text()
    hurried = run("solve s.csv -k 2 -l 2 --time-limit 0 --trade-off t.svg")
    assert "warning: the time limit cut the trade-off short" in hurried.err
    Path("w.csv").write_text("5,5,5,5,5,0,5,5,5,5,7,7,7,7,7,7,7,7,7,7,7,7,7,9\n")
    assert (
        "Cost 5 with slack; the optimum is 4, proved"
        in run("solve w.csv -k 1 -l 2 --slack 0.25").out
    )
    for flags in ("--slack 5", "--slack 5% --no-refine", "--slack 5% --max-cost 3"):
        assert "--slack" in run(f"solve s.csv -k 2 -l 2 {flags}", 2).err


def test_advice_leads_to_a_preparation_that_verify_takes_too(run):
    save_spiky()
    assert "--clip 1%" in " ".join(run("solve s.csv -k 2 -l 2").out.split())
    text = run("solve s.csv -k 2 -l 2 --clip 1% --certificate c.json").out
    assert re.search(r"R0 \(6\): r0, .*\n +higher in [a-d, ]+; lower in [e-h, ]+\n", text)
    assert "Try" not in text
    assert "Verified" in run("verify s.csv c.json --clip 1%").out
    assert "prepared another way" in run("verify s.csv c.json", 1).err
    wine = datasets.load("wine")
    np.savetxt("wine.csv", wine.values, delimiter=",", header=",".join(wine.column_names))
    text = " ".join(run("solve wine.csv -k 3 -l 3 --no-refine").out.split())
    assert re.search("'proline' .* --standardize columns", text)
