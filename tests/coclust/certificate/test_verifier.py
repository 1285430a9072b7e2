"""Whatever verifies is true. Certificates here are forged, or written by hand."""

import copy
import hashlib
import itertools
import json
import re
import sys
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import coclust
from coclust.certificate import document
from coclust.certificate.values import Values
from coclust.certificate.verifier import formula_and_proof
from tests import cases, oracle, trees

STORED = json.loads((Path(__file__).parent / "samples" / "arithmetics_1.json").read_text())
ARITHMETICS = ("decimal", "rounded decimal", "float64")
NO_LABELS = {"cost": None, "row_labels": None, "column_labels": None}


def written(matrix, arithmetic="decimal", **fields):
    """A certificate for one block each way that claims nothing, until `fields` make it."""
    values = coclust.as_matrix(matrix).values
    try:
        digest = Values(values, arithmetic).digest()
    except coclust.InvalidCertificate:
        digest = ""
    content = {"format": "coclust-certificate", "version": 2, "shape": list(values.shape)}
    content |= {"sha256": digest, "arithmetic": arithmetic, "k": 1, "l": 1, "consecutive": False}
    content |= {"status": "unknown", "c": None, "lower_bound": "0", "witness": {"kind": "none"}}
    return content | NO_LABELS | fields


def verify(matrix, content):
    return coclust.verify(matrix, coclust.Certificate(content))


def refusal(matrix, content):
    with pytest.raises(coclust.InvalidCertificate) as caught:
        verify(matrix, content)
    return str(caught.value)


TWO_COLUMNS = {"kind": "columns", "lines": [0, 1], "places": [0]}
TWO_CELLS = {"kind": "cells", "cells": [[0, 0], [0, 1]], "row_order": [0], "column_order": [0, 1]}
TWO_CELLS |= {"proof": "0\n"}
TWO_NODES = trees.witness([[0, 0, 1], [1, 0, 3]], [0], [0, 1])


def by_a_deleted_reason(variable):
    """A proof that a checker of RAT steps may accept for any formula at all."""
    a, b = variable, variable + 1
    return f"{a} 0\n{b} -{a} 0\nd {b} -{a} 0\n-{b} 0\n0\n"


def test_a_step_that_is_not_implied_is_refused():
    witness = {"kind": "cells", "cells": [[0, 0]], "row_order": [0], "column_order": [0]}
    content = written([[0, 9]], l=2, lower_bound="9")
    content["witness"] = witness | {"proof": by_a_deleted_reason(6)}
    assert "does not refute" in refusal([[0, 9]], content)


@pytest.mark.parametrize("witness", [TWO_COLUMNS, TWO_CELLS, TWO_NODES])
@pytest.mark.parametrize(
    ("matrix", "arithmetic", "cost", "above"),
    [
        ([[3, 8]], "decimal", "5", "6"),
        ([[8, 3]], "decimal", "5", "5.000000000000000000001"),
        ([[True, False]], "decimal", "1", "3/2"),
        ([[0, Fraction(1, 3)]], "decimal", "1/3", "0.33333333333333333334"),
        ([[0.1, 0.4, 1 / 3]], "rounded decimal", "0.3", "0.30000000000000001"),
        ([[-1e-20, 1.0]], "rounded decimal", "1", "1.00000000000000000001"),
        ([[-1e-20, 1.0]], "decimal", "1.00000000000000000001", "1.00000000000000000002"),
        ([[2e-322, 2.03e-322]], "rounded decimal", "5e-324", "6e-324"),
        ([[2.08e-322, 2.1e-322]], "rounded decimal", "5e-324", "6e-324"),
        (np.float32([[1000.01, 1000.03]]), "rounded decimal", "0.02", "0.020001"),
        (np.longdouble([["0.1", "0.4"]]), "decimal", "0.3", "0.31"),
        ([[0.1, 0.4, 1 / 3]], "float64", "0.30000000000000004", "0.30000000000000005"),
    ],
)
def test_a_witness_proves_its_difference_and_no_more(matrix, arithmetic, cost, above, witness):
    labels = {"row_labels": [0], "column_labels": [0] * len(matrix[0]), "cost": cost}
    content = written(matrix, arithmetic, lower_bound=cost, witness=witness)
    said = verify(matrix, content | labels | {"status": "optimal"})
    assert said.startswith(f"cost {cost} is optimal, with 1 × 1 blocks and {arithmetic} arithmetic")
    reason = refusal(matrix, content | {"lower_bound": above})
    assert re.search("0 and 1 differ at 0 by less than the bound|does not refute|left open", reason)


