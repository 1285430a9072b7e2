"""The known formats. Each is a module with `matches` and `read`, and has a line in a table here."""

from collections.abc import Callable
from typing import TypeVar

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

_Input = TypeVar("_Input")
_Format = tuple[Callable[[_Input], bool], Callable[[_Input, Reading], Table]]

_BY_BYTES: list[_Format[File]] = [
    (npy.matches, npy.read),
    (npz.matches, npz.read),
    (matrix_market.matches, matrix_market.read),
    (arrow.matches, arrow.read),
    (xlsx.matches, xlsx.read),
    (ods.matches, ods.read),
    (xls.matches, xls.read),
    (matlab.matches, matlab.read),
    (h5ad.matches, h5ad.read),
]
_BY_TEXT: list[_Format[Text]] = [
    (gct.matches, gct.read),
    (geo.matches, geo.read),
    (arff.matches, arff.read),
    (cdt.matches, cdt.read),
    (feature_counts.matches, feature_counts.read),
    (otu.matches, otu.read),
    (mothur.matches, mothur.read),
    (orange.matches, orange.read),
    (eurostat.matches, eurostat.read),
    (htseq.matches, htseq.read),
]


def read_table(file: File, reading: Reading) -> Table:
    """The file's table: by the rules of its format if it has one, and else by guesses."""
    for matches, read in _BY_BYTES:
        if matches(file):
            return read(file, reading)
    refuse_foreign(file)
    text, options = Text(*as_utf8(file.data, reading)), reading.options
    if not options.skip and options.header is not False:  # else the user says where the table is
        for matches_text, read_text in _BY_TEXT:
            if matches_text(text):
                return read_text(text, reading)
    return guess_table(plain_source(text, reading), reading)
