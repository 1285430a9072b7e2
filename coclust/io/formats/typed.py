"""What ARFF and Orange have in common: a declared type for each column."""

import numpy as np

from coclust.io.guesses.columns import CATEGORIES
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.cells import WORD

_ANSWERS = {"y": 1, "yes": 1, "t": 1, "n": 0, "no": 0, "f": 0}


def annotate(
    table: Table, annotations: dict[int, str], categories: list[int], reading: Reading
) -> None:
    """Categories are annotations too, unless those that can be numbers are most of the data."""
    categories = [place for place in categories if place not in annotations]
    numeric = table.values.shape[1] - len(annotations) - len(categories)
    if len(categories) >= 2 * numeric:
        coded = {place: codes for place in categories if (codes := _codes(table, place))}
        if sum(len({x for x in codes if x == x}) > 1 for codes in coded.values()) >= 2 * numeric:
            table.values[:, list(coded)] = np.transpose(list(coded.values()))
            categories = [place for place in categories if place not in coded]
            reading.notes.append("categories read as numbers, with yes as 1")
    is_complete = table.roles is None or table.roles.is_complete
    found = dict.fromkeys(categories, CATEGORIES) | annotations
    table.roles = Roles(dict(sorted(found.items())), is_complete=is_complete)


def _codes(table: Table, place: int) -> list[float]:
    """Empty if there are words other than yes and no."""
    codes = table.values[:, place].tolist()
    if WORD in codes:
        pairs = zip(table.fields(place), codes, strict=True)
        codes = [_ANSWERS.get(field.lower(), code) for field, code in pairs]
    return [] if WORD in codes else codes
