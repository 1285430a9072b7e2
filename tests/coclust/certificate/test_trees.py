"""The verifier on tree witnesses that the solver had no hand in."""

import base64
import sys
import zlib
from fractions import Fraction

import numpy as np
import pytest

import coclust
from coclust.certificate import document, replay
from tests import cases, oracle, trees
from tests.coclust.certificate.test_verifier import refusal, verify, written

# One row block for two rows: place row 0, and row 1 has nowhere to go.
PAIR, PAIR_NODES = [[3], [8]], [[0, 0, 0], [1, 0, 2]]


def claim(matrix, k, l, bound, nodes, **changes):
    witness = trees.witness(nodes, *map(range, np.shape(matrix))) | changes
    return written(matrix, k=k, l=l, lower_bound=str(bound), witness=witness)


@pytest.fixture(params=["interpreted", "compiled"])
def _either_way(request, monkeypatch):
    monkeypatch.setattr(replay, "_MOST_INTERPRETED", -1 if request.param == "compiled" else 10**18)


@pytest.fixture(scope="module")
def refuted():
    random, found = np.random.default_rng(0), []
    for missing in (0, 0.2):
        for number, (matrix, *_) in enumerate(cases.hard_instances(12, missing, seed=3)):
            k, l = [(2, 2), (3, 2), (2, 3), (3, 3)][number % 4]
            if best := oracle.optimum(matrix, k, l):
                found.append((matrix, k, l, best, trees.refutation(matrix, k, l, best, random)))
    assert sum(len(nodes) for *_, nodes in found) > 200
    return found


@pytest.mark.usefixtures("_either_way")
def test_the_cases_are_exactly_those_of_the_definition(refuted):
    for matrix, k, l, best, nodes in refuted:
        assert f"at least {best}," in verify(matrix, claim(matrix, k, l, best, nodes))
        for first in range(len(nodes)):
            fewer = claim(matrix, k, l, best, trees.without_branch(nodes, first))
            assert refusal(matrix, fewer).endswith("bound: 1 of its cases are left open")


@pytest.mark.usefixtures("_either_way")
def test_a_tree_proves_lower_costs_and_fewer_blocks_and_nothing_false(refuted):
    for matrix, k, l, best, nodes in refuted:
        assert verify(matrix, claim(matrix, k, l, best / 2, nodes))
        assert verify(matrix, claim(matrix, 1, 1, best, [[d, 0, x] for d, b, x in nodes if not b]))
        assert "left open" in refusal(matrix, claim(matrix, k, l, best + Fraction(1, 9), nodes))
        for more in ((k + 1, l), (k, l + 1)):
            if oracle.optimum(matrix, *more) < best:
                assert "left open" in refusal(matrix, claim(matrix, *more, best, nodes))


@pytest.mark.usefixtures("_either_way")
def test_a_tree_may_come_in_any_pieces_and_on_any_submatrix(refuted):
    for matrix, k, l, best, nodes in refuted:
        pieces = [trees.packed(nodes[start : start + 3]) for start in range(0, len(nodes), 3)]
        larger = np.pad(matrix[::-1], ((1, 0), (2, 0)), constant_values=99)
        lines = {"rows": [*range(len(matrix), 0, -1)], "columns": [*range(2, larger.shape[1])]}
        assert verify(larger, claim(larger, k, l, best, nodes, pieces=pieces, **lines))


def test_only_the_first_empty_block_is_a_case_and_each_is_taken_up_once():
    matrix, rows = [[0], [5], [10]], [[0, 0, 0], [1, 0, 2]]
    assert verify(matrix, claim(matrix, 2, 1, 5, [*rows, [2, 1, 4]]))
    for k, nodes in [
        (3, [*rows, [2, 1, 4]]),  # as if no block were left empty
        (3, [*rows, [2, 2, 4], [3, 1, 1]]),  # the second empty block
        (2, [[0, 0, 0], [1, 1, 2], [2, 0, 4]]),
        (2, [*rows, [2, 0, 4]]),  # a closed block for the open one
        (2, [[0, 1, 0], [1, 0, 2], [2, 1, 4]]),
        (2, [[1, 0, 2], [2, 1, 4]]),  # no root
        (2, []),
    ]:
        assert "left open" in refusal(matrix, claim(matrix, k, 1, 5, nodes)), nodes


def test_a_block_that_only_the_other_side_has_is_no_case():
    matrix, nodes = [[0, 0], [0, 0], [9, 9]], [[0, 0, 0], [1, 0, 2], [2, 1, 4]]
    assert "1 of its cases" in refusal(matrix, claim(matrix, 1, 2, 9, nodes))


def test_a_case_cannot_be_taken_up_twice_or_from_another_branch():
    matrix = [[0], [4], [9], [9]]  # row 1 may join row 0 or not
    top, joined, alone = [[0, 0, 0], [1, 0, 2]], [[2, 0, 4]], [[2, 1, 4]]
    assert verify(matrix, claim(matrix, 2, 1, 4, [*top, *alone]))
    assert "2 of its" in refusal(matrix, claim(matrix, 2, 1, 5, top))
    assert "1 of its" in refusal(matrix, claim(matrix, 2, 1, 5, [*top, *alone, *alone]))
    # The case below `joined` is a solution. It must not be closed with the state of `alone`.
    deeper = [*top, [2, 0, 4], [3, 1, 6], *alone, [4, 1, 4]]
    assert "1 of its" in refusal(matrix, claim(matrix, 2, 1, 5, deeper))
    assert "1 of its" in refusal(matrix, claim(matrix, 2, 1, 5, [*top, *joined, *alone]))


