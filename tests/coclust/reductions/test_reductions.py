"""Each reduction against a brute-force solver of its source problem."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

import coclust
from coclust import reductions
from tests import cases


def test_colouring():
    random, answers = np.random.default_rng(0), Counter()
    for _ in range(60):
        vertices, colors, density = random.integers(1, 8), random.integers(1, 5), random.random()
        edges = [edge for edge in combinations(range(vertices), 2) if random.random() < density]
        possible = any(
            all(colour[a] != colour[b] for a, b in edges)
            for colour in product(range(colors), repeat=vertices)
        )
        colour = reductions.from_coloring(vertices, edges, colors).solve()
        assert (colour is not None) == possible
        answers[possible] += 1
        if possible:
            assert colour.max() < colors
            assert all(colour[a] != colour[b] for a, b in edges)
    assert min(answers[True], answers[False]) >= 10


def test_colouring_needs_as_many_row_blocks_as_colours():
    edges = [(a, b) for a, b in combinations(range(8), 2) if a % 4 != b % 4]
    matrix = reductions.from_coloring(8, edges, 4).matrix
    assert (coclust.solve(matrix, 3, 4).cost, coclust.solve(matrix, 4, 4).cost) == (2, 1)


def covered(points, corners):
    return all(any(0 <= x - a <= 2 and 0 <= y - b <= 2 for a, b in corners) for x, y in points)


def test_box_cover():
    random, answers = np.random.default_rng(0), Counter()
    for _ in range(60):
        points, squares = random.integers(6, size=(random.integers(1, 9), 2)), random.integers(1, 4)
        options = combinations(product(range(4), repeat=2), squares)
        possible = any(covered(points.tolist(), corners) for corners in options)
        corners = reductions.from_box_cover(points, squares).solve()
        assert (corners is not None) == possible
        answers[possible] += 1
        if possible:
            assert len(corners) <= squares
            assert covered(points, corners)
    assert min(answers[True], answers[False]) >= 10


def separated(points, colors, horizontal, vertical):
    regions = {}
    for (x, y), color in zip(points, colors, strict=True):
        region = sum(y > line for line in horizontal), sum(x > line for line in vertical)
        regions.setdefault(region, set()).add(color)
    return all(len(found) == 1 for found in regions.values())


def test_discretisation():
    random, answers = np.random.default_rng(0), Counter()
    for _ in range(60):
        points = random.permutation(list(product(range(6), range(5))))[: random.integers(1, 12)]
        colors = random.choice(["black", "white"], len(points))
        horizontal, vertical = random.integers(3), random.integers(4)
        possible = any(
            separated(points, colors, ys, xs)
            for ys in combinations(np.arange(4) + 0.5, horizontal)
            for xs in combinations(np.arange(5) + 0.5, vertical)
        )
        lines = reductions.cut_lines(points, colors, horizontal, vertical)
        assert (lines is not None) == possible
        answers[possible] += 1
        if possible:
            assert len(lines.horizontal) <= horizontal
            assert len(lines.vertical) <= vertical
            assert separated(points, colors, lines.horizontal, lines.vertical)
    assert min(answers[True], answers[False]) >= 10


def test_the_matrices_of_the_papers_figures():
    assert reductions.from_coloring(6, cases.COLOURING_EDGES, 3).matrix.tolist() == cases.COLOURING
    points = [(0, 3), (1, 1), (2, 2), (3, 4), (5, 5), (4, 0), (5, 2)]
    assert reductions.from_box_cover(points, 3).matrix.tolist() == cases.BOX_COVER


def test_generators_are_seeded_and_a_planted_graph_is_colourable():
    for make in (
        lambda seed: reductions.random_coloring(30, 6, 3, seed, planted=True),
        lambda seed: reductions.random_box_cover(20, 9, 6, seed),
        lambda seed: reductions.random_discretization(15, 5, 5, seed),
    ):
        assert np.array_equal(make(1), make(1))
        assert not np.array_equal(make(1), make(2))
    assert reductions.random_coloring(30, 8, 3, planted=True).solve() is not None


def test_bad_input():
    with pytest.raises(ValueError, match=r"the point \(1, 2\) has both colours"):
        reductions.cut_lines([(1, 2), (1, 2)], [0, 1], 1, 1)
    with pytest.raises(ValueError, match="one of two labels"):
        reductions.cut_lines([(1, 2), (2, 2), (3, 3)], [0, 1, 2], 1, 1)
    with pytest.raises(ValueError, match=r"edge \(1, 1\)"):
        reductions.from_coloring(3, [(1, 1)], 2)
    triangle = reductions.from_coloring(3, [(0, 1), (1, 2), (0, 2)], 2)
    with pytest.raises(ValueError, match="cost at most 1"):
        triangle.recover(coclust.solve(triangle.matrix, 2, 2))
