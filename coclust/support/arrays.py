"""Array types and the chunking that keeps temporaries small."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Labels: TypeAlias = NDArray[np.int64]
Solution: TypeAlias = tuple[Labels, Labels]
"""Row labels and column labels. Some blocks may be unused."""

_CHUNK_CELLS = 1 << 16  # half a MiB of floats; smaller chunks pay more for the Python loop


def row_chunks(m: int, n: int) -> Iterator[slice]:
    """Slices that cover m rows of n cells, each small enough to stay in cache."""
    step = max(1, _CHUNK_CELLS // max(n, 1))
    return (slice(start, min(start + step, m)) for start in range(0, m, step))


def list_blocks(labels: Labels, blocks: int, names: Sequence[str] | None) -> list[list[Any]]:
    """Return the members of each block, by their names or else by their indices."""
    members: list[list[Any]] = [[] for _ in range(blocks)]
    for line, block in enumerate(np.asarray(labels).tolist()):
        members[block].append(line if names is None else names[line])
    return members


def number_values(values: Array) -> tuple[Array, Array]:
    """Return the distinct values in order, and the place of each value among them."""
    if values.size > _CHUNK_CELLS and values.dtype.kind == "f":
        # Sorting the values alone is far quicker than sorting them with their places.
        distinct = np.unique(values)
        if len(distinct) <= _CHUNK_CELLS:
            return distinct, distinct.searchsorted(values)
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places


def run_starts(ordered: Array) -> Array:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.concatenate(([True], ordered[1:] != ordered[:-1])))
