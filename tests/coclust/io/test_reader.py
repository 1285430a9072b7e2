"""Files as people save them: each gives the clean file's matrix, or a message with the cause."""

import gzip

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from scipy.io import mmwrite

import coclust
from coclust.datasets.files import locate
from tests.coclust.io.helpers import saved

pytestmark = pytest.mark.filterwarnings("error::coclust.DoubtfulReading")

VALUES = [[1.5, -2, 30.25], [4, 5.5, 6], [0.7, 8, 9.5], [3.5, 1, 2]]
ROWS, COLUMNS = ("Zoë", "b c", "d", "e"), ("x", "y", "z")
CLEAN = "name,x,y,z\nZoë,1.5,-2,30.25\nb c,4,5.5,6\nd,0.7,8,9.5\ne,3.5,1,2\n"
BODY = CLEAN.partition("\n")[2]
BARE = "1.5,-2,30.25\n4,5.5,6\n0.7,8,9.5\n3.5,1,2\n"


def with_first(column, header=None):
    lines = [f"{first},{line}\n" for first, line in zip(column, BARE.split(), strict=True)]
    return "".join([f"{header}\n"] * bool(header) + lines)


NAMED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "    "),
    "aligned with quotes": CLEAN.replace(",", " ").replace("b c", '"b c"'),
    "spaces after commas": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas with tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "R": CLEAN.removeprefix("name,"),
    "R with spaces": CLEAN.removeprefix("name,").replace(",", " "),
    "empty corner": CLEAN.removeprefix("name"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "title": f"Results of 2020\n\n{CLEAN}",
    "padded title": f"Results,,,\n,,,\n{CLEAN}",
    "comments": f'# made on 2020-01-01, 5" disk\n{CLEAN}# the end\n'.replace(
        "\nd,", "\n# a, b\nd,"
    ),
    "commented header": f"# {CLEAN}",
    "blank lines": CLEAN.replace("\n", "\n\n") + ",,,\n",
    "empty row": CLEAN.replace("\nd,", "\n,,,\nd,"),
    "note below": f"{CLEAN}\nSource: our lab\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": "name,x,y,z\n" + BODY.replace("\n", ",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "units": "name,x,y,z\n,kg,kg,kg\n" + BODY,
    "totals": f"{CLEAN}Total,9.7,12.5,47.75\n",
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "unicode minus": CLEAN.replace("-", "−"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252")
    },
}


@pytest.mark.parametrize("form", NAMED)
def test_with_names(read, form):
    matrix = read(NAMED[form])
    assert (matrix.values.tolist(), matrix.row_names, matrix.column_names) == (
        VALUES,
        ROWS,
        COLUMNS,
    )
    assert matrix.reading.startswith("4 rows × 3 columns")
    assert "1 name column" in matrix.reading


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        (BARE, None, None),
        (BARE.replace(",", "   "), None, None),
        (BARE.replace(",", " ").replace(".", ","), None, None),
        (f"A title\n{BARE}", None, None),
        (f"x,y,z\n{BARE}", None, COLUMNS),
        (f"# x y z\n{BARE}".replace(",", " "), None, COLUMNS),
        (BODY, ROWS, None),
        (f"2019,2020,2021\n{BARE}", None, ("2019", "2020", "2021")),
        (f"country,2019,2020,2021\n{BODY}", ROWS, ("2019", "2020", "2021")),
        (f"Sales\ncountry,2019,2020,2021\n{BODY}", ROWS, ("2019", "2020", "2021")),
        (
            f"Sales by the year\ncountry,2019,2020,2021\n{BODY}".replace(",", " "),
            ROWS,
            ("2019", "2020", "2021"),
        ),
        (f"gene,0,7.5,7.5\n{BODY}", ROWS, ("0", "7.5", "7.5")),
        (f"10,20,5\n{BODY}", ROWS, ("10", "20", "5")),
        (with_first("aaaa", "name,x,x,x"), ("a",) * 4, ("x",) * 3),
        (with_first(["#1", "#2", "c", "NA"], "name,x,y,z"), ("#1", "#2", "c", "NA"), COLUMNS),
        (with_first("7392", "id,x,y,z"), tuple("7392"), COLUMNS),
        (with_first("7392", "PatientID,x,y,z"), tuple("7392"), COLUMNS),
        (with_first("7392", "x,y,z"), tuple("7392"), COLUMNS),
        (with_first("0123", ",0,1,2"), tuple("0123"), tuple("012")),
        (with_first(["3,p", "4,q", "7,r", "9,s"], "#,GID,0,7,14"), tuple("pqrs"), ("0", "7", "14")),
    ],
)
def test_headers_and_name_columns(read, text, rows, columns):
    matrix = read(text)
    assert (matrix.values.tolist(), matrix.row_names, matrix.column_names) == (
        VALUES,
        rows,
        columns,
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (6, 1), (2, 2), (3, 4), (9, 7)])
def test_plain_numbers_are_never_taken_for_names(read, shape):
    for values in (
        np.arange(np.prod(shape)).reshape(shape),
        np.random.default_rng(0).integers(50, size=shape),
    ):
        assert (
            read("\n".join(",".join(map(str, row)) for row in values)).values.tolist()
            == values.tolist()
        )


