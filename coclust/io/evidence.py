"""Signs that a row or a column of numbers holds names, not data."""

import re
from itertools import pairwise

from coclust.io.cells import is_number

LABEL = re.compile(
    r"|#|unnamed: 0|(.*[\W_])?(id|ids|idx|index|name|names|key|code|no|nr)\.?|.*(?-i:[a-z]I[Dd])"
    r"|(gene|probe|sample|row|record|item|subject|patient|case|label|year|date|zip)s?",
    re.IGNORECASE,
)
YEARS = range(1800, 2201)


def whole(texts: list[str]) -> list[int]:
    """The integers, if that is what they all are."""
    return (
        list(map(int, texts)) if all(re.fullmatch("-?[0-9]{1,30}", text) for text in texts) else []
    )


def counts_up(texts: list[str]) -> bool:
    """Whether these are integers that rise by one."""
    return {b - a for a, b in pairwise(whole(texts))} == {1}


def are_years(texts: list[str]) -> bool:
    """Whether these are plausible years, strictly rising or strictly falling."""
    years = whole(texts)
    is_ordered = len(years) > 1 and any(
        years == sorted(set(years), reverse=r) for r in (False, True)
    )
    return is_ordered and all(year in YEARS for year in years)


def stands_out(texts: list[str], others: list[list[str]]) -> bool:
    """Whether a row, or a column, is distinct integers of a kind that the others are not."""
    values = whole(texts)
    if len(set(values)) < max(len(texts), 3) or not others:
        return False
    numbers = [text for other in others for text in other if is_number(text)]
    decimals = sum(not text.lstrip("-").isdigit() for text in numbers)
    among_decimals = 2 * decimals > len(numbers) or (decimals > 0 and values[0] == 0)
    is_rising = values == sorted(values)
    neighbour = whole(others[0])
    if len(neighbour) > 1 and neighbour == sorted(set(neighbour)) and not among_decimals:
        is_rising = False  # the whole table rises
    if is_rising and len({b - a for a, b in pairwise(values)}) == 1:
        return (
            among_decimals
            or len(values) >= (4 if counts_up(texts) and (decimals or values[0] == 0) else 5)
            or _is_apart(values, numbers)
        )
    return (is_rising and len(values) >= (5 if among_decimals else 8)) or _is_apart(values, numbers)


def _is_apart(values: list[int], numbers: list[str]) -> bool:
    """All have the same number of digits, at least three, and more than any other number has."""
    lengths = {len(str(value)) for value in values}
    longest = max((len(re.split("[.,eE]", text.lstrip("+-"))[0]) for text in numbers), default=0)
    return len(lengths) == 1 and min(lengths) >= max(3, longest + 1)
