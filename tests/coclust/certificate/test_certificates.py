import copy
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import dratify
import numpy as np
import pytest
from hypothesis import given
from pysat.formula import CNF
from pysat.solvers import Solver

import coclust
from coclust import datasets
from coclust.certificate.formula import clauses
from coclust.cli import main
from tests import cases, oracle
from tests.optima import OPTIMA

SAMPLES = Path(__file__).parent / "samples"
MATRIX = datasets.uniform(8, 8, 50, seed=1)


def certified(matrix, answer, drat=False):
    certificate = coclust.certify(matrix, answer, shrink_seconds=0.3, drat=drat)
    coclust.verify(matrix, certificate)
    return certificate.content


@pytest.mark.parametrize("consecutive", [False, True])
def test_every_kind_of_answer_is_certified(consecutive):
    kinds = set()

    @given(cases.instances() | cases.instances(missing=True))
    def check(instance):
        matrix, k, l = instance
        result = coclust.solve(matrix, k, l, consecutive=consecutive)
        content = certified(matrix, result)
        assert Fraction(content["lower_bound"]) == oracle.optimum(matrix, k, l, consecutive)
        kinds.add(content["witness"]["kind"])
        for c in (result.cost, result.cost + 100, result.cost * 0.9):
            certified(matrix, coclust.decide(matrix, k, l, c, consecutive=consecutive))

    check()
    for matrix, k, l in cases.hard_instances(10, missing=0.1):
        result = coclust.solve(matrix, k, l, consecutive=consecutive)
        kinds.add(certified(matrix, result)["witness"]["kind"])
        assert certified(matrix, result, drat=True)["witness"]["kind"] == "cells"
    assert kinds | {"tree"} == {
        "none",
        "rows",
        "columns",
        "tree",
        *["cells", "stretches"] * consecutive,
    }
    assert consecutive or "tree" in kinds


@pytest.mark.parametrize("consecutive", [False, True])
def test_the_verifiers_formula_is_satisfiable_exactly_below_the_optimum(consecutive):
    random = np.random.default_rng(0)
    for matrix, k, l in cases.hard_instances(25, missing=0.1):
        best = oracle.optimum(matrix, k, l, consecutive)
        cells = [(cell, value) for cell, value in np.ndenumerate(matrix) if value == value]
        orders = [random.permutation(size).tolist() for size in matrix.shape]
        for bound in {best, best + 1} - {0}:
            formula = [
                clause for _, clause in clauses(cells, orders, (k, l), bound, (consecutive,) * 2)
            ]
            assert Solver(bootstrap_with=formula).solve() == (bound > best)


@pytest.mark.parametrize(
    "matrix",
    [
        np.random.default_rng(0).normal(size=(6, 6)),
        np.random.default_rng(0).random((6, 6), dtype=np.float32),
        np.float32(MATRIX / 10),
        MATRIX.astype(object) * 10**30 + 1,
        MATRIX * Fraction(1, 3),
        MATRIX > 20,
    ],
)
def test_any_kind_of_number(matrix):
    result = coclust.solve(matrix, 2, 3)
    certified(matrix, result)
    certified(matrix, result, drat=True)
    certified(matrix, coclust.decide(matrix, 2, 3, result.cost * 0.9))


def test_near_ties_are_certified_to_the_last_bit():
    for matrix, k, l in cases.near_ties(18, missing=0.1):
        result = coclust.solve(matrix, k, l)
        assert float(certified(matrix, result)["cost"]) == float(oracle.optimum(matrix, k, l))
        certified(matrix, coclust.decide(matrix, k, l, np.nextafter(result.cost, 0)))


def test_the_bound_of_a_run_that_stopped_early():
    matrix, seen = datasets.uniform(14, 14, 1000), []
    coclust.solve(matrix, 3, 3, callback=seen.append)
    early = [result for result in seen if result.status == "feasible"][-1]
    statement = coclust.verify(matrix, coclust.certify(matrix, early))
    assert f"cost {early.cost} and the optimum is at least {early.lower_bound}" in statement


@pytest.mark.parametrize(
    ("name", "k", "l", "best"),
    [row for row in OPTIMA if row[1] == row[2] in (2, 3, 11) and row[:2] != ("chen", 11)],
)
def test_real_data(real, name, k, l, best):
    matrix = real(name)
    assert float(certified(matrix, coclust.solve(matrix, k, l))["lower_bound"]) == best


