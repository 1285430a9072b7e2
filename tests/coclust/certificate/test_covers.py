"""The witness that weighs rows or columns."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.certificate import tree_witness, weighing
from coclust.cli import main
from tests import cases
from tests.coclust.certificate.test_certificates import SAMPLES
from tests.coclust.certificate.test_verifier import refusal, verify, written
from tests.coclust.search.test_colouring import graphs

# Five rows in a ring of conflicts need three blocks, though no three of them all conflict.
RING = cases.with_conflicts(cases.FIVE_CYCLE)
COVER = {"kind": "cover", "side": "rows", "lines": [0, 1, 2, 3, 4], "weights": [1] * 5, "most": 2}
SMOOTH = datasets.points(200, 5, seed=2)


def claim(matrix=RING, **changes):
    fields = {"version": 3, "k": 2, "l": 5, "lower_bound": "2"}
    fields |= {key: changes.pop(key) for key in list(fields) if key in changes}
    return written(matrix, witness=COVER | changes, **fields)


def test_a_ring_is_refuted_by_rows_or_by_columns():
    assert "at least 2" in verify(RING, claim())
    assert "at least 2" in verify(RING.T, claim(RING.T, side="columns", k=5, l=2))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"version": 2}, "before 3 have no cover"),
        ({"k": 3}, "3 blocks can hold"),
        ({"weights": [1, 1, 1, 1, 0]}, "2 blocks can hold"),
        ({"side": "columns"}, "5 blocks can hold"),
        ({"side": "both"}, "rows or columns"),
        ({"most": 1}, "fit in one block"),
        ({"lower_bound": "2.001"}, "fit in one block"),
        ({"lines": [0, 1, 2, 3, 3]}, "once each"),
        ({"lines": [0, 1, 2, 3, 5]}, "once each"),
        ({"lines": [0, 1, 2, 3, -1]}, "once each"),
        ({"lines": [0] * 5001}, "too large"),
        ({"weights": [1] * 6}, "whole weight"),
        ({"weights": [1, 1, 1, 1, 0.5]}, "whole weight"),
        ({"weights": [2, 2, 2, 2, -1]}, "whole weight"),
        ({"most": 0, "weights": [0] * 5}, "whole weight"),
        ({"most": 2.0}, "of type int"),
    ],
)
def test_a_false_or_malformed_cover_is_refused(changes, reason):
    assert reason in refusal(RING, claim(**changes))


def test_the_stored_sample_holds():
    content = coclust.Certificate.load(SAMPLES / "cover_3.json").content
    assert content["witness"]["kind"] == "cover"
    assert "is optimal" in verify(coclust.read_matrix(SAMPLES / "points.csv"), content)


def test_the_heaviest_set_is_found_exactly():
    random = np.random.default_rng(0)
    for fits, sets in graphs(150):
        ranks = cases.with_conflicts(~fits).astype(int)
        weights = random.integers(random.choice([2, 9, 1000]), size=len(fits))
        most = int((sets @ weights).max())
        for limit in (most, most - 1):
            found = weighing.has_heavier_set(ranks, lambda a, b: a - b > 1, weights.tolist(), limit)
            assert found == (limit < most)


def test_a_cover_that_takes_too_long_is_refused_until_the_limit_is_raised(tmp_path, capsys):
    certificate = coclust.Certificate(claim())
    with pytest.raises(coclust.InvalidCertificate, match=r"too large to check.* --cover-steps 30"):
        coclust.verify(RING, certificate, cover_steps=3)
    np.save(file := tmp_path / "m.npy", RING)
    certificate.save(proof := tmp_path / "c.json")
    assert main(["verify", str(file), str(proof), "--cover-steps=3"]) == 1
    assert main(["verify", str(file), str(proof), "--cover-steps=30"]) == 0
    assert main(["verify", str(file), str(proof), "--cover-steps=0"]) == 2


def test_the_limit_holds_for_the_cover_inside_a_summarys_certificate():
    certificate = coclust.certify(RING, coclust.summarize(RING, 2))
    certificate.content["bound"] |= {"witness": COVER}
    assert "no summary of that size has" in coclust.verify(RING, certificate)
    with pytest.raises(coclust.InvalidCertificate, match="too large to check"):
        coclust.verify(RING, certificate, cover_steps=3)


@pytest.fixture(scope="module")
def solved():
    return coclust.solve(SMOOTH, 50, 5, refine=False)


def test_the_solvers_weights_are_kept_or_found_again(solved, monkeypatch):
    turned = coclust.solve(SMOOTH.T, 5, 50, refine=False)
    for matrix, result in ((SMOOTH, replace(solved, _proof=None)), (SMOOTH.T, turned)):
        certificate = coclust.certify(matrix, result)
        assert certificate.content["witness"]["kind"] == "cover"
        assert "is optimal" in coclust.verify(matrix, certificate)
    monkeypatch.setattr(tree_witness, "searched", lambda _: pytest.fail("searched again"))
    assert coclust.verify(SMOOTH, coclust.certify(SMOOTH, pickle.loads(pickle.dumps(solved))))


def test_kept_weights_are_not_taken_for_another_question(solved):
    no = coclust.decide(SMOOTH, 50, 5, solved.cost - 0.001)
    assert no._proof.weights
    for matrix, changes in ((SMOOTH[:99], {}), (SMOOTH, {"k": 60}), (SMOOTH, {"c": solved.cost})):
        with pytest.raises(ValueError, match="lower bound is false"):
            coclust.certify(matrix, replace(no, **changes))


def test_a_large_clique_is_written_as_a_cover():
    matrix = np.arange(300)[:, None] // 2
    certificate = coclust.certify(matrix, coclust.solve(matrix, 149, 1))
    assert certificate.content["witness"]["weights"] == [1] * 150
    assert "cost 1 is optimal" in coclust.verify(matrix, certificate)


def test_the_command_line_explains_a_cover(tmp_path, capsys):
    np.savetxt(file := tmp_path / "m.csv", SMOOTH, "%.3f", ",")
    proof = tmp_path / "c.json"
    assert main(["solve", str(file), "-k50", "-l5", "--no-refine", f"--certificate={proof}"]) == 0
    assert main(["verify", str(file), str(proof), "--explain"]) == 0
    assert "rows have weights that add up to" in capsys.readouterr().out
