"""Text files, and what separates their fields."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice, pairwise, takewhile

from coclust.io.limits import MOST_CELLS, too_large
from coclust.io.reading import Reading
from coclust.io.text.cells import Cells, is_number, is_value
from coclust.io.text.records import Record, Source

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_SAMPLE_RECORDS, _SAMPLE_CHARACTERS, _SAMPLE_FIELDS = 200, 4000, 60


@dataclass(frozen=True)
class Text:
    """A text file, kept as UTF-8 so that a large one is never copied."""

    data: bytes
    encoding: str

    def texts(self, skip: int = 0) -> Iterator[str]:
        """Each record's text, without its end."""
        for raw in islice(io.BytesIO(self.data), skip, None):
            if len(raw) > MOST_CELLS and max(map(raw.count, b"\t;, ")) > MOST_CELLS:
                raise too_large("one line of the file")
            yield raw.decode().removesuffix("\n")

    @cached_property
    def head(self) -> list[str]:
        """The beginnings of the first records, which is where a format shows itself."""
        return [text[:_SAMPLE_CHARACTERS] for text in islice(self.texts(), _SAMPLE_RECORDS)]

    def source(self, separator: str, cells: Cells, skip: int = 0) -> Source:
        """The records after the first `skip`."""
        words = cells if separator == " " and not _has_a_heading_each(self.texts(skip)) else None
        return Source(
            lambda: _split(self.texts(skip), skip, separator, words), separator, self.data
        )


def plain_source(text: Text, reading: Reading) -> Source:
    """The records of a text of no known format, with its separator given or worked out."""
    skip, separator = reading.options.skip, reading.options.separator
    if hint := re.fullmatch(r'"?sep=(.)"?\s*', next(text.texts(skip), "")):  # Excel's own
        skip, separator = skip + 1, separator or hint[1]
    if separator is None and all(re.fullmatch(r"[^\t,]+::[^\t,]+::.*|", t) for t in text.head):
        text = replace(text, data=text.data.replace(b"::", b"\t"))  # as MovieLens has it
    separator = separator or _find_separator(text.texts(skip), reading.cells)
    name = _SEPARATORS.get(separator, repr(separator))
    reading.notes.append(f"{text.encoding} text separated by {name}")
    return text.source(separator, reading.cells, skip)


def separator_of(header: str) -> str:
    """For a format that is written with tabs, but may have been through a spreadsheet."""
    return next((mark for mark in "\t;," if mark in header), "\t")


def fields_of(text: str, separator: str | None = None) -> list[str]:
    """One record's fields."""
    return next(_split(iter([text]), 0, separator or separator_of(text), Cells())).fields


def _split(
    texts: Iterator[str], skip: int, separator: str, cells: Cells | None
) -> Iterator[Record]:
    """With `cells`, the words before the numbers of a record aligned by spaces are one name."""
    if separator == " ":
        for number, text in enumerate(texts, skip + 1):
            yield Record(number, _words(text, cells))
        return
    is_between_records = True
    is_cut_short = False

    def lines() -> Iterator[str]:
        nonlocal is_between_records, is_cut_short
        for text in texts:
            if is_between_records and _has_stray_quote(text, separator):
                text = text.replace('"', "'")
            is_between_records = False
            yield text + "\n"
        is_cut_short = not is_between_records

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = skip + 1
    try:
        for fields in reader:
            if is_cut_short and fields[-1].strip().count("\n"):
                raise ValueError(f"line {number}: a quote is left open, and takes in all the rest")
            is_between_records = True
            yield Record(number, list(map(str.strip, fields)))
            number = skip + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {number}: {error}; is a quote left open?") from error


def _has_stray_quote(text: str, separator: str) -> bool:
    """Tell whether this is a comment with a lone quote, which must not swallow later records.

    A row with a name such as #1 is no comment, and may have a field of several lines.
    """
    if not text.startswith("#") or text.count('"') % 2 == 0:
        return False
    return text.startswith(("# ", "##")) or f'{separator}"' not in text


def _has_a_heading_each(texts: Iterator[str]) -> bool:
    """Whether there is a header of as many words as each record has."""
    filled = (words for text in texts if (words := text.split()) and not words[0].startswith("#"))
    head = list(islice(filled, 20))
    return len(set(map(len, head))) == 1 and all(map(Cells().is_word, head[0]))


def _words(text: str, cells: Cells | None) -> list[str]:
    if '"' in text:
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(text)]
    words = text.split()
    if cells is None:
        return words
    name = list(takewhile(cells.is_word, words))
    rest = words[len(name) :]
    if len(name) > 1 and rest and not any(map(cells.is_word, rest)):  # a name with spaces
        return [" ".join(name), *rest]
    return words


def _find_separator(texts: Iterator[str], cells: Cells) -> str:
    """The first one that sets numbers free in most records, and leaves no run of them joined."""
    filled = (text for text in texts if text.strip() and not text.lstrip().startswith("#"))
    head = [text[:_SAMPLE_CHARACTERS] for text in islice(filled, _SAMPLE_RECORDS)]
    head = head[: _SAMPLE_RECORDS // 5] if sum(map(len, head)) > 100_000 else head
    sample = [text for text in head if re.search(r"(?i)\d|true|false", text)] or head
    scores, shared = {}, None
    for separator in _SEPARATORS:
        if separator == " " and shared:  # notes such as "1;2;3" made the true one look untidy
            return shared
        split = partial(fields_of, separator=separator)
        rows = [split(text)[:_SAMPLE_FIELDS] for text in sample]
        if 2 * sum(_is_tidy(fields, separator, cells) for fields in rows) >= len(rows):
            return separator
        scores[separator] = sum(is_value(field) for fields in rows for field in fields)
        top = split(head[0])
        is_header = len(top) > 1 and not any(map(is_number, re.split(r"[\s;|,]+", head[0])))
        if is_header and scores[separator] and set(map(len, rows)) == {len(top[:_SAMPLE_FIELDS])}:
            shared = shared or separator
    if any(scores.values()):
        # Some cells are bad; the likeliest separator gives the clearest message about them.
        return max(scores, key=scores.__getitem__)
    # There are no numbers, as in a table of yes and no.
    return next((mark for mark in _SEPARATORS if head and all(mark in t for t in head)), ",")


def _is_tidy(fields: list[str], separator: str, cells: Cells) -> bool:
    if len(fields) < 2 or not any(map(is_value, fields)):
        return False
    others = r"[\s;|]+" if separator in "\t," else r"[\s;|,]+"
    pieces = (re.split(others, field) for field in fields if cells.is_word(field))
    return not any(is_number(a) and is_number(b) for parts in pieces for a, b in pairwise(parts))