@pytest.mark.parametrize("witness", [TWO_COLUMNS, TWO_CELLS])
def test_a_missing_cell_proves_nothing(witness):
    for matrix in ([[0, np.nan, 9]], [[0, None, 9]]):
        content = written(matrix, lower_bound="9", witness=witness)
        assert refusal(matrix, content) == "the witness uses the missing cell (0, 1)"


def test_each_status_says_what_it_proves():
    matrix, labels = [[3, 8]], {"row_labels": [0], "column_labels": [0, 0], "cost": "5"}
    content = written(matrix, lower_bound="4", witness=TWO_COLUMNS)
    terms = ", with 1 × 1 blocks and decimal arithmetic"
    bounded = "the labels cost 5 and the optimum is at least 4"
    for fields, said in [
        ({}, "the optimum is at least 4"),
        ({"status": "no", "c": "3.9"}, "no co-clustering costs 3.9 or less"),
        ({"status": "feasible", **labels}, bounded),
        ({"status": "yes", "c": "5", **labels}, bounded),
    ]:
        assert verify(matrix, content | fields) == said + terms
    assert "1 × 1 consecutive blocks and" in verify(matrix, content | {"consecutive": True})
    for fields, reason in [
        ({"status": "yes", "c": "4.9", **labels}, "the labels cost more than c"),
        ({"status": "no", "c": "4"}, "the lower bound does not rule out c"),
        ({"status": "feasible"}, "needs labels"),
        ({"status": "best", **labels}, "the status is unknown"),
        ({"status": None}, "status must be of type str"),
        ({"cost": "5"}, "must give each row one of 1 blocks"),
        ({"row_labels": [0]}, "must give each column one of 1 blocks"),
        ({"column_labels": [0, 0]}, "must give each row one of 1 blocks"),
        ({**labels, "row_labels": [False]}, "must give each row"),
        ({**labels, "row_labels": (0,)}, "must give each row"),
        ({**labels, "column_labels": [0, 1]}, "must give each column"),
        ({"lower_bound": "0.5", "witness": {"kind": "none"}}, "needs a witness"),
        ({"lower_bound": "-1"}, "lower_bound is not a number"),
        ({"witness": TWO_COLUMNS | {"places": [1]}}, "where each two columns differ"),
        ({"witness": TWO_COLUMNS | {"kind": "rows"}}, "must list 2 rows"),
        ({"witness": TWO_CELLS | {"row_order": [0.0]}}, "once each"),
        ({"witness": TWO_CELLS | {"cells": [], "row_order": [], "column_order": []}}, "refute"),
        *(({"version": version}, "only format versions 1 to 4") for version in (0, 5)),
        ({"format": "other"}, "not a coclust certificate"),
        ({"shape": [2, 1]}, "another matrix"),
        *(({key: size}, "k or l is out of range") for key in "kl" for size in (0, 3)),
        ({"k": 2}, "k or l is out of range"),
    ]:
        assert reason in refusal(matrix, content | fields), fields


