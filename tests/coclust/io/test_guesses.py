"""Tables of no known format: what is guessed, what can be said outright, and what is doubted."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

import coclust
from coclust.io.reading import Rule
from tests.coclust.io.helpers import (
    COLUMNS,
    ROWS,
    VALUES,
    WHOLE,
    keywords,
    names_flags,
    parts,
    saved,
    table,
)

pytestmark = pytest.mark.filterwarnings("error::coclust.DoubtfulReading")


def test_the_manual_explains_every_rule_by_its_name():
    manual = (Path(coclust.__file__).parents[1] / "docs" / "files.md").read_text(encoding="utf-8")
    section = manual.partition("## What is guessed")[2].partition("\n## ")[0]
    assert re.findall(r"^\| \*\*(.*?)\*\* \|", section, re.MULTILINE) == list(Rule)


@pytest.mark.parametrize(
    "text",
    [
        table("s1,s2,s3,name", None, ROWS),
        table("kind,s1,s2,s3,name", "aabb", ROWS),
        table("name,a,b,c,d,e,s1,s2,s3,f", [f"{n},u,v,w,x,y" for n in ROWS], ["1;2;3"] * 4),
        table("name,s1,s2,s3,notes", after=["", "", "", "see 1 2"], separator="\t"),
        table("name,year,zip,s1,s2,s3", [f"{name},2020,10115" for name in ROWS]),
        "Study,7,,\nYear,2020,,\n" + table(),
        table() + ",,,\nMeasured twice,,,\np,provisional,,\n",
        table() + "Source: our lab, 2020\n",
        table("name,s1,s2,s3\nTotal,2,6,5"),
        table() + "Average,0.5,1.5,1.25\n",
        table().replace(".25", ".25 €").replace(",", ";").replace(".", ","),
        re.sub(r"-([\d.]+)", r"($\1)", table()),
        table("name,s1,s2,s3\n,degC,%,m/s"),
        table("name kind s1 s2 s3", [f"{name},x" for name in ROWS], separator=" "),
        table().replace("3.75", "0.375D+01"),
    ],
    ids=range(15),
)
def test_annotations_notes_totals_and_units(read, text):
    assert parts(read(text)) == WHOLE


def test_a_count_or_a_share_is_no_key_and_a_share_may_be_a_heading(read):
    assert read("country,cases,deaths\na,5,1\nb,9,2\n").column_names == ("cases", "deaths")
    assert read(table("name,10%,20%,30%")).column_names == ("10%", "20%", "30%")
    assert read('a,b\n"$1,200",$5\n$7,"$2,000"\n').values.tolist() == [[1200, 5], [7, 2000]]


@pytest.mark.parametrize("index", [None, "gene"])
@pytest.mark.parametrize("names", [None, ["arm", "hour"]])
@pytest.mark.parametrize("inner", [["l", "r"], [0, 24]])
@pytest.mark.parametrize("write", ["to_csv", "to_excel"])
def test_two_levels_as_pandas_writes_them(read, index, names, inner, write):
    columns = pd.MultiIndex.from_product([["ctrl", "heat"], inner], names=names)
    values = np.random.default_rng(0).integers(50, size=(4, 4))
    frame = pd.DataFrame(values, pd.Index(ROWS, name=index), columns)
    joined = tuple(f"{a} {b}" for a, b in columns)
    assert parts(read(saved(getattr(frame, write)))) == (values.tolist(), ROWS, joined)


def test_rows_and_columns_are_picked_by_name_or_by_number(read):
    text = table("code,name,s1,s2,s3,7", [f"{9 - j},{n}" for j, n in enumerate(ROWS)], [1, 0, 0, 1])
    for options in (
        {"row_names": "name", "drop": "7"},
        {"row_names": 2, "drop": [1, 6]},
        {"drop": ["code", 7]},
        keywords("--row-names 2 --drop 6"),
    ):
        assert parts(read(text, **options)) == WHOLE
    assert read(text, row_names="code").row_names == tuple("9876")
    assert parts(read(table(), drop_rows=["gB", 4], drop="s2", transpose=True)) == (
        [[1.5, 0.75], [3.75, 2.5]],
        ("s1", "s3"),
        ("gA", "gC"),
    )
    keyed = saved(lambda file: np.save(file, np.c_[[5, 6, 7, 8], VALUES]))
    assert parts(read(keyed, row_names=1)) == (VALUES, tuple("5678"), None)
    assert parts(read(table(after=["x", 1, 2, 3], header="name,s1,s2,s3,t"), drop="t")) == WHOLE


def test_long_tables(read):
    text = f"v,who,note,when\n1,b,x,10\n2,a,y,9\n{2**60 + 1},b,z,9\n"
    assert parts(read(text, long=("who", "when", "v"))) == (
        [[2**60 + 1, 1], [2, None]],
        ("b", "a"),
        ("9", "10"),
    )
    assert read(text, long="2,4,1", absent=0).values[1].tolist() == [2, 0]
    assert read(text, long="2,4,1", drop=["note", 9]).column_names == ("10",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop": "s4"}, "--drop: there is no column 's4'; .* named 'name', 's1'"),
        ({"row_names": "nme"}, "did you mean 'name'"),
        ({"row_names": 0}, "numbered from 1 to 4"),
        ({"drop": [2, 3, 4]}, "no column of numbers is left"),
        ({"drop_rows": [1, 2, 3, 4]}, "no row is left"),
        ({"long": "name,s1"}, "three columns"),
        ({"long": "name,s1,s1"}, "three different columns"),
        ({"long": "s1,s2,name"}, "'gA' is not a number"),
        ({"absent": 0}, "needs --long"),
    ],
)
def test_a_flag_that_does_not_fit_the_file(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(table(), **options)


def test_a_pair_that_comes_twice_is_not_combined(read):
    with pytest.raises(ValueError, match="line 2 and line 4 both give the cell of 'a' and 'x'"):
        read("r,c,v\na,x,1\na,y,2\na,x,3\n", long="r,c,v")


def last(heading, column):
    return table(f"name,s1,s2,s3,{heading}", after=column)


@pytest.mark.parametrize(
    ("text", "doubt", "flags"),
    [
        (last("t", [1.3e9, 1.4e9, 1.4e9, 1.2e9]), r"column 5 \('t'\) dwarfs", "--drop t"),
        (last("ref", [31, 77, 52, 18]), "dwarfs", "--drop ref"),
        (last("length", [10, 10, 12, 9]), "dwarfs", "--drop length"),
        (last("batch_id", [1, 1, 2, 2]), "named like a key", "--drop batch_id"),
        (last("x", [5, 1.25, 7.75, -1]), "the total of the others", "--drop x"),
        (last("Total", [9, 1, 9, 1]), "named like a total", "--drop Total"),
        (table() + "depth,900,700,800\n", r"row 5 \('depth'\) dwarfs", "--drop-row depth"),
        (last("w", ["1.5 kg", "2 kg", "3 kg", "<1"]), "nearly numbers", "--drop w"),
        (last("w", ["low", "low", "low", 2]), "has numbers too", "--drop w"),
        (table("name,s1,s2,s3\n,2,1,3"), "alone has no name", "--drop-row 1"),
        (table("name,s1,s2,s3\nA,1,2,3"), "counts the columns", "--drop-row A"),
        (last("county", ["01", "03", "01", "02"]), "leading zeros", "--drop county"),
        (last("", [1, 2.5, 3, 1]), "no heading", "--drop 5"),
    ],
    ids=range(13),
)
def test_the_net_names_the_line_and_the_flag(read, text, doubt, flags):
    with pytest.warns(coclust.DoubtfulReading, match=doubt) as doubts:
        assert read(text).reading.endswith("1 doubt")
    assert flags in str(doubts[0].message)
    assert parts(read(text, **keywords(flags))) == WHOLE


def test_the_net_is_under_arrays_too_and_finds_shuffled_triples(read):
    random = np.random.default_rng(0)
    timed = np.c_[random.random((9, 3)), np.arange(9) / 10]
    with pytest.warns(coclust.DoubtfulReading, match="column 4 goes in even steps"):
        read(saved(lambda file: np.save(file, timed)))
    cells = random.permutation(400)[:150]
    text = "".join(f"{c // 20} {c % 20} {c % 7 / 2}\n" for c in cells)
    with pytest.warns(coclust.DoubtfulReading, match="--long 1,2,3$"):
        read(text)


@pytest.mark.parametrize("name", ["iris", "wine", "breast_cancer", "digits", "diabetes"])
def test_the_net_is_quiet_on_real_measurements(read, name):
    frame = getattr(datasets, f"load_{name}")(as_frame=True).data
    for options in ({}, {"index": False}, {"index": False, "header": False}):
        assert (read(frame.to_csv(**options)).values == frame.to_numpy()).all()


def test_the_net_is_quiet_on_the_real_files(real):
    from coclust.datasets.files import SOURCES, locate

    real("yeast")
    folder = locate("yeast.matrix").parent
    # These hold codes and places too, and a loader picks the matrix out of them.
    mixed = {"tsam-testdata.csv", "723170TYA.CSV", "volcano.json", "airports.csv"}
    files = [folder / name for name in SOURCES.keys() - mixed if "/" not in name]
    for path in (*files, *folder.glob("awa/*matrix*")):
        assert "doubt" not in coclust.read_matrix(path).reading


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("koi8-r", "Север Юг Восток Запад"),
        ("gb18030", "北京 上海 广州 深圳"),
        ("cp932", "東京 大阪 さっぽろ 京都"),
        ("cp949", "서울 부산 대구 인천"),
        ("big5", "台北 高雄 台中 台南"),
        ("cp1250", "Łódź Gdańsk Kraków Białystok"),
    ],
)
def test_a_legacy_encoding_is_doubted_with_a_preview(read, encoding, names):
    content = table(before=names.split()).encode(encoding)
    with pytest.raises((ValueError, coclust.DoubtfulReading), match=f"in {encoding}.*--encoding"):
        read(content)
    assert read(content, encoding=encoding).row_names == tuple(names.split())


def test_western_text_is_not_doubted(read):
    names = ("São João", "Größe µm²", "Jyväskylä °C", "Åland – Øst")
    assert read(table(before=names).encode("cp1252")).row_names == names


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ("n.d.", "--missing=n.d. if it marks"),
        ("<0.05", "it is a bound"),
        ("4.5 kg", "take off the unit"),
        ("2020-01-02", "a date or a time"),
        ("1 234", "spaces between its digits"),
        ("#REF!", "a spreadsheet's error"),
        ("4.5.1x", "correct it"),
    ],
)
def test_a_refusal_names_the_true_cause(read, field, cause):
    with pytest.raises(ValueError, match=rf"line 4, column 3 \('s2'\): .*{cause}") as refusal:
        read(table().replace("4.5", field))
    assert names_flags(str(refusal.value), "--missing") == (field in ("n.d.", "#REF!"))


def test_a_column_that_is_mostly_gaps_is_not_taken_for_text(read):
    text = "name,s1,s2,s3\na,..,1,2\nb,..,3,1\nc,7,2,2\n"
    with pytest.raises(ValueError, match=r"--missing=\.\."):
        read(text)
    assert read(text, missing="..").column_names == COLUMNS


def test_infinity_as_a_mark_does_not_hide_words(read):
    text = table().replace("4.5", "Inf")
    assert parts(read(text, missing="inf"))[0][2] == [0.75, None, 2.5]
    with pytest.raises(ValueError, match="'x' is not a number"):
        read(text.replace("3.75", "x"), missing="inf")


def test_no_row_is_lost_for_looking_like_a_comment_or_a_header(read):
    names = ("% urban", "b", "# of clinics", "% female")
    assert parts(read(table(before=names))) == (VALUES, names, COLUMNS)
    for marks in ("..,..,..", "<0.5,<0.1,<0.2", "n.d.,n.d.,NA"):
        with pytest.raises(ValueError, match="line 2, column 2"):
            read(table(f"name,s1,s2,s3\nfirst,{marks}"))
    with pytest.raises(ValueError, match="line 3 has 3 fields"):
        read("a b c\nb 0.5\nc 0.3 0.4\nd 0.1 0.2 0.6\n")


def test_a_pivot_table_of_a_spreadsheet(read):
    text = (
        "Sum of x,Column Labels,,\nRow Labels,7,3,Grand Total\na,1,5,6\nb,4,2,6\nGrand Total,5,7,12"
    )
    assert parts(read(text)) == ([[1, 5], [4, 2]], ("a", "b"), ("7", "3"))


def test_a_fill_value_is_doubted(read):
    with pytest.warns(coclust.DoubtfulReading, match="--missing=-9999"):
        read(table().replace("4.5", "-9999"))


@pytest.mark.parametrize("write", ["to_csv", "to_excel"])
def test_pivot_tables_whose_keys_are_numbers(read, write):
    keys = pd.MultiIndex.from_product(
        [[2020, 2021], [1, 2], ["N", "S"], [3, 5]], names=list("yqrs")
    )
    long = keys.to_frame(index=False).assign(v=np.random.default_rng(0).random(16).round(2))
    for index, columns, margins in ((["y", "q"], ["r", "s"], False), ("q", "s", True)):
        frame = long.pivot_table("v", index, columns, "sum", margins=margins).round(2)
        expected = frame.iloc[:-1, :-1] if margins else frame
        assert read(saved(getattr(frame, write))).values.tolist() == expected.values.tolist()
