"""Small files as real tools write them. `samples/expected.json` has the right readings."""

import bz2
import gzip
import io
import json
import lzma
import re
import warnings
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import coclust
from tests.coclust.io.helpers import COLUMNS, ROWS, VALUES, keywords, names_flags, parts

SAMPLES, WRITTEN = Path(__file__).with_name("samples"), Path(__file__).with_name("written")
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))
HAS_H5PY = find_spec("h5py") is not None
needs_h5py = pytest.mark.skipif(not HAS_H5PY, reason="needs h5py")
if not HAS_H5PY:
    del EXPECTED["minimal.h5ad"]
ASKS = {
    "cp1251.csv": ("garbled", "--encoding cp1251"),
    "dose_header.csv": ("may be a header", "--header"),
    "ids_with_repeat.data": ("dwarfs", "--row-names 1"),
    "long_coo.csv": ("triples", "--long 1,2,3 --skip 1 --absent 0"),
    "long_owid.csv": ("triples", "--long Entity,Year,Widgets"),
    "long_ratings.csv": ("triples", "--long userId,movieId,rating"),
    "pandas_noindex_int.csv": ("numbered columns", "--header"),
    "thousands_points.tsv": ("thousands", "--decimal ,"),
}

pytestmark = pytest.mark.filterwarnings("error::coclust.DoubtfulReading")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_is_read_right_or_asks_for_the_flag_that_settles_it(name):
    expected, (cause, flags) = EXPECTED[name], ASKS.get(name, ("", ""))
    if flags:
        assert expected["may_ask"]
        with pytest.warns(coclust.DoubtfulReading, match=cause) as doubts:
            coclust.read_matrix(SAMPLES / name)
        assert names_flags(str(doubts[0].message), flags)
    if name == "thousands_points.tsv":  # read rightly, that column does dwarf the others
        warnings.filterwarnings("ignore", ".* dwarfs ")
    matrix = coclust.read_matrix(SAMPLES / name, **keywords(flags))
    values, rows, columns = parts(matrix)
    assert (list(matrix.shape), values[0]) == (expected["shape"], expected["first_row"])
    assert expected["row_names"] in (None, list(rows or ()))
    assert expected["column_names"] in (None, list(columns or ()))


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/inner", data)
        archive.writestr("__MACOSX/folder/._inner", "junk")
        archive.writestr("README.txt", "About")
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_each_reads_the_same_when_packed(read, pack):
    for name in EXPECTED.keys() - ASKS.keys():
        data = (SAMPLES / name).read_bytes()
        assert parts(read(pack(data))) == parts(read(data)), name


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read):
    random = np.random.default_rng(0)
    # The libraries for HDF5 and .mat are C code that trusts more of a file than it should.
    for name in (name for name in EXPECTED if not name.endswith((".h5ad", ".mat"))):
        data = (SAMPLES / name).read_bytes()
        for cut in random.integers(len(data), size=3):
            for damaged in (data[:cut], data[:cut] + data[cut + 5 :]):
                try:
                    with warnings.catch_warnings(action="ignore"):
                        said = read(damaged).reading
                except ValueError as error:
                    said = str(error)
                assert re.match(r"\d+ rows? × \d+ column", said) or "data.txt: " in said


LEVELS = ("x mean", "x max", "y mean")
DATES = tuple(f"2020-01-0{day}" for day in range(1, 5))


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("dates.parquet", DATES, COLUMNS),
        ("years.parquet", ("1990", "1991", "1992", "1993"), COLUMNS),
        ("named_index_and_text.parquet", ("70", "3", "512", "9"), COLUMNS),
        ("levels.parquet", ("u 1", "u 2", "v 1", "v 2"), LEVELS),
        ("unnamed_index.feather", ROWS, COLUMNS),
        pytest.param("sparse.h5ad", ROWS, COLUMNS, marks=needs_h5py),
        pytest.param("newest.mat", None, None, marks=needs_h5py),
        ("hidden_first.xls", DATES, COLUMNS),
        ("levels.ods", ROWS, LEVELS),
    ],
)
def test_what_pandas_anndata_and_others_wrote(name, rows, columns):
    assert parts(coclust.read_matrix(WRITTEN / name)) == (VALUES, rows, columns)


@needs_h5py
def test_a_layer():
    doubled = coclust.read_matrix(WRITTEN / "sparse.h5ad", sheet="doubled")
    assert (doubled.values / 2).tolist() == VALUES


def test_a_formula_whose_result_is_empty():
    values, _, _ = parts(coclust.read_matrix(WRITTEN / "empty_result.xlsx"))
    assert values == [VALUES[0], [2.25, None, -1.5], *VALUES[2:]]