def test_the_matrix_decides_how_values_compare():
    no = {"status": "no", "witness": TWO_COLUMNS}
    for matrix, arithmetic, c, bound, reason in [
        (np.float32([[1000.01, 1000.03]]), "float64", "0.02", "0.02001", "a matrix of decimals"),
        (np.float32([[160000.01, 160000.03]]), "float64", "0", "0.01", "a matrix of decimals"),
        (np.float16([[0.1, 0.4]]), "float64", "0", "0.1", "a matrix of decimals"),
        ([[0.1, 0.4, 99999999999999.9]], "float64", "0.3", "0.30000000000000004", "of decimals"),
        ([[1.0, 1e15]], "float64", "0", "1", "a matrix of decimals"),
        ([[1e-22, 4e-22]], "float64", "0", "1e-22", "a matrix of decimals"),
        ([[np.nan, np.nan]], "float64", "0", "1", "a matrix of decimals"),
        ([[0, 2**53 + 3]], "rounded decimal", str(2**53 + 3), str(2**53 + 4), "suit this matrix"),
        (np.longdouble([[0.1, 0.4]]), "float64", "0", "0.1", "does not suit this matrix"),
        ([[0.1, 0.4]], "ternary", "0", "0.1", "'ternary' does not suit this matrix"),
        ([[-1e-20, 1.0]], "decimal", "1", "1.00000000000000000001", "does not rule out c"),
        ([[1e-20, 1.0]], "decimal", "0.99999999999999999999", "0.99999999999999999999", "rule out"),
    ]:
        assert reason in refusal(matrix, written(matrix, arithmetic, c=c, lower_bound=bound, **no))
    exact = [[Decimal("-1e-20"), 1]]
    assert verify(exact, written(exact, c="1", lower_bound="1.00000000000000000001", **no))


@pytest.mark.parametrize(
    "matrix",
    [
        np.float32([[1e-7, 1.7]]),
        np.float64([[1e-23, 4e-23]]),
        np.float64([[0.5, 2e14]]),
        np.float64([[1, 1e15 + 1]]),
        np.float64([[-0.5, -2e14]]),
    ],
)
def test_binary_arithmetic_stays_valid_wherever_it_was_written(matrix):
    assert "float64 arithmetic" in verify(matrix, written(matrix, "float64"))


@pytest.mark.parametrize("sample", STORED, ids=lambda sample: sample["name"])
def test_stored_certificates_of_each_arithmetic_still_hold(sample):
    matrix = np.array(sample["values"], sample["dtype"]) if sample["dtype"] else sample["values"]
    said = verify(matrix, content := sample["certificate"])
    assert said.startswith(sample["said"])
    if content["arithmetic"] != "float64":
        assert said == sample["said"]
        return
    error = float(re.search(r"may differ by up to (\S+)\)$", said)[1])
    today = coclust.solve(matrix, content["k"], content["l"]).cost
    assert abs(today - float(content["lower_bound"])) <= error < 20 * np.spacing(matrix.max())


def test_the_digest_is_of_the_numbers_whatever_holds_them():
    ranks = np.array([[1, 0, -1]], dtype="<i8").tobytes()
    for arithmetic, numbers in (
        ("decimal", b"0 1/10"),
        ("rounded decimal", np.array([0, 0.1], "<f8").tobytes()),
    ):
        expected = hashlib.sha256(b"(1, 3)" + numbers + ranks).hexdigest()
        for dtype in (np.float16, np.float32, np.float64):
            assert Values(np.array([[0.1, -0.0, np.nan]], dtype), arithmetic).digest() == expected


@pytest.mark.parametrize(
    "matrix", [[[1, np.inf]], [[Decimal("-inf"), 1]], [[Decimal("inf"), 1]], [["1/3", "1"]], [[1j]]]
)
def test_a_matrix_that_cannot_be_solved_cannot_be_verified(matrix):
    with pytest.raises(ValueError, match=r"the matrix holds .*finite"):
        verify(matrix, written([[1, 2]]))


def test_a_key_may_not_appear_twice(tmp_path):
    (tmp_path / "c.json").write_text('{"lower_bound": "7", ' + json.dumps(written([[1]]))[1:])
    with pytest.raises(coclust.InvalidCertificate, match="a key appears twice"):
        coclust.verify([[1]], tmp_path / "c.json")


def test_only_a_proof_that_is_needed_is_exported():
    content = written([[3, 8]], lower_bound="0.5", witness=TWO_CELLS)
    formula, proof = formula_and_proof([[3, 8]], coclust.Certificate(content))
    assert (formula, proof) == ("p cnf 4 5\n1 0\n2 0\n3 0\n-1 -2 -4 0\n-1 -3 4 0\n", "0\n")
    for fields in ({"lower_bound": "0"}, {"witness": TWO_COLUMNS}):
        with pytest.raises(coclust.InvalidCertificate, match="needs no proof"):
            formula_and_proof([[3, 8]], coclust.Certificate(content | fields))