@pytest.mark.parametrize(
    ("text", "message", "cure"),
    [
        (with_first("1234"), "column 1, from line 1 on, looks like IDs", {"name_columns": 1}),
        (with_first([507, 113, 962, 340]), "looks like IDs", {"name_columns": 1}),
        (with_first("1234", "plot,x,y,z"), "looks like IDs", {"name_columns": 1}),
        (f"0,1,2\n{BARE}", "line 1, .* numbered columns; say --header or", {"header": True}),
        (f"time,0,7,14\n{BODY}", "numbered columns", {"header": True}),
        (f"Results, final\n{BARE}", "line 1 has 2 fields|no name in the header", {"skip": 1}),
    ],
)
def test_real_doubt_is_an_error_that_a_flag_settles(read, text, message, cure):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **cure).values.tolist() == VALUES


def test_flags_overrule_what_was_found(read):
    with pytest.warns(coclust.DoubtfulReading, match="line 4 is ignored as a comment"):
        assert read(CLEAN.replace("\nd,", "\n# old,90,90,90\nd,")).values.tolist() == VALUES
    assert read(f"2019,2020,2021\n{BARE}", header=False).shape == (5, 3)
    assert read(with_first("7392", "id,x,y,z"), name_columns=0).shape == (4, 4)
    assert read(NAMED["totals"], keep_totals=True).shape == (5, 3)
    assert read(CLEAN.replace(",", ":"), separator=":").values.tolist() == VALUES
    assert read("имя,x\nя,1".encode("cp1251"), encoding="cp1251").row_names == ("я",)


