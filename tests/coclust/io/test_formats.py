"""The corners of each known format, the files that are named but not read, and the limits."""

import bz2
import gzip
import lzma
import pickle
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
from scipy import sparse
from scipy.io import savemat

import coclust
from coclust.io import limits
from tests.coclust.io.helpers import COLUMNS, ROWS, VALUES, WHOLE, parts, saved, table

pytestmark = pytest.mark.filterwarnings("error::coclust.DoubtfulReading")


def tabs(header, before=ROWS, after=None):
    return table(header, before, after, "\t")


def with_fields(text):
    return [f"{name},{text}" for name in ROWS]


ARFF = "@RELATION 'a b'\n% note\n@attribute 'the name' string\n@attribute s1 REAL\n"
ARFF += "@attribute s2 numeric % why\n@attribute 's3' integer\n@attribute class {1, 2}\n@DATA\n"
GEO = '!Series_title\t"x"\n!series_matrix_table_begin\n'
END = "!series_matrix_table_end\n"


@pytest.mark.parametrize(
    "text",
    [
        "#1.2\t\t\n4\t3\t\n" + tabs("NAME,Description,s1,s2,s3", with_fields(7)),
        "#1.3\n4\t3\t0\t0\n" + tabs("id,s1,s2,s3"),
        "#1.2,,\n4,3,\n" + table("NAME,Description,s1,s2,s3", with_fields("na")),
        tabs(
            "UID,NAME,GWEIGHT,GORDER,s1,s2,s3\nEWEIGHT,,,,1,1,1\nEORDER,,,,3,1,2",
            with_fields("x,1,4"),
        ),
        tabs("YORF,NAME,s1,s2,s3\nEWEIGHT,,1,1,1", with_fields("x")),
        tabs("Geneid,Chr,Start,End,Strand,Length,kind,s1,s2,s3", with_fields("1,5,9,+,4,coding")),
        "# Constructed from biom file\n" + tabs("#OTU ID,s1,s2,s3"),
        tabs("label,Group,numOtus,s1,s2,s3", [f"unique,{name},3" for name in ROWS]),
        tabs("gene,s1,s2,s3\nN_unmapped,900,800,700\nN_noFeature,90,80,70"),
        tabs("mS#name,C#s1,C#s2,s3,cD#kind", after=[1, 1, 2, 2]),
        tabs("name,s1,s2,s3,w\nstring,continuous,c,,c\nmeta,a=b,,,weight", after=[1, 9, 2, 5]),
        ARFF + table(None, [f"'{name}'" for name in ROWS], [1, 1, 2, "2, {5}"]),
        GEO + tabs('"ID_REF","s1","s2","s3"') + END,
    ],
    ids=lambda text: ascii(text[:25]),
)
def test_text_formats(read, text):
    assert parts(read(text)) == parts(read(text.replace("\n", "\r\n").encode("utf-16"))) == WHOLE


def test_sparse_arff_and_categories_that_are_all_there_is(read):
    matrix = read(ARFF + "{0 'it\\'s, %', 2 5}\n{0 b, 1 2.5, 3 ?, 4 2}\n")
    assert parts(matrix) == ([[0, 5, 0], [2.5, 0, None]], ("it's, %", "b"), COLUMNS)
    coded = "@relation r\n@attribute a {0,1}\n@attribute b {0,1}\n@attribute c {p,q}\n@data\n"
    assert parts(read(coded + "0,1,p\n1,1,q\n")) == ([[0, 1], [1, 1]], ("p", "q"), ("a", "b"))


def test_flags_that_read_a_known_format_by_hand_still_do(read):
    text = "#1.2\n4\t3\n" + tabs("NAME,Description,s1,s2,s3", [f"x,{name}" for name in ROWS])
    assert parts(read(text, skip=2, name_columns=2)) == parts(read(text, name_columns=2)) == WHOLE


def test_a_gct_file_is_held_to_its_sizes(read):
    body = tabs("NAME,Description,s1,s2,s3", with_fields("x"))
    with pytest.warns(coclust.DoubtfulReading, match="says 5 rows, but 4 follow"):
        read(f"#1.2\n5\t3\n{body}")
    with pytest.raises(ValueError, match="says 2 samples, but line 3 names 3"):
        read(f"#1.2\n4\t2\n{body}")


MTX = "%%MatrixMarket matrix coordinate real general\n% note\n2 3 2\n"