def test_a_bound_that_is_reported_rounded_is_certified_as_it_was_proved():
    matrix = [[0, 10**15, 10**15 + Fraction(1, 1000), 3 * 10**15]]
    result = replace(coclust.solve(matrix, 1, 1), l=2, column_labels=np.array([0, 1, 1, 1]))
    result = replace(result, status=coclust.Status.FEASIBLE, cost=2e15, lower_bound=1e15)
    assert "at least 999999999999999.938" in coclust.verify(matrix, coclust.certify(matrix, result))


class Forger:
    """Edits a certificate at random, and keeps it consistent enough to get past early checks."""

    def __init__(self, matrix, content, random):
        self.matrix, self.content, self.random = matrix, copy.deepcopy(content), random

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def number(self):
        known = [value for value in self.matrix.ravel().tolist() if value == value]
        pair = self.pick(known), self.pick(known)
        exact = abs(oracle.exact(pair[0]) - oracle.exact(pair[1]))
        near = Fraction(self.content["lower_bound"]) * Fraction(10**17 + 9, 10**17)
        return str(self.pick([exact, near, *map(oracle.exact, (float(exact), np.ptp(pair)))]))

    def raise_bound(self):
        self.content |= NO_LABELS | {"status": "unknown", "lower_bound": self.number()}

    def say_no(self):
        self.content |= NO_LABELS | {"status": "no", "c": self.number()}

    def restate(self):
        status = self.pick(["optimal", "feasible", "yes", "no", "unknown"])
        self.content |= {"status": status, self.pick(["c", "c", "cost"]): self.number()}

    def relabel(self):
        sides = [
            self.pick(oracle.partitions(size, self.content[key], self.pick([False, True]))).tolist()
            for size, key in zip(self.matrix.shape, "kl", strict=True)
        ]
        cost = str(in_arithmetic(self.content, self.matrix, oracle.cost, *sides))
        self.content |= {"row_labels": sides[0], "column_labels": sides[1], "cost": cost}
        if self.random.random() < 0.5:
            self.content |= {"status": "optimal", "lower_bound": cost}

    def ask_another_question(self):
        key, size = self.pick(list(zip("kl", self.matrix.shape, strict=True)))
        other = {key: min(self.content[key] + 1, size)}, {"consecutive": self.pick([False, True])}
        self.content |= NO_LABELS | {"status": "unknown"} | self.pick(other)

    def change_arithmetic(self):
        fresh = written(self.matrix, self.pick(ARITHMETICS))
        self.content |= {key: fresh[key] for key in ("arithmetic", "sha256")}

    def change_witness(self):
        witness, (m, n) = self.content["witness"], self.matrix.shape
        if "lines" in witness:
            entries = witness[self.pick(["lines", "places"])]
            entries[self.random.integers(len(entries))] = int(self.random.integers(max(m, n)))
            witness["kind"] = self.pick([witness["kind"]] * 3 + ["rows", "columns"])
            return
        extra = [int(self.random.integers(m)), int(self.random.integers(n))]
        cells = [cell for cell in witness.get("cells", []) if self.random.random() < 0.9] + [extra]
        orders = (self.random.permutation(sorted({c[s] for c in cells})).tolist() for s in (0, 1))
        witness |= dict(zip(("row_order", "column_order"), orders, strict=True))
        witness |= {"kind": "cells", "cells": cells, "proof": witness.get("proof", "0\n")}

    def change_proof(self):
        witness = self.content["witness"]
        if witness["kind"] != "cells":
            self.content["witness"] = witness = {}
            self.change_witness()
        steps = witness["proof"].splitlines(keepends=True)
        literals = self.random.integers(1, 40, 2) * self.random.choice([1, -1], 2)
        steps.insert(
            self.pick([0, self.random.integers(len(steps))]),
            self.pick(
                [
                    by_a_deleted_reason(self.random.integers(1, 150)),
                    f"{literals[0]} 0\n-{abs(literals[0])} 0\n",
                    f"{literals[0]} {literals[1]} 0\n",
                    f"d {self.pick(steps).removeprefix('d ')}",
                    "0\n",
                ]
            ),
        )
        witness["proof"] = "".join(step for step in steps if self.random.random() < 0.97) + "0\n"

    def edit_nodes(self, change):
        witness = self.content["witness"]
        if witness["kind"] == "tree" and (nodes := trees.nodes_of(witness)):
            nodes = change(nodes, int(self.random.integers(len(nodes))))
            self.content["witness"] = trees.witness(nodes, witness["rows"], witness["columns"])

    def drop_a_branch(self):
        self.edit_nodes(trees.without_branch)

    def swap_a_line(self):
        def at_a_node(nodes, node):
            nodes[node][2] = self.pick(nodes)[2]
            return nodes

        if self.random.random() < 0.5:
            return self.edit_nodes(at_a_node)
        side, witness = self.pick([0, 1]), self.content["witness"]
        if lines := witness.get(("rows", "columns")[side]):
            a, b = self.pick(lines), int(self.random.integers(self.matrix.shape[side]))
            lines[:] = [{a: b, b: a}.get(line, line) for line in lines]

    def miscount_empty_blocks(self):
        def renumber(nodes, node):
            nodes[node][1] = max(0, nodes[node][1] + self.pick([-1, 1]))
            return nodes

        if self.random.random() < 0.5:
            return self.edit_nodes(renumber)
        fewer = [max(1, self.content[key] - self.pick([0, 1])) for key in "kl"]
        self.grow_a_tree(*fewer, Fraction(self.content["lower_bound"]))

    def take_the_tree_of_another_cost(self):
        self.grow_a_tree(self.content["k"], self.content["l"], Fraction(self.number()))

    def grow_a_tree(self, k, l, bound):
        if bound and (nodes := trees.refutation(self.matrix, k, l, bound, self.random)):
            self.content["witness"] = trees.witness(nodes, *map(range, self.matrix.shape))

    def weigh_the_lines(self, side, bound):
        """The best weights for that bound, by a linear program over every set of lines."""
        lines = self.matrix.T if side else self.matrix
        apart = [
            [oracle.cost([a, b], [0, 0], range(len(a))) >= bound for a in lines] for b in lines
        ]
        sets = np.array(list(itertools.product([False, True], repeat=len(lines))))
        sets = sets[[not np.array(apart)[one][:, one].any() for one in sets]]
        best = linprog(-np.ones(len(lines)), sets, np.ones(len(sets)), bounds=(0, 1)).x
        witness = {"kind": "cover", "side": ("rows", "columns")[side], "most": 12}
        witness |= {
            "lines": list(range(len(lines))),
            "weights": np.rint(12 * best).astype(int).tolist(),
        }
        self.content["witness"] = witness

    def take_the_weights_of_another_cost(self):
        self.weigh_the_lines(self.pick([0, 0, 1]), Fraction(self.number()))

    def change_a_weight(self):
        witness = self.content["witness"]
        witness["weights"][self.random.integers(len(witness["lines"]))] += self.pick([-6, -1, 1, 6])
        witness["most"] += self.pick([0, 0, -1, 1])

    def change_a_line(self):
        lines, size = self.content["witness"]["lines"], max(self.matrix.shape)
        a, b = self.pick(lines), int(self.random.integers(size))
        lines[:] = [{a: b, b: self.pick([a, a, b])}.get(line, line) for line in lines]

    OF_A_COVER = (take_the_weights_of_another_cost, change_a_weight, change_a_line)
    OF_THE_CLAIM = (raise_bound, say_no, restate, relabel, ask_another_question, change_arithmetic)
    OF_CELLS = (change_witness, change_proof)
    OF_A_TREE = (drop_a_branch, swap_a_line, miscount_empty_blocks, take_the_tree_of_another_cost)


