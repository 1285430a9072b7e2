"""Sentences, lists of names and help texts, wrapped to the terminal."""

import argparse
import os
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from rich.cells import cell_len

from coclust.text import printable

_USUAL_WIDTH, _LEAST_WIDTH = 80, 40
_CLOSED_PIPE = 141  # as a shell reports SIGPIPE
# What should stay on one line: a flag with its value, a quoted name, "k = 3" and "50 × 85".
_WORD = r"""(?:(?<!\w)'[^']*'|(?<!\w)"[^"]*"|[^ ])+"""
_PHRASE = re.compile(rf"(?:--[\w-]+ (?!--))?{_WORD}(?: [=×] {_WORD})*")
# What comes before a text in the help: a flag with the gap after it, or only an indentation.
_HELP_LEAD = re.compile(r"^ +\S.*?  +|^ *")
_HELP_MARGIN = 2  # argparse leaves so many columns free beside the usage.


def _terminal_width() -> int | None:
    if (given := os.environ.get("COLUMNS", "")).isdecimal() and int(given):
        return int(given)
    for stream in (sys.stdout, sys.stderr):  # behind `| tee`, only the second is the terminal
        with suppress(AttributeError, OSError, ValueError):
            return os.get_terminal_size(stream.fileno()).columns or None
    return None


def width() -> int:
    """How long a line may be."""
    return max(_LEAST_WIDTH, _terminal_width() or _USUAL_WIDTH)


def packed(pieces: Iterable[str], room: int, lead: str = "") -> list[str]:
    """As many pieces on each line as fit, the first after `lead` and the others below that."""
    lines, is_new = [lead], True
    for piece in pieces:
        # Only a piece that no line can hold is taken apart, and only at its spaces.
        for part in [piece] if cell_len(lead + piece) <= room else piece.split():
            if is_new:
                lines[-1] += part
            elif cell_len(f"{lines[-1]} {part}") <= room:
                lines[-1] += f" {part}"
            else:
                lines.append(" " * cell_len(lead) + part)
            is_new = False
    return lines


def filled(text: str, room: int, lead: str = "") -> list[str]:
    """The text in lines of this length."""
    fits = cell_len(lead + text) <= room
    return [lead + text] if fits else packed(_PHRASE.findall(text), room, lead)


def wrapped(text: str, lead: str = "") -> list[str]:
    """Plain text for the terminal. In a file it stays one line, so that grep can find it."""
    text = printable(text)
    return filled(text, width(), lead) if _terminal_width() else [lead + text]


def command_lines(words: Sequence[str]) -> list[str]:
    """A shell command that can be pasted, though it takes several lines."""
    quoted = [printable(shlex.quote(word)) for word in words]
    room = width() - 4 if _terminal_width() else sys.maxsize
    *lines, last = packed(quoted, max(room, 2 + max(map(cell_len, quoted))), "  ")
    first, *later = [*(f"{line} \\" for line in lines), last]
    return [first.lstrip(), *later]


def say(text: str) -> None:
    """Print a paragraph."""
    print(*wrapped(text), sep="\n", flush=True)


def warn(text: str) -> None:
    """Print a paragraph to standard error."""
    print(*wrapped(text), sep="\n", file=sys.stderr, flush=True)


def allow_any_name() -> None:
    """A name that the terminal's encoding lacks must not lose the answer."""
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")


def after_closed_pipe() -> int:
    """The exit status for output that nobody reads any more, as after `| head`."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting would fail too
    return _CLOSED_PIPE


def shortened(text: str, room: int) -> str:
    """Without its middle, if it is too long: names tend to differ at one of their ends."""
    if cell_len(text) <= room:
        return text
    kept = room - 1
    while cell_len(short := f"{text[: kept // 2]}…{text[len(text) - (kept + 1) // 2 :]}") > room:
        kept -= 1  # some characters are two columns wide
    return short


def shortened_apart(names: Iterable[str], room: int) -> dict[str, str]:
    """Each name shortened. Those that would then look alike lose what they begin with instead."""
    alike = defaultdict(list)
    for name in names:
        alike[shortened(name, room)].append(name)
    found = {group[0]: short for short, group in alike.items() if len(group) == 1}
    for group in (group for group in alike.values() if len(group) > 1):
        start = _count_shared_start(group) - room // 8
        rests = shortened_apart((f"…{name[start:]}" for name in group), room)
        found |= {name: rests[f"…{name[start:]}"] for name in group}
    return found


def _count_shared_start(names: list[str]) -> int:
    """Return how many characters all the names begin with."""
    for count, characters in enumerate(zip(*names, strict=False)):
        if len(set(characters)) > 1:
            return count
    return min(map(len, names))


def in_list(name: str) -> str:
    """A name as it stands among others: in quotes, if it holds a mark that parts them."""
    name = printable(name)
    return '"' + name.replace('"', '""') + '"' if re.search('[,;"]', name) else name


class Parser(argparse.ArgumentParser):
    """With help that splits no word, and a mistake as one message."""

    def __init__(self, **settings: Any) -> None:
        # argparse would split flags and words at their hyphens, and join the lines of examples.
        # So it is told to leave the texts as they are, and `format_help` wraps them.
        super().__init__(formatter_class=argparse.RawTextHelpFormatter, **settings)
        self.color = False  # From Python 3.14 on, codes for colours would count as text.

    def format_help(self) -> str:
        """Return the help, with each text wrapped below its own start."""
        usage, _, rest = super().format_help().partition("\n\n")
        lines = [usage, ""]
        for line in rest.splitlines():
            lead = _HELP_LEAD.findall(line)[0]
            lines += filled(line.removeprefix(lead), width() - _HELP_MARGIN, lead)
        return "\n".join(lines) + "\n"

    def error(self, message: str) -> NoReturn:
        """Exit with status 2."""
        warn(f"{self.prog}: error: {message} (see --help)")
        self.exit(2)
