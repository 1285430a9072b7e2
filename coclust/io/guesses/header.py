"""Which record is the header.

Taking years or doses for data would change the optimum without a sign. So numbers become a header
only on clear evidence, they stay data only without any, and what lies between is a doubt.
"""

from dataclasses import replace

import numpy as np

from coclust.io.advice import Advice, Unreadable
from coclust.io.guesses.outline import MISSING, NUMBER, WORD, Outline, Sketch
from coclust.io.guesses.signs import (
    LABEL,
    YEARS,
    are_years,
    counts_up,
    is_unlike,
    stands_out,
    whole,
)
from coclust.io.guesses.totals import TOTAL
from coclust.io.reading import Reading, Rule
from coclust.io.text.cells import plain_number, split_unit
from coclust.support.arrays import Array

_COMPARED_ROWS, _COMPARED_COLUMNS = 50, 200
_SAY_WHICH = Advice("say {}", {"header": True}, {"header": False})


def find_header(outline: Outline, separator: str | None, reading: Reading) -> Sketch | None:
    """A record above the body, or the body's first."""
    said = reading.options.header
    header, rule = _header_of_words(outline, separator, reading), Rule.HEADER_OF_WORDS
    if said is not False and _ends_with_total(outline):
        header, rule = outline.body[0], Rule.LABEL_IN_THE_CORNER
    elif said is None and _begins_with_years(outline):
        header = None  # the words above are a title, or an upper level
    if header is None and said is not False:
        if said:
            return outline.body[0]
        if found := _header_of_numbers(outline, reading):
            header, rule = outline.body[0], found
    if header is not None and said is None:
        rule = Rule.SHORT_HEADER if header.width < outline.end else rule
        reading.guess(rule, f"line {header.number} is the header")
    return header


def numbers_of(records: list[Sketch], places: list[int]) -> Array:
    """Their values in those columns, roughly: the decimal mark is not yet known."""

    def value(record: Sketch, place: int) -> float:
        text = split_unit(record.fields[place])[0] if place < record.width else ""
        return float(plain_number(text, ".") or plain_number(text, ",") or "nan")

    places = places[:_COMPARED_COLUMNS]
    rows = [[value(record, place) for place in places] for record in records[:_COMPARED_ROWS]]
    return np.array(rows).reshape(len(rows), len(places))


def _ends_with_total(outline: Outline) -> bool:
    """Whether the first record of numbers ends as a pivot table's header does."""
    top = outline.body[0]
    is_among_numbers = top.filled == outline.end and outline.end - 1 in outline.places
    return is_among_numbers and bool(TOTAL.fullmatch(top.fields[outline.end - 1]))


def _begins_with_years(outline: Outline) -> bool:
    """Whether the first record of numbers is years, and the second is not."""
    places = [place for place in outline.places if place > outline.start]
    first_two = ([r.fields[j] for j in places if j < r.width] for r in outline.body[:2])
    return list(map(are_years, first_two)) == [True, False]


def _header_of_words(outline: Outline, separator: str | None, reading: Reading) -> Sketch | None:
    """The record of words above the numbers, if it is as wide as they are or, from R, one less."""
    plain = [record for record in outline.above if not record.is_comment]
    if len(plain) > 1 and is_index_name(plain[-1], outline) and plain[-2].filled >= outline.end - 1:
        plain.pop()
    if plain:
        record = plain[-1]
        if header := _as_header(record, outline, may_be_short=True):
            if reading.options.header is False:
                advice = Advice("to ignore it, say {}", {"skip": record.number})
                raise Unreadable(f"line {record.number} is not numbers", advice)
            return header
        if record.filled == outline.end - (reading.options.name_columns or 0) > 1:
            return replace(record, fields=record.fields[: record.filled])
        _check_is_title(record, outline, separator, reading)
    last = outline.above[-1:]
    if last and last[0].is_comment and reading.options.header is not False:
        return _as_header(_uncommented(last[0], outline.end), outline, may_be_short=False)
    return None


def is_index_name(record: Sketch, outline: Outline) -> bool:
    """Whether it heads only the names, as pandas writes under a header of several levels."""
    first = max(outline.places[0], outline.start + 1)
    are_words = set(record.kinds[: record.filled]) == {WORD} and 2 * record.filled <= record.width
    fits = record.width == outline.columns.width > first
    return fits and (0 < record.filled <= first or are_words)


def _as_header(record: Sketch, outline: Outline, may_be_short: bool) -> Sketch | None:
    end, columns = outline.end, outline.end - outline.start
    is_one_word = columns > 1 and sum(map(bool, record.fields)) == 1
    names_second_of_two = columns == 2 and record.fields[outline.start : outline.start + 1] == [""]
    if is_one_word and not names_second_of_two:
        return None
    if may_be_short and record.filled == end - 1 and record.width < outline.body[0].width:
        return replace(record, fields=record.fields[: end - 1])
    return record if record.filled <= end <= record.width else None


def _uncommented(record: Sketch, end: int) -> Sketch:
    if record.fields[0] == "#" and record.filled == end + 1:  # as numpy's savetxt writes it
        return replace(record, fields=record.fields[1:], filled=end)
    return replace(record, fields=[record.fields[0].lstrip("# ") or "#", *record.fields[1:]])


def _check_is_title(
    record: Sketch, outline: Outline, separator: str | None, reading: Reading
) -> None:
    """Several fields right above the numbers, but not as many, suggest a wrong separator."""
    below = outline.body[0]
    is_explained = reading.options.header or _begins_with_years(outline)
    fields = sum(map(bool, record.fields))
    if fields < 2 or record.number != below.number - 1 or is_explained:
        return
    as_title = Advice("if it is a title, say {}", {"skip": record.number})
    if separator == " " and outline.columns.text and fields == outline.end - 2:
        reading.doubt(
            f"line {record.number} is taken for a title, but may head all but two columns",
            Advice("if so, say {}", {"name_columns": 2}),
            as_title,
        )
    elif separator != " ":
        raise Unreadable(
            f"line {record.number} has {record.filled} fields, "
            f"but the lines below have {outline.end}",
            as_title,
        )


