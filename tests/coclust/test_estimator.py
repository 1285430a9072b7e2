import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from sklearn.datasets import make_checkerboard
from sklearn.metrics import consensus_score
from sklearn.utils.estimator_checks import check_estimator

import coclust
from tests import cases, oracle


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_scikit_learns_own_checks():
    results = check_estimator(coclust.MaxNormCoclustering(n_clusters=(2, 2)))
    assert sum(result["status"] == "passed" for result in results) > 30


def test_a_checkerboard_is_recovered():
    data, rows, columns = make_checkerboard((60, 50), (3, 4), noise=1, random_state=0)
    model = coclust.MaxNormCoclustering((3, 4), random_state=0).fit(data)
    assert consensus_score(model.biclusters_, (rows, columns)) == 1
    assert model.cost_ == model.lower_bound_
    assert model.cost_ == float(oracle.cost(data, model.row_labels_, model.column_labels_))
    widest = max(np.ptp(model.get_submatrix(i, data)) for i in range(12))
    assert widest == pytest.approx(model.cost_, rel=1e-14)


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (cases.INTRO, None),
        (sparse.csc_array(cases.INTRO), None),
        (sparse.coo_matrix(cases.INTRO), None),
        (pd.DataFrame(cases.INTRO, list("abc"), list("wxyz")), tuple("abc")),
        (
            pd.DataFrame(cases.INTRO, columns=list("wxyz"), dtype="Int64").mask(lambda f: f == 2),
            None,
        ),
        (
            pl.DataFrame(cases.INTRO, list("wxyz"), orient="row").insert_column(
                0, pl.Series("n", list("abc"))
            ),
            tuple("abc"),
        ),
    ],
)
def test_every_kind_of_matrix(data, rows):
    model = coclust.MaxNormCoclustering().fit(data)
    assert model.cost_ == coclust.solve(data, 2, 2).cost == 1
    assert model.row_names_ == rows
    assert model.column_names_ == (tuple("wxyz") if hasattr(data, "columns") else None)
    assert model.get_submatrix(0, data).shape == model.get_shape(0)


def test_frames_with_mixed_types_lose_nothing():
    assert coclust.solve(pd.DataFrame({"a": np.float32([0.1]), "b": [0.4]}), 1, 1).cost == 0.3
    assert coclust.solve(pl.DataFrame({"a": [2**60, None], "b": [2**60 + 1] * 2}), 1, 1).cost == 1
    with pytest.raises(ValueError, match=r"the column 'b' holds .* not numbers"):
        coclust.solve(pd.DataFrame({"a": [1], "b": ["x"]}), 1, 1)


@pytest.mark.parametrize(
    ("change", "names"),
    [
        (lambda f: f.set_axis(range(1990, 1993)), ("1990", "1991", "1992")),
        (lambda f: pd.concat([f, f], ignore_index=True).iloc[3:], ("3", "4", "5")),
        (
            lambda f: f.assign(id=[7, 5, 6], t=list("abc")).set_index("id")[["t", *f]],
            ("7", "5", "6"),
        ),
        (lambda f: f.set_axis([7, 5, 6]).assign(t=list("abc"))[["t", *f]], ("a", "b", "c")),
        (
            lambda f: f.set_axis(pd.MultiIndex.from_product([["u"], [1, 2, 3]])),
            ("u 1", "u 2", "u 3"),
        ),
        (
            lambda f: f.set_axis(pd.date_range("2020-01-01", periods=3)).reset_index(),
            ("2020-01-01", "2020-01-02", "2020-01-03"),
        ),
    ],
)
def test_what_names_the_rows_of_a_frame(change, names):
    matrix = coclust.as_matrix(change(pd.DataFrame(cases.INTRO, columns=list("wxyz"))))
    assert (matrix.row_names, matrix.column_names) == (names, tuple("wxyz"))
    assert np.array_equal(matrix.values, cases.INTRO)


def test_pandas_na_in_an_array_of_objects_is_missing():
    assert coclust.solve(np.array([[1, pd.NA], [4, 2]], dtype=object), 1, 1).cost == 3


def test_predict_puts_new_rows_where_they_fit_and_their_means_are_nearest():
    fitted = [[0, 0, 9], [4, 4, 9], [4, 4, 9], [4, 4, 9], [6, 6, 0], [6, 6, 4]]
    model = coclust.MaxNormCoclustering((2, 2), random_state=0).fit(fitted)
    assert (model.cost_, model.means_.tolist()) == (4, [[3, 9], [6, 2]])
    assert model.predict(fitted).tolist() == model.row_labels_.tolist() == [0, 0, 0, 0, 1, 1]
    new = [[3, 3, np.nan], [4.4, 4.4, np.nan], [7, 7, -50], [0, 0, 50]]
    assert model.predict(new).tolist() == [0, 1, 1, 0]
    with pytest.raises(ValueError, match="2 features"):
        model.predict([[1, 2]])


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x / 10,
        lambda x: np.round(x / 100 + 7.3, 2),
        lambda x: (x / 10).astype(np.float32),
        lambda x: x + 10**6,
    ],
)
def test_predict_does_not_depend_on_the_unit(change):
    random = np.random.default_rng(0)
    for _ in range(10):
        fitted, new = random.integers(0, 10, (8, 4)), random.integers(0, 10, (200, 4))
        plain, changed = (
            coclust.MaxNormCoclustering((3, 2), refine=False, random_state=0).fit(x)
            for x in (fitted, change(fitted))
        )
        assert plain.row_labels_.tolist() == changed.row_labels_.tolist()
        assert plain.predict(new).tolist() == changed.predict(change(new)).tolist()
