"""What the text of a cell means."""

import re
from collections.abc import Iterable
from functools import cache

from coclust.io.records import Record

_MISSING = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "?"))
_SPACES = " \u00a0\u202f\u2009'’"
PLAIN_CHARACTERS = re.compile(r"[0-9eE+\-.]*")
_INFINITE = re.compile(r"[+\-−]?(inf|infinity|∞)", re.IGNORECASE)


@cache
def _pattern(decimal: str) -> re.Pattern[str]:
    point, groups = re.escape(decimal), ("," if decimal == "." else ".") + _SPACES[1:]
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+)"
    return re.compile(rf"[+\-−]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+\-−]?[0-9]+)?")


class Cells:
    """Tells which fields can be cells of the matrix, given the marks for a missing one."""

    def __init__(self, missing: Iterable[str] = ()) -> None:
        self._missing = _MISSING | {mark.strip().lower() for mark in missing if not is_number(mark)}

    def is_missing(self, text: str) -> bool:
        """Whether the field marks a missing cell."""
        return text.lower() in self._missing

    def is_text(self, text: str) -> bool:
        """Whether the field can only be a name or a mistake."""
        return not (is_number(text) or self.is_missing(text))


def is_number(text: str) -> bool:
    """By either decimal mark. Infinity counts, so that it is refused as such."""
    return bool(_pattern(".").fullmatch(text) or _pattern(",").fullmatch(text) or is_infinite(text))


def is_infinite(text: str) -> bool:
    """Whether the field spells infinity."""
    return bool(_INFINITE.fullmatch(text))


def plain_number(text: str, decimal: str) -> str | None:
    """The number as Python writes it, or None."""
    if not _pattern(decimal).fullmatch(text):
        return None
    digits = re.sub(f"[{',' if decimal == '.' else '.'}{_SPACES}]", "", text)
    return digits.replace(",", ".").replace("−", "-")


def decimal_mark(records: Iterable[Record], first_column: int, separator: str | None) -> str:
    """The mark that the first telling number uses. 1,234 and 1.234 tell nothing."""
    doubtful: dict[str, str] = {}
    has_whole_numbers = False
    for number, fields in records:
        if not re.search("[.,]", "".join(fields[first_column:])):
            has_whole_numbers = True
            continue
        for column, text in enumerate(fields[first_column:], first_column + 1):
            marks = [mark for mark in ".," if _pattern(mark).fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
            if marks and (used := re.search("[.,]", text)):
                doubtful.setdefault(used[0], f"line {number}, column {column}: {text}")
            elif marks:
                has_whole_numbers = True
    usual = "," if separator == ";" else "."
    if set(doubtful) <= {usual}:
        return usual
    if set(doubtful) == {"."} and not has_whole_numbers:
        return "."
    raise ValueError(
        f"{doubtful['.' if usual == ',' else ',']} may have a decimal mark or a thousands "
        "separator; say which mark is the decimal one with --decimal . or --decimal ,"
    )
