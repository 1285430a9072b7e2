"""The quick way through a large, clean text file.

It gives up on anything that it might read differently from `parsing`, which then does the work
and can say what is wrong.
"""

import io
from collections.abc import Collection
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np

from coclust.io.limits import check_records
from coclust.io.processor import can_run_polars
from coclust.io.text.cells import Cells
from coclust.io.text.records import Source
from coclust.support.arrays import Array

Texts = dict[int, list[str]]
LEAST_BYTES = 2 << 20
"""A smaller file is read in the time that importing polars takes."""


def read_in_bulk(
    source: Source,
    first: int,
    width: int,
    text_columns: Collection[int],
    decimal: str | None,
    cells: Cells,
) -> tuple[Array, Texts] | None:
    """The numbers and the text columns from record `first` on. With no mark, only whole numbers."""
    data, separator = source.data, source.separator
    if data is None or separator is None or len(data) < LEAST_BYTES or not separator.isascii():
        return None
    if decimal == separator or len(text_columns) == width:
        return None
    if not can_run_polars():
        return None
    body = _Body.of(data, first)
    check_records(body.records, width)
    parsed = _parsed(body, separator, width, text_columns, decimal, cells)
    if parsed is None:
        return None
    frame, texts = parsed
    if _may_be_misread(frame, texts, body, separator, decimal):
        return None
    values = _values(frame, texts)
    return None if values is None else (values, texts)


class _Body(NamedTuple):
    """The bytes from a given record on, without the line ends after the last."""

    data: bytes
    skipped: int
    start: int
    end: int
    records: int

    @classmethod
    def of(cls, data: bytes, first: int) -> Self:
        start, end = sum(map(len, islice(io.BytesIO(data), first - 1))), len(data)
        while data.endswith(b"\n", start, end):
            end -= 1
        return cls(data, first - 1, start, end, data.count(b"\n", start, end) + 1)

    def has(self, character: str) -> int:
        return self.data.count(character.encode(), self.start, self.end)


def _parsed(
    body: _Body,
    separator: str,
    width: int,
    text_columns: Collection[int],
    decimal: str | None,
    cells: Cells,
) -> tuple[Any, Texts] | None:
    """What polars makes of it: a frame of all columns, and the text ones apart."""
    import polars as pl

    number = pl.Float64 if decimal else pl.Int64
    marks = {form for mark in cells.marks for form in (mark, mark.upper(), mark.title())}
    settings: dict[str, Any] = {
        "has_header": False,
        "skip_lines": body.skipped,
        "separator": separator,
        "decimal_comma": decimal == ",",
        "schema": {str(j): pl.String if j in text_columns else number for j in range(width)},
    }
    clean = body.data if body.end + 1 >= len(body.data) else body.data[: body.end]
    try:
        frame = pl.read_csv(clean, null_values=[*marks - {""}, "NaN"], **settings)
        words = [frame.to_series(place) for place in text_columns]
        if any(column.has_nulls() for column in words):  # "NA" may be a name
            as_text = settings | {"schema": dict.fromkeys(settings["schema"], pl.String)}
            again = pl.read_csv(clean, **as_text)
            words = [again.to_series(place).fill_null("") for place in text_columns]
    except pl.exceptions.PolarsError:
        return None
    return frame, {int(column.name): list(map(str.strip, column.to_list())) for column in words}


def _may_be_misread(
    frame: Any, texts: Texts, body: _Body, separator: str, decimal: str | None
) -> bool:
    """Whether the file has anything that polars takes otherwise than `parsing` does."""
    words = "\n".join("\n".join(column) for column in texts.values())
    has_comments = any(text.startswith(("#", "%", "//")) for text in texts.get(0, ()))
    if frame.height != body.records or '"' in words or has_comments:
        return True
    # Beside decimal commas a point sets off thousands, but polars takes it for a comma.
    if decimal == "," and body.has(".") != words.count("."):
        return True
    if not frame.to_series(-1).has_nulls():
        return False
    # The last field may be empty, or polars may have filled up a short record in silence.
    separators = body.has(separator) - words.count(separator)
    return frame.width == 1 or separator == " " or separators != body.records * (frame.width - 1)


def _values(frame: Any, texts: Texts) -> Array | None:
    """None if one is infinite, or if a record without numbers may be a blank or a note."""
    values = np.empty(frame.shape, order="F")
    is_empty = np.ones(frame.height, dtype=bool)
    for place, column in enumerate(frame.get_columns()):
        if place not in texts:
            values[:, place] = numbers = column.to_numpy()
            if np.isinf(numbers).any():
                return None
            is_empty &= numbers != numbers
    are_named = all(any(text[i] for text in texts.values()) for i in np.flatnonzero(is_empty))
    return values if are_named and not is_empty[-1] else None
