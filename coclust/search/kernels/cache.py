"""Keeping the kernels' machine code in a file, so that it is compiled only once."""

import hashlib
import os
import pickle
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from coclust.search.kernels import jit

# Read on import, like the code itself, so that a later edit cannot lend its name to the old code.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_CHECKSUM_BYTES = 32


def read() -> dict[str, jit.MachineCode] | None:
    """The code for these sources and this processor, if a folder has it undamaged."""
    name = _file_name()
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                return dict(pickle.loads(content))
    return None


def write(codes: dict[str, jit.MachineCode]) -> None:
    """Into the first folder that takes it, if any does."""
    content, name = pickle.dumps(codes), _file_name()
    for folder in _writable_folders():
        with suppress(OSError):
            partial = folder / f"{name}.{os.getpid()}"  # others may be writing too
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(folder / name)
            return


@contextmanager
def locked() -> Iterator[None]:
    """Keep other processes out of this for the time, where the system can."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError, StopIteration):
            import fcntl

            folder = os.open(next(_writable_folders()), os.O_RDONLY)
            stack.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield


def can_be_written() -> bool:
    """Whether there is a folder for it."""
    return any(_writable_folders())


def _file_name() -> str:
    import llvmlite

    setting = repr((llvmlite.__version__, jit.processor())).encode()
    return f"kernels-{hashlib.sha256(_SOURCES + setting).hexdigest()[:16]}.bin"


def _writable_folders() -> Iterator[Path]:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            yield folder


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).with_name("__pycache__")
    with suppress(RuntimeError):  # a container's user may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "coclust")
    with suppress(OSError):
        yield _private_folder()


def _private_folder() -> Path:
    """Cached code gets run, so no other user may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows each has their own
    folder = Path(tempfile.gettempdir(), f"coclust-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if user is not None and (found.st_uid != user or found.st_mode != stat.S_IFDIR | 0o700):
        raise PermissionError(folder)
    return folder
