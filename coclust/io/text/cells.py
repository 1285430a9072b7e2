"""What the text of a field means."""

import math
import re
from collections.abc import Iterable
from functools import cache

from coclust.io.text.digits import is_rounded

WORD, SPOILT = math.inf, -math.inf
"""What stands in a table's values for text, and for a number that cannot be used."""
PLAIN_CHARACTERS = re.compile(r"[0-9eE+\-.]*")

_MISSING = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "?"))
_SPACES = " \u00a0\u202f\u2009'’"
_INFINITE = r"[+\-−]?(?i:inf|infinity|∞)"
_TRUTH = {"true": "1", "false": "0"}
_CURRENCY = r"(?:(?:US|[RAC]|HK|NZ)?\$|[€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD)"
_UNIT_FIRST = re.compile(rf"(?P<sign>[+\-−]?)(?P<unit>{_CURRENCY})\s*(?P<number>.+)")
_UNIT_LAST = re.compile(rf"(?P<sign>)(?P<number>.+?)\s*(?P<unit>%|{_CURRENCY})")
_HAS_UNIT = re.compile(f"%|{_CURRENCY}")
_MOST_REMEMBERED, _LONGEST_WITH_UNIT = 200_000, 60


@cache
def number_pattern(decimal: str) -> re.Pattern[str]:
    """Matches a number with that decimal mark, and perhaps with its thousands marked."""
    point, groups = re.escape(decimal), ("," if decimal == "." else ".") + _SPACES[1:]
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+)"
    exponent = r"[eE][+\-−]?[0-9]+|[dD][+\-][0-9]{2,3}"  # the second is Fortran's
    return re.compile(rf"[+\-−]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:{exponent})?")


_NUMBER = re.compile(f"{number_pattern('.').pattern}|{number_pattern(',').pattern}|{_INFINITE}")


def is_number(text: str) -> bool:
    """By either decimal mark. Infinity counts, so that it is refused as such."""
    return _NUMBER.fullmatch(text) is not None


def is_infinite(text: str) -> bool:
    """Whether the field spells infinity."""
    return re.fullmatch(_INFINITE, text) is not None


def split_unit(text: str) -> tuple[str, str]:
    """The number in a percentage, a sum of money or TRUE, and that unit. Other text has no unit."""
    if len(text) in (4, 5) and text.lower() in _TRUTH:
        return _TRUTH[text.lower()], "TRUE"
    if len(text) > _LONGEST_WITH_UNIT or not _HAS_UNIT.search(text):
        return text, ""
    is_owed = text.endswith(")") and text.count("(") == 1  # as accountants write it
    bare = text[:-1].replace("(", "") if is_owed else text
    match = _UNIT_FIRST.fullmatch(bare) or _UNIT_LAST.fullmatch(bare)
    if match and match["number"] == "-" and match["unit"] != "%":  # their zero
        return "0", match["unit"]
    if match and is_number(number := "-" * is_owed + match["sign"] + match["number"]):
        return number, match["unit"]
    return text, ""


def is_value(text: str) -> bool:
    """Whether the field is a number, with or without a unit."""
    return is_number(text) or bool(split_unit(text)[1])


def plain_number(text: str, decimal: str) -> str | None:
    """The number as Python writes it, or None."""
    if not number_pattern(decimal).fullmatch(text):
        return None
    digits = re.sub(f"[{',' if decimal == '.' else '.'}{_SPACES}]", "", text)
    return digits.replace(",", ".").replace("−", "-").lower().replace("d", "e")


class Cells:
    """Tells which fields can be cells of the matrix, given the marks for a missing one."""

    def __init__(self, missing: Iterable[str] = ()) -> None:
        words = (mark for mark in missing if is_infinite(mark) or not is_number(mark))
        self.marks = _MISSING | {mark.strip().lower() for mark in words}

    def is_missing(self, text: str) -> bool:
        """Whether the field marks a missing cell."""
        return text.lower() in self.marks

    def is_word(self, text: str) -> bool:
        """Whether the field can only be a name or a mistake."""
        return not (is_value(text) or self.is_missing(text))


class Numbers(dict[str, float]):
    """The value of each field that is looked up: a number, NaN, `WORD` or `SPOILT`."""

    def __init__(self, cells: Cells, decimal: str) -> None:
        self.cells, self.decimal = cells, decimal
        self.units: set[str] = set()
        self.has_rounded = False
        """Whether a number so far had more digits than its float holds."""

    def __missing__(self, text: str) -> float:
        value = self._value(text)
        if len(self) < _MOST_REMEMBERED:
            self[text] = value
        return value

    def _value(self, text: str) -> float:
        if self.cells.is_missing(text):
            return math.nan
        bare, unit = split_unit(text)
        if not is_number(bare):
            return WORD
        if unit:
            self.units.add(unit)
        plain = plain_number(bare, self.decimal)
        if plain is None or not math.isfinite(value := float(plain)):
            return SPOILT
        self.has_rounded = self.has_rounded or is_rounded(plain)
        return value
