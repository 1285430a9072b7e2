"""AnnData's file: observations as rows, and variables as columns."""

from typing import Any

from coclust.io.advice import Unreadable, advise_sheets
from coclust.io.axis import listed
from coclust.io.formats.hdf5 import load, open_hdf5
from coclust.io.formats.libraries import checked_sparse, note_choice, read_as
from coclust.io.limits import check_cells
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table, array_table

_OTHERS = {
    "row_attrs": "a loom file; convert it to h5ad",
    "observation": "a BIOM file; convert it with biom convert --to-tsv",
    "matrix": "Cell Ranger's .h5 file; read its matrix.mtx, or convert it to h5ad",
    "mod": "a MuData file; save one modality as h5ad",
}


def matches(file: File) -> bool:
    """Any HDF5 file, since only the library can look inside."""
    return file.data.startswith(b"\x89HDF\r\n\x1a\n")


def read(file: File, reading: Reading) -> Table:
    """`X`, or the layer that `sheet` names."""
    with read_as("h5ad"), open_hdf5(file, "an HDF5 file, such as h5ad") as root:
        if "obs" not in root or "var" not in root or "mod" in root:
            kinds = (kind for name, kind in _OTHERS.items() if name in root)
            raise Unreadable(f"this is {next(kinds, 'an HDF5 file, but no h5ad; save it as npy')}")
        held = {name: f"layers/{name}" for name in root.get("layers", ())}
        held |= {"X": "X"} if "X" in root else {}
        if (name := reading.options.sheet or "X") not in held:
            only = f", only {listed(list(held))}" if held else ""
            raise Unreadable(f"it has no matrix {name!r}{only}", *advise_sheets(list(held)))
        others = note_choice(len(held), reading)
        reading.notes.append(f"h5ad matrix {name!r}{others}")
        return array_table(_matrix(root[held[name]]), _index(root["obs"]), _index(root["var"]))


def _matrix(node: Any) -> Any:
    if hasattr(node, "dtype"):
        return load(node)
    from scipy import sparse

    shape = tuple(map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape"))))
    check_cells(*shape)
    layout = _text(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format")))
    kind = {"csr": sparse.csr_array, "csc": sparse.csc_array}[layout[:3]]
    parts = tuple(load(node[name]) for name in ("data", "indices", "indptr"))
    return checked_sparse(kind(parts, shape=shape))


def _index(frame: Any) -> list[str] | None:
    if hasattr(frame, "dtype"):  # before anndata 0.7, one array of records
        return list(map(_text, load(frame)[frame.dtype.names[0]]))
    index = frame.get(_text(frame.attrs.get("_index", "_index")))
    if index is None:
        return None
    if hasattr(index, "dtype"):
        return list(map(_text, load(index)))
    if "categories" in index:
        return list(map(_text, load(index["categories"])[load(index["codes"])]))
    return list(map(_text, load(index["values"])))


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
