"""The key under which a run is stored: three hashes in a row, of its task, code and limits.

So a listing of the store shows which records differ from a run only in their limits, or only in
the code that made them.
"""

import hashlib
import json
import os
import stat
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

_TASK_DIGITS, _OTHER_DIGITS = 16, 8


class Key(NamedTuple):
    """The parts of a key."""

    task: str
    """The matrix, the question, the seed, the repetition, and the solver with its options."""
    code: str
    limits: str

    @classmethod
    def of(cls, task: Any, code: Any, limits: Any) -> Self:
        """Hash three descriptions, each of which is plain JSON data."""
        return cls(
            digest(task, _TASK_DIGITS), digest(code, _OTHER_DIGITS), digest(limits, _OTHER_DIGITS)
        )

    @classmethod
    def split(cls, key: str) -> Self:
        """The parts of a key that is written out."""
        return cls(key[:_TASK_DIGITS], key[_TASK_DIGITS:-_OTHER_DIGITS], key[-_OTHER_DIGITS:])

    def __str__(self) -> str:
        return "".join(self)


def digest(value: Any, digits: int) -> str:
    """A hash of plain JSON data, whatever the order of its dictionaries."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:digits]


def digest_of_file(path: str | Path) -> str | None:
    """A hash of its contents, which are read again only if it was written. None for no file."""
    try:
        facts = os.stat(path)  # noqa: PTH116
        state = facts.st_ino, facts.st_size, facts.st_ctime_ns
        return _digest_of_state(str(path), state) if stat.S_ISREG(facts.st_mode) else None
    except OSError:
        return None


@cache
def _digest_of_state(path: str, _: tuple[int, ...]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
