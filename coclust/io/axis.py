"""Pointing at a row or a column: in a message, in a flag that is suggested, and by the user."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral

from coclust.io.options import Reference

_LONGEST, _MOST_LISTED = 40, 8


@dataclass(frozen=True)
class Axis:
    """The rows or the columns of a table."""

    side: str
    size: int
    names: Sequence[str] | None

    def name(self, place: int) -> str:
        """Its name, which is empty if it has none."""
        return self.names[place] if self.names is not None else ""

    def label(self, place: int) -> str:
        """As in "column 3 ('price')"."""
        name = self.name(place)
        return f"{self.side} {place + 1}" + (f" ({name[:_LONGEST]!r})" if name else "")

    def reference(self, place: int) -> str:
        """Return the text by which a flag can point at it: its name if that is easy to type."""
        name = self.name(place)
        is_easy = 0 < len(name) <= _LONGEST and name[0] != "-" and "," not in name
        is_plain = name.isprintable() and name == name.strip()
        if is_easy and is_plain and (self.names or ()).count(name) == 1:
            return name
        return self.number(place)

    def number(self, place: int) -> str:
        """Return the text by which a flag can point at it by its number."""
        number = str(place + 1)
        while number in (self.names or ()):  # It would be taken for that name.
            number = f"0{number}"
        return number

    def references(self, places: Sequence[int]) -> list[str]:
        """Return the same for several, with long runs of neighbours as ranges."""
        words: list[str] = []
        for _, group in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
            run = [place for _, place in group]
            if len(run) > 3:
                words.append(f"{self.number(run[0])}..{self.number(run[-1])}")
            else:
                words += map(self.reference, run)
        return words

    def find(self, given: Reference, flag: str) -> list[int]:
        """The places that the user means. Text is first tried as a name, an int as a number."""
        text = str(given).strip()
        named = [place for place, name in enumerate(self.names or ()) if name == text]
        is_number = text.isascii() and text.isdigit() and 1 <= int(text) <= self.size
        if is_number and (isinstance(given, Integral) or not named):
            return [int(text) - 1]
        if named:
            return named
        if len(ends := text.split("..")) == 2 and all(ends):
            first, last = sorted(self.find_one(end, flag) for end in ends)
            return list(range(first, last + 1))
        known = f"{self.side}s are numbered from 1 to {self.size}"
        if names := [name for name in self.names or () if name]:
            close = difflib.get_close_matches(text, names[:5000], 1)
            known += f"; did you mean {close[0]!r}?" if close else f", and named {listed(names)}"
        raise ValueError(f"{flag}: there is no {self.side} {text!r}; {known}")

    def find_all(self, given: Iterable[Reference], flag: str) -> list[int]:
        """Find several, once each and in that order. Commas part them, unless a name has one."""
        places = []
        for each in given:
            if isinstance(each, str) and each not in (self.names or ()):
                for part in each.split(","):
                    places += self.find(part, flag)
            else:
                places += self.find(each, flag)
        return list(dict.fromkeys(places))

    def find_one(self, given: Reference, flag: str) -> int:
        """The same, where only one will do."""
        first, *others = self.find(given, flag)
        if others:
            raise ValueError(f"{flag}: several {self.side}s are named {given!r}; give its number")
        return first


def listed(names: Sequence[str | int]) -> str:
    """The first few names, in quotes, or numbers."""
    first = (name[:_LONGEST] if isinstance(name, str) else name for name in names[:_MOST_LISTED])
    shown = ", ".join(map(repr, first))
    return f"{shown} and {len(names) - _MOST_LISTED} more" if names[_MOST_LISTED:] else shown
