"""Loading the matrix that a data node describes."""

import hashlib
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import coclust
from coclust.screen.prose import shortened, warn, width
from experiments.targets import arguments_of, function_of

_PREPARATION = ("shares", "log", "log_offset", "standardize", "clip")


def load_matrix(data: dict[str, Any]) -> NDArray[Any]:
    """Return the values of a data node, as solvers get them."""
    return values_of(load_named_matrix(data))


def load_named_matrix(data: dict[str, Any]) -> coclust.Matrix:
    """Return the matrix of a data node, with any names that it has."""
    return coclust.as_matrix(function_of(data)(**arguments_of(data)))


def values_of(matrix: coclust.Matrix) -> NDArray[Any]:
    """Return a plain array, with NaN for a missing cell."""
    values = np.ascontiguousarray(matrix.values)
    if values.dtype == object:
        return np.where(values == None, np.nan, values)  # noqa: E711
    return values


def rows_as_text(values: NDArray[Any], separator: str) -> Iterator[str]:
    """Yield a line for each row, with every digit of its values, and `nan` for a missing one."""
    for row in values:  # A narrow float counts as the decimal that it prints as.
        cells = row.tolist() if row.itemsize == 8 else row
        yield separator.join(map(str, map(int, cells) if row.dtype == bool else cells)) + "\n"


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
