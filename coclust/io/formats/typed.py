"""What ARFF and Orange have in common: a declared type for each column."""

from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.cells import WORD


def annotate(
    table: Table, annotations: dict[int, str], categories: list[int], reading: Reading
) -> None:
    """Categories are annotations too, unless they are coded as numbers and all there is."""
    if len(annotations.keys() | set(categories)) == table.values.shape[1]:
        categories = [place for place in categories if (table.values[:, place] == WORD).any()]
        reading.notes.append("categories read as the numbers that they are written as")
    is_complete = table.roles is None or table.roles.is_complete
    found = dict.fromkeys(categories, "it is declared as categories") | annotations
    table.roles = Roles(dict(sorted(found.items())), is_complete=is_complete)