def test_thousands_separators(read):
    assert read('a,b\n"1,234.5",2\n3,"12,000"').values.tolist() == [[1234.5, 2], [3, 12000]]
    assert read("a;b\n1.234,5;2\n3;12.000").values.tolist() == [[1234.5, 2], [3, 12000]]
    for text in ("a\tb\n1,234\t2\n3\t4", "a;b\n1.234;2\n3;4"):
        with pytest.raises(ValueError, match=r"line 2, column 1: 1.234 may have .* --decimal"):
            read(text)
    assert read("a\tb\n1,234\t2\n3\t4", decimal=",").values[0, 0] == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5.5", "5.5x"), r"line 3, column 3 \('y'\): '5.5x' is not a number"),
        (CLEAN.replace("0.7", "O.7"), r"line 4, column 2 \('x'\)"),
        (BARE.replace("-2", "two"), "line 1, column 2: 'two' is not a number"),
        (BARE.replace("1.5", "1.5.", 1), "line 1, column 1: '1.5.' is not a number"),
        (CLEAN.replace("5.5", "1_000"), "line 3, column 3 .* not a number"),
        (CLEAN.replace("5.5", "-Inf"), "line 3, column 3 .*infinity"),
        (CLEAN.replace("5.5", "1e999"), "line 3.* too large"),
        (CLEAN.replace(",5.5", ""), "line 3 has 3 fields, but the other lines have 4"),
        (CLEAN.replace(",5.5", ",5,5"), "line 3 has 5 fields"),
        (BARE.replace("1.5,", "", 1), "line 1 has 2 fields"),
        (CLEAN.replace("\ne,3.5,1,2", "\ne,3"), "line 5 has 2 fields"),
        (CLEAN.replace(",", ";").replace("5.5", "5,5"), "line 3, column 3 .*decimal mark"),
        (BARE.replace("1.5", "#DIV/0!", 1), "line 1, column 1: '#DIV/0!'"),
        (CLEAN.replace("1.5,-2", "n.d.,n.d."), "line 2, column 2"),
        (CLEAN.replace(",-2,30.25", "").replace(",", " "), "line 2 has 2 fields"),
        (CLEAN + CLEAN, "line 6, column 2"),
        (CLEAN.replace("b c", "b\0"), "line 3 has a zero byte"),
        (CLEAN.encode().replace(b"b c", b"b\x81"), "line 3 has a byte that is not UTF-8"),
        ("", "the file is empty"),
        ("just,words\nand,more", "no line of numbers"),
        (bytes(range(256)) * 4, "not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04 and nothing", "cannot be read as xlsx"),
        (b"PAR1\0 and nothing", "cannot be read as Parquet"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_a_bad_file_names_the_place_and_the_cause(read, text, message):
    with pytest.raises(ValueError, match=f"data.txt: .*{message}"):
        read(text)


def test_missing_values(read):
    matrix = read(
        "name,x,y,z\na,NA,,1\nb,-1.0,nan,2\nc,NA,NA,NA\nd,n.d.,4,5\n", missing=[-1, "n.d."]
    )
    assert np.isnan(matrix.values).tolist() == [[1, 1, 0], [1, 1, 0], [1, 1, 1], [1, 0, 0]]
    assert matrix.reading.endswith("8 missing")
    assert read("name,x,y\na,,\nb,1,5\nc,4,2").row_names == tuple("abc")
    assert np.isnan(read("1,5\n,\n4,2").values[1]).all()


def test_large_integers_stay_exact(read):
    assert coclust.solve(read(f"a,b\n{2**63},{2**63 + 1}\n"), 1, 1).cost == 1


def test_other_containers(read):
    frame = pd.DataFrame(VALUES, ROWS, COLUMNS)
    table = pl.DataFrame({"name": ROWS, **dict(zip(COLUMNS, np.float32(VALUES).T, strict=True))})
    for content in (
        saved(frame.to_excel),
        saved(lambda file: frame.to_excel(file, startrow=2, startcol=1)),
        saved(table.write_parquet),
    ):
        matrix = read(content)
        assert (matrix.values.tolist(), matrix.row_names, matrix.column_names) == (
            VALUES,
            ROWS,
            COLUMNS,
        )
    for write in (np.save, mmwrite, lambda file, values: mmwrite(file, sparse.coo_array(values))):
        content = saved(lambda file, write=write: write(file, np.array(VALUES)))
        assert (
            read(content).values.tolist() == read(gzip.compress(content)).values.tolist() == VALUES
        )


def test_workbooks_with_several_sheets_and_an_uncalculated_formula(read):
    book = openpyxl.Workbook()
    for name, rows in (("good", VALUES), ("formula", [[1, 5], [3, "=A1+1"]])):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    assert "sheet 'good'" in read(saved(book.save)).reading
    with pytest.raises(ValueError, match="line 2, column 2: '=A1"):
        read(saved(book.save), sheet="formula")
    with pytest.raises(ValueError, match="only Sheet, good, formula"):
        read(saved(book.save), sheet="other")


def test_pickles_and_infinities_in_npy_are_refused(read):
    with pytest.raises(ValueError, match="cannot be read as npy"):
        read(saved(lambda file: np.save(file, np.array([[{}]]))))
    with pytest.raises(ValueError, match="row 1, column 2: infinity"):
        read(saved(lambda file: np.save(file, [[1, np.inf]])))


def test_input_past_the_size_limit_is_refused_before_it_is_loaded(read, tmp_path):
    with pytest.raises(coclust.TooLarge, match="1,000,000 × 1,000,000 is past the reader's limit"):
        read("%%MatrixMarket matrix coordinate real general\n1000000 1000000 1\n1 1 2\n")
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(coclust.TooLarge, match="512 MiB"):
        coclust.read_matrix(tmp_path / "huge")
    with pytest.raises(coclust.TooLarge, match="dense form"):
        coclust.solve(sparse.coo_array((10**6, 10**6)), 2, 2)


def test_the_real_files_need_no_flags(real):
    assert real("chen").row_names[0] == "42"
    assert real("alpha_factor").row_names[0] == "YAL003W"
    assert real("alpha_factor").column_names[:2] == ("0", "7")
    real("yeast")
    yeast = coclust.read_matrix(locate("yeast.matrix"), missing=-1)
    assert np.isnan(yeast.values).all(axis=1).sum() == 2
    rest = yeast.values[~np.isnan(yeast.values).all(axis=1)]
    assert coclust.solve(yeast, 4, 4).cost == coclust.solve(rest, 4, 4).cost


@pytest.mark.parametrize("picked", ["load,wind,temp", "wind,temp,price,load", "price,load"])
def test_picked_columns_keep_their_own_values_in_any_order(read, picked):
    written = {"load": 1.5, "price": 2.5, "temp": 3.5, "wind": 4.5}
    text = "time,load,price,temp,wind\n" + "a,1.5,2.5,3.5,4.5\nb,1.5,2.5,3.5,4.5\n"
    matrix = read(text, columns=picked)
    assert matrix.column_names == tuple(picked.split(","))
    assert matrix.values[0].tolist() == [written[name] for name in matrix.column_names]
