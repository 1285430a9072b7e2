"""Headers of several records, such as a group above each of its members."""

import re
from collections.abc import Collection, Iterable
from itertools import accumulate, groupby

import numpy as np

from coclust.io.advice import Advice
from coclust.io.guesses.header import is_index_name, numbers_of
from coclust.io.guesses.outline import Outline, Sketch
from coclust.io.guesses.signs import LABEL, has_repeats, is_unlike, whole
from coclust.io.reading import Reading, Rule

_UNITS = re.compile(r"(?i)|units?|\(.*\)")  # the corner of a level that names no columns
_LEVEL = re.compile(r"(?i)(hour|day|week|month|time|dose|rep|replicate|run|batch|trial)s?\b.*")


def find_levels(
    header: Sketch, outline: Outline, reading: Reading
) -> tuple[list[Sketch], Sketch | None]:
    """The header's records from the top down, and any under them that heads only the names."""
    levels, width = [header], outline.columns.width
    for record in reversed([r for r in outline.above if r.number < header.number]):
        is_level = record.width == width and not record.is_comment and record.filled > 1
        if not is_level or record.number + 1 != levels[0].number:
            break
        levels.insert(0, record)
    rows = [record for record in outline.body if record.number > header.number]
    while len(rows) > 2 and header.width == width and _is_level(levels, rows, outline, reading):
        levels.append(rows.pop(0))
    index = next((r for r in outline.above if r.number == header.number + 1), None)
    index = index if index and not index.is_comment else None
    has_gaps = not all(_fields(header, outline))  # as in a sheet with a column of flags for each
    if len(rows) > 1 and (len(levels) > 1 or has_gaps) and is_index_name(rows[0], outline):
        names = [record.fields[outline.start] for record in rows[1:] if record.fields]
        name = rows[0].fields[outline.start]
        is_pandas = len(levels) > 1 and has_repeats(_spread(_fields(levels[0], outline)))
        if is_pandas or is_unlike(name, names) or re.search(r"(?i)\((labels|codes)\)", name):
            index = rows[0]
    if (last := (index or levels[-1]).number) > levels[0].number:
        reading.guess(Rule.HEADER_LEVELS, f"the header is lines {levels[0].number} to {last}")
    return levels, index


def headings_of(levels: list[Sketch], header: Sketch, outline: Outline) -> list[str]:
    """One name for each column: a level that tells them apart, or else several joined."""
    width = outline.columns.width
    rows = [([""] * (outline.end - r.width) + r.fields + [""] * width)[:width] for r in levels]
    if len(levels) == 1:
        return rows[0]
    places = [place for place in outline.places if place > outline.start] or outline.places
    best = max(
        range(len(levels)),
        key=lambda at: (
            len({rows[at][j] for j in places} - {""}),
            not _UNITS.fullmatch(rows[at][outline.start]),
            levels[at] is header,
        ),
    )
    spread = _spread_levels(rows)
    chosen = {best: rows[best]}
    for at in range(len(rows)):
        more = {at: spread[at]} | chosen
        if _count_distinct(more.values(), places) > _count_distinct(chosen.values(), places):
            chosen = more
    if len(chosen) > 1:
        chosen[best] = spread[best]
    headings = [next(filter(None, column), "") for column in zip(rows[best], *rows, strict=True)]
    for place in outline.places:
        headings[place] = " ".join(filter(None, (chosen[at][place] for at in sorted(chosen))))
    return headings


def _count_distinct(rows: Collection[list[str]], places: list[int]) -> int:
    return len({tuple(row[place] for row in rows) for place in places})


def _fields(record: Sketch, outline: Outline) -> list[str]:
    return [record.fields[j] for j in outline.places if outline.start < j < record.width]


def _spread(fields: Iterable[str]) -> list[str]:
    """A group's name may stand only above its first member."""
    return list(accumulate(fields, lambda left, field: str(field or left)))


def _spread_levels(levels: list[list[str]]) -> list[list[str]]:
    """Spread the names of each level, but never into another group of a level above it."""
    spread: list[list[str]] = []
    for fields in levels:
        names = list(fields)
        for place in range(1, len(names)):
            is_same_group = all(upper[place] == upper[place - 1] for upper in spread)
            if is_same_group and not names[place]:
                names[place] = names[place - 1]
        spread.append(names)
    return spread


def _is_level(levels: list[Sketch], rows: list[Sketch], outline: Outline, reading: Reading) -> bool:
    """Whether the first record of numbers under a header still belongs to it."""
    (record, *below), start = rows, outline.start
    if record.width != outline.columns.width or is_index_name(record, outline):
        return False
    below = [row for row in below if row.width > start]
    corner, names = record.fields[start], [row.fields[start] for row in below]
    is_named = start in outline.columns.text or not levels[-1].fields[start]
    is_nameless = is_named and not corner and all(names)
    if is_nameless and not (levels[-1].fields[start] and all(_fields(levels[-1], outline))):
        return True
    own = _fields(record, outline)
    blank = next((at for at, field in enumerate(own) if field), 0)  # above more levels of names
    groups = list(zip(*(_spread(_fields(level, outline)) for level in levels), strict=True))
    groups, own = groups[blank:], own[blank:]
    if len(set(groups)) == len(groups) or len(set(zip(groups, own, strict=True))) < len(own):
        if is_nameless:
            _doubt(rows, "alone has no name, and may describe the columns", reading)
        return False
    pairs = groupby(zip(groups, own, strict=True), key=lambda pair: pair[0])
    members = [[field for _, field in group] for _, group in pairs]
    longest, values = max(members, key=len), numbers_of(below, outline.places)
    is_label = bool(_LEVEL.fullmatch(corner) or (is_named and LABEL.fullmatch(corner)))
    signs = [
        is_label or (reading.cells.is_word(corner) and is_unlike(corner, names)),
        len(members) > 1 and all(group == longest[: len(group)] for group in members),
        bool(whole(own)) and 2 * (np.abs(values - np.rint(values)) > 0).sum() > values.size,
        bool(below) and is_index_name(below[0], outline),
    ]
    is_level = sum(signs) > 1 and (signs[0] or signs[3] or len(own) > 5)
    may_be = signs[0] or (signs[1] and members.count(longest) > 1)
    if may_be and not is_level:
        _doubt(rows, "may be a second level of the header", reading)
    return is_level


def _doubt(rows: list[Sketch], sign: str, reading: Reading) -> None:
    """Doubt the first of these rows."""
    if reading.options.drop_rows:
        return
    # The rows have no names yet. If one may be named "1", only "01" is sure to mean the first.
    first = "01" if any("1" in row.fields[:2] for row in rows[1:]) else "1"
    advice = Advice("to leave it out, say {}", {"drop_rows": [first]})
    reading.doubt(f"line {rows[0].number} {sign}", advice)
