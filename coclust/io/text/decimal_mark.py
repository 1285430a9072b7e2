"""Whether a file writes 1.5 or 1,5."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from coclust.io.advice import Advice
from coclust.io.reading import Reading
from coclust.io.text.cells import number_pattern, split_unit
from coclust.io.text.records import Record


@dataclass
class Evidence:
    """What some records show. 1,234 and 1.234 can be read either way."""

    mark: str | None = None
    """That of the first number which can be read only one way."""
    doubtful: dict[str, str] = field(default_factory=dict)
    """For each mark, the first place where it might set off thousands."""
    has_whole_numbers: bool = False


def gather(records: Iterable[Record], places: list[int]) -> Evidence:
    """Look through those columns until a number tells."""
    evidence = Evidence()
    for number, fields in records:
        texts = [fields[place] for place in places]
        if not re.search("[.,]", joined := "".join(texts)):
            evidence.has_whole_numbers |= bool(re.search(r"\d", joined))
            continue
        for place, text in zip(places, texts, strict=True):
            marks = [m for m in ".," if number_pattern(m).fullmatch(split_unit(text)[0])]
            if len(marks) == 1:
                return Evidence(marks[0])
            if marks and (used := re.search("[.,]", text)):
                evidence.doubtful.setdefault(used[0], f"line {number}, column {place + 1}: {text}")
            elif marks:
                evidence.has_whole_numbers = True
    return evidence


def decide(evidence: Evidence, separator: str | None, reading: Reading) -> str:
    """The mark, or else the one that is usual with this separator, with a doubt if it matters."""
    usual, used = "," if separator == ";" else ".", set(evidence.doubtful)
    if evidence.mark or not used:
        return evidence.mark or "."
    if used in ({usual}, {"."}) and not evidence.has_whole_numbers:
        return used.pop()
    if separator is None and used == {"."}:  # a sheet stores its numbers as such
        return "."
    other = "." if usual == "," else ","
    if all("$" in place or "£" in place for place in evidence.doubtful.values()) and used == {","}:
        return "."  # prices in these are never written to three places with a comma
    reading.doubt(
        f"{evidence.doubtful[other if other in used else usual]} may have a decimal mark or a "
        "thousands separator",
        Advice("say which mark is the decimal one with {}", {"decimal": "."}, {"decimal": ","}),
        stops=other in used and not (separator == "," and evidence.has_whole_numbers),
    )
    return usual
