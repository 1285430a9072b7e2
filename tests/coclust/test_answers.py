"""What an answer gives a user in Python: named blocks, means, data frames and displays."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError

import coclust
from coclust import datasets, plot
from tests import cases, oracle

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROWS = ["<script>alert(1)</script>", "$a_1$ & b", "c\x1b[31m"]
COLUMNS = ["<b>w", "name", "y", "z" * 200]
FRAME = pd.DataFrame(cases.INTRO, ROWS, COLUMNS)


def test_blocks_list_names_or_else_indices():
    result = coclust.solve(FRAME, 2, 2)
    assert result.row_blocks == [[ROWS[0], ROWS[2]], [ROWS[1]]]
    assert result.column_blocks == [[COLUMNS[0], COLUMNS[3]], COLUMNS[1:3]]
    plain = coclust.solve(cases.INTRO, 2, 2)
    assert (plain.row_blocks, plain.column_blocks) == ([[0, 2], [1]], [[0, 3], [1, 2]])
    assert result.means.to_pandas().to_dict() == {
        "C0": {"R0": 0.5, "R1": 2.5},
        "C1": {"R0": 3.5, "R1": 1.5},
    }


def test_every_way_to_a_result_keeps_the_names():
    seen = []
    result = coclust.solve(FRAME, 2, 2, callback=seen.append)
    coclust.decide(FRAME, 2, 2, 1, callback=seen.append)
    assert [each.means for each in seen] == [None] * len(seen) != []
    final = [
        pickle.loads(pickle.dumps(result)),
        coclust.frontier(FRAME, 2, 2).results[2, 2],
        *coclust.trade_off(FRAME, result),
    ]
    assert all(each.means.shape == (2, 2) for each in final)
    for each in seen + final:
        assert sorted(name for block in each.row_blocks for name in block) == sorted(ROWS)


@pytest.mark.parametrize(
    "change",
    [
        lambda a: a,
        lambda a: a / 10,
        lambda a: a / 7 + 1000,
        lambda a: np.asfortranarray(a * 1e200),
        lambda a: (a - 5) * 3e307,
        lambda a: a * 1e-200,
        lambda a: a * 0 + 2.5,
        lambda a: np.nan_to_num(a).astype(np.int64) + 2**60,
        lambda a: np.nan_to_num(a).astype(int).astype(object) * 10**30 - 10**31,
        lambda a: np.nan_to_num(a).astype(int).astype(object) * Fraction(1, 3) + 7,
    ],
)
def test_means_are_those_of_the_users_numbers(change):
    random = np.random.default_rng(0)
    for _ in range(6):
        matrix = random.integers(10, size=(6, 5)).astype(float)
        matrix[random.random(matrix.shape) < 0.25] = np.nan
        matrix = change(matrix)
        result = coclust.solve(matrix, 4, 3)
        for (r, s), mean in np.ndenumerate(result.means.values):
            cells = matrix[result.row_labels == r][:, result.column_labels == s].ravel().tolist()
            known = [oracle.exact(cell) for cell in cells if cell == cell]
            expected = float(sum(known) / len(known)) if known else np.nan
            noise = 1e-14 * float(np.nanmax(np.abs(matrix.astype(float))))
            assert mean == pytest.approx(expected, abs=noise, nan_ok=True)


def test_a_matrix_goes_to_both_kinds_of_frame_and_back():
    matrix = coclust.Matrix(np.array([[1.5, np.nan], [3, 4]]), ("a", "a"), ("x", "name"))
    for frame in (matrix.to_pandas(), matrix.to_polars()):
        back = coclust.as_matrix(frame)
        assert (back.row_names, back.column_names) == (matrix.row_names, matrix.column_names)
        np.testing.assert_array_equal(back.values, matrix.values)
    assert matrix.to_polars()["name"].to_list() == [None, 4]
    copy = matrix.to_pandas()
    copy.iloc[0, 0] = 9
    assert matrix.values[0, 0] == 1.5
    np.testing.assert_array_equal(pd.DataFrame(matrix), matrix.values)


def test_frames_of_a_matrix_with_no_names_with_repeated_ones_and_with_exact_numbers():
    plain = coclust.as_matrix(cases.INTRO)
    assert plain.to_pandas().equals(pd.DataFrame(cases.INTRO))
    assert plain.to_polars().equals(pl.DataFrame(np.array(cases.INTRO)))
    repeated = coclust.Matrix(plain.values, None, ("x", "x", "x (2)", ""))
    assert repeated.to_polars().columns == ["x", "x (3)", "x (2)", ""]
    cells = [[10**50, Decimal("0.1"), Fraction(1, 3), 1], [None, Decimal(2), 1, None]]
    exact = coclust.as_matrix(cells)
    assert [list(row) for row in exact.to_polars().rows()] == cells
    assert exact.to_pandas().to_numpy().tolist() == cells


def answers_of(data):
    summary = coclust.summarize(data, 2, time_limit=0.1)
    result = coclust.solve(data, 2, 2, time_limit=0.1)
    return coclust.as_matrix(data), result, summary, coclust.frontier(data, 3, 3, time_limit=0)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = set()
        self.text = ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_displays_are_short_on_any_size():
    names = [f"a rather long name for the row {row}" for row in range(2000)]
    for answer in answers_of(pd.DataFrame(datasets.points(2000, 300), names)):
        assert len(repr(answer)) < 600
        assert max(map(len, repr(answer).splitlines())) <= 100
        assert len(answer._repr_html_()) < 15_000


def test_names_stay_text_in_every_display():
    matrix, result, summary, frontier = answers_of(FRAME)
    assert repr(result) == "Result(status='optimal', cost=1, lower_bound=1, k=2, l=2)"
    for answer in (matrix, result, summary, frontier):
        page = Page(answer._repr_html_())
        assert page.tags <= {"div", "p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
        assert "\x1b" not in page.text + repr(answer)
        assert re.match('<div class="tex2jax_ignore mathjax_ignore">', answer._repr_html_())
        assert answer is frontier or all(name in page.text for name in (*ROWS[:2], COLUMNS[0]))


@pytest.mark.parametrize("release", ["b6f040d", "8833f74", "5fd42d9"])
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_what_a_release_pickled_can_be_shown(release):
    stored = pickle.loads((Path(__file__).with_name("pickles") / f"{release}.pickle").read_bytes())
    result = stored["result"]
    assert (sum(map(len, result.row_blocks)), result.means) == (len(result.row_labels), None)
    for name in {"matrix", "result", "frontier", "summary"} & set(stored):
        assert len(repr(stored[name])) < 600
        assert "<table>" in coclust.Matrix._repr_html_(coclust.as_matrix(stored["matrix"]))
        assert name == "matrix" or "<table>" in stored[name]._repr_html_()
    assert "optimal" in plot.heatmap(stored["matrix"], stored["fitted"]).get_title()


def test_a_heat_map_takes_a_fitted_estimator_and_shows_itself_in_a_notebook():
    model = coclust.MaxNormCoclustering(2, ordered="rows", random_state=0)
    with pytest.raises(NotFittedError):
        plot.heatmap(FRAME, model)
    with pytest.raises(ValueError, match="not a KMeans"):
        plot.heatmap(FRAME, KMeans())
    ax = plot.heatmap(FRAME, model.fit(FRAME))
    assert (
        ax.get_title()
        == plot.heatmap(FRAME, coclust.solve(FRAME, 2, 2, ordered="rows")).get_title()
    )
    assert ax._repr_png_().startswith(b"\x89PNG")
