"""Writes examples/stations.csv, made-up monthly temperatures, and draws two pictures."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import coclust

ROOT = Path(__file__).resolve().parents[1]
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()
SEASON = [0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0]
CLIMATES = {"coast": (8, 13, 19), "plain": (0, 12, 25), "hills": (-6, 3, 11), "south": (16, 22, 29)}


def write_stations(path: Path) -> None:
    """Five stations of each climate, in no order, with two readings missing."""
    random, rows = np.random.default_rng(4), []
    for climate, by_season in CLIMATES.items():
        for number in range(1, 6):
            readings = np.take(by_season, SEASON) + random.normal(0, 0.8, len(MONTHS))
            rows.append([f"{climate} {number}", *(f"{value:z.1f}" for value in readings)])
    rows[3][5] = rows[12][9] = ""
    with path.open("w", newline="") as file:
        shuffled = [rows[place] for place in random.permutation(len(rows))]
        csv.writer(file, lineterminator="\n").writerows([["station", *MONTHS], *shuffled])


def draw(source: Path, target: Path) -> None:
    """The heat map that `coclust solve --plot` would draw."""
    matrix = coclust.read_matrix(source)
    figure = coclust.plot.heatmap(matrix, coclust.solve(matrix, 4, 3)).figure
    assert isinstance(figure, Figure)
    figure.savefig(target, dpi=90)


def draw_typical_days(source: Path, target: Path) -> None:
    """Draw what the README's `coclust summarize --plot` would."""
    series = coclust.read_matrix(source, columns="load")
    summary = coclust.summarize(series, 8, period="1d", outliers=3)
    figure = coclust.plot.summary(series, summary).figure
    assert isinstance(figure, Figure)
    figure.savefig(target, dpi=90)


if __name__ == "__main__":
    write_stations(ROOT / "examples" / "stations.csv")
    draw(ROOT / "examples" / "stations.csv", ROOT / "docs" / "images" / "stations.png")
    draw_typical_days(ROOT / "examples" / "town.csv", ROOT / "docs" / "images" / "typical.png")