def test_a_false_result_cannot_be_certified():
    result = coclust.solve(MATRIX, 3, 3)
    with pytest.raises(ValueError, match="do not have the result's cost"):
        coclust.certify(MATRIX * 2, result)
    with pytest.raises(ValueError, match="cost more than the result's c"):
        coclust.certify(MATRIX, replace(coclust.decide(MATRIX, 3, 3, result.cost), c=1))
    with pytest.raises(ValueError, match="lower bound is false"):
        coclust.certify(
            MATRIX, replace(coclust.decide(MATRIX, 3, 3, result.cost - 1), c=result.cost)
        )


def test_labels_that_leave_a_block_unused_are_completed():
    labels, optimal = (np.array([0]), np.array([1, 1, 0, 0])), coclust.Status.OPTIMAL
    result = coclust.Result(*labels, 1, 1, optimal, "mine", k=1, l=3, consecutive=True)
    assert certified([[0, 1, 7, 8]], result)["column_labels"] == [0, 0, 1, 2]
    with pytest.raises(ValueError, match="lower bound is false"):
        coclust.certify([[0, 0, 7, 8]], result)
    with pytest.raises(ValueError, match="more blocks than"):
        coclust.certify([[0, 1, 7, 8]], replace(result, l=1))


def path_of(kind):
    return SAMPLES / f"{kind}_{2 if kind == 'tree' else 1}.json"


def sample(kind):
    matrix = coclust.read_matrix(SAMPLES / "matrix.csv")
    return matrix, coclust.Certificate.load(path_of(kind)).content


@pytest.mark.parametrize("kind", ["cells", "rows", "tree"])
def test_the_samples_of_each_format_hold(kind):
    matrix, content = sample(kind)
    assert content["witness"]["kind"] == kind
    assert "is optimal" in coclust.verify(matrix.values.astype(np.float32), path_of(kind))
    matrix.values[0, 0] += 1
    with pytest.raises(coclust.InvalidCertificate, match="for another matrix"):
        coclust.verify(matrix, path_of(kind))


def passed_off(content, matrix):
    """A worse solution, with its true cost, called optimal."""
    rows = [min(line, content["k"] - 1) for line in range(matrix.shape[0])]
    cost = str(coclust.cost(matrix, rows, content["column_labels"]))
    content.update(row_labels=rows, cost=cost, lower_bound=cost)


def moved_row(content, matrix):
    rows = content["row_labels"]
    for line, block in np.ndindex(len(rows), content["k"]):
        moved = [*rows[:line], block, *rows[line + 1 :]]
        if len(set(moved)) == content["k"] and coclust.cost(
            matrix, moved, content["column_labels"]
        ) > int(content["cost"]):
            return content.update(row_labels=moved)
    raise AssertionError


def as_a_no(content, _):
    content.update(
        status="no", c="1", cost=None, row_labels=None, column_labels=None, k=content["k"] + 1
    )


def edit_proof(change):
    return lambda content, _: content["witness"].update(proof=change(content["witness"]["proof"]))


