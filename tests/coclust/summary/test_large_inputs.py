"""The quick ways through large inputs, each against a plain and slow one."""

import math
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import coclust
from coclust import datasets
from coclust.matrix import as_matrix
from coclust.stamps.columns import NO_CLOCK, split_stamps
from coclust.stamps.splitting import split_stamp
from coclust.summary import exact, outliers, reporting, scaling
from coclust.summary.whole_numbers import on_grid
from tests import oracle
from tests.coclust.summary.test_summarize import check, errors_of, exactly, least_error


def on_grid_by_fractions(table, units, points):
    cells = exactly(table)
    grid = np.full(table.shape, None)
    is_rounded = False
    for (i, j), cell in np.ndenumerate(cells):
        if cell is not None:
            own = cells[:, [unit == units[j] for unit in units]].ravel()
            place = (cell - min(x for x in own if x is not None)) * points / Fraction(units[j])
            grid[i, j] = math.floor(place)
            is_rounded |= place.denominator > 1
    return grid.tolist(), int(is_rounded)


def columns_of_all_kinds(random, rows):
    whole = random.integers(-50, 50, rows)
    yield from (whole * 1.0, whole / 10, whole * 0.1, whole / 7, 1e9 + whole / 1000, whole * 1e13)
    yield from (whole * 1e-320, random.normal(size=rows), 1e6 + random.normal(size=rows))
    yield np.nextafter(whole / 4, random.choice([-99, 99], rows))
    yield np.full(rows, np.nan)


def test_floats_put_each_entry_where_exact_arithmetic_does():
    random = np.random.default_rng(0)
    rounded = 0
    for _ in range(400):
        kinds = np.array(list(columns_of_all_kinds(random, 20))).T
        table = kinds[:, random.integers(kinds.shape[1], size=random.integers(1, 4))]
        table[random.random(table.shape) < 0.1] = np.nan
        choices = ["1", "0.1", "0.15", "2.5", "0.30000000000000004", "7E+12", "3E-321"]
        units = [Decimal(each) for each in random.choice(choices, table.shape[1])]
        points = int(random.choice([1, 3, 300, 7 * 10**6, 2**29, 10**12]))
        grid, rounding = on_grid(table, units, points, 1)
        found = [[int(x) if x == x else None for x in row] for row in grid.tolist()]
        assert (found, rounding) == on_grid_by_fractions(table, units, points)
        rounded += rounding
    assert 100 < rounded < 390


def test_the_largest_distance_of_each_column_is_exact():
    random = np.random.default_rng(1)
    for _ in range(20):
        first, second = (np.array(list(columns_of_all_kinds(random, 30))).T for _ in range(2))
        second[::2] = first[::2] + random.choice([0.1, 0.3, 1e-17])
        pairs = zip(exactly(first).T, exactly(second).T, strict=True)
        expected = [
            max((abs(a - b) for a, b in zip(*pair, strict=True) if a is not None), default=0)
            for pair in pairs
        ]
        assert exact.largest_distances(first, second) == expected


def test_a_coarse_grid_keeps_every_claim_true(monkeypatch):
    """Entries that are slightly too far apart then seem to fit, which must come to light."""
    monkeypatch.setattr(scaling, "_FEW_VALUES", 0)
    optimal = 0
    for seed in range(30):
        random = np.random.default_rng(seed)
        matrix = random.integers(12, size=(7, 2)) * 0.1
        ordered = (None, None, "rows")[seed % 3]
        summary = coclust.summarize(matrix, error=0.15, ordered=ordered)
        errors = (least_error(matrix, k, None, ordered) for k in range(1, 8))
        fewest = 1 + [error <= Fraction("0.15") for error in errors].index(True)
        assert summary.least_k <= fewest <= summary.k
        assert max(errors_of(matrix, summary)) <= Fraction("0.15")
        check(matrix, summary)
        optimal += summary.status == "optimal"
    assert 10 < optimal < 30


@pytest.mark.parametrize("question", [{"error": "20%"}, {"k": 3}], ids=str)
def test_many_different_floats_are_proved_and_certified(question):
    series = datasets.points(400, 60, 2).reshape(-1, 2) / 7
    series += np.random.default_rng(0).normal(0, 1e-4, series.shape)
    summary = coclust.summarize(series, period=30, **question)
    assert summary.status == "optimal"
    assert summary._evidence.grid.points < 10**13
    check(series, summary)


def test_no_other_cells_leave_the_widest_cluster_narrower():
    random = np.random.default_rng(2)
    for _ in range(60):
        table = random.integers(random.choice([3, 50]), size=(24, 4)).astype(float)
        table[random.random(table.shape) < 0.1] = np.nan
        rows = np.arange(24) % random.integers(1, 5)
        columns = np.arange(4) % random.integers(1, 5)
        most = int(random.integers(1, 6))
        apart = outliers.narrowing(table, rows, columns, most)
        assert apart.sum() <= most
        clusters = [table[rows == r][:, columns == s] for r in set(rows) for s in set(columns)]
        clusters = [cluster[cluster == cluster] for cluster in clusters]
        best = next(width for width in range(50) if count_misfits(clusters, width) <= most)
        assert oracle.cost(np.where(apart, np.nan, table), rows, columns) == best


