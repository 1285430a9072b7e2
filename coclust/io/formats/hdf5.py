"""HDF5, which h5ad and the newest .mat are built on."""

import io
from typing import Any

from coclust.io.advice import Unreadable
from coclust.io.formats.libraries import check_array, extra
from coclust.io.packing import File
from coclust.support.arrays import Array


def open_hdf5(file: File, kind: str) -> Any:
    """The file, if all that it holds is inside it."""
    h5py = extra("h5py", kind)
    root = h5py.File(io.BytesIO(file.data))

    def outside(name: str, link: Any) -> str | None:
        if isinstance(link, h5py.HardLink) and isinstance(node := root[name], h5py.Dataset):
            return name if node.external or node.is_virtual else None
        return name if isinstance(link, h5py.ExternalLink) else None

    if name := root.visititems_links(outside):
        raise Unreadable(f"its {name!r} is kept in another file, and such links are not followed")
    return root


def load(dataset: Any) -> Array:
    """All of a data set, if that is within the limits."""
    check_array(dataset.shape, dataset.dtype.itemsize)
    array: Array = dataset[()]
    return array
