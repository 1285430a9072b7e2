"""What each release pickled, by `pickles/make.py`, can still be used."""

import dataclasses
import pickle
from pathlib import Path

import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import coclust

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture(params=["b6f040d", "8833f74", "5fd42d9"])
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    return pickle.loads((Path(__file__).with_name("pickles") / f"{release}.pickle").read_bytes())


def test_answers_print_and_certify(stored):
    matrix, cost = stored["matrix"], stored["result"].cost
    assert stored["result"].best_cost == cost == coclust.solve(matrix, 3, 3).cost
    for name in ("result", "yes", "no"):
        answer = stored[name]
        assert repr(dataclasses.replace(answer)) == repr(answer)
        assert dataclasses.asdict(answer.stats).keys() == dataclasses.asdict(coclust.Stats()).keys()
        assert coclust.verify(matrix, coclust.certify(matrix, answer))
    assert f"cost {cost} is optimal" in coclust.verify(matrix, stored["certificate"])
    assert (3, 3) in stored["frontier"].minimal_pairs(cost)
    assert coclust.trade_off(matrix, stored["result"])[0].cost == cost


@pytest.mark.parametrize("name", ["unfitted", "fitted"])
def test_estimators_print_clone_and_fit(stored, name):
    model = stored[name]
    assert repr(model) == "MaxNormCoclustering(n_clusters=3, random_state=0)"
    assert clone(model).get_params() == coclust.MaxNormCoclustering(3, random_state=0).get_params()
    assert model.fit(stored["matrix"]).cost_ == stored["result"].cost


def test_a_fitted_estimator_predicts_if_it_could(stored, release):
    model, matrix = stored["fitted"], stored["matrix"]
    assert model.get_submatrix(0, matrix).shape == model.get_shape(0)
    if release == "b6f040d":
        with pytest.raises(NotFittedError, match="fit it again"):
            model.predict(matrix)
    else:
        assert coclust.cost(matrix, model.predict(matrix), model.column_labels_) == model.cost_


def test_a_summary_restores_and_certifies():
    stored = pickle.loads((Path(__file__).with_name("pickles") / "5fd42d9.pickle").read_bytes())
    matrix, summary = stored["matrix"], stored["summary"]
    assert abs(summary.restore() - matrix.values).max() <= 12
    assert "fewer rows" in coclust.verify(matrix, coclust.certify(matrix, summary))


def test_answers_in_the_binary_arithmetic_of_the_first_release_certify():
    path = Path(__file__).with_name("pickles") / "b6f040d_floats.pickle"
    differing = 0
    for matrix, (result, *decisions) in pickle.loads(pickle.dumps(pickle.loads(path.read_bytes()))):
        today = coclust.cost(matrix, result.row_labels, result.column_labels)
        assert "is optimal" in coclust.verify(matrix, coclust.certify(matrix, result))
        for decision in decisions:
            assert coclust.verify(matrix, coclust.certify(matrix, decision))
        assert coclust.trade_off(matrix, result, steps=0)[0].cost <= today
        with pytest.raises(ValueError, match="do not have the result's cost"):
            coclust.certify(2 * matrix, result)
        if today != result.cost:  # An answer of today gets no such allowance.
            differing += 1
            with pytest.raises(ValueError, match="do not have the result's cost"):
                coclust.certify(matrix, dataclasses.replace(result, _is_binary=False))
    assert differing >= 8
