"""Which columns are annotations, and which of those names the rows."""

import re
from collections.abc import Collection

import numpy as np

from coclust.io.advice import Advice
from coclust.io.guesses.signs import (
    GAP_MARK,
    KEY,
    LABEL,
    counts_up,
    has_repeats,
    names_a_key,
    shape,
    stands_out,
    whole,
)
from coclust.io.guesses.totals import TOTAL
from coclust.io.reading import Reading, Rule, by_rule
from coclust.io.table import Table
from coclust.io.text.cells import WORD, is_number, split_unit

_REMARKS = re.compile(r"(?i)(.*[\W_])?(desc|description|name|symbol|note|comment|annotation)s?")
_COMPARED = 11
TEXT = by_rule(Rule.TEXT_COLUMN, "it holds text")
EMPTY = by_rule(Rule.EMPTY_COLUMN, "it is empty")
CATEGORIES = "it is declared as categories"
DECLARED_TEXT = "it is declared as text"
_NO_HEADING = "it has no heading"
_LONE_WORD = "it alone is headed by a word"
_KEY_HEADING = "its heading names a key"
BY_HEADING = [by_rule(Rule.KEY_HEADING, why) for why in (_NO_HEADING, _LONE_WORD, _KEY_HEADING)]
"""The reasons that rest on nothing but the heading."""


def find_annotations(
    table: Table, places: list[int], reading: Reading, guess_keys: bool, timing: list[int]
) -> tuple[dict[int, str], list[int]]:
    """Of those columns, the annotations with their reasons, and the ones among them that are text.

    Columns of numbers are looked at only if `guess_keys`. Those in `timing` give the time.
    """
    words = np.count_nonzero(table.values == WORD, axis=0)
    known = np.count_nonzero(table.values == table.values, axis=0)
    filled = [place for place in places if known[place]]
    first = int((known > 0).argmax())
    text = [
        place
        for place in filled
        if 2 * words[place] > known[place] and (place == first or not _is_spoilt(table, place))
    ]
    found = dict.fromkeys(text, TEXT)
    numeric = [place for place in filled if place not in found]
    if guess_keys:
        found |= _keys(table, first, text, numeric, timing, reading)
    data = [place for place in numeric if place not in found]
    for place in places:
        if not known[place] and _is_spare(table, place, places, text, data):
            found[place] = EMPTY
    return dict(sorted(found.items())), text


def best_names(table: Table, annotations: Collection[int], text: Collection[int]) -> int | None:
    """The first annotation that tells the rows apart, text before numbers; else the closest."""
    m, values = len(table.values), table.values
    filled = [place for place in annotations if (values[:, place] == values[:, place]).any()]
    distinct: dict[int, int] = {}
    for place in sorted(filled, key=lambda place: place not in text):
        if place not in text and max(distinct.values(), default=0) >= 0.9 * m:
            break  # symbols with a few repeats say more than a running number
        distinct[place] = len(set(table.fields(place)) - {""})
        if distinct[place] == m:
            return place
    candidates = [place for place in distinct if place in text] or list(distinct)
    # Of two equal ones on the left, the later is the inner level of an index.
    inner = [place for at, place in enumerate(sorted(annotations)) if at == place]
    return max(candidates, key=lambda j: (distinct[j], j if j in inner else -j), default=None)


def _is_spoilt(table: Table, place: int) -> bool:
    """Whether its words are formulas, or one mark such as "n.d." that stands among numbers."""
    column = table.values[:, place]
    words = {field for field, flag in zip(table.fields(place), column == WORD, strict=True) if flag}
    if all(re.match(r"=\w*[(\d]", word) for word in words):
        return True
    return len(words) == 1 and bool(np.isfinite(column).any() and GAP_MARK.fullmatch(min(words)))


def _is_spare(
    table: Table, place: int, places: list[int], text: list[int], data: list[int]
) -> bool:
    """Whether an empty column is no part of the matrix, as opposed to one that was not measured."""
    heading = table.columns.name(place)
    if not data or (heading and len(table.values) < 2):
        return False
    is_outside = not data[0] < place < data[-1]
    if place < data[0] and any(place < other < data[0] for other in text):
        return True
    if not heading:
        is_headed = table.headings is not None and all(table.columns.name(j) for j in data)
        is_edge = place > data[-1] or place < min(text + data)
        return (is_headed or is_edge) and not any(table.fields(place))
    if place == places[0]:
        beside = table.columns.name(data[0])
        is_alike = shape(heading) == shape(beside) and ("9" in shape(heading) or len(heading) < 3)
        return not is_alike and (not any(table.fields(place)) or bool(LABEL.fullmatch(heading)))
    return is_outside and bool(_REMARKS.fullmatch(heading) or KEY.fullmatch(heading))


