"""Loading the matrix that a data node describes."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.targets import arguments_of, function_of


def load_matrix(data: dict[str, Any]) -> NDArray[Any]:
    values = np.ascontiguousarray(function_of(data)(**arguments_of(data)))
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"expected a matrix, got an array of shape {values.shape}")
    return values


def digest(values: NDArray[Any]) -> str:
    content = hashlib.sha256(f"{values.dtype.str}{values.shape}".encode())
    content.update(repr(values.tolist()).encode() if values.dtype == object else values.data)
    return content.hexdigest()[:24]
