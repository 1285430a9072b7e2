"""The known formats. Each is a module with `matches` and `read`, and is listed here."""

import io
from itertools import islice
from typing import cast

from coclust.io.formats import (
    arff,
    arrow,
    cdt,
    eurostat,
    feature_counts,
    gct,
    geo,
    h5ad,
    htseq,
    matlab,
    matrix_market,
    mothur,
    npy,
    npz,
    ods,
    orange,
    otu,
    xls,
    xlsx,
)
from coclust.io.formats.foreign import refuse_foreign
from coclust.io.guesses.layout import guess_table
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table
from coclust.io.text.delimited import Text, plain_source
from coclust.io.text.encoding import as_utf8

_BY_BYTES = npy, npz, matrix_market, arrow, xlsx, ods, xls, matlab, h5ad
_BY_TEXT = gct, geo, arff, cdt, feature_counts, otu, mothur, orange, eurostat, htseq


def read_table(file: File, reading: Reading) -> Table:
    """The file's table: by the rules of its format if it has one, and else by guesses."""
    if known := next((module for module in _BY_BYTES if module.matches(file)), None):
        return cast(Table, known.read(file, reading))
    refuse_foreign(file)
    (data, encoding), options = as_utf8(file.data, reading), reading.options
    if options.last_line:
        data = b"".join(islice(io.BytesIO(data), options.last_line))
    text = Text(data, encoding)
    is_plain = options.skip or options.header is False  # the user says where the table is
    if not is_plain and (known := next((m for m in _BY_TEXT if m.matches(text)), None)):
        return cast(Table, known.read(text, reading))
    return guess_table(plain_source(text, reading), reading)
