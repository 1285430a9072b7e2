"""Which line is the header and which columns are names.

Taking years or IDs for data would change the optimum without a sign. So numbers become names only
on clear evidence, they stay data only without any, and what lies between is an error.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from coclust.io.cells import Cells, is_number
from coclust.io.outline import KEPT_FIELDS, Line, Outline, find_outline
from coclust.io.records import Options, Source

_LABEL = re.compile(
    r"|#|unnamed: 0|(.*[\W_])?(id|ids|idx|index|name|names|key|code|no|nr)\.?|.*(?-i:[a-z]I[Dd])"
    r"|(gene|probe|sample|row|record|item|subject|patient|case|label|year|date|zip)s?",
    re.IGNORECASE,
)
_YEARS = range(1800, 2201)


@dataclass(frozen=True)
class Layout:
    lines: frozenset[int]
    first: int
    end: int
    """The columns of numbers."""
    row_names: tuple[str, ...] | None
    column_names: tuple[str, ...] | None
    notes: list[str]


def find_layout(source: Source, options: Options, cells: Cells) -> Layout:
    outline = find_outline(source, cells)
    body, end = outline.body, outline.end
    header = _text_header(outline, source, options)
    rows = [line for line in (body if header or len(body) == 1 else body[1:]) if line.filled]
    rows = [line for line in rows if not line.is_comment] or rows
    first = _after_text_columns(rows, outline, cells)
    if options.name_columns is not None:
        first = outline.start + options.name_columns
    if first >= end:
        raise ValueError("no column of numbers is left after the name columns")
    if (
        header is None
        and options.header is not False
        and (options.header or _is_numeric_header(body, outline, first, cells))
    ):
        header, body = body[0], body[1:]
    for line in body:
        if line.width < end or line.filled > end:
            found = line.width if line.width < end else line.filled
            raise ValueError(
                f"line {line.number} has {found} fields, but the other lines have {end}"
            )
    if options.name_columns is None and first + 1 < min(end, KEPT_FIELDS):
        first += _holds_ids(
            header,
            [line for line in body if line.filled and not line.is_comment],
            outline,
            first,
            cells,
        )
    has_names = first > outline.start
    # With names, "#1" is a name and a line of empty fields is blank. Without, they are a comment
    # and a row of missing values.
    body = [line for line in body if (line.filled if has_names else not line.is_comment)]
    if not body:
        raise ValueError("the table has a header but no rows")
    ignored = outline.lines_with_text - sum(line.filled > 0 for line in body) - bool(header)
    return Layout(
        frozenset(line.number for line in body),
        first,
        end,
        tuple(line.fields[first - 1] for line in body) if has_names else None,
        None if header is None else tuple(([""] * (end - header.width) + header.fields)[first:end]),
        [
            "no header"
            if header is None
            else "header" + f" on line {header.number}" * bool(header.number),
            f"{first - outline.start or 'no'} name column" + "s" * (first - outline.start > 1),
            *[f"ignored {ignored} lines of titles, comments or notes"] * (ignored > 0),
        ],
    )


def _text_header(outline: Outline, source: Source, options: Options) -> Line | None:
    """The line of words above the numbers, if it is as wide as they are or, from R, one less."""
    plain = [line for line in outline.above if not line.is_comment]
    end, first_row = outline.end, outline.body[0].number
    if len(plain) > 1 and plain[-2].number + 1 == plain[-1].number and plain[-2].filled == end:
        plain = [max(plain[:-3:-1], key=lambda line: len(set(line.fields)))]  # names, not units
    for line in (*plain[-1:], *outline.above[-1:]):
        if line.is_comment and line.fields[0] == "#" and line.filled == end + 1:  # numpy's savetxt
            line = replace(line, fields=line.fields[1:], width=end, filled=end)
        elif line.is_comment and line.fields[0] != "#":
            line = replace(
                line, fields=[line.fields[0].lstrip("# "), *line.fields[1:]], is_numeric=True
            )
        words = sum(map(bool, line.fields))
        is_title = words == 1 < end - outline.start and (
            line.fields[outline.start : outline.start + 1] != [""]
            or words < end - outline.start - 1
        )
        if line.filled == end - 1 and line.width < outline.body[0].width and not line.is_numeric:
            line = replace(line, fields=line.fields[: end - 1], width=end - 1)
        fits = line.filled <= end <= line.width or (line.width == end - 1 and not line.is_numeric)
        if fits and (not is_title or line.number == 0):
            if options.header is False and line in plain:
                raise ValueError(
                    f"line {line.number} is not numbers, so it must be a header; or use --skip"
                )
            return None if options.header is False else line
        if (
            words > 1
            and line in plain
            and source.separator != " "
            and line.number == first_row - 1
            and not (options.header or _are_years(outline.body[0].fields[outline.start + 1 : end]))
        ):
            raise ValueError(
                f"line {line.number} has {line.filled} fields, but the lines below have {end}; "
                f"if it is a title, use --skip {line.number}"
            )
    return None


def _after_text_columns(rows: list[Line], outline: Outline, cells: Cells) -> int:
    """Past the last column on the left that is mostly words. Whole numbers may come before it."""
    first = outline.start
    for place in range(outline.start, min(outline.end - 1, KEPT_FIELDS - 1)):
        column = [line.fields[place] for line in rows if place < line.width]
        known = [text for text in column if not cells.is_missing(text)]
        if 2 * sum(map(cells.is_text, known)) > len(known):
            first = place + 1
        elif len(set(_whole(known))) < len(known):
            break
    return first


def _is_numeric_header(body: list[Line], outline: Outline, first: int, cells: Cells) -> bool:
    top, below, start, end = body[0], body[1:], outline.start, outline.end
    if not below:
        return False
    if top.width == end - 1 and first > start and not cells.is_text(top.fields[0]):
        return True  # R's short header, of numeric names
    corner, labels = top.fields[start], top.fields[max(first, start + 1) : end]
    if first > start and _LABEL.fullmatch(corner):
        return True
    others = [line.fields[max(first, start + 1) : end] for line in below[:50]]
    all_labels = top.fields[first:end] if first > start or is_number(corner) else labels
    if _are_years([text for text in all_labels if is_number(text)]):
        values = [value for row in others for text in row for value in _whole([text])]
        if not any(value in _YEARS for value in values):
            return True
        doubt = "looks like a header of years" * (not _are_years(others[0]))
    else:
        doubt = "looks like numbered columns" * _stands_out(all_labels, others)
    if first == start and not is_number(corner):
        is_index = _counts_up([line.fields[start] for line in below if line.filled])
        if _LABEL.fullmatch(corner) and (corner or doubt or is_index or _counts_up(labels)):
            return True
        doubt = doubt or "begins with an empty field" * (corner == "")
    if doubt:
        raise ValueError(
            f"line {top.number}, column {first + 1} onwards, {doubt}; say --header or --no-header"
        )
    return False


def _holds_ids(
    header: Line | None, rows: list[Line], outline: Outline, place: int, cells: Cells
) -> bool:
    """Whether the first column that is not words holds names all the same."""
    column = [line.fields[place] for line in rows]
    are_whole, is_leftmost = bool(_whole(column)), place == outline.start
    doubt = ""
    if header is not None and header.width < outline.end:
        if not is_leftmost:
            return False
        if are_whole and len(set(column)) == len(column):
            return True
        doubt = f"has no name in the header on line {header.number}"
    elif header is not None:
        label, others = header.fields[place], header.fields[place + 1 : outline.end]
        if is_leftmost and (
            label == ""
            or (cells.is_text(label) and len(others) > 1 and all(map(is_number, others)))
        ):
            return True
        if label and _LABEL.fullmatch(label) and (are_whole or not all(map(is_number, column))):
            return True
    sample = [line.fields[place + 1 : min(outline.end, KEPT_FIELDS)] for line in rows]
    if _stands_out(column, [list(other) for other in zip(*sample, strict=True)]):
        doubt = "looks like IDs"
    if doubt:
        count = place - outline.start
        raise ValueError(
            f"column {place + 1}, from line {rows[0].number} on, {doubt}; "
            f"say --name-columns {count + 1} if it holds names, or --name-columns {count} if data"
        )
    return False


def _whole(texts: list[str]) -> list[int]:
    """The integers, if that is what they all are."""
    return (
        list(map(int, texts)) if all(re.fullmatch("-?[0-9]{1,30}", text) for text in texts) else []
    )


def _counts_up(texts: list[str]) -> bool:
    return {b - a for a, b in pairwise(_whole(texts))} == {1}


def _are_years(texts: list[str]) -> bool:
    years = _whole(texts)
    is_ordered = len({(b > a) - (b < a) for a, b in pairwise(years)}) == 1 and len(set(years)) > 1
    return is_ordered and all(year in _YEARS for year in years)


def _stands_out(texts: list[str], others: list[list[str]]) -> bool:
    """Whether a line of the table is distinct integers of a kind that the other lines are not."""
    values = _whole(texts)
    if len(set(values)) < max(len(texts), 3) or not others:
        return False
    numbers = [text for line in others for text in line if is_number(text)]
    decimals = sum(not text.lstrip("-").isdigit() for text in numbers)
    among_decimals = 2 * decimals > len(numbers) or (decimals > 0 and values[0] == 0)
    is_rising = values == sorted(values)
    neighbour = _whole(others[0])
    if len(neighbour) > 1 and neighbour == sorted(set(neighbour)) and not among_decimals:
        is_rising = False  # the whole table rises
    if is_rising and len({b - a for a, b in pairwise(values)}) == 1:
        return (
            among_decimals
            or len(values) >= (4 if _counts_up(texts) else 5)
            or _is_apart(values, numbers)
        )
    return (is_rising and len(values) >= (5 if among_decimals else 8)) or _is_apart(values, numbers)


def _is_apart(values: list[int], numbers: list[str]) -> bool:
    """All have the same number of digits, at least three, and more than any other number has."""
    lengths = {len(str(value)) for value in values}
    longest = max((len(re.split("[.,eE]", text.lstrip("+-"))[0]) for text in numbers), default=0)
    return len(lengths) == 1 and min(lengths) >= max(3, longest + 1)
