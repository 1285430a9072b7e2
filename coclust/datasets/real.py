"""Real matrices, with entries as they stand in their files. docs/data.md has the credits."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from coclust.datasets.files import locate
from coclust.datasets.levels import discretize as to_levels
from coclust.matrix import Matrix


def _awa(file: str) -> Matrix:
    def names(path: Path) -> tuple[str, ...]:
        return tuple(line.split()[1] for line in path.read_text().splitlines() if line.strip())

    values = np.loadtxt(locate(f"awa/{file}"))
    return Matrix(values, names(locate("awa/classes.txt")), names(locate("awa/predicates.txt")))


def _named_table(file: str, name_columns: int) -> Matrix:
    header, *rows = (line.split("\t") for line in locate(file).read_text().splitlines() if line)
    return Matrix(
        np.array([row[name_columns:] for row in rows], dtype=np.float64),
        tuple(row[name_columns - 1].strip() for row in rows),
        tuple(header[name_columns:]),
    )


def _from_scikit_learn(name: str) -> Matrix:
    from sklearn import datasets

    bunch = getattr(datasets, f"load_{name}")()
    return Matrix(bunch.data, None, tuple(map(str, bunch.feature_names)))


_LOADERS: dict[str, Callable[[], Matrix]] = {
    "awa": partial(_awa, "predicate-matrix-continuous.txt"),
    "awa_binary": partial(_awa, "predicate-matrix-binary.txt"),
    "yeast": lambda: Matrix(np.loadtxt(locate("yeast.matrix"))),
    "alpha_factor": partial(_named_table, "alpha_factor.csv", 2),
    "chen": partial(_named_table, "chen-2002.txt", 1),
    **{
        name: partial(_from_scikit_learn, name)
        for name in ("iris", "wine", "breast_cancer", "digits")
    },
}
REAL_DATASETS = tuple(_LOADERS)


def load(dataset: str, sigma: int | None = None, discretize: str = "width") -> Matrix:
    """One of `REAL_DATASETS`, discretised to `sigma` levels if that is given.

    Files come from the folder named by COCLUST_DATA, else from the cache, else from their
    publishers, unless COCLUST_OFFLINE=1. `DataUnavailable` says how to get one that is lacking.
    """
    if dataset not in _LOADERS:
        raise ValueError(f"unknown data set {dataset!r}; choose from {', '.join(REAL_DATASETS)}")
    matrix = _LOADERS[dataset]()
    return matrix if sigma is None else to_levels(matrix, sigma, discretize)
