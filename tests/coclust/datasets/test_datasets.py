import functools
import hashlib
import http.server
import threading
import zipfile

import numpy as np
import pytest

import coclust
from coclust import datasets
from coclust.datasets.files import SOURCES, Source, locate


def test_generators_are_seeded_and_keep_to_their_alphabet():
    for make in (datasets.uniform, functools.partial(datasets.planted, k=3, l=4, noise=0.5)):
        matrix = make(30, 40, sigma=5, seed=1)
        assert matrix.shape == (30, 40)
        assert set(matrix.flat) == set(range(5))
        assert (matrix == make(30, 40, sigma=5, seed=1)).all()
        assert (matrix != make(30, 40, sigma=5, seed=2)).any()


@pytest.mark.parametrize(("sigma", "noise", "most"), [(11, 0, 0), (11, 0.3, 3), (None, 0.25, 0.25)])
def test_the_noise_bounds_a_planted_optimum(sigma, noise, most):
    matrix = datasets.planted(30, 20, 3, 4, sigma, noise)
    assert 0.9 * most <= coclust.solve(matrix, 3, 4).cost <= most


def test_points_span_few_dimensions_and_ratings_are_sparse():
    points, ratings = datasets.points(500, 9, dimensions=2), datasets.ratings(300, 200, 0.05)
    assert (np.linalg.svd(points, compute_uv=False) > 0.1).sum() == 2
    assert set(ratings[ratings == ratings]) == {1, 2, 3, 4, 5}
    assert np.isnan(ratings).mean() == pytest.approx(0.95, abs=0.01)
    assert (points == datasets.points(500, 9, dimensions=2)).all()


def test_generators_name_a_bad_argument():
    with pytest.raises(ValueError, match="noise must be between 0 and 1"):
        datasets.planted(5, 5, 2, 2, noise=2)
    with pytest.raises(ValueError, match="sigma must be an integer"):
        datasets.uniform(5, 5, 0)


@pytest.mark.parametrize(
    ("by", "levels"),
    [
        ("width", [0, 0, 0, 0, 1, 3]),
        ("quantile", [0, 1, 1, 2, 3, 3]),
        ("deviation", [1, 1, 1, 1, 2, 3]),
    ],
)
def test_discretisation(by, levels):
    column = np.array([[0.0, 0.1, 0.2, 0.25, 0.5, 1.2, np.nan]]).T
    found = datasets.discretize(column, 4, by).values[:, 0]
    assert found[:-1].tolist() == levels
    assert np.isnan(found[-1])


def test_deviation_is_measured_within_each_column():
    matrix = np.array([[1, 1000, 0.1], [2, 2000, 0.1], [3, 3000, 0.1]])
    assert datasets.discretize(matrix, 3, "deviation").values.tolist() == [
        [0, 0, 1],
        [1, 1, 1],
        [2, 2, 1],
    ]


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        *[("awa", (50, 85)), ("awa_binary", (50, 85)), ("yeast", (2884, 17))],
        *[("alpha_factor", (1099, 18)), ("chen", (85, 179)), ("iris", (150, 4))],
        *[("wine", (178, 13)), ("breast_cancer", (569, 30)), ("digits", (1797, 64))],
        *((name, (365, 24)) for name in ("load", "temperature", "sun", "wind", "greensboro")),
        *[("site", (365, 96)), ("volcano", (61, 87)), ("airports", (282, 282))],
    ],
)
def test_real_data_has_its_published_shape(real, name, shape):
    assert real(name).shape == shape


def test_the_checksums_are_those_of_the_real_files(real):
    real("awa"), real("yeast"), real("alpha_factor"), real("chen")
    for name, source in SOURCES.items():
        assert hashlib.sha256(locate(name).read_bytes()).hexdigest() == source.sha256


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server with one archive, and an empty cache."""
    (site := tmp_path / "site").mkdir()
    with zipfile.ZipFile(site / "set.zip", "w") as archive:
        archive.writestr("some folder/a.txt", "1 2")
    (site / "b.txt").write_text("3 4")
    monkeypatch.delenv("COCLUST_DATA", raising=False)
    monkeypatch.setenv("COCLUST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("COCLUST_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def source(text, url):
    return Source(hashlib.sha256(text.encode()).hexdigest(), url)


def test_downloads_are_checked_cached_and_repaired(server, monkeypatch):
    sources = {
        "set/a.txt": source("1 2", f"{server}/set.zip"),
        "b.txt": source("3 4", f"{server}/b.txt"),
    }
    assert locate("b.txt", sources).read_text() == "3 4"
    locate("set/a.txt", sources).write_text("spoilt")
    assert locate("set/a.txt", sources).read_text() == "1 2"
    monkeypatch.setenv("COCLUST_OFFLINE", "1")
    assert locate("set/a.txt", sources).read_text() == "1 2"


@pytest.mark.parametrize(
    ("file", "message"), [("b.txt", "checksum"), ("gone", "HTTPError"), ("set.zip", "lacks c.txt")]
)
def test_a_bad_download_is_not_kept(server, tmp_path, file, message):
    with pytest.raises(coclust.DataUnavailable, match=f"{message}.*COCLUST_DATA"):
        locate("c.txt", {"c.txt": source("other", f"{server}/{file}")})
    assert not list((tmp_path / "cache").iterdir())


def test_offline_nothing_is_fetched_and_the_users_folder_comes_first(server, tmp_path, monkeypatch):
    sources = {"b.txt": source("3 4", f"{server}/b.txt")}
    monkeypatch.setenv("COCLUST_OFFLINE", "1")
    with pytest.raises(coclust.DataUnavailable, match="unset COCLUST_OFFLINE"):
        locate("b.txt", sources)
    monkeypatch.setenv("COCLUST_DATA", str(tmp_path / "site"))
    assert locate("b.txt", sources) == tmp_path / "site" / "b.txt"