def in_arithmetic(content, matrix, measure, *arguments):
    """The oracle's cost or optimum, in the arithmetic that a certificate names."""
    cells = matrix.tolist()
    if content["arithmetic"] == "float64":
        cells = [[Fraction(value) if value == value else None for value in row] for row in cells]
    exact = measure(cells, *arguments)
    return exact if content["arithmetic"] == "decimal" else oracle.exact(float(exact))


OPTIMA = {}  # most edits leave the question as it was


def check_is_true(matrix, content):
    question = content["k"], content["l"], content["consecutive"]
    key = matrix.tobytes(), content["arithmetic"], question
    if (best := OPTIMA.get(key)) is None:
        best = OPTIMA[key] = in_arithmetic(content, matrix, oracle.optimum, *question)
    assert Fraction(content["lower_bound"]) <= best
    if content["status"] == "no":
        assert Fraction(content["c"]) < best
        if content["arithmetic"] != "float64":
            c = Fraction(content["c"])
            assert coclust.decide(matrix, *question[:2], c, consecutive=question[2]).status == "no"
    if content["status"] in ("optimal", "feasible", "yes"):
        labels = content["row_labels"], content["column_labels"]
        cost = in_arithmetic(content, matrix, oracle.cost, *labels)
        assert best <= cost == Fraction(content["cost"])
        assert content["status"] != "optimal" or cost == best
        assert content["status"] != "yes" or cost <= Fraction(content["c"])


