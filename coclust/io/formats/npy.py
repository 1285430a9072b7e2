"""NumPy's file of one array."""

import io
from typing import IO, Any

import numpy as np

from coclust.io.formats.libraries import check_array, read_as
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table, array_table


def matches(file: File) -> bool:
    """By its first bytes."""
    return file.data.startswith(b"\x93NUMPY")


def read(file: File, reading: Reading) -> Table:
    """An array of objects would have to be unpickled, and is refused."""
    reading.notes.append("npy")
    with read_as("npy"):
        shape, kind = describe(io.BytesIO(file.data))
        check_array(shape, kind.itemsize)
        return array_table(np.load(io.BytesIO(file.data), allow_pickle=False))


def describe(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """The shape and the type of an array, without loading it."""
    is_first = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
    shape, _, kind = read(stream)
    return shape, kind
