"""The flags that a message suggests.

A suggestion is a change of the options, and never free text. So the reader can try it on the file
before offering it, and the flags that it prints are those that it tried.
"""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coclust.io.options import Options

Fix = dict[str, Any]
"""Keywords of `read_matrix`. For one that is repeatable, a list of values to add."""

_REPEATABLE = ("missing", "drop", "drop_rows", "columns")
_WITH_COMMAS = ("columns", "long", "time")
_NAMED_SEPARATORS = {"\t": "tab", " ": "space"}
_MOST_SHEETS = 3  # These serve as examples, and each is read to try it.


class Advice:
    """A clause of a message, such as "if it is not data, say {}".

    The flags of each fix that works take the place of the braces, and the clause is left out if
    none works. A clause that is given no fixes is plain text, and is always shown.
    """

    def __init__(self, wording: str, *fixes: Fix) -> None:
        self.wording = wording
        self.fixes = fixes


class Unreadable(ValueError):
    """The file gives no matrix with these options. The advice says what others might."""

    def __init__(self, cause: str, *advice: Advice) -> None:
        super().__init__(cause)
        self.advice = advice


def advise_sheets(names: Sequence[str]) -> list[Advice]:
    """Advise choosing among the sheets, arrays or files of that name, if there are any."""
    fixes = [{"sheet": name} for name in names[:_MOST_SHEETS]]
    return [Advice("choose one, as with {}", *fixes)] if fixes else []


def apply_fix(options: Options, fix: Fix) -> Options:
    """Return the options as they would be with the fix's flags typed after them."""
    changes: Fix = {}
    for key, value in fix.items():
        if key in _REPEATABLE:
            changes[key] = tuple(dict.fromkeys([*getattr(options, key), *value]))
        elif key in _WITH_COMMAS:
            changes[key] = tuple(value)
        else:
            changes[key] = value
    return replace(options, **changes)


def join_fixes(first: Fix, second: Fix) -> Fix | None:
    """Return one fix that does both, or None if the second would undo the first."""
    joined = dict(first)
    for key, value in second.items():
        if key not in first:
            joined[key] = value
        elif key in _REPEATABLE:
            joined[key] = list(dict.fromkeys([*first[key], *value]))
        else:
            return None
    return joined


def format_flags(fix: Fix) -> str:
    """Write the fix as flags that can be pasted into a shell."""
    flags = []
    for key, value in fix.items():
        name = "drop-row" if key == "drop_rows" else key.replace("_", "-")
        if value is True:
            flags.append(f"--{name}")
        elif value is False:
            flags.append(f"--no-{name}")
        elif key in _WITH_COMMAS:
            flags.append(_format_flag(name, ",".join(value)))
        elif key in _REPEATABLE:
            flags += [_format_flag(name, each) for each in value]
        elif key == "separator":
            flags.append(_format_flag(name, _NAMED_SEPARATORS.get(value) or value))
        else:
            flags.append(_format_flag(name, str(value)))
    return " ".join(flags)


def _format_flag(name: str, value: str) -> str:
    # After a space, a value that begins with a dash would be taken for another flag.
    joiner = "=" if name == "missing" or value.startswith("-") else " "
    return f"--{name}{joiner}{shlex.quote(value)}"