@pytest.mark.parametrize(
    ("kind", "consecutive"), [("cells", 0), ("cells", 1), ("tree", 0), ("cover", 0)]
)
def test_whatever_verifies_after_random_edits_is_true(kind, consecutive):
    random, accepted, refused = np.random.default_rng(0), Counter(), Counter()
    small = [(a[:5, :5], min(k, 3), min(l, 3)) for a, k, l in cases.hard_instances(9, 0.1)]
    own = {"tree": Forger.OF_A_TREE, "cells": Forger.OF_CELLS, "cover": Forger.OF_A_COVER}
    possible = Forger.OF_THE_CLAIM + own[kind]
    instances = [*small, *cases.near_ties(9, 0.1, sizes=(3, 6))]
    if kind == "cover":
        ring = cases.with_conflicts(cases.FIVE_CYCLE)
        instances = [(a, k, a.shape[1]) for a, k, _ in (*instances[::2], (ring, 2, 5))]
    for number, (matrix, k, l) in enumerate(instances):
        result = coclust.solve(matrix, k, l, consecutive=bool(consecutive))
        drat = kind == "cells" and number % 2 == 0
        first = Forger(matrix, coclust.certify(matrix, result, drat=drat).content, random)
        if kind == "tree" and first.content["witness"]["kind"] != "tree":
            first.grow_a_tree(k, l, Fraction(first.content["lower_bound"]))
        if kind == "cover":
            first.weigh_the_lines(0, Fraction(first.content["lower_bound"]))
        verify(matrix, honest := first.content)
        for _ in range(80):
            forger = Forger(matrix, honest, random)
            edits = [forger.pick(possible) for _ in range(random.integers(1, 4))]
            for edit in edits:
                edit(forger)
            try:
                verify(matrix, forger.content)
            except coclust.InvalidCertificate:
                refused.update(edits)
            else:
                check_is_true(matrix, forger.content)
                accepted.update(edits)
    assert min(min(accepted[edit], refused[edit]) for edit in possible) >= 5


@pytest.mark.parametrize("high", [10**699, Fraction(1, 10**699), Fraction(1, 2**2000)])
def test_what_is_written_is_short_enough_to_verify(high):
    matrix = [[0, high]]
    for answer in (coclust.solve(matrix, 1, 1), coclust.decide(matrix, 1, 1, 10**5000)):
        assert coclust.verify(matrix, coclust.certify(matrix, answer))
    with pytest.raises(ValueError, match="more than 700 digits"):
        coclust.certify([[0, 10**700]], coclust.solve([[0, 10**700]], 1, 1))


