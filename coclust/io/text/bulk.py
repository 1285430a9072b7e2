"""The quick way through a large, clean text file.

It gives up on anything that it might read differently from `parsing`, which then does the work
and can say what is wrong.
"""

import io
from collections.abc import Collection
from itertools import islice
from typing import Any

import numpy as np

from coclust.base.arrays import Array
from coclust.io.limits import check_records
from coclust.io.text.cells import Cells
from coclust.io.text.records import Source

LEAST_BYTES = 2 << 20
"""A smaller file is read in the time that importing polars takes."""


def read_in_bulk(
    source: Source,
    first: int,
    width: int,
    text_columns: Collection[int],
    decimal: str | None,
    cells: Cells,
) -> tuple[Array, dict[int, list[str]]] | None:
    """The numbers and the text columns from record `first` on. With no mark, only whole numbers."""
    data, separator = source.data, source.separator
    if data is None or separator is None or len(data) < LEAST_BYTES or not separator.isascii():
        return None
    if decimal == separator or len(text_columns) == width:
        return None
    import polars as pl

    start, end = sum(map(len, islice(io.BytesIO(data), first - 1))), len(data)
    while data.endswith(b"\n", start, end):
        end -= 1
    count = data.count(b"\n", start, end) + 1
    check_records(count, width)
    number = pl.Float64 if decimal else pl.Int64
    marks = {form for mark in cells.marks for form in (mark, mark.upper(), mark.title())}
    settings: dict[str, Any] = {
        "has_header": False,
        "skip_lines": first - 1,
        "separator": separator,
        "decimal_comma": decimal == ",",
        "schema": {str(j): pl.String if j in text_columns else number for j in range(width)},
    }
    clean = data if end + 1 >= len(data) else data[:end]
    try:
        frame = pl.read_csv(clean, null_values=[*marks - {""}, "NaN"], **settings)
        words = [frame.to_series(place) for place in text_columns]
        if any(column.has_nulls() for column in words):  # "NA" may be a name
            as_text = settings | {"schema": dict.fromkeys(settings["schema"], pl.String)}
            again = pl.read_csv(clean, **as_text)
            words = [again.to_series(place).fill_null("") for place in text_columns]
    except pl.exceptions.PolarsError:
        return None
    texts = {int(column.name): [text.strip() for text in column.to_list()] for column in words}
    joined = "\n".join("\n".join(column) for column in texts.values())
    if (
        frame.height != count
        or '"' in joined
        or (decimal == "," and _has_points(data, start, joined))
    ):
        return None
    if any(text.startswith(("#", "%", "//")) for text in texts.get(0, ())):
        return None
    # polars fills up a short record in silence.
    if frame.to_series(-1).has_nulls():
        found = data.count(separator.encode(), start, end) - joined.count(separator)
        if width == 1 or separator == " " or found != count * (width - 1):
            return None
    values = np.empty((count, width), order="F")
    is_empty = np.ones(count, dtype=bool)
    for place, column in enumerate(frame.get_columns()):
        if place not in texts:
            values[:, place] = numbers = column.to_numpy()
            if np.isinf(numbers).any():
                return None
            is_empty &= numbers != numbers
    # A record without numbers may be a blank or a note.
    is_unnamed = not texts or any(
        not any(t[i] for t in texts.values()) for i in is_empty.nonzero()[0]
    )
    return None if is_empty[-1] or (is_empty.any() and is_unnamed) else (values, texts)


def _has_points(data: bytes, start: int, words: str) -> bool:
    """Beside decimal commas a point sets off thousands, but polars takes it for a comma."""
    return data.count(b".", start) != words.count(".")
