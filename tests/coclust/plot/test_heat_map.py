import io
import warnings

import numpy as np
import pytest
from PIL import Image

import coclust
from coclust import plot

pytestmark = pytest.mark.filterwarnings("error")


def draw(matrix, k=2, l=2, **options):
    return plot.heatmap(matrix, coclust.solve(matrix, k, l, **options))


def texts(labels):
    return [label.get_text() for label in labels]


def test_similar_blocks_lie_side_by_side_but_consecutive_ones_keep_their_order():
    levels = [5, 1, 9, 3, 7, 5, 1]
    matrix = coclust.Matrix(np.outer(levels, [1, 1]), tuple("eaicgea"))
    assert texts(draw(matrix, 5, 1).get_yticklabels()) == list("aaceegi")
    for options in ({"consecutive": True}, {"ordered": "rows"}):
        assert texts(draw(matrix, 2, 1, **options).get_yticklabels()) == list("eaicgea")


@pytest.mark.parametrize(
    "pattern", ["199{}", "2020-01-1{}T00:00", "{}:00", "Q1 201{}", "0.{}", "{} Mar 2021", "week {}"]
)
def test_a_free_side_with_numbers_or_times_for_names_is_neither_turned_nor_shuffled(pattern):
    levels, names = [90, 93, 51, 91, 50, 10, 12, 11], [pattern.format(i) for i in range(8)]
    matrix = coclust.Matrix(np.outer(levels, [1, 1]), tuple(names))
    shown = texts(draw(matrix, 3, 1).get_yticklabels())
    assert [names.index(name) for name in shown] == [0, 1, 3, 2, 4, 5, 6, 7]


def test_only_data_around_zero_gets_a_diverging_scale():
    values = np.random.default_rng(0).normal(0.5, size=(8, 8))
    mesh = draw(values).collections[0]
    assert mesh.norm(0) == 0.5
    assert min(mesh.cmap(0.5)[:3]) > 0.9
    assert draw(values + 10).collections[0].cmap.name == "viridis"


def test_single_extremes_of_a_large_matrix_reach_the_saved_picture():
    random = np.random.default_rng(0)
    values = random.random((3000, 900)).round(2)
    values[random.integers(3000, size=12), random.integers(900, size=12)] = (
        1.9 + np.arange(12) / 1e3
    )
    axes = draw(values, 1, 1)
    assert (axes.collections[0].get_array() >= 1.9).sum() == 12
    axes.figure.savefig(file := io.BytesIO(), format="png")
    box, pixels = axes.get_window_extent(), np.asarray(Image.open(file))[::-1]
    inside = pixels[int(box.y0) : int(box.y1), int(box.x0) : int(box.x1)]
    assert ((inside[..., 0] > 230) & (inside[..., 1] > 210) & (inside[..., 2] < 80)).sum() >= 24


@pytest.mark.parametrize(
    "pattern",
    ["{}" + "x" * 40, "x" * 40 + "{}", "x" * 30 + "{}" + "x" * 30, "{0}" + "x" * 30 + "{0}"],
)
def test_long_names_stay_distinct(pattern):
    names = tuple(pattern.format(word) for word in ("S1", "S2", "S10", "T1"))
    shown = texts(draw(coclust.Matrix(np.eye(4), names)).get_yticklabels())
    assert len(set(shown)) == 4
    assert max(map(len, shown)) <= 24


def test_a_name_is_drawn_with_its_letters_or_warned_of():
    names = ("Zoë", "Жук", "甲乙", "\U000e0100\U00030000")
    with warnings.catch_warnings(record=True, action="always") as caught:
        axes = draw(coclust.Matrix(np.eye(4), names))
        axes.figure.savefig(io.BytesIO(), format="png")
    assert [str(warning.message)[:17] for warning in caught] == ["no installed font"]
    assert {"Zoë", "Жук", "row 4"} < set(texts(axes.get_yticklabels()))


@pytest.mark.parametrize(
    "values", [np.full((3, 3), np.nan), np.zeros((3, 3)), np.full((400, 2), np.nan)]
)
def test_matrices_with_nothing_to_show(values):
    draw(values).figure.savefig(io.BytesIO(), format="png")
    plot.trade_off(coclust.trade_off(values, coclust.solve(values, 2, 2))).figure.savefig(
        io.BytesIO()
    )
