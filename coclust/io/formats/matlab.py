"""MATLAB's .mat files."""

import io
import re
import struct
import zlib
from typing import Any

from coclust.io.formats.hdf5 import load, open_hdf5
from coclust.io.formats.libraries import checked_sparse, choose_array, read_as
from coclust.io.limits import check_bytes, check_cells
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table, array_table

_NUMERIC = re.compile(r"double|single|u?int\d+|logical|sparse")
_HEADER, _COMPRESSED = 128, 15


def matches(file: File) -> bool:
    """Version 4 has no mark of its own, so there the name must tell."""
    is_marked = file.data.startswith(b"MATLAB ") and file.data[126:_HEADER] in (b"IM", b"MI")
    return is_marked or (file.name.endswith(".mat") and 0 in file.data[:4])


def read(file: File, reading: Reading) -> Table:
    """The variable that `sheet` names, or the only matrix. Structs and cells are not entered."""
    with read_as("a MATLAB file"):
        name, array = (_newest if file.data.startswith(b"MATLAB 7.3") else _classic)(file, reading)
        reading.notes.append(f"MATLAB variable {name!r}")
        return array_table(checked_sparse(array) if hasattr(array, "toarray") else array)


def _classic(file: File, reading: Reading) -> tuple[str, Any]:
    from scipy.io import loadmat, whosmat

    if file.data.startswith(b"MATLAB "):
        _check_unpacked_size(file.data)
    held = whosmat(io.BytesIO(file.data))
    shapes = {name: shape for name, shape, kind in held if _NUMERIC.fullmatch(kind)}
    name = choose_array(shapes, len(held), reading)
    check_cells(*shapes[name][:2])
    return name, loadmat(io.BytesIO(file.data), variable_names=[name])[name]


def _check_unpacked_size(data: bytes) -> None:
    """Each variable is compressed on its own, and begins with its length."""
    tag, at, total = struct.Struct("<II" if data[126:_HEADER] == b"IM" else ">II"), _HEADER, 0
    while at + tag.size <= len(data):
        kind, size = tag.unpack_from(data, at)
        at += tag.size
        if kind == _COMPRESSED:
            total += tag.unpack(zlib.decompressobj().decompress(data[at : at + 4096], tag.size))[1]
        at += size
    check_bytes(total, "the unpacked file")


def _newest(file: File, reading: Reading) -> tuple[str, Any]:
    """Version 7.3 is HDF5, and stores a matrix column by column."""
    from scipy.sparse import csc_array

    with open_hdf5(file, "a MATLAB file of version 7.3") as root:
        shapes = {}
        for name, node in root.items():
            kind = node.attrs.get("MATLAB_class", b"")
            if "MATLAB_sparse" in node.attrs:
                shapes[name] = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            elif _NUMERIC.fullmatch(kind.decode() if isinstance(kind, bytes) else kind):
                shapes[name] = node.shape[::-1]
        node = root[name := choose_array(shapes, len(root), reading)]
        if hasattr(node, "dtype"):
            return name, load(node).T
        check_cells(*shapes[name])
        parts = tuple(load(node[part]) for part in ("data", "ir", "jc"))
        return name, csc_array(parts, shape=shapes[name])