def test_matrix_market_numbers_are_read_whole_or_refused(read):
    assert read(MTX + "1 1 1.5D+02\n2 3 +2").values.tolist() == [[150, 0, 0], [0, 0, 2]]
    assert read(MTX + "1 1 2,5\n2 3 2\n", decimal=",").values[0, 0] == 2.5
    for entry in ("1 1 2,5", "1 1 2x", "1 1", "1 1 2 3", "1.5 1 2", "1 1 1.5.2"):
        with pytest.raises(ValueError, match=f"line 5: '{entry}' is not an entry"):
            read(f"{MTX}2 2 1\n{entry}\n")
    with pytest.raises(ValueError, match=r"'1 1 2\.5' is not an entry"):
        read(MTX.replace("real", "integer") + "1 1 2.5\n2 2 1\n")


def archive(**members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
            for name, content in members.items():
                zipped.writestr(name, content)

    return saved(write)


@pytest.mark.parametrize(
    "names",
    [
        ("matrix.mtx", "features.tsv.gz", "barcodes.tsv"),
        ("GSM1_matrix.mtx.gz", "GSM1_genes.tsv", "GSM1_barcodes.tsv"),
        ("E-1.mtx", "E-1.mtx_rows", "E-1.mtx_cols"),
        ("counts.mtx", "counts.barcodes.txt", "counts.genes.txt"),
    ],
)
def test_matrix_market_takes_the_names_beside_it(read, tmp_path, names):
    texts = MTX + "1 1 1\n2 3 2\n", "g1\tA\ng2\tB\n", "c1\nc2\nc3\n"
    files = {
        name: gzip.compress(text.encode()) if name.endswith(".gz") else text.encode()
        for name, text in zip(names, texts, strict=True)
    }
    expected = [[1, 0, 0], [0, 0, 2]], ("g1", "g2"), ("c1", "c2", "c3")
    assert parts(read(archive(**files))) == expected
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert parts(coclust.read_matrix(tmp_path / names[0])) == expected
    (tmp_path / names[2]).write_text("c1\n")
    with pytest.warns(coclust.DoubtfulReading, match="names beside it are not used"):
        assert coclust.read_matrix(tmp_path / names[0]).row_names is None


def test_arrays_among_others(read):
    labelled = {"y": np.arange(4), "X": np.array(VALUES), "row_names": ROWS, "columns": COLUMNS}
    assert parts(read(saved(lambda file: np.savez_compressed(file, **labelled)))) == WHOLE
    two = {"a": np.eye(2), "b": np.array(VALUES)}
    for content in (
        saved(lambda file: np.savez(file, **two)),
        saved(
            lambda file: savemat(file, two | {"b": sparse.csc_array(two["b"])}, do_compression=True)
        ),
        archive(a="1,0\n0,1\n", b=table()),
    ):
        with pytest.raises(ValueError, match=r"'a'.*'b'.*--sheet"):
            read(content)
        assert read(content, sheet="b").values.tolist() == VALUES
    assert read(saved(lambda f: savemat(f, {"b": VALUES}, format="4")), "old.mat").shape == (4, 3)


def test_typed_columns_keep_their_exact_values(read):
    frame = pl.DataFrame({"a": [2**60 + 1, None], "b": [True, False], "note": [[1], [2]]})
    for write in (frame.write_parquet, frame.write_ipc, frame.write_ipc_stream):
        assert parts(read(saved(write)))[0] == [[2**60 + 1, 1], [None, 0]]


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows, *settings in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for setting in settings:
            if setting == "hidden":
                sheet.sheet_state = setting
            else:
                sheet.merge_cells(setting)
    return saved(book.save)


SHEET = [["name", *COLUMNS], *([name, *row] for name, row in zip(ROWS, VALUES, strict=True))]


def test_the_first_visible_sheet_with_a_table_is_read(read):
    content = workbook(([[1, 9], [8, 2]], "hidden"), ([["About"], ["Version", 2]],), (SHEET,))
    assert parts(read(content)) == WHOLE
    assert read(content, sheet=1).values.tolist() == [[1, 9], [8, 2]]
    with pytest.warns(coclust.DoubtfulReading, match="taken for notes.*--sheet"):
        read(workbook(([["a", 1], ["b", 2]],), (SHEET,)))


def test_merged_cells_hold_the_value_that_they_show(read):
    rows = [["A title"], [None, "x", None, "y"], [None, "a", "b", "a"]]
    rows += [["p", 1.5, 2, 3], [None, 7, None, 1], ["q", 2, 5, 1]]
    assert parts(read(workbook((rows, "A1:D1", "B2:C2", "A4:A5", "B5:C5")))) == (
        [[1.5, 2, 3], [7, 7, 1], [2, 5, 1]],
        ("p", "p", "q"),
        ("x a", "x b", "y a"),
    )


def hdf5(build):
    h5py = pytest.importorskip("h5py")

    def write(file):
        with h5py.File(file, "w") as root:
            build(root)

    return saved(write)


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as packed:
        packed.addfile(tarfile.TarInfo("a"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"X\n\0\0\0\3\0\4\3\1", mtime=0), r"an R \.rds file; save it as"),
        (lzma.compress(b"RDX3\nX\n\0\0"), r"an R \.RData file"),
        (pickle.dumps(VALUES), "a Python pickle"),
        (b'{"a": [1, 2]}', "JSON"),
        (b"[[1, 2],\n[3, 4]]", "JSON"),
        (b"<!DOCTYPE html><p>404", "a web page"),
        (b"version https://git-lfs", "a Git LFS pointer"),
        (saved(tar), "a tar archive"),
        (archive(**{"[Content_Types].xml": "", "word/document.xml": ""}), "no workbook"),
        (bz2.compress(table().encode())[:-9], "cut short"),
        (GEO + '"ID_REF"\t"GSM1"\n' + END, "holds no values"),
        (GEO + tabs("ID_REF,a,b,c"), "cut short"),
        (bytes(range(256)), "nor a binary format"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_is_not_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message) as refusal:
        read(content)
    assert "--encoding" not in str(refusal.value)


def test_an_hdf5_file_that_is_not_read_is_named(read):
    link = pytest.importorskip("h5py").ExternalLink("other", "X")
    with pytest.raises(ValueError, match="a loom file"):
        read(hdf5(lambda root: root.create_group("row_attrs")))
    with pytest.raises(ValueError, match="in another file"):
        read(hdf5(lambda root: root.update(X=link)))


def test_a_format_that_needs_an_extra_says_so():
    code = "import sys, coclust; sys.modules['h5py'] = None; coclust.read_matrix(sys.argv[1])"
    file = Path(__file__).with_name("samples") / "minimal.h5ad"
    done = subprocess.run([sys.executable, "-c", code, file], capture_output=True, text=True)
    assert "pip install h5py" in done.stderr.splitlines()[-1]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(read, tmp_path):
    trap = np.array([[Trap(tmp_path / "sprung")]])
    for content in (
        saved(lambda file: np.savez(file, X=trap)),
        saved(lambda file: np.savez(file, format=trap, shape=[1, 1], data=trap)),
        gzip.compress(pickle.dumps(trap)),
    ):
        with pytest.raises(ValueError, match=r"npz|no array of numbers|pickle"):
            read(content)
    assert not (tmp_path / "sprung").exists()


def test_sparse_indices_outside_the_matrix_are_refused(read):
    arrays = {"format": "csr", "shape": [1, 2], "data": [1], "indices": [10**8], "indptr": [0, 1]}
    with pytest.raises(ValueError, match="cannot be read as npz"):
        read(saved(lambda file: np.savez(file, **arrays)))


def test_a_size_that_an_hdf5_file_only_claims_is_refused(read):
    def huge(root):
        root.create_dataset("X", (10**5, 10**5), "f8", chunks=True)
        root.create_group("obs")
        root.create_group("var")

    with pytest.raises(coclust.TooLarge, match="past the reader's limit"):
        read(hdf5(huge))


def test_sizes_that_a_file_only_claims_are_refused(read):
    empty = sparse.csc_array((10**5, 10**3))
    space = 'xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    space += 'xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0"'
    cell = '<t:table-cell t:number-columns-repeated="9999"><x:p>1</x:p></t:table-cell>'
    row = f'<t:table-row t:number-rows-repeated="999999">{cell}</t:table-row>'
    ods = f"<t:table {space}>{row}</t:table>"
    for content in (
        saved(lambda file: sparse.save_npz(file, empty)),
        saved(lambda file: savemat(file, {"X": empty})),
        archive(**{"mimetype": "spreadsheet", "content.xml": ods}),
    ):
        with pytest.raises(coclust.TooLarge, match="past the reader's limit"):
            read(content)


def test_the_limit_on_bytes_is_on_what_is_unpacked(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 20_000)
    text, zeros = b"0,1\n" * 10_000, np.zeros((100, 100))
    for content in (
        *(pack(text) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        archive(a=text),
        saved(lambda file: np.savez_compressed(file, zeros)),
        saved(lambda file: savemat(file, {"X": zeros}, do_compression=True)),
        saved(pl.DataFrame({"a": ["x" * 1000] * 100, "b": [1] * 100}).write_parquet),
        workbook(([[0] * 20] * 100,)),
    ):
        assert len(content) < 20_000
        with pytest.raises(coclust.TooLarge):
            read(content)
