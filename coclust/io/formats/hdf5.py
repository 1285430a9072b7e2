"""HDF5, which h5ad and the newest .mat are built on."""

import io
from typing import Any

from coclust.base.arrays import Array
from coclust.io.formats.libraries import Refusal, check_array, extra
from coclust.io.packing import File


def open_hdf5(file: File, kind: str) -> Any:
    """The file, if all that it holds is inside it."""
    h5py = extra("h5py", kind)
    root = h5py.File(io.BytesIO(file.data))

    def check(name: str, link: Any) -> None:
        is_outside = isinstance(link, h5py.ExternalLink)
        if isinstance(link, h5py.HardLink) and isinstance(node := root[name], h5py.Dataset):
            is_outside = bool(node.external or node.is_virtual)
        if is_outside:
            outside.append(name)

    outside: list[str] = []
    root.visititems_links(check)
    if outside:
        raise Refusal(
            f"its {outside[0]!r} is kept in another file, and such links are not followed"
        )
    return root


def load(dataset: Any) -> Array:
    """All of a data set, if that is within the limits."""
    check_array(dataset.shape, dataset.dtype.itemsize)
    array: Array = dataset[()]
    return array
