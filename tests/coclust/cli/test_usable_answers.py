"""Shares, advice, the preparation in a certificate, and the tables and plots of a summary."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import coclust
from coclust import datasets, plot
from tests.coclust.cli.test_summarize_command import table, write_series


def write(name, values):
    header = ["name", *(f"c{j}" for j in range(values.shape[1]))]
    with Path(name).open("w", newline="") as file:
        rows = ([f"r{i}x", *row] for i, row in enumerate(values.tolist()))
        csv.writer(file).writerows([header, *rows])


def votes(seed=0):
    """Districts of very different sizes, which lean in one of two ways."""
    random = np.random.default_rng(seed)
    leanings = np.array([[0.6, 0.3, 0.1], [0.3, 0.6, 0.1]])
    sizes = random.lognormal(9, 1.2, 40).astype(int)
    return np.array([random.multinomial(size, leanings[i % 2]) for i, size in enumerate(sizes)])


def said(output):
    return " ".join((output.out + output.err).split())


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_shares_are_suggested_for_counts_and_find_the_leanings(run, side):
    write("v.csv", votes() if side == "rows" else votes().T)
    blocks = "-k 2 -l 3" if side == "rows" else "-k 3 -l 2"
    assert f"try --shares {side}" in said(run(f"solve v.csv {blocks}"))
    assert "--shares" not in said(run(f"solve v.csv {blocks} --shares {side}"))
    answer = json.loads(run(f"solve v.csv {blocks} --shares {side} --json").out)
    assert answer[f"{side[:-1]}_labels"] == [0, 1] * 20


def test_shares_are_not_suggested_for_other_tables(run):
    spike = datasets.uniform(30, 5, 100) + 50
    spike[3, 2] = 10**6
    units = np.asarray(datasets.load("wine"))
    for values in (spike, units, datasets.planted(30, 8, 3, 3, 100), datasets.points(30, 5)):
        write("v.csv", values)
        assert "--shares" not in said(run("solve v.csv -k 2 -l 2"))


def test_shares_add_up_to_one_and_refuse_what_has_none():
    counts = np.array([[1, 3, np.nan], [2e307, 8e307, 1e308], [np.nan] * 3])
    expected = [[0.25, 0.75, np.nan], [0.1, 0.4, 0.5], [np.nan] * 3]
    np.testing.assert_array_equal(coclust.prepare(counts, shares="rows"), expected)
    np.testing.assert_array_equal(coclust.prepare(counts.T, shares="columns").values.T, expected)
    assert coclust.prepare([[1, 1, 2]], shares="rows", log=True).values.tolist() == [[-2, -2, -1]]
    for values, side, message in (
        ([[1, 2], [0, 0]], "rows", "'row 2' adds up to 0"),
        ([[1, -2]], "columns", "'row 1' has -2 in 'column 2'"),
        ([[1, 2]], "both", "shares must be 'rows', 'columns' or None"),
    ):
        with pytest.raises(ValueError, match=message):
            coclust.prepare(values, shares=side)


@pytest.mark.parametrize(
    "flags",
    [
        "--log",
        "--shares rows --log --log-offset=0.5",
        "--standardize columns --clip 2.5%",
        "--log --log-offset=-1e-05",
        "--discretize 4 --discretize-by quantile",
    ],
)
def test_verify_names_the_preparation_and_sorted_has_the_original_values(run, flags):
    write("v.csv", counts := votes()[:12])
    run(f"solve v.csv -k 2 -l 2 {flags} --certificate c.json --sorted s.csv")
    assert f"it was made after {flags}. Give" in said(run("verify v.csv c.json", 1))
    other = said(run("verify v.csv c.json --standardize rows", 1))
    assert f"after {flags}, and not after --standardize rows" in other
    assert "Verified" in run(f"verify v.csv c.json {flags}").out
    header, _, *rows = csv.reader(Path("s.csv").read_text().splitlines())
    for name, _, *cells in rows:
        assert cells == [str(counts[int(name[1:-1]), int(column[1:])]) for column in header[2:]]


def test_the_preparation_is_only_a_hint(run):
    write("v.csv", votes()[:12])
    run("solve v.csv -k 2 -l 2 --certificate c.json")
    assert "try without --log" in said(run("verify v.csv c.json --log", 1))
    content = json.loads(Path("c.json").read_text())
    for hint in (["--log\x1b[2J"], 7, ["--log"]):
        Path("c.json").write_text(json.dumps(content | {"preparation": hint}))
        assert "Verified" in run("verify v.csv c.json").out
        assert "\x1b" not in said(run("verify v.csv c.json --log", 1))


@pytest.mark.parametrize(
    ("values", "flags", "advice"),
    [
        (
            np.kron([[0, 5], [9, 2], [4, 9]], np.full((8, 9), 99)) + datasets.uniform(24, 18, 60),
            "",
            "gain little after -k 3 -l 2,",
        ),
        (datasets.planted(24, 18, 5, 2, 1000, 0.1), "-k 4", "Try a larger k"),
        (datasets.planted(24, 18, 3, 2, 1000, 0), "-k 4-5 -l 3-4", "No pair gains anything"),
        (datasets.uniform(30, 30, 100), "-k 4 -l 4", "No pair gains much"),
    ],
)
def test_frontier_says_how_many_blocks_are_worth_having(run, values, flags, advice):
    write("v.csv", values)
    assert advice in said(run(f"frontier v.csv {flags}"))
    assert advice in json.loads(run(f"frontier v.csv {flags} --json").out)["advice"]


def test_a_summary_writes_its_envelope_its_means_and_every_caveat(run):
    write_series()
    flags = "--period 1d -k 1 --outliers 1"
    answer = json.loads(run(f"summarize s.csv {flags} -o out --json").out)
    text = said(run(f"summarize s.csv {flags}"))
    assert len(answer["notes"]) >= 3
    assert all(note in text for note in answer["notes"])
    for name in ("values", "low", "high", "means"):
        lines = table(name)
        assert list(lines[0]) == list(table("values")[0])
        written = [float(line[heading]) for heading in list(lines[0])[4:] for line in lines]
        assert [written] == answer[name]
    assert (np.array(answer["low"]) <= answer["means"]).all()
    assert (np.array(answer["means"]) <= answer["high"]).all()


def test_the_plot_of_a_table_lists_the_members_of_each_row():
    names = tuple(f"${name}^" for name in "abcdef")
    matrix = coclust.Matrix(np.array([[0, 1], [9, 9]] * 3), names, ("x", "y"))
    listing = plot.summary(matrix, coclust.summarize(matrix, 2))
    assert [text.get_text() for text in listing.texts] == [
        *("R0", "$a^, $c^, $e^", "R1", "$b^, $d^, $f^")
    ]
    assert listing._repr_png_()


@pytest.mark.parametrize("outliers", [0, 1])
def test_one_spike_does_not_flatten_the_other_panels(outliers):
    series = np.tile(np.arange(24.0), 20) + np.repeat(np.arange(20) % 2 * 10, 24)
    series[100] = 5000
    summary = coclust.summarize(series, 3 - outliers, period=24, outliers=outliers)
    *panels, _ = plot.summary(series, summary).figure.axes
    tops = sorted(ax.get_ylim()[1] for ax in panels)
    assert tops[0] == tops[1] < 40
    assert (tops[-1] > 5000) == (not outliers)
    notes = [text.get_text() for ax in panels for text in ax.texts]
    assert notes == ["↑ 5000" if outliers else "own scale"]


def test_no_title_is_wider_than_its_picture():
    matrix = datasets.points(12, 4) / 7
    result = coclust.solve(matrix, 3, 2, consecutive=True, slack="30%")
    series = np.random.default_rng(0).random((40, 6))
    for ax in (
        plot.heatmap(matrix, result, marked=[(0, 0)]),
        plot.frontier(coclust.frontier(matrix, 2, 2, consecutive=True), 0.123456789),
        plot.summary(series, coclust.summarize(series, 1, period=4, outliers=1)),
    ):
        figure = ax.figure
        figure.draw_without_rendering()
        for title in (ax.title, *figure.texts):
            box = title.get_window_extent()
            assert -1 <= box.x0 <= box.x1 <= figure.bbox.x1 + 1
            assert box.y1 <= figure.bbox.y1 + 1


def test_shares_come_first_in_whatever_order_the_flags_are_given(run):
    write("v.csv", votes()[:12].T)
    flags = ["--shares rows", "--log --log-offset 1", "--clip 5%", "--transpose", "--drop c3"]
    counts = np.delete(votes()[:12], 3, axis=0)
    shares = coclust.prepare(counts, shares="rows", log=True, log_offset=1, clip="5%")
    best = coclust.solve(shares, 3, 2, ordered="columns").cost
    for order in (flags, flags[::-1], flags[2:] + flags[:2]):
        command = f"solve v.csv {' '.join(order)} -l 2 -k 3 --ordered columns --json"
        assert json.loads(run(f"{command} --certificate c.json").out)["cost"] == best
        assert "Verified" in run(f"verify v.csv c.json {' '.join(order[::-1])}").out
