"""The trees that the search keeps, however it came by them."""

import itertools
import json
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.certificate import document, tree_witness
from coclust.cli import main
from coclust.methods.lazy import ladder, opening, proving
from coclust.search import brancher, core, tree
from coclust.search.ranking import Conflicts
from tests import trees
from tests.coclust.certificate.test_verifier import verify, written
from tests.coclust.cli.test_cli import ENV, answer_after_ctrl_c
from tests.coclust.methods.lazy.test_lazy import (
    BRANCHING,
    CASES,
    NEAR_TIES,
    _any_core,  # noqa: F401
    context_for,
)

MEDIUM = datasets.uniform(36, 36, 1000, seed=1)


def check_each_kept_tree(matrix, context, turns):
    """Returns the trees, each of which proved the bound that the search took from it."""
    search, kept = context.search, []
    problem, search.effort.options = search.problem, replace(search.effort.options, keep_proof=True)
    for _ in turns() if not search.finished else ():
        if search.proof and search.proof.tree not in kept:
            kept.append(search.proof.tree)
            asked = type(search)(problem, search.effort, search.proof.c)
            witness = tree_witness.witness(asked, kept[-1], shrink_seconds=0)
            arithmetic = "decimal" if problem.scale.units_per_one else "rounded decimal"
            bound = repr(problem.scale.to_user(search.lower))
            facts = {"k": problem.k, "l": problem.l, "lower_bound": bound, "witness": witness}
            verify(matrix, written(matrix, arithmetic, **facts))
        if search.finished:
            break
    return kept


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("start", BRANCHING)
def test_each_refutation_of_each_stage_is_a_proof(start):
    for matrix, k, l, best in CASES[::2] + NEAR_TIES[::4]:
        context = context_for(matrix, k, l)
        assert check_each_kept_tree(matrix, context, lambda c=context: start(c)) or not best


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("levels", [core._LEVELS, 200])
def test_a_proof_that_workers_share_put_off_and_lower_is_one_tree(monkeypatch, levels):
    monkeypatch.setattr("coclust.search.context._SHORTEST_TURN", 3000)
    monkeypatch.setattr("coclust.search.context._LONGEST_SHARED_TURN", 3000)
    monkeypatch.setattr(ladder, "_CHEAP", 3)
    monkeypatch.setattr(proving, "_IDLE_SECONDS", 0)
    monkeypatch.setattr(core, "_LEVELS", levels)
    starts = 0
    for seed in range(3):
        matrix = np.random.default_rng(seed).random((16, 16))
        context = context_for(matrix, 4, 3, workers=3)
        shared = ladder.Ladder(context.search), Conflicts.of(context.search)
        workers = [proving.stage(context, *shared) for _ in range(3)]
        turns = (next(worker) for worker in itertools.cycle(workers))
        kept = check_each_kept_tree(matrix, context, lambda turns=turns: turns)
        starts += len({tuple(start) for start, _ in kept[-1]._pieces})
    assert starts > 10


def without_searching(monkeypatch):
    monkeypatch.setattr(tree_witness, "searched", lambda _: pytest.fail("searched again"))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_kept_proof_certifies_every_bound_on_the_way(monkeypatch, workers):
    without_searching(monkeypatch)
    monkeypatch.setattr(opening, "_HARD", 1)
    matrix, seen = np.where(MEDIUM % 17, MEDIUM, np.nan), []
    result = coclust.solve(matrix, 5, 5, workers=workers, keep_proof=True, callback=seen.append)
    no = coclust.decide(matrix, 5, 5, result.cost - 0.5, workers=workers, keep_proof=True)
    for answer in (*{r.lower_bound: r for r in seen}.values(), pickle.loads(pickle.dumps(no))):
        certificate = coclust.certify(matrix, answer, shrink_seconds=0)
        assert coclust.verify(matrix, certificate)
        assert answer is not no or certificate.content["witness"]["kind"] == "tree"


def test_keeping_the_proof_changes_no_result():
    plain, kept = (coclust.solve(MEDIUM, 5, 5, keep_proof=keeps) for keeps in (False, True))
    assert plain.stats.dead_ends == kept.stats.dead_ends > 500
    assert plain.row_labels.tolist() == kept.row_labels.tolist()


