"""Text files: their encoding, and what separates their fields."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice, takewhile

from coclust.io.cells import Cells, is_number
from coclust.io.records import MOST_CELLS, Options, Record, Source, too_large

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_BYTE_ORDER_MARKS = (
    *((codecs.BOM_UTF32_LE, "UTF-32"), (codecs.BOM_UTF32_BE, "UTF-32")),
    *((codecs.BOM_UTF16_LE, "UTF-16"), (codecs.BOM_UTF16_BE, "UTF-16")),
)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_SAMPLE_RECORDS, _SAMPLE_FIELDS = 200, 60


def text_records(data: bytes, options: Options) -> Source:
    """The records of a text file, with its encoding and separator given or worked out."""
    text, encoding = _decode(data, options.encoding)
    if max(text.count(mark) for mark in "\t;,\n") > 1.1 * MOST_CELLS:
        raise too_large("the table")
    texts = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a").split("\n")
    skip, separator, cells = options.skip, options.separator, Cells(options.missing)
    if skip < len(texts) and (hint := re.fullmatch(r'"?sep=(.)"?\s*', texts[skip])):  # Excel's own
        skip, separator = skip + 1, separator or hint[1]
    separator = separator or _find_separator(texts[skip:], cells)
    description = f"{encoding} text separated by {_SEPARATORS.get(separator, repr(separator))}"
    return Source(partial(_split, texts, skip, separator, cells), description, separator)


def _decode(data: bytes, given: str | None) -> tuple[str, str]:
    names = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if given:
        names = [given]
    elif not names and (head := data[:400]).count(0) > len(head) // 4:  # UTF-16 with no mark
        names = ["UTF-16-LE" if head[1::2].count(0) > head[::2].count(0) else "UTF-16-BE"]
    names = names or ["UTF-8", "Windows-1252"]
    for name in names:
        try:
            text = data.decode(name).removeprefix("\ufeff")
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"unknown encoding {name!r}") from None
        if "\0" not in text:
            return text, name
    raise ValueError(
        f"this is not text in {' or '.join(names)}, nor another known format; try --encoding"
    )


def _split(texts: list[str], skip: int, separator: str, cells: Cells) -> Iterator[Record]:
    if separator == " ":
        for number, text in enumerate(islice(texts, skip, None), skip + 1):
            yield Record(number, _words(text, cells))
        return
    # A stray quote in a comment must not swallow the records after it.
    rest = (
        (text.replace('"', "'") if text.startswith("#") and text.count('"') % 2 else text) + "\n"
        for text in islice(texts, skip, None)
    )
    reader, number = csv.reader(rest, delimiter=separator, skipinitialspace=True), skip + 1
    try:
        for fields in reader:
            yield Record(number, list(map(str.strip, fields)))
            number = skip + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {number}: {error}; is a quote left open?") from error


def _words(text: str, cells: Cells) -> list[str]:
    if '"' in text:
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(text)]
    words = text.split()
    name = list(takewhile(cells.is_text, words))
    rest = words[len(name) :]
    if len(name) > 1 and rest and not any(map(cells.is_text, rest)):  # a name with spaces
        return [" ".join(name), *rest]
    return words


def _find_separator(texts: list[str], cells: Cells) -> str:
    """The first one that gives most records the form "names, then numbers"."""
    filled = (text for text in texts if text.strip() and not text.lstrip().startswith("#"))
    sample = [text[:20_000] for text in islice(filled, _SAMPLE_RECORDS) if re.search(r"\d", text)]
    sample = sample or texts[:_SAMPLE_RECORDS]
    scores = {}
    for separator in _SEPARATORS:
        rows = [
            next(_split([text], 0, separator, cells)).fields[:_SAMPLE_FIELDS] for text in sample
        ]
        if 2 * sum(_is_tidy(fields, cells) for fields in rows) >= len(rows):
            return separator
        scores[separator] = sum(is_number(field) for fields in rows for field in fields)
    # Some cells are bad; the likeliest separator gives the clearest message about them.
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _is_tidy(fields: list[str], cells: Cells) -> bool:
    last_name = max(
        (place for place, field in enumerate(fields) if cells.is_text(field)), default=-1
    )
    # Several numbers in one field were separated by something else.
    pieces = [re.split(r"[\s;|]+", field) for field in fields[: last_name + 1]]
    hides_numbers = any(
        len(parts) > 1 and is_number(parts[-1]) and is_number(parts[-2]) for parts in pieces
    )
    return (
        len(fields) > 1
        and last_name < 3
        and not hides_numbers
        and any(map(is_number, fields[last_name + 1 :]))
    )
