"""Which record is the header and which columns are names.

Taking years or IDs for data would change the optimum without a sign. So numbers become names only
on clear evidence, they stay data only without any, and what lies between is an error.
"""

from dataclasses import dataclass, replace

from coclust.io.cells import Cells, is_number
from coclust.io.evidence import LABEL, YEARS, are_years, counts_up, stands_out, whole
from coclust.io.outline import KEPT_FIELDS, Outline, Sketch, find_outline
from coclust.io.records import Options, Source


@dataclass(frozen=True)
class Layout:
    """Where in a file the numbers are, what they are called, and notes on how that was decided."""

    record_numbers: frozenset[int]
    first: int
    """The first column of numbers."""
    end: int
    """The column after the last."""
    row_names: tuple[str, ...] | None
    column_names: tuple[str, ...] | None
    notes: list[str]


def find_layout(source: Source, options: Options, cells: Cells) -> Layout:
    """Tell the header and the names from the data. Real doubt raises `ValueError`."""
    outline = find_outline(source, cells)
    body, end = outline.body, outline.end
    header = _text_header(outline, source, options)
    if options.header is None and _begins_with_years(outline):
        header = None  # the words above are a title, or the upper part of a header
    # Without a header of words, the first record may be one of numbers, and is no evidence.
    first = _after_text_columns(body if header or len(body) == 1 else body[1:], outline, cells)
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
    _check_widths(body, end)
    if options.name_columns is None and first + 1 < min(end, KEPT_FIELDS):
        rows = [record for record in body if record.filled and not record.is_comment]
        if _holds_ids(header, rows, outline, first, cells):
            first += 1
    has_names = first > outline.start
    # With names, "#1" is a name and a record of empty fields is blank. Without, they are a comment
    # and a row of missing values.
    body = [record for record in body if (record.filled if has_names else not record.is_comment)]
    if not body:
        raise ValueError("the table has a header but no rows")
    used = [record for record in (header, *body) if record is not None and record.filled]
    return Layout(
        frozenset(record.number for record in body),
        first,
        end,
        tuple(record.fields[first - 1] for record in body) if has_names else None,
        None if header is None else _column_names(header, first, end),
        _notes(header, first - outline.start, outline.records_with_text - len(used)),
    )


def _begins_with_years(outline: Outline) -> bool:
    """Whether the first record of numbers is years, and the second is not."""
    first_two = (record.fields[outline.start + 1 : outline.end] for record in outline.body[:2])
    return list(map(are_years, first_two)) == [True, False]


def _check_widths(body: list[Sketch], end: int) -> None:
    for record in body:
        if record.width < end or record.filled > end:
            found = record.width if record.width < end else record.filled
            raise ValueError(
                f"line {record.number} has {found} fields, but the other lines have {end}"
            )


def _column_names(header: Sketch, first: int, end: int) -> tuple[str, ...]:
    """A short header, as R writes it, lacks its fields on the left."""
    lacking = [""] * (end - header.width)
    return tuple([*lacking, *header.fields][first:end])


def _notes(header: Sketch | None, name_columns: int, ignored: int) -> list[str]:
    """What was decided, in words for the user."""
    if header is None:
        notes = ["no header"]
    else:  # Parquet's names stand on no line
        notes = [f"header on line {header.number}" if header.number else "header"]
    if name_columns > 1:
        notes.append(f"{name_columns} name columns")
    else:
        notes.append("1 name column" if name_columns else "no name column")
    if ignored > 0:
        notes.append(f"ignored {ignored} lines of titles, comments or notes")
    return notes


def _text_header(outline: Outline, source: Source, options: Options) -> Sketch | None:
    """The record of words above the numbers, if it is as wide as they are or, from R, one less."""
    plain = [record for record in outline.above if not record.is_comment]
    if plain:
        record = plain[-1]
        upper = plain[-2] if len(plain) > 1 else None
        is_two_part = upper and upper.number + 1 == record.number and upper.filled == outline.end
        # Names differ from each other more than the units under them do.
        if upper and is_two_part and len(set(upper.fields)) > len(set(record.fields)):
            record = upper
        if header := _as_header(record, outline, may_be_short=True):
            if options.header is False:
                raise ValueError(
                    f"line {record.number} is not numbers; to ignore it, use --skip {record.number}"
                )
            return header
        _check_is_title(record, outline, source, options)
    last = outline.above[-1:]
    if last and last[0].is_comment and options.header is not False:
        return _as_header(_uncommented(last[0], outline.end), outline, may_be_short=False)
    return None


