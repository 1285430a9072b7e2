"""Results get published, and paths give away user and host names."""

import os
import re
import sys
from pathlib import Path
from typing import Any

_FOLDERS_OF_A_PATH = re.compile(r"""(?<![\w.:/~…)\]])/(?:[^/\s'",\]]+/)+""")
_QUOTED_FOLDERS = re.compile(r"""(?<=['"])/(?:[^/\n'"]+/)+""")


def without_paths(text: str, only_real: bool = False) -> str:
    """The text with each absolute path cut down to its last part.

    With `only_real`, its first folder must exist, so that "12 /sec/thread" stays as it is.
    """

    def cut(match: re.Match[str]) -> str:
        top = match[0].split("/")[1]
        is_path = not only_real or top == "folder" or os.path.isdir(f"/{top}")  # noqa: PTH112
        return "…/" if is_path else match[0]

    for folder in sorted({*sys.path, str(Path.cwd())}, key=len, reverse=True):
        if " " in folder and Path(folder).is_absolute():  # the patterns stop at a space
            text = text.replace(folder, "/folder")
    if len(home := str(Path.home())) > 1:
        text = re.sub(rf"(?<![\w./]){re.escape(home)}\b", "/folder/home", text)
    return _FOLDERS_OF_A_PATH.sub(cut, _QUOTED_FOLDERS.sub(cut, text))


def impersonal(value: Any) -> Any:
    """A copy of nested settings or arguments without absolute paths."""
    if isinstance(value, dict):
        return {key: impersonal(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [impersonal(inner) for inner in value]
    if not isinstance(value, str):
        return value
    key, equals, rest = value.rpartition("=")
    if rest.startswith("/") and "," not in rest:  # one path, which may hold spaces
        return f"{without_paths(key)}{equals}…/{Path(without_paths(rest)).name}"
    return without_paths(value)