def count_misfits(clusters, width):
    return sum(
        min((((own < start) | (own > start + width)).sum() for start in own), default=0)
        for own in clusters
    )


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.%f+01:00",
        "%m/%d/%y %I:%M %p",
        "%Y%m%d%H",
        "%Y%m%dT%H%M%SZ",
        "%H:%M:%S, %a %d %B %Y",
        "%d%b%y:%H:%M:%S",
        "%d.%m.%Y %H:%M - %d.%m.%Y %H:59",
        "%Y年%m月%d日 %H:%M",
        "%Y-%m-%d",
        "sample %j-%f-%Y%m%d%H%M%S",
    ],
)
def test_a_column_of_stamps_is_split_as_each_by_itself(form):
    random = np.random.default_rng(0)
    seconds = random.uniform(0, 12 * 86_400, 2500).tolist()
    names = [(datetime(1999, 12, 25) + timedelta(seconds=s)).strftime(form) for s in seconds]
    for row in range(0, len(names), 3):  # Any digit may be wrong, as in an hour 37.
        digits = [place for place, letter in enumerate(names[row]) if letter.isdigit()]
        place = random.choice(digits)
        names[row] = f"{names[row][:place]}{random.integers(10)}{names[row][place + 1 :]}"
    dates, clocks = split_stamps(names)
    clocks = [None if clock == NO_CLOCK else clock for clock in clocks.tolist()]
    assert list(zip(dates, clocks, strict=True)) == list(map(split_stamp, names))


@pytest.mark.parametrize("zone", [None, UTC, "Europe/Berlin", "America/St_Johns"])
@pytest.mark.parametrize("step", ["7h", "90s", "1500ms"])
def test_the_times_of_a_frame_are_named_as_python_writes_them(zone, step):
    times = pd.date_range("2021-10-30", periods=40, freq=step, tz=zone)
    names = tuple(str(time).removesuffix(" 00:00:00") for time in times.to_pydatetime())
    values = np.arange(40.0)
    for frame in (
        pd.DataFrame({"x": values}, times),
        pd.DataFrame({"time": times, "x": values}),
        pl.DataFrame({"time": times.to_pydatetime().tolist(), "x": values}),
    ):
        assert as_matrix(frame).row_names == names


@pytest.mark.parametrize(
    "question",
    [
        {"error": 1},
        {"k": 6},
        {"k": 6, "slack": "5%", "workers": 2},
        {"error": 1, "outliers": 2},
        {"error": 2.5, "l": 3},
        {"error": 2, "ordered": "rows"},
    ],
    ids=str,
)
def test_a_callback_gets_true_summaries_that_improve_and_changes_nothing(question):
    data = datasets.points(60, 5).round(1)
    seen = []
    summary = coclust.summarize(data, callback=seen.append, **question)
    assert seen
    for each in seen:
        assert max(errors_of(data, each)) <= oracle.exact(each.error)
        assert each.error <= question.get("error", math.inf)
    if "k" in question:
        assert [each.least_error for each in seen] == sorted(each.least_error for each in seen)
    else:
        assert [each.k for each in seen] == sorted((each.k for each in seen), reverse=True)
        assert summary.k <= seen[-1].k <= seen[0].k < len(data)
    if "workers" not in question:
        assert (coclust.summarize(data, **question).row_labels == summary.row_labels).all()
    with pytest.raises(ValueError, match="callback must be a function"):
        coclust.summarize(data, callback=[], **question)


def test_a_report_that_is_put_off_comes_while_the_search_finds_nothing_new(monkeypatch):
    seen = []
    monkeypatch.setattr(
        reporting.Reporter, "note_progress", lambda own: vars(own).update(_has_news=True)
    )
    coclust.summarize(datasets.graph(60, 0.85), error=0.5, callback=seen.append)
    assert len(seen) > 1


@pytest.mark.parametrize("question", [{"k": 12}, {"k": 12, "outliers": 3}, {"error": 1}], ids=str)
def test_with_no_time_at_all_the_answer_is_a_real_grouping(question):
    data = datasets.points(500, 10)
    summary = coclust.summarize(data, time_limit=0, **question)
    assert summary.k < 100
    assert summary.weights.max() < 400
    assert summary.error <= question.get("error", 2.001 * (summary.least_error or 0))


@pytest.mark.parametrize("ordered", [None, "rows"])
def test_the_quick_bisections_of_a_long_column_find_the_least_error(monkeypatch, ordered):
    monkeypatch.setattr("coclust.methods.special_case._MOST_LINES_FOR_SORTING", 0)
    monkeypatch.setattr("coclust.methods.polynomial.one_row_block._COLUMNS_PER_BLOCK", 0)
    random = np.random.default_rng(3)
    for number in range(24):
        table = random.integers(30, size=(7, 1 + number % 2)) / (1, 10, 7)[number % 3]
        table[random.integers(7), 0] = np.nan
        k = int(random.integers(2, 5))
        summary = coclust.summarize(table, k, 1, ordered=ordered)
        assert summary.status == "optimal"
        assert summary.error == pytest.approx(least_error(table, k, 1, ordered), rel=1e-14)


def test_where_floats_are_too_coarse_for_the_tolerance_the_rows_are_grouped_anew():
    table = datasets.uniform(300, 12, 10) + 2**52
    summary = coclust.summarize(table, error=3.5, time_limit=0)
    assert summary.error <= 3.5
    assert summary.k < 200