def _header_of_numbers(outline: Outline, reading: Reading) -> Rule | None:
    """The rule by which the first record of numbers names the columns, as `id,1,2,3` does."""
    top, start = outline.body[0], outline.start
    if len(outline.body) < 2 or top.width <= start:
        return None
    has_names = start in outline.columns.text or bool(reading.options.name_columns)
    if has_names and top.width == outline.end - 1 and top.kinds[0] != WORD:
        return Rule.SHORT_HEADER
    if has_names and LABEL.fullmatch(top.fields[start]):
        _doubt_if_like_data(top, outline, reading)
        return Rule.LABEL_IN_THE_CORNER
    return _header_by_its_numbers(outline, has_names, reading)


@np.errstate(over="ignore")  # a step past the largest float still has its sign
def _doubt_if_like_data(top: Sketch, outline: Outline, reading: Reading) -> None:
    """Numbers that name columns are whole, round or in order."""
    own = numbers_of([top], outline.places)[0]
    steps, are_decimals = np.diff(own), 2 * (own != np.rint(own)).sum() > len(own)
    if are_decimals and (steps < 0).any() and (steps > 0).any() and _share_round(own) < 1:
        reading.doubt(
            f"line {top.number} is taken for the header because of "
            f"{top.fields[outline.start]!r}, but its numbers look like data",
            _SAY_WHICH,
        )


def _header_by_its_numbers(outline: Outline, has_names: bool, reading: Reading) -> Rule | None:
    """Where the corner does not settle it. A strong sign stops the reading; a weak one warns."""
    (top, *below), start = outline.body, outline.start
    corner_is_data = top.kinds[start] == NUMBER and not has_names
    first = start + (reading.options.name_columns or (0 if corner_is_data else 1))
    places = [place for place in outline.places if first <= place < top.width]
    labels, others = [top.fields[place] for place in places], numbers_of(below, places)
    if are_years([top.fields[place] for place in places if top.kinds[place] == NUMBER]):
        under_years = others[:, int(corner_is_data) :]
        if not np.isin(under_years, YEARS).any():
            return Rule.HEADER_OF_YEARS
        data_are_years = np.isin(under_years[0], YEARS).all() and under_years.shape[1] > 1
        sign = "" if data_are_years else "looks like a header of years"
    else:
        sign = "looks like numbered columns" if stands_out(labels, others) else ""
    if not (has_names or corner_is_data):
        if _corner_is_a_label(outline, bool(sign) or counts_up(labels)):
            return Rule.LABEL_IN_THE_CORNER
        sign = sign or ("" if top.fields[start] else "begins with an empty field")
    if hint := sign or _weak_sign(top, below, places, others, outline):
        reading.doubt(
            f"line {top.number}, column {min(places, default=start) + 1} onwards, {hint}",
            _SAY_WHICH,
            stops=bool(sign),
        )
    return None


def _corner_is_a_label(outline: Outline, has_other_sign: bool) -> bool:
    """Above a column of numbers. An empty corner may be a missing cell, so it needs support."""
    (top, *below), start = outline.body, outline.start
    is_index = counts_up([record.fields[start] for record in below if record.width > start])
    corner = top.fields[start]
    return bool(LABEL.fullmatch(corner) and (corner or has_other_sign or is_index))


@np.errstate(over="ignore")  # a step past the largest float still has its sign
def _weak_sign(
    top: Sketch, below: list[Sketch], places: list[int], others: Array, outline: Outline
) -> str:
    """What else suggests a header, though data may look so by chance."""
    if any(top.kinds[j] == WORD for j in places) or len(places) < 2:
        return ""  # a word is refused later, with this flag among the cures
    own, labels = numbers_of([top], places)[0], [top.fields[j] for j in places]
    known = others[np.isfinite(others)]
    rises = (np.diff(own) >= 0).all() and own[0] < own[-1]
    is_alone = 4 * (np.diff(others) >= 0).all(axis=1).sum() <= len(others)
    is_outside = bool(((known < own[0]) | (known > own[-1]) | (known != np.rint(known))).any())
    is_no_chance = len(own) > 4 or (is_outside and (len(own) > 2 or known.min() > 1))
    if counts_up(labels) and own[0] in (0, 1) and is_alone and is_no_chance:
        return "looks like numbered columns"
    for place in sorted(outline.columns.text)[:1]:
        names = [record.fields[place] for record in below if record.width > place]
        if top.kinds[place] != MISSING and is_unlike(top.fields[place], names):
            return f"may be a header, since {top.fields[place][:40]!r} is unlike the names below it"
    data_is_round = _share_round(known[:500]) > 0.7 and known.max(initial=0) >= own[-1] / 2
    is_round = bool(outline.columns.text) and _share_round(own) == 1 and not data_is_round
    is_rare = len(set(own)) >= (3 if is_round else 8)
    if rises and is_alone and is_rare and len(others) > 2:
        return "may be a header, since it rises as doses or times do"
    if len(own) > 3 and whole(labels) and len(set(own)) > 3 and (known != np.rint(known)).all():
        return "may be a header, since it alone is whole numbers" if len(others) > 2 else ""
    return ""


def _share_round(values: Array) -> float:
    """How many have at most two significant digits."""
    rounded = np.array([float(f"{value:.2g}") for value in values])
    return int((rounded == values).sum()) / max(len(values), 1)
