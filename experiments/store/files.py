"""Writing files so that a reader sees the old content or the new, never a part."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from experiments.errors import UsageError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file, making its folder if need be. Failure raises `UsageError`."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())  # some file systems only now report that they are full
        partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def cannot_write(path: Path, error: OSError) -> UsageError:
    """The error for a full disk, or for a folder that may not be written."""
    return UsageError(
        f"cannot write {path}: {error.strerror}. Nothing stored so far is lost; "
        "put that right and run the same command again"
    )
