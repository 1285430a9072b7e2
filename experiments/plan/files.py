"""A `data.path` that stands for several files."""

import glob
import os
from functools import cache
from typing import Any

from experiments.errors import UsageError

_FROM_FILE = "experiments.instances.from_file"


def for_each_file(data: dict[str, Any]) -> list[dict[str, Any]] | None:
    """A node for each file of a folder or a pattern; None if the path is neither."""
    if data["_target_"] != _FROM_FILE or (paths := _files(str(data["path"]))) is None:
        return None
    return [data | {"path": path} for path in paths]


@cache
def _files(given: str) -> list[str] | None:
    # pathlib has no patterns with an absolute start, and its own would match hidden files.
    path = os.path.expanduser(given)  # noqa: PTH111
    if os.path.isdir(path):  # noqa: PTH112
        pattern = f"{glob.escape(path.rstrip('/'))}/*"
    elif glob.has_magic(path) and not os.path.exists(path):  # noqa: PTH110
        pattern = path
    else:
        return None
    found = sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))  # noqa: PTH207
    if not found:
        raise UsageError(f"data.path={given} holds or matches no file")
    return found
