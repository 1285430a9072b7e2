"""Orange's tables: names, types and flags in three records, or all in one, as in `mS#name`."""

import re
from itertools import islice

from coclust.io.formats.typed import annotate
from coclust.io.guesses.columns import DECLARED_TEXT
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.cells import is_value
from coclust.io.text.delimited import Text, fields_of, separator_of
from coclust.io.text.parsing import declared_table

_TYPES = {
    **dict.fromkeys(("c", "continuous", "numeric", "n"), "c"),
    **dict.fromkeys(("d", "discrete", "categorical"), "d"),
    **dict.fromkeys(("s", "string", "text"), "s"),
    **dict.fromkeys(("t", "time"), "t"),
    "": "",
}
_FLAG = re.compile(r"class|meta|ignore|weight|[cmiw]|\S+=.*")
_PREFIX = re.compile(r"([cmiw][CDST]?|[CDST][cmiw]?)#(.+)")


def _type(field: str) -> str | None:
    """Categories may be declared by listing them."""
    return _TYPES.get(field, "d" if " " in field else None)


def _flags(field: str) -> list[str]:
    return re.findall(r"(?:\\ |\S)+", field)


def _has_three_records(text: Text) -> bool:
    if len(text.head) < 4:
        return False
    _, types, flags = (fields_of(r, separator_of(text.head[0]))[:100] for r in text.head[:3])
    are_types = any(t in _TYPES for t in types if t) and None not in map(_type, types)
    are_flags = all(_FLAG.fullmatch(flag) for field in flags for flag in _flags(field))
    return are_types and are_flags and not any(map(is_value, types))


def matches(text: Text) -> bool:
    """By its types and flags. One heading such as "C#" or "S#1" is not enough."""
    prefixes = [m for name in fields_of("".join(text.head[:1])) if (m := _PREFIX.fullmatch(name))]
    is_telling = any(len(m[1]) == 2 for m in prefixes) or len({m[1] for m in prefixes}) > 1
    return is_telling or _has_three_records(text)


def read(text: Text, reading: Reading) -> Table:
    """The continuous columns are the matrix, unless they are metadata, weights or ignored."""
    separator, skip = separator_of(text.head[0]), 3 if _has_three_records(text) else 1
    headings, *declared = (fields_of(record, separator) for record in islice(text.texts(), skip))
    if declared:
        types, flags = (fields + [""] * len(headings) for fields in declared)
        kinds = [_type(field) for field in types]
        letters = [{flag[0] for flag in _flags(field) if "=" not in flag} for field in flags]
    else:
        found = [_PREFIX.fullmatch(name) for name in headings]
        headings = [m[2] if m else name for m, name in zip(found, headings, strict=True)]
        letters = [set(m[1] if m else "") for m in found]
        kinds = ["".join(own & set("CDST")).lower() for own in letters]
    others, categories = {}, []
    for place, (_, kind, own) in enumerate(zip(headings, kinds, letters, strict=False)):
        if own & set("miw") or kind == "t":
            others[place] = "it is declared as a time, metadata, a weight or ignored"
        elif kind == "s":
            others[place] = DECLARED_TEXT
        elif kind == "d" and "c" in own:
            others[place] = "it is the class"
        elif kind == "d":
            categories.append(place)
    reading.notes.append("Orange table")
    roles = Roles(others, is_complete=all(kinds[: len(headings)]))
    table = declared_table(text.source(separator, reading.cells, skip), headings, roles, reading)
    annotate(table, others, categories, reading)
    return table
