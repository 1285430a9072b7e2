"""Signs that a row or a column of numbers holds names, not data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coclust.support.arrays import Array

YEARS = range(1800, 2201)
_IDS = r"(.*[\W_])?(id|ids|idx|uid|key)\.?|id[\W_].*|.*(?-i:[a-z]I[Dd])|(gene|user|item)id"
_THINGS = "gene|probe|sample|row|record|item|subject|patient|label|year|date|zip"
NO = re.compile(r"(?i)(.*[\W_])?(no|nr)\.?")

GAP_MARK = re.compile(r"[^\w%°]+|(?i:n\W?[dat]\W?|missing|b\.?d\.?l\.?)")
"""What people write for a missing value, though not surely enough to read it as one."""
KEY = re.compile(
    rf"{_IDS}|#|unnamed: \d+(\.\d+)*|level_\d|\.\.\.\d+|index|(.*[\W_])?(code|name|nr)\.?|no\."
    rf"|.*[\W_]no\.?|entrez.*|timestamp|fips|(zip|post)code|case|{_THINGS}",
    re.IGNORECASE,
)
"""Headings under which whole numbers are not measurements."""
SURE_KEY = re.compile(
    rf"|{_IDS}|#|unnamed: \d+(\.\d+)*|level_\d|\.\.\.\d+|(.*[\W_])?(code|name)\.?|entrez.*"
    r"|timestamp|fips|(zip|post)code|zip|gene|probe|year|date",
    re.IGNORECASE,
)
"""Those of them that cannot mean a count or an amount, as "no." and "index" can."""
LABEL = re.compile(rf"|{KEY.pattern}|(.*[\W_])?(index|names|no)\.?|({_THINGS})s", re.IGNORECASE)
"""The same for the first column, where less is needed. It includes no heading at all."""


def names_a_key(heading: str, headings: Sequence[str]) -> bool:
    """A "no." that comes again across the table is the unit of counts, and numbers nothing."""
    alike = headings if NO.fullmatch(heading) else ()
    places = [place for place, other in enumerate(alike) if NO.fullmatch(other)]
    return bool(KEY.fullmatch(heading)) and (len(places) < 2 or 2 * places[-1] < len(headings))


def whole(texts: Sequence[str]) -> list[int]:
    """The integers, if that is what they all are."""
    return list(map(int, texts)) if all(re.fullmatch("-?[0-9]{1,30}", x) for x in texts) else []


def counts_up(texts: Sequence[str]) -> bool:
    """Whether these are integers that rise by one."""
    return {b - a for a, b in pairwise(whole(texts))} == {1}


def are_years(texts: Sequence[str]) -> bool:
    """Whether these are plausible years, strictly rising or strictly falling."""
    years = whole(texts)
    is_ordered = len(years) > 1 and sorted(set(years)) in (years, years[::-1])
    return is_ordered and all(year in YEARS for year in years)


def has_repeats(texts: Sequence[str]) -> bool:
    """Whether any two are the same."""
    return len(set(texts)) < len(texts)


def shape(name: str) -> str:
    """A name's pattern of capitals, small letters and digits: "Gene12" gives "Aa9"."""
    for run, letter in (("[a-z]+", "a"), ("[A-Z]+", "A"), (r"\d+", "9")):
        name = re.sub(run, letter, name)
    return name


def is_unlike(name: str, others: Sequence[str]) -> bool:
    """Whether the others keep to a few patterns, and this name to none of them."""
    shapes = Counter(map(shape, others))
    lone = sum(count == 1 for count in shapes.values())
    return len(others) > 2 and shape(name) not in shapes and 20 * lone <= len(others)


def stands_out(texts: Sequence[str], others: Array) -> bool:
    """Whether a line is distinct integers of a kind that the lines in `others` are not."""
    values = whole(texts)
    if len(set(values)) < max(len(texts), 3) or not len(others):
        return False
    numbers = others[np.isfinite(others)]
    decimals = int((numbers != np.rint(numbers)).sum())
    among_decimals = 2 * decimals > len(numbers) or (decimals > 0 and values[0] == 0)
    neighbour = others[0]
    all_rise = (neighbour == np.rint(neighbour)).all() and (neighbour[1:] > neighbour[:-1]).all()
    is_rising = values == sorted(values) and (among_decimals or not all_rise)
    if is_rising and len({b - a for a, b in pairwise(values)}) == 1:
        least = 4 if counts_up(texts) and (decimals or values[0] == 0) else 5
        return among_decimals or len(values) >= least or _is_apart(values, numbers)
    return (is_rising and len(values) >= (5 if among_decimals else 8)) or _is_apart(values, numbers)


def _is_apart(values: list[int], numbers: Array) -> bool:
    """All have the same number of digits, at least three, and more than any other number has."""
    lengths = {len(str(value)) for value in values}
    longest = len(str(int(np.abs(numbers).max(initial=0))))
    return len(lengths) == 1 and min(lengths) >= max(3, longest + 1)