def test_the_limits_on_size_are_where_they_were_released(monkeypatch, tmp_path):
    matrix, cells = np.zeros((7, 6)), [[i, j] for i in range(5) for j in range(4)][:-3]
    orders = {"row_order": list(range(5)), "column_order": list(range(4))}
    content = written(
        matrix, k=2, l=3, lower_bound="1", witness=TWO_CELLS | orders | {"cells": cells}
    )
    literals = 17 * (8 * 2 * 3 + 17 // 8) + 5**2 * 2 + 4**2 * 3
    for limit, reason in ((literals, "does not refute"), (literals - 1, "too large to check")):
        monkeypatch.setattr(document, "_MOST_LITERALS", limit)
        assert reason in refusal(matrix, content)

    monkeypatch.setattr(document, "_MOST_BYTES", 2 << 20)
    (file := tmp_path / "c.json").write_text(json.dumps(written([[1]])).ljust(2 << 20))
    assert coclust.verify([[1]], file)
    file.write_text(file.read_text() + " ")
    with pytest.raises(coclust.InvalidCertificate, match="the limit of 2 MiB"):
        coclust.verify([[1]], file)


def test_nan_among_exact_numbers_is_missing():
    matrix = [[Decimal(3), 8, np.nan, Decimal("nan")]]
    assert verify(matrix, written(matrix, lower_bound="5", witness=TWO_COLUMNS))


def test_a_malformed_proof_is_refused_with_its_cause():
    content = written([[3, 8]], lower_bound="5", witness=TWO_CELLS | {"proof": "1 x 0"})
    assert "bad token 'x'" in refusal([[3, 8]], content)


def test_a_witness_with_no_cells_has_an_empty_formula():
    nothing = TWO_CELLS | {"cells": [], "row_order": [], "column_order": []}
    certificate = coclust.Certificate(written([[3, 8]], lower_bound="5", witness=nothing))
    assert formula_and_proof([[3, 8]], certificate)[0] == "p cnf 0 0\n"


def test_the_stated_error_of_binary_arithmetic():
    assert verify([[0.1, 1 / 3]], written([[0.1, 1 / 3]], "float64")).endswith("up to 3.7e-16)")


def test_a_difference_that_is_the_largest_float_is_reported_as_that_prints():
    matrix = np.array([[0.5]])
    values, largest = Values(matrix, "rounded decimal"), Fraction(sys.float_info.max)
    assert values.as_reported(largest) == Fraction("1.7976931348623157e308")
    assert values.as_reported(largest + 1) == largest + 1


@pytest.mark.parametrize("matrix", [[[0, 3, 9]], [[0.1, 1 / 3, 0.9]]])
@pytest.mark.parametrize("share", [0, 1])
def test_an_open_bound_is_certified_as_it_is(matrix, share):
    bound = share * coclust.solve(matrix, 1, 2).cost
    result = replace(coclust.solve(matrix, 1, 1), l=2, column_labels=np.array([0, 1, 0]))
    result = replace(result, status=coclust.Status.FEASIBLE, lower_bound=bound)
    content = coclust.certify(matrix, result).content
    assert float(content["lower_bound"]) == bound
    assert verify(matrix, content)


def test_the_formula_for_consecutive_blocks_is_part_of_the_format():
    content = written([[3, 3]], l=2, consecutive=True, lower_bound="1", witness=TWO_CELLS)
    formula = formula_and_proof([[3, 3]], coclust.Certificate(content))[0]
    assert formula == "p cnf 5 4\n1 0\n2 3 0\n4 5 0\n-3 5 0\n"


def test_without_the_proof_checker_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "dratify", None)
    with pytest.raises(ImportError, match="needs dratify: install the extra `verify`"):
        verify([[3, 8]], written([[3, 8]], lower_bound="5", witness=TWO_CELLS))


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16, np.int64, np.uint8, bool])
def test_the_digest_is_that_of_the_exact_fractions(kind):
    whole = np.random.default_rng(0).integers(-200, 200, (6, 7))
    for exponent in (0, -1, -6, -13, -19, -22, -40, 2) if np.dtype(kind).kind == "f" else (0,):
        matrix = np.array([[float(f"{x}e{exponent}") for x in row] for row in whole])
        matrix = (matrix if np.dtype(kind).kind == "f" else whole).astype(kind)
        cells = [Fraction(str(x + 0 if kind is bool else x)) for x in matrix.flat]
        distinct = sorted(set(cells))
        text = f"(6, 7){' '.join(map(str, distinct))}".encode()
        ranks = np.array(list(map(distinct.index, cells)), "<i8").tobytes()
        assert Values(matrix, "decimal").digest() == hashlib.sha256(text + ranks).hexdigest()
