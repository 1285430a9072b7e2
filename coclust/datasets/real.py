"""Real matrices, with entries as they stand in their files. docs/data.md has the credits."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from coclust.datasets import smooth
from coclust.datasets.files import locate
from coclust.datasets.levels import discretize as to_levels
from coclust.datasets.preparing import prepare
from coclust.matrix import Matrix


def _awa(file: str) -> Matrix:
    def names(path: Path) -> tuple[str, ...]:
        return tuple(
            record.split()[1] for record in path.read_text().splitlines() if record.strip()
        )

    values = _table(f"awa/{file}").values
    return Matrix(values, names(locate("awa/classes.txt")), names(locate("awa/predicates.txt")))


def _table(file: str) -> Matrix:
    path = locate(file)
    matrix = _read(path, path.stat().st_ctime_ns)
    return replace(matrix, values=matrix.values.copy())


@cache  # a sweep asks for a matrix when it plans, and again for each worker
def _read(path: Path, _changed: int) -> Matrix:
    from coclust.io.reader import read_matrix  # generated data should not wait for it

    return read_matrix(path)


def _from_scikit_learn(name: str) -> Matrix:
    from sklearn import datasets

    bunch = getattr(datasets, f"load_{name}")()
    return Matrix(bunch.data, None, tuple(map(str, bunch.feature_names)))


_CANCER_SETS = {
    "chen": "chen-2002.txt",
    "alizadeh": "alizadeh-2000-v2.txt",
    "garber": "garber-2001.txt",
    "golub": "golub-1999-v1.txt",
    "lapointe": "lapointe-2004-v1.txt",
    "singh": "singh-2002.txt",
    "tomlins": "tomlins-2006.txt",
}
WITH_KNOWN_CLASSES = tuple(_CANCER_SETS)
"""The data sets whose column names are the known classes of their samples."""
_LOADERS: dict[str, Callable[[], Matrix]] = {
    "awa": partial(_awa, "predicate-matrix-continuous.txt"),
    "awa_binary": partial(_awa, "predicate-matrix-binary.txt"),
    "yeast": partial(_table, "yeast.matrix"),
    "alpha_factor": partial(_table, "alpha_factor.csv"),
    **{name: partial(_table, file) for name, file in _CANCER_SETS.items()},
    **{
        name: partial(_from_scikit_learn, name)
        for name in ("iris", "wine", "breast_cancer", "digits")
    },
    **{name: partial(smooth.of_the_site, name) for name in smooth.OF_THE_SITE},
    **{name: getattr(smooth, name) for name in ("site", "greensboro", "volcano", "airports")},
}
REAL_DATASETS = tuple(_LOADERS)
"""The names that `load` takes."""


def load(
    dataset: str, sigma: int | None = None, discretize: str = "width", **preparation: Any
) -> Matrix:
    """One of `REAL_DATASETS`, discretised to `sigma` levels if that is given.

    Further keywords are those of `coclust.prepare`, which comes first.

    Files come from the folder named by COCLUST_DATA, else from the cache, else from their
    publishers, unless COCLUST_OFFLINE=1. `DataUnavailable` says how to get one that is lacking.
    """
    if dataset not in _LOADERS:
        raise ValueError(f"unknown data set {dataset!r}; choose from {', '.join(REAL_DATASETS)}")
    matrix = prepare(_LOADERS[dataset](), **preparation)
    return matrix if sigma is None else to_levels(matrix, sigma, discretize)