@pytest.mark.usefixtures("_either_way")
def test_a_missing_cell_closes_no_block():
    nodes = [[0, 0, 0], [1, 0, 1], [2, 0, 2], [3, 0, 3]]
    matrix = [[0, np.nan], [np.nan, 9]]
    assert verify(matrix, claim(matrix, 1, 1, 9, nodes))
    for matrix in ([[0, np.nan], [np.nan, 8]], [[np.nan, np.nan]] * 2, [[9, np.nan]] * 2):
        assert "left open" in refusal(matrix, claim(matrix, 1, 1, 9, nodes))


def test_a_tree_deeper_than_any_stack():
    rows = sys.getrecursionlimit() + 100
    matrix = np.arange(rows)[:, None]
    nodes = [[row, 0, 2 * row] for row in range(rows)]
    assert verify(matrix, claim(matrix, 1, 1, rows - 1, nodes))
    assert "left open" in refusal(matrix, claim(matrix, 1, 1, rows, nodes))


def test_without_numba_a_large_tree_is_interpreted(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(replay, "compiled", getattr(replay.compiled, "__wrapped__", lambda: None))
    monkeypatch.setattr(replay, "_MOST_INTERPRETED", 0)
    assert verify(PAIR, claim(PAIR, 1, 1, 5, PAIR_NODES))


def encoded(data):
    return [base64.b64encode(data).decode()]


RAW = base64.b64decode(trees.packed(PAIR_NODES))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        *(({key: None}, f"{key} must be") for key in "rows columns pieces nodes depth".split()),
        *(({"rows": rows}, "once each") for rows in ([], [0, 0], [0, 2], [0, -1], [0, 1.0], [[0]])),
        ({"columns": [1]}, "once each"),
        ({"rows": [0]}, "a block or a line that is not there"),
        ({"pieces": [trees.packed([[0, 0, 0], [1, 0, 3]])]}, "a line that is not there"),
        ({"pieces": [trees.packed([[0, 0, 0], [1, 0, 258]])]}, "a line that is not there"),
        ({"pieces": [trees.packed([[0, 0, 0], [1, 1, 2]])]}, "a block or a line"),
        ({"nodes": 1}, "larger or deeper than it declares"),
        ({"nodes": -1}, "larger or deeper than it declares"),
        ({"depth": 0}, "larger or deeper than it declares"),
        ({"nodes": 3}, "fewer nodes than it declares"),
        *(({"depth": depth}, "depth must be less than") for depth in (-1, 3)),
        *(({"pieces": [piece]}, "cannot be unpacked") for piece in (7, None, "é", "AAAA", "A")),
        ({"pieces": [" " + trees.packed(PAIR_NODES)]}, "cannot be unpacked"),
        ({"pieces": encoded(zlib.compress(bytes(7)))}, "cannot be unpacked"),
        ({"pieces": encoded(RAW[:-1])}, "cut short or too long"),
        ({"pieces": encoded(RAW + RAW)}, "cut short or too long"),
        ({"pieces": encoded(zlib.compress(bytes((6 << 18) + 6)))}, "cut short or too long"),
        ({"nodes": 10**30}, "too large to check: its number of nodes is more than 500,000,000"),
        ({"rows": [0] * 5000}, "its number of rows and columns is more than 5,000"),
        ({"depth": 10**30}, "(depth + 1) × k × l is more than 50,000,000"),
        ({"depth": 400, "nodes": 5 * 10**8}, "k × l) is more than 200,000,000,000"),
    ],
)
def test_a_malformed_or_oversized_tree_is_refused_with_its_cause(changes, reason):
    assert reason in refusal(PAIR, claim(PAIR, 1, 1, 5, PAIR_NODES) | {"witness": pair(changes)})


def pair(changes):
    return trees.witness(PAIR_NODES, [0, 1], [0]) | changes


def test_the_limits_of_a_tree_are_where_they_were_released():
    at_the_limits = {"lines": 5000, "nodes": 5 * 10**8, "depth": 394, "k": 2, "l": 3}
    wide = {"lines": 5000, "nodes": 1, "depth": 4999, "k": 50, "l": 200}
    for sizes, keys in ((at_the_limits, at_the_limits), (wide, ("depth", "k", "l"))):
        assert document.tree_excess(**sizes) is None
        assert all(document.tree_excess(**sizes | {key: sizes[key] + 1}) for key in keys)
    assert verify(PAIR, claim(PAIR, 1, 1, 5, PAIR_NODES, depth=2))
    assert verify(PAIR, claim(PAIR, 1, 1, 5, PAIR_NODES + [[1, 0, 0]] * (2**18 - 2)))


def test_format_1_has_no_tree():
    assert "version 1 has no tree" in refusal(
        PAIR, claim(PAIR, 1, 1, 5, PAIR_NODES) | {"version": 1}
    )


def test_a_broken_tree_is_refused_before_the_work_on_its_lines():
    def conflict(*_):
        raise AssertionError("no values need comparing")

    witness = trees.witness(PAIR_NODES, range(2), range(1))
    witness["pieces"].append("broken")
    with pytest.raises(coclust.InvalidCertificate, match="cannot be unpacked"):
        replay.cases_left(np.array([[0], [1]]), conflict, (1, 1), witness, 0)
