"""Where compiled code is kept between processes.

Whoever can write to such a folder can make us run any code. So a folder or a file is used only if
it belongs to this user or to root, and nobody else may write to it. Nothing is kept beside the
package, because `pip uninstall` would leave it behind.
"""

import functools
import hashlib
import logging
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ROOT = 0
# Windows has no such numbers. There the user's home and temporary folder are private already.
_USER = os.getuid() if hasattr(os, "getuid") else None
# Others may read, so that root can compile once for all the users of a container.
_FOLDER_MODE = 0o755
_FILE_MODE = 0o644
# Settings of numba that begin like this have no effect on the code that it makes for us.
_HARMLESS_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_CUDA", "NUMBA_NUM_THREADS", "NUMBA_THREADING")


def read_file(name: str) -> Iterator[bytes]:
    """Yield each trusted file of this name, up to the first folder that can be written."""
    for place in _list_places():
        for user in dict.fromkeys([_USER, _ROOT]):
            folder = _name_folder(place, user)
            with suppress(OSError):
                if _is_trusted(folder, folder.lstat()):
                    yield _read_if_trusted(folder / name)
        # A later folder is not read, so that NUMBA_CACHE_DIR really moves the cache.
        if _prepare_folder(place):
            return


def write_file(name: str, content: bytes) -> None:
    """Replace the file of this name in one step, or raise `OSError`."""
    folder = find_writable_folder()
    partial = _create_file(folder)
    try:
        partial.write_bytes(content)
        partial.replace(folder / name)
    finally:
        partial.unlink(missing_ok=True)


def find_writable_folder() -> Path:
    """Return the first trusted folder that can be written, creating it, or raise `OSError`."""
    for place in _list_places():
        if _prepare_folder(place):
            return _name_folder(place, _USER)
    raise PermissionError("no cache folder can be written")


def make_private_folder() -> Path | None:
    """Return a folder for numba's own cache, which only this user can enter, if there can be one.

    numba checks no owners, and does not notice its own settings. So they are in the folder's name.
    """
    try:
        parent = find_writable_folder()
    except OSError:
        return None
    settings = hashlib.sha256(describe_numba_settings().encode()).hexdigest()[:16]
    folder = parent / f"numba-{settings}"
    folder.mkdir(0o700, exist_ok=True)
    return folder if _is_trusted(folder, folder.lstat()) else None


def check_writable(folder: Path) -> None:
    """Raise `OSError` unless a file can be created in the folder.

    `tempfile` cannot be asked, because on Windows it would try for ever (cpython#66305).
    """
    _create_file(folder).unlink()


def describe_numba_settings() -> str:
    """Return the settings that may change numba's code, for the name of a file in the cache."""
    settings = sorted(
        f"{name}={os.environ[name]!r}"
        for name in os.environ
        if name.startswith("NUMBA_") and not name.startswith(_HARMLESS_SETTINGS)
    )
    with suppress(OSError):  # numba also reads this file, in the working directory.
        settings.append(Path(".numba_config.yaml").read_bytes().hex())
    return " ".join(settings)


def _list_places() -> Iterator[Path]:
    """Yield the folders in which we may have one of our own, the preferred first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # A container's user may have no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    with suppress(OSError):
        import tempfile  # It is slow to import, and seldom needed.

        yield Path(tempfile.gettempdir())


def _name_folder(place: Path, user: int | None) -> Path:
    return place / ("coclust-kernels" if user is None else f"coclust-kernels-{user}")


def _prepare_folder(place: Path) -> bool:
    """Create this user's folder in the place, and tell whether it can be trusted and written."""
    folder = _name_folder(place, _USER)
    try:
        folder.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
        if not _is_trusted(folder, folder.lstat()):
            return False
        check_writable(folder)
    except OSError as error:
        if place == Path(os.environ.get("NUMBA_CACHE_DIR") or os.devnull):
            warn_once(f"coclust: cannot write to NUMBA_CACHE_DIR, {place}: {error.strerror}")
        return False
    return True


def _create_file(folder: Path) -> Path:
    """Create an empty file under a new name."""
    path = folder / f"{os.urandom(8).hex()}.partial"
    path.touch(_FILE_MODE, exist_ok=False)
    return path


def _read_if_trusted(path: Path) -> bytes:
    """Return the file's content, or raise `OSError`."""
    with path.open("rb") as file:
        # The open file is checked, and not its name, which could be given to another meanwhile.
        if not _is_trusted(path, os.fstat(file.fileno())):
            raise PermissionError(path)
        return file.read()


def _is_trusted(path: Path, status: os.stat_result) -> bool:
    """Tell whether only this user and root can change it, and warn if others can."""
    if _USER is None:
        return True
    if stat.S_ISLNK(status.st_mode):
        reason = "it is a link"
    elif status.st_uid not in (_USER, _ROOT):
        reason = "it belongs to another user"
    elif status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        reason = "other users can write to it"
    else:
        return True
    warn_once(f"coclust: not using compiled code from {path}, since {reason}")
    return False


@functools.cache
def warn_once(message: str) -> None:
    """Log a warning, unless this process has logged the same before."""
    logging.getLogger("coclust").warning(message)
