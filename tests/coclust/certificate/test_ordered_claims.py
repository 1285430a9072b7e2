"""Certificates for one side in order. Whatever verifies is true of the question that it names."""

import copy
import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import coclust
from coclust.base.problem import Problem
from coclust.base.search import Effort, Search
from coclust.certificate import prover, tree_witness
from tests import oracle, trees
from tests.coclust.test_ordered import small

SAMPLES = Path(__file__).parent / "samples"
BOUND_ONLY = {"status": "unknown", "cost": None, "row_labels": None, "column_labels": None}


def verifies(matrix, content):
    try:
        return bool(coclust.verify(matrix, coclust.Certificate(content)))
    except coclust.InvalidCertificate:
        return False


def honest(matrix, k, l, side, kind):
    """A claim of the optimum as a bound, with a witness of that kind where there can be one."""
    result = coclust.solve(matrix, k, l, "lazy", ordered=side)
    content = coclust.certify(matrix, result, shrink_seconds=0, drat=kind == "cells").content
    problem = Problem.of(matrix, k, l, ordered=side)
    if kind == "stretches":  # the highest bound that they show
        for c in range(int(result.cost)):
            if witness := prover._stretches(problem, c):
                content |= {"witness": witness, "lower_bound": str(c + 1)}
    if kind == "tree":
        search = Search(problem, Effort(), problem.limit(result.cost - 1))
        tree = tree_witness.on_lines(search, *map(np.arange, matrix.shape))
        content["witness"] = tree_witness.witness(search, tree, 0) if tree else content["witness"]
    return content | BOUND_ONLY


def free_the_side(content, _):
    content["ordered"] = None


def order_the_other_side(content, _):
    content["ordered"] = "rows" if content["ordered"] == "columns" else "columns"


def allow_more_blocks(content, random):
    content[random.choice(["k", "l"])] += 1


def move_the_bound(content, random):
    content["lower_bound"] = str(max(1, int(content["lower_bound"]) + random.choice([-1, 1, 2])))


def change_the_witness(content, random):
    witness = content["witness"]
    if witness["kind"] == "stretches":
        cells, at = witness["cells"], 2 * random.integers(len(witness["cells"]) // 2)
        if random.random() < 0.5:
            cells[at:at] = cells[at : at + 2]  # one stretch, counted twice
        else:
            cells[at + random.integers(2)][random.integers(2)] += int(random.choice([-1, 1]))
    elif witness["kind"] == "tree":
        nodes, lines = trees.nodes_of(witness), witness[random.choice(["rows", "columns"])]
        a, b = random.integers(len(lines), size=2)
        lines[a], lines[b] = lines[b], lines[a]
        if len(nodes) > 1 and random.random() < 0.3:
            nodes = trees.without_branch(nodes, random.integers(1, len(nodes)))
        witness |= trees.witness(nodes, witness["rows"], witness["columns"])
        witness["counts_cuts"] ^= bool(random.random() < 0.3)
    elif witness["kind"] == "cells":
        witness[random.choice(["row_order", "column_order"])].reverse()


EDITS = free_the_side, order_the_other_side, allow_more_blocks, move_the_bound, change_the_witness


@pytest.mark.parametrize(("kind", "count"), [("stretches", 24), ("tree", 24), ("cells", 8)])
def test_whatever_verifies_after_random_edits_is_true(kind, count):
    random, verdicts, kinds = np.random.default_rng(0), Counter(), Counter()
    for matrix, k, l, side in small(count, seed=5, missing=0.1):
        if max(matrix.shape) > 8:  # brute force must be able to group either side freely
            matrix = matrix[:4, :8] if side == "columns" else matrix[:8, :4]
        start, optima = honest(matrix, k, l, side, kind), {}
        assert verifies(matrix, start)
        kinds[start["witness"]["kind"], start["witness"].get("counts_cuts")] += 1
        for _ in range(25):
            content = copy.deepcopy(start)
            for edit in random.choice(EDITS, random.integers(1, 3)):
                edit(content, random)
            verdicts[is_accepted := verifies(matrix, content)] += 1
            if is_accepted:
                question = content["k"], content["l"], False, content["ordered"]
                if question not in optima:
                    optima[question] = oracle.optimum(matrix, *question)
                assert Fraction(content["lower_bound"]) <= optima[question]
    assert min(verdicts[True], verdicts[False]) >= count
    wanted = [(kind, False), (kind, True)] if kind == "tree" else [(kind, None)]
    assert min(kinds[each] for each in wanted) >= 4


@pytest.mark.parametrize("kind", ["stretches", "tree", "cells"])
def test_it_never_passes_for_a_claim_about_free_blocks(kind):
    matrix = np.array([[0, 9, 0, 9, 0, 9], [1, 9, 1, 8, 1, 8], [9, 0, 9, 0, 9, 1]])
    content = honest(matrix, 2, 3, "columns", kind)
    assert (content["witness"]["kind"], verifies(matrix, content)) == (kind, True)
    assert oracle.optimum(matrix, 2, 3) < int(content["lower_bound"])
    without = {key: value for key, value in content.items() if key != "ordered"}
    for forged in (without, without | {"version": 2}, content | {"version": 3}):
        assert not verifies(matrix, forged)


def test_labels_must_keep_the_order():
    matrix = [[0, 9, 0], [0, 9, 0]]
    free = coclust.solve(matrix, 1, 2)
    with pytest.raises(ValueError, match="column blocks are not consecutive"):
        coclust.certify(matrix, replace(free, ordered="columns"))
    content = coclust.certify(matrix, free).content
    assert verifies(matrix, content | {"ordered": "rows"})
    for ordered in ("columns", "both", ["rows"], True):
        assert not verifies(matrix, content | {"ordered": ordered})


def test_the_stored_samples_verify():
    stored = json.loads((SAMPLES / "ordered_4.json").read_text())
    kinds = [(c["witness"]["kind"], c["witness"].get("counts_cuts")) for _, c in stored]
    assert kinds == [("stretches", None), ("tree", False), ("tree", True), ("cells", None)]
    assert all(verifies(matrix, content) for matrix, content in stored)