def test_a_kept_proof_is_not_taken_for_another_question():
    no = coclust.decide(MEDIUM, 4, 4, coclust.solve(MEDIUM, 4, 4).cost - 1, keep_proof=True)
    for matrix, changes in ((MEDIUM // 2, {}), (MEDIUM, {"k": 6}), (MEDIUM, {"c": no.c + 1})):
        with pytest.raises(ValueError, match="lower bound is false"):
            coclust.certify(matrix, replace(no, **changes))
    assert coclust.verify(MEDIUM[::-1], coclust.certify(MEDIUM[::-1], no, workers=2))


def test_a_shrunk_witness_needs_each_of_its_lines():
    matrix = datasets.uniform(40, 30, 1000)
    result = coclust.solve(matrix, 2, 2)
    witness = coclust.certify(matrix, result, shrink_seconds=60).content["witness"]
    part = matrix[np.ix_(witness["rows"], witness["columns"])]
    assert len(trees.nodes_of(witness)) == witness["nodes"]
    assert coclust.solve(part, 2, 2).cost == result.cost
    for side in (0, 1):
        for line in range(part.shape[side]):
            assert coclust.solve(np.delete(part, line, side), 2, 2).cost < result.cost


@pytest.mark.parametrize("keep_proof", [False, True])
@pytest.mark.parametrize(("module", "limit"), [(tree, "_MOST_BYTES"), (document, "_MOST_NODES")])
def test_a_proof_that_no_certificate_can_hold_is_not_written(
    monkeypatch, keep_proof, module, limit
):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(coclust.TooLarge, match="too large for a certificate"):
        coclust.certify(MEDIUM, coclust.solve(MEDIUM, 3, 3, keep_proof=keep_proof))


def test_where_branching_gives_up_the_proof_is_by_sat(monkeypatch):
    monkeypatch.setattr(brancher, "_LARGEST_STATE", 0)
    result = coclust.solve(matrix := MEDIUM[:10, :10], 3, 3)
    for limit in (None, 100):
        certificate = coclust.certify(matrix, result, time_limit=limit, shrink_seconds=0)
        assert certificate.content["witness"]["kind"] == "cells"


@pytest.mark.parametrize(("columns", "kind"), [(1, "rows"), (3, "tree")])
def test_one_block_across_needs_no_search(monkeypatch, columns, kind):
    without_searching(monkeypatch)
    matrix = datasets.uniform(400, 1, 10**6) + datasets.uniform(400, columns, 3000)
    result = coclust.solve(matrix, 70, 1, refine=False)
    witness = (certificate := coclust.certify(matrix, result, shrink_seconds=0)).content["witness"]
    assert "is optimal" in coclust.verify(matrix, certificate)
    assert witness["kind"] == kind
    assert witness.get("nodes", 0) < 100
    turned = coclust.solve(matrix.T, 1, 70, refine=False)
    assert coclust.verify(matrix.T, coclust.certify(matrix.T, turned, shrink_seconds=0))


def test_a_closed_pipe_loses_no_certificate(tmp_path):
    np.savetxt(tmp_path / "m.csv", MEDIUM[:6, :6], "%d", ",")
    reader, writer = os.pipe()
    os.close(reader)
    flags = "solve m.csv -k2 -l2 --json --certificate c.json"
    command = [sys.executable, "-m", "coclust", *flags.split()]
    assert subprocess.run(command, stdout=writer, cwd=tmp_path, env=ENV).returncode == 141
    os.close(writer)
    assert "is optimal" in coclust.verify(MEDIUM[:6, :6], tmp_path / "c.json")


@pytest.fixture
def hard(tmp_path, monkeypatch):
    """A file and flags whose solve does not end."""
    monkeypatch.chdir(tmp_path)
    np.savetxt("hard.csv", datasets.uniform(90, 90, 1000), "%d", ",")
    return "solve hard.csv -k 9 -l 9 --certificate c.json --json".split()


def verified(answer):
    content = json.loads(Path("c.json").read_text())
    assert coclust.verify(coclust.read_matrix("hard.csv"), "c.json")
    assert content["row_labels"] == answer["row_labels"]
    return int(content["lower_bound"])


def test_a_run_that_uses_up_its_time_certifies_its_bound(hard, capsys, monkeypatch):
    without_searching(monkeypatch)
    monkeypatch.setattr("coclust.cli.certifying._LEAST_SECONDS", 100)  # however slow the machine
    assert main([*hard, "--time-limit=0.5"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert verified(answer) == answer["lower_bound"] < answer["cost"]


@pytest.mark.parametrize("question", [[], ["--max-cost=935"]])
def test_a_proof_that_runs_out_of_time_leaves_a_weaker_certificate(hard, capsys, question):
    assert main([*hard, *question, "--time-limit=0.5", "--drat"]) == 0
    output = capsys.readouterr()
    answer = json.loads(output.out)
    assert 0 < (bound := verified(answer)) < answer["lower_bound"]
    assert f"time limit, so only a lower bound of {bound} is certified" in output.err
    assert json.loads(Path("c.json").read_text())["status"] in ("feasible", "unknown")


@pytest.mark.parametrize(
    ("flags", "sign"),
    [([], b"lower bound 9"), (["--max-cost=935", "--drat"], b"finding a witness")],
)
def test_ctrl_c_leaves_the_answer_and_a_true_certificate(hard, flags, sign):
    answer = answer_after_ctrl_c([*hard, *flags], sign)
    assert 0 < verified(answer) <= answer["lower_bound"]


def test_a_witness_may_lack_the_extremes_that_stand_in_for_missing_cells():
    random, gap = np.random.default_rng(0), np.nan
    matrices = [np.array([[gap, 5, 9, 6, 1], [6, 8, gap, 3, 8], [8, 1, gap, 6, 0]])]
    for _ in range(60):
        matrices.append(np.where(random.random((5, 6)) < 0.2, gap, random.integers(0, 30, (5, 6))))
    for matrix in matrices:
        best = coclust.solve(matrix, 2, 2)
        assert "is optimal" in coclust.verify(matrix, coclust.certify(matrix, best))