def _as_header(record: Sketch, outline: Outline, may_be_short: bool) -> Sketch | None:
    end, columns = outline.end, outline.end - outline.start
    is_one_word = columns > 1 and sum(map(bool, record.fields)) == 1
    names_second_of_two = columns == 2 and record.fields[outline.start : outline.start + 1] == [""]
    if is_one_word and not names_second_of_two:
        return None
    if may_be_short and record.filled == end - 1 and record.width < outline.body[0].width:
        return replace(record, fields=record.fields[: end - 1], width=end - 1)
    return record if record.filled <= end <= record.width else None


def _uncommented(record: Sketch, end: int) -> Sketch:
    if record.fields[0] == "#" and record.filled == end + 1:  # as numpy's savetxt writes it
        return replace(record, fields=record.fields[1:], width=end, filled=end)
    return replace(record, fields=[record.fields[0].lstrip("# ") or "#", *record.fields[1:]])


def _check_is_title(record: Sketch, outline: Outline, source: Source, options: Options) -> None:
    """Several fields right above the numbers, but not as many, suggest a wrong separator."""
    below = outline.body[0]
    is_explained = options.header or are_years(below.fields[outline.start + 1 : outline.end])
    has_fields = sum(map(bool, record.fields)) > 1 and source.separator != " "
    if has_fields and record.number == below.number - 1 and not is_explained:
        raise ValueError(
            f"line {record.number} has {record.filled} fields, "
            f"but the lines below have {outline.end}; if it is a title, use --skip {record.number}"
        )


def _after_text_columns(records: list[Sketch], outline: Outline, cells: Cells) -> int:
    """Past the last column on the left that is mostly words. Whole numbers may come before it."""
    rows = [record for record in records if record.filled]
    rows = [record for record in rows if not record.is_comment] or rows
    first = outline.start
    for place in range(outline.start, min(outline.end - 1, KEPT_FIELDS - 1)):
        column = [record.fields[place] for record in rows if place < record.width]
        known = [text for text in column if not cells.is_missing(text)]
        if 2 * sum(map(cells.is_text, known)) > len(known):
            first = place + 1
        elif len(set(whole(known))) < len(known):
            break
    return first


def _is_numeric_header(body: list[Sketch], outline: Outline, first: int, cells: Cells) -> bool:
    """Whether the first record of numbers names the columns, as `id,1,2,3` or `2001,2002` do.

    Its *corner* is its first field. Signs that are too weak to act on raise `ValueError`.
    """
    top, below, start, end = body[0], body[1:], outline.start, outline.end
    if not below:
        return False
    if top.width == end - 1 and first > start and not cells.is_text(top.fields[0]):
        return True  # R's short header, of numeric names
    corner, labels = top.fields[start], top.fields[max(first, start + 1) : end]
    if first > start and LABEL.fullmatch(corner):
        return True
    others = [record.fields[max(first, start + 1) : end] for record in below[:50]]
    all_labels = top.fields[first:end] if first > start or is_number(corner) else labels
    doubt = ""
    if are_years([text for text in all_labels if is_number(text)]):
        values = [value for row in others for text in row for value in whole([text])]
        if not any(value in YEARS for value in values):
            return True
        if not are_years(others[0]):
            doubt = "looks like a header of years"
    elif stands_out(all_labels, others):
        doubt = "looks like numbered columns"
    if first == start and not is_number(corner):
        is_index = counts_up([record.fields[start] for record in below if record.filled])
        if LABEL.fullmatch(corner) and (corner or doubt or is_index or counts_up(labels)):
            return True
        if corner == "" and not doubt:
            doubt = "begins with an empty field"
    if doubt:
        raise ValueError(
            f"line {top.number}, column {first + 1} onwards, {doubt}; say --header or --no-header"
        )
    return False


def _holds_ids(
    header: Sketch | None, rows: list[Sketch], outline: Outline, place: int, cells: Cells
) -> bool:
    """Whether the first column that is not words holds names all the same."""
    column = [record.fields[place] for record in rows]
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
    sample = [record.fields[place + 1 : min(outline.end, KEPT_FIELDS)] for record in rows]
    if stands_out(column, [list(other) for other in zip(*sample, strict=True)]):
        doubt = "looks like IDs"
    if doubt:
        count = place - outline.start
        raise ValueError(
            f"column {place + 1}, from line {rows[0].number} on, {doubt}; "
            f"say --name-columns {count + 1} if it holds names, or --name-columns {count} if data"
        )
    return False
