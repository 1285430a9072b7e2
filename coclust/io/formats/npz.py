"""NumPy's archive of arrays, which is also how SciPy saves a sparse matrix."""

import io
import re

import numpy as np

from coclust.io.formats.libraries import check_array, checked_sparse, choose_array, read_as
from coclust.io.formats.npy import describe
from coclust.io.limits import check_cells
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table, array_table

_NAMES = (r"(?i)rows?_?(names|labels|ids)?|index", r"(?i)col(umn)?s?_?(names|labels|ids)?")


def matches(file: File) -> bool:
    """By what the archive holds."""
    members = file.members()
    return bool(members) and all(name.endswith(".npy") for name in members)


def read(file: File, reading: Reading) -> Table:
    """Arrays of text such as `row_names` and `columns` name the rows and the columns."""
    with read_as("npz"):
        archive = file.archive()
        held = {name[:-4]: describe(archive.open(name)) for name in archive.namelist()}
        for shape, kind in held.values():
            check_array(shape, kind.itemsize)
        arrays = np.load(io.BytesIO(file.data), allow_pickle=False)
        if {"format", "shape", "data"} <= held.keys():
            from scipy.sparse import load_npz

            reading.notes.append("sparse npz, with absent entries as 0")
            check_cells(*arrays["shape"].tolist())
            return array_table(checked_sparse(load_npz(io.BytesIO(file.data))))
        numeric = {name: shape for name, (shape, kind) in held.items() if kind.kind in "biufc"}
        chosen = choose_array(numeric, len(held), reading)
        reading.notes.append(f"npz array {chosen!r}")
        names: list[list[str] | None] = [None, None]
        for axis, (pattern, size) in enumerate(zip(_NAMES, held[chosen][0], strict=False)):
            for name, (shape, kind) in held.items():
                if re.fullmatch(pattern, name) and shape == (size,) and kind.kind in "USiu":
                    names[axis] = arrays[name].astype(str).tolist()
                elif re.fullmatch(pattern, name) and kind.kind == "O":
                    reading.notes.append(f"{name!r} is pickled, and not read")
        return array_table(arrays[chosen], *names)