def _keys(
    table: Table,
    first: int,
    text: list[int],
    numeric: list[int],
    timing: list[int],
    reading: Reading,
) -> dict[int, str]:
    """The columns of numbers on the left that hold names all the same."""
    keys: dict[int, str] = {}
    for at, place in enumerate(numeric[:-1]):
        is_first = place == first
        if why := _key_heading(table, place, is_first, numeric[at + 1 :], reading):
            keys[place] = by_rule(Rule.KEY_HEADING, why)
        elif _is_before_text(table, place, text, numeric):
            keys[place] = by_rule(Rule.KEY_BEFORE_TEXT, "it is whole numbers among the names")
            _doubt_key(table, place, reading)
        elif is_first and _has_lone_unit(table, place):
            keys[place] = by_rule(Rule.LONE_UNIT, "it has a unit that the data lacks")
            reading.doubt(
                f"{table.columns.label(place)} is taken for names, as in "
                f"{table.fields(place)[0]!r}",
                Advice("if that is right, say {}", {"row_names": table.columns.reference(place)}),
                Advice("if it is data, say {}", {"name_columns": 0}),
            )
        else:
            follows_time = any(other < place for other in timing)
            if not (keys or follows_time or reading.options.named_columns):  # else the net warns
                _doubt_ids(table, place, numeric[at + 1 :], is_first, reading)
            break
    return keys


def _is_whole(table: Table, place: int) -> bool:
    column = table.values[:, place]
    return bool((column == np.rint(column))[column == column].all())


def _key_heading(
    table: Table, place: int, is_first: bool, others: list[int], reading: Reading
) -> str | None:
    if table.headings is None:
        return None
    heading, rest = table.headings[place], [table.headings[other] for other in others]
    if place < table.index_levels:
        return "the last line of the header names it"
    if is_first and table.values[-1, place] == WORD and TOTAL.fullmatch(table.fields(place)[-1]):
        return "it ends in the name of a total"
    if table.has_short_header:
        is_key = is_first and whole(table.fields(place)) and not has_repeats(table.fields(place))
        if is_key or place == 0:
            return "the header has no field for it" if is_key else None
    if not heading and (is_first or (all(rest) and not any(table.headings[:place]))):
        return _NO_HEADING
    is_lone_word = reading.cells.is_word(heading) and all(map(is_number, rest))
    if is_first and len(rest) > 1 and is_lone_word:
        return _LONE_WORD
    if is_first and table.header_levels > 1 and counts_up(table.fields(place)):
        return "it counts the rows, under a header of several levels"
    is_named_so = names_a_key(heading, table.headings) or (is_first and LABEL.fullmatch(heading))
    if not (heading and is_named_so and _is_whole(table, place)):
        return None
    # "10.0" is a measurement, but a gap makes pandas write IDs so.
    is_key = whole(table.fields(place)) or not np.isfinite(table.values[:, place]).all()
    return _KEY_HEADING if is_key else None


def _is_before_text(table: Table, place: int, text: list[int], numeric: list[int]) -> bool:
    """Whether only distinct whole numbers lie between here and a text column, with data after."""
    stop = next((other for other in text if place < other < numeric[-1]), None)
    if stop is None:
        return False
    for other in (other for other in numeric if place <= other < stop):
        known = table.values[:, other][np.isfinite(table.values[:, other])]
        if not _is_whole(table, other) or len(np.unique(known)) < len(known):
            return False
    return all(re.fullmatch(r"[^.,]*", field) for field in table.fields(place))


def _doubt_key(table: Table, place: int, reading: Reading) -> None:
    """In a short table, ages are as distinct as IDs."""
    column = table.values[:, place]
    if len(column) < 50 and np.nanmedian(column) < 100 and not (np.diff(column) > 0).all():
        reading.doubt(
            f"{table.columns.label(place)} is left out as IDs, but may be data",
            Advice("if it is, say {}", {"name_columns": place - table.first_column}),
            Advice("if not, say {}", {"drop": [table.columns.reference(place)]}),
        )


def _has_lone_unit(table: Table, place: int) -> bool:
    if table.written is None or table.written.with_units != {place}:
        return False
    fields = table.fields(place)
    return not has_repeats(fields) and all(split_unit(field)[1] for field in fields)


def _doubt_ids(
    table: Table, place: int, others: list[int], is_first: bool, reading: Reading
) -> None:
    column = table.values[:, place]
    if table.has_short_header and is_first:
        doubt = "has no name in the header, which is one field short"
    elif (
        not table.has_short_header
        and _is_whole(table, place)
        and len(np.unique(column)) == len(column)
        and stands_out(table.fields(place), table.values[:, others[:_COMPARED]].T)
    ):
        doubt = "looks like IDs"
    else:
        return
    named = table.columns.reference(place)
    reading.doubt(
        f"column {place + 1}, from {table.record(0)} on, {doubt}",
        Advice("if it holds names, say {}", {"row_names": named}),
        Advice("to leave it out, say {}", {"drop": [named]}),
        Advice("if it is data, say {}", {"name_columns": max(place - table.first_column, 0)}),
        stops=True,
    )
