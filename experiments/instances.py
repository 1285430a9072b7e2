"""Loading the matrix that a data node describes."""

import hashlib
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import coclust
from coclust.screen.prose import shortened, warn, width
from experiments.targets import arguments_of, function_of

_PREPARATION = ("log", "log_offset", "standardize", "clip")


def load_matrix(data: dict[str, Any]) -> NDArray[Any]:
    """The values as solvers get them: a plain array, with NaN for a missing cell."""
    values = np.ascontiguousarray(coclust.as_matrix(function_of(data)(**arguments_of(data))).values)
    if values.dtype == object:
        return np.where(values == None, np.nan, values)  # noqa: E711
    return values


def from_file(path: str, sigma: int | None, discretize: str, **options: Any) -> coclust.Matrix:
    """The target of `data=file`: read the file, and say once how it was read."""
    preparation = {key: options.pop(key) for key in _PREPARATION if key in options}
    category = coclust.DoubtfulReading
    with warnings.catch_warnings(record=True, action="always", category=category) as doubts:
        matrix = coclust.read_matrix(path, **options)
    matrix = coclust.prepare(matrix, **preparation)
    _announce(f"{shortened(Path(path).name, width() - 1)}: {matrix.reading}")
    for doubt in doubts:
        _announce(f"warning: {doubt.message}")
    return matrix if sigma is None else coclust.datasets.discretize(matrix, sigma, discretize)


@cache
def _announce(message: str) -> None:
    warn(message)


def digest(values: NDArray[Any]) -> str:
    """A hash of the matrix's type, shape and values."""
    content = hashlib.sha256(f"{values.dtype.str}{values.shape}".encode())
    content.update(repr(values.tolist()).encode() if values.dtype == object else values.data)
    return content.hexdigest()[:24]
