"""Keeping each kernel's machine code in a file, so that it is compiled only once.

A file holds a checksum, and then the fields of a `MachineCode` with a zero byte between them. Its
name has a hash of all that the code depends on.
"""

import functools
import hashlib
import sys
from pathlib import Path

from coclust.search.kernels import jit
from coclust.support import cache_folders

# Read on import, like the code itself, so that a later edit cannot lend its name to the old code.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_CHECKSUM_BYTES = 32


def read(kernel: str) -> jit.MachineCode | None:
    """Return the code of the kernel of this name, if the cache has it undamaged."""
    name = name_file(kernel)
    for stored in cache_folders.read_file(name):
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] == _compute_checksum(name, content):
            types, symbol, object_file = content.split(b"\0", 2)
            return jit.MachineCode(types.decode(), symbol.decode(), object_file)
    return None


def write(kernel: str, code: jit.MachineCode) -> None:
    """Store the code of the kernel of this name, or raise `OSError`."""
    name = name_file(kernel)
    content = b"\0".join([code.types.encode(), code.symbol.encode(), code.object_file])
    cache_folders.write_file(name, _compute_checksum(name, content) + content)


def name_file(kernel: str) -> str:
    """Return the name of the kernel's file, for this installation and numba's present settings."""
    key = repr((_describe_installation(), cache_folders.describe_numba_settings()))
    return f"{kernel}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.bin"


@functools.cache
def _describe_installation() -> tuple[str, ...]:
    import llvmlite

    return (
        hashlib.sha256(_SOURCES).hexdigest(),
        _find_numba_version(),
        llvmlite.__version__,
        *jit.processor(),
    )


def _find_numba_version() -> str:
    """Return a text with numba's version, without the time that importing numba takes."""
    # The name of its record of installation is far quicker to get than the record's content.
    for folder in sys.path:
        for record in Path(folder).glob("numba-*.dist-info"):
            return record.name
    import importlib.metadata

    return importlib.metadata.version("numba")


def _compute_checksum(name: str, content: bytes) -> bytes:
    """Include the name, so that a file cannot pass for that of another kernel or version."""
    return hashlib.sha256(name.encode() + content).digest()