@pytest.mark.parametrize(
    ("kind", "tamper", "reason"),
    [
        *[
            (kind, *case)
            for kind in ("cells", "rows", "tree")
            for case in (
                (moved_row, "do not have the stated cost"),
                (lambda c, _: c.update(k=c["k"] + 1), "do not use all"),
                (lambda c, _: c.update(k=c["k"] - 1), "one of . blocks"),
                (lambda c, _: c.update(cost="1", lower_bound="1"), "stated cost"),
                (lambda c, _: c.update(lower_bound="1"), "called optimal"),
                (lambda c, _: c.update(lower_bound="99"), "above the cost"),
                (lambda c, _: c.update(consecutive=True), "not consecutive"),
                (lambda c, _: c.update(witness={"kind": "none"}), "needs a witness"),
                (lambda c, _: c.update(status="no", c=c["cost"]), "does not rule out"),
                (lambda c, _: c.update(cost="1e999999999"), "malformed"),
                (lambda c, _: c.update(k="3"), "malformed"),
                (lambda c, _: c.update(row_labels=[[0]]), "the labels must"),
                (lambda c, _: c.update(version=5), "version"),
                (lambda c, _: c.update(arithmetic="float64"), "does not suit"),
            )
        ],
        ("rows", passed_off, "by less than the bound"),
        ("rows", as_a_no, "must list"),
        ("rows", lambda c, _: c["witness"]["places"].pop(), "each two rows"),
        ("rows", lambda c, _: c["witness"].update(lines=[0] * (c["k"] + 1)), "less than the bound"),
        ("tree", passed_off, "left open"),
        ("tree", as_a_no, "left open"),
        ("cells", passed_off, "does not refute"),
        ("cells", as_a_no, "does not refute"),
        ("cells", lambda c, _: c["witness"]["cells"].pop(3), "does not refute|the orders"),
        ("cells", lambda c, _: c["witness"]["cells"].append([-1, 0]), "outside the matrix"),
        (
            "cells",
            lambda c, _: c["witness"]["row_order"].append(c["witness"]["row_order"][0]),
            "once each",
        ),
        (
            "cells",
            lambda c, _: c["witness"].update(cells=c["witness"]["cells"] * 9000),
            "too large",
        ),
        (
            "cells",
            edit_proof(lambda proof: proof[: proof.index("\n", len(proof) // 3) + 1]),
            "does not refute",
        ),
        ("cells", edit_proof(lambda proof: proof.replace("-", "")), "does not refute"),
        ("cells", edit_proof(lambda _: "0\n"), "does not refute"),
        ("cells", edit_proof(lambda _: "one two 0"), "malformed"),
        ("cells", edit_proof(lambda proof: f"{10**12} 0\n{proof}"), "malformed"),
    ],
)
def test_tampering_is_refused_with_a_reason(kind, tamper, reason):
    matrix, content = sample(kind)
    tamper(changed := copy.deepcopy(content), matrix)
    with pytest.raises(coclust.InvalidCertificate, match=reason):
        coclust.verify(matrix, coclust.Certificate(changed))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("{", "not JSON"),
        ("[" * 10**6, "not JSON"),
        ("[]", "not a coclust certificate"),
        (None, "larger than"),
    ],
    ids=["cut short", "deep", "a list", "huge"],
)
def test_malformed_and_oversized_files(tmp_path, text, reason):
    with (tmp_path / "c.json").open("w") as file:
        file.write(text) if text else file.truncate(10**10)
    with pytest.raises(coclust.InvalidCertificate, match=reason):
        coclust.verify(MATRIX, tmp_path / "c.json")


@pytest.mark.parametrize(("kind", "module"), [("cells", "formula"), ("tree", "replay")])
def test_verifying_runs_no_solver_code(kind, module):
    program = f"""
import sys, coclust
matrix, ran = coclust.read_matrix({str(SAMPLES / "matrix.csv")!r}), set()
verify = coclust.verify
sys.setprofile(lambda frame, *_: ran.add(frame.f_globals.get("__name__", "")))
verify(matrix, {str(path_of(kind))!r})
sys.setprofile(None)
assert not {{"pysat", "pysolvers", "numba"}} & set(sys.modules)
assert ("dratify" in sys.modules) == {kind == "cells"}
print(*sorted(name.removeprefix("coclust.") for name in ran if name.startswith("coclust")))
"""
    ran = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert set(ran.split()) == {
        "matrix",
        *(f"certificate.{name}" for name in ("document", module, "values", "verifier")),
    }


def test_the_command_line_certifies_explains_verifies_and_exports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    file = str(SAMPLES / "matrix.csv")
    content = sample("rows")[1]
    for flags, said in (
        ([f"-k{content['k']}", f"-l{content['l']}", "--plot=p.png"], "must share one of the"),
        (["-k3", "-l3", "--plot=p.png"], "has no such grouping by itself"),
        (["-k3", "-l3", "--drat"], "share a cluster"),
    ):
        assert main(["solve", file, *flags, "--certificate=c.json", "--explain"]) == 0
        assert said in capsys.readouterr().out
        assert main(["verify", file, "c.json", "--cnf=f.cnf", "--proof=f.drat"]) == 0
        assert "is optimal" in capsys.readouterr().out
        formula, proof = Path("f.cnf").read_text(), Path("f.drat").read_text()
        assert not Solver(bootstrap_with=CNF(from_string=formula)).solve()
        assert dratify.check_proof(dratify.parse_dimacs(formula), proof).reached_empty
        Path("f.cnf").unlink()
    assert main(["verify", file, "c.json", "--missing=25"]) == 1
    assert "another matrix" in capsys.readouterr().err


def test_rounding_cannot_be_claimed_for_decimals():
    matrix = [[0.1, 0.4]]
    content = coclust.certify(matrix, coclust.solve(matrix, 1, 1)).content
    with pytest.raises(coclust.InvalidCertificate, match="does not suit a matrix of decimals"):
        coclust.verify(matrix, coclust.Certificate(content | {"arithmetic": "float64"}))
