"""Which line is the header and which columns are names.

Taking years or IDs for data would change the optimum without a sign. So numbers become names only
on clear evidence, they stay data only without any, and what lies between is an error.
"""

from dataclasses import dataclass, replace

from coclust.io.cells import Cells, is_number
from coclust.io.evidence import LABEL, YEARS, are_years, counts_up, stands_out, whole
from coclust.io.outline import KEPT_FIELDS, Line, Outline, find_outline
from coclust.io.records import Options, Source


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
    of_years = [are_years(line.fields[outline.start + 1 : end]) for line in body[:2]]
    if of_years == [True, False] and options.header is None:
        header = None  # the words above are a title, or the upper line of two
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
    if (
        len(plain) > 1
        and plain[-2].number + 1 == plain[-1].number
        and plain[-2].filled == outline.end
    ):
        plain = [max(plain[:-3:-1], key=lambda line: len(set(line.fields)))]  # names, not units
    for line in plain[-1:]:
        if header := _as_header(line, outline, may_be_short=True):
            if options.header is False:
                raise ValueError(
                    f"line {line.number} is not numbers; to ignore it, use --skip {line.number}"
                )
            return header
        _check_is_title(line, outline, source, options)
    last = outline.above[-1:]
    if last and last[0].is_comment and options.header is not False:
        return _as_header(_uncommented(last[0], outline.end), outline, may_be_short=False)
    return None


def _as_header(line: Line, outline: Outline, may_be_short: bool) -> Line | None:
    end, columns = outline.end, outline.end - outline.start
    is_one_word = sum(map(bool, line.fields)) == 1 < columns
    names_second_of_two = columns == 2 and line.fields[outline.start : outline.start + 1] == [""]
    if is_one_word and not names_second_of_two:
        return None
    if may_be_short and line.filled == end - 1 and line.width < outline.body[0].width:
        return replace(line, fields=line.fields[: end - 1], width=end - 1)
    return line if line.filled <= end <= line.width else None


def _uncommented(line: Line, end: int) -> Line:
    if line.fields[0] == "#" and line.filled == end + 1:  # as numpy's savetxt writes it
        return replace(line, fields=line.fields[1:], width=end, filled=end)
    return replace(line, fields=[line.fields[0].lstrip("# ") or "#", *line.fields[1:]])


def _check_is_title(line: Line, outline: Outline, source: Source, options: Options) -> None:
    """Several fields right above the numbers, but not as many, suggest a wrong separator."""
    below = outline.body[0]
    is_explained = options.header or are_years(below.fields[outline.start + 1 : outline.end])
    has_fields = sum(map(bool, line.fields)) > 1 and source.separator != " "
    if has_fields and line.number == below.number - 1 and not is_explained:
        raise ValueError(
            f"line {line.number} has {line.filled} fields, but the lines below have {outline.end}; "
            f"if it is a title, use --skip {line.number}"
        )


def _after_text_columns(rows: list[Line], outline: Outline, cells: Cells) -> int:
    """Past the last column on the left that is mostly words. Whole numbers may come before it."""
    first = outline.start
    for place in range(outline.start, min(outline.end - 1, KEPT_FIELDS - 1)):
        column = [line.fields[place] for line in rows if place < line.width]
        known = [text for text in column if not cells.is_missing(text)]
        if 2 * sum(map(cells.is_text, known)) > len(known):
            first = place + 1
        elif len(set(whole(known))) < len(known):
            break
    return first


def _is_numeric_header(body: list[Line], outline: Outline, first: int, cells: Cells) -> bool:
    top, below, start, end = body[0], body[1:], outline.start, outline.end
    if not below:
        return False
    if top.width == end - 1 and first > start and not cells.is_text(top.fields[0]):
        return True  # R's short header, of numeric names
    corner, labels = top.fields[start], top.fields[max(first, start + 1) : end]
    if first > start and LABEL.fullmatch(corner):
        return True
    others = [line.fields[max(first, start + 1) : end] for line in below[:50]]
    all_labels = top.fields[first:end] if first > start or is_number(corner) else labels
    if are_years([text for text in all_labels if is_number(text)]):
        values = [value for row in others for text in row for value in whole([text])]
        if not any(value in YEARS for value in values):
            return True
        doubt = "looks like a header of years" * (not are_years(others[0]))
    else:
        doubt = "looks like numbered columns" * stands_out(all_labels, others)
    if first == start and not is_number(corner):
        is_index = counts_up([line.fields[start] for line in below if line.filled])
        if LABEL.fullmatch(corner) and (corner or doubt or is_index or counts_up(labels)):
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
    are_whole, is_leftmost = bool(whole(column)), place == outline.start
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
        if label and LABEL.fullmatch(label) and (are_whole or not all(map(is_number, column))):
            return True
    sample = [line.fields[place + 1 : min(outline.end, KEPT_FIELDS)] for line in rows]
    if stands_out(column, [list(other) for other in zip(*sample, strict=True)]):
        doubt = "looks like IDs"
    if doubt:
        count = place - outline.start
        raise ValueError(
            f"column {place + 1}, from line {rows[0].number} on, {doubt}; "
            f"say --name-columns {count + 1} if it holds names, or --name-columns {count} if data"
        )
    return False
