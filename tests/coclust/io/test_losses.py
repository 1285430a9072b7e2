"""What the reader throws away, and whether its advice works."""

import itertools
import json
import re
import shlex
import warnings
from pathlib import Path

import openpyxl
import pytest

import coclust
from coclust.cli import main
from tests.coclust.io.helpers import COLUMNS, ROWS, VALUES, WHOLE, keywords, parts, saved, table

LOSSY = Path(__file__).with_name("lossy")
EXPECTED = json.loads((LOSSY / "expected.json").read_text())
ASKS = {
    "index_sheet_first.xlsx": "--sheet Data",
    "numbers_among_annotations.tsv": "--drop m.z",
    "runs_with_repetition.arff": "--long instance_id,algorithm,runtime",
    "sample_rows_under_header.tsv": "--drop-row visit --drop-row site",
    "two_tables.csv": "--last-line 7",
}

pytestmark = pytest.mark.filterwarnings("error::coclust.DoubtfulReading")


def complaint(read, source):
    with pytest.raises((ValueError, coclust.DoubtfulReading)) as raised:
        read(source)
    return str(raised.value)


def as_advised(read, source):
    """The reading with the last flags that the first complaint names, and those flags."""
    flags = complaint(read, source).rpartition(" say ")[2]
    return read(source, **keywords(flags)), flags


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_is_read_right_or_told_what_does_that(name):
    expected, path = EXPECTED[name], LOSSY / name
    if cause := expected.get("may_refuse_naming"):
        with pytest.raises(ValueError, match=f": .*{re.escape(cause)}"):
            coclust.read_matrix(path)
        return
    if name in ASKS:
        matrix, flags = as_advised(coclust.read_matrix, path)
        assert (flags, expected["may_ask"]) == (ASKS[name], True)
    else:
        matrix = coclust.read_matrix(path)
    values, rows, columns = parts(matrix)
    assert (list(matrix.shape), values[0]) == (expected["shape"], expected["first_row"])
    assert expected["row_names"] in (None, list(rows or ()))
    assert expected["column_names"] in (None, list(columns or ()))


@pytest.mark.parametrize("cell", ["{}.4(7.1)", "{}.4 ± 7.1", "{}.4*", "{}.5 [1-9]", "4{}/120"])
@pytest.mark.parametrize("is_below", [False, True])
def test_rows_of_nearly_numbers_are_no_header_and_no_notes(read, cell, is_below):
    spoilt = "".join(f"d{i}" + f",{cell.format(i)}" * 3 + "\n" for i in range(9))
    ranks = "Rank,2.1,1.4,2.5\nWins,1,2,1\n"
    body = f"{ranks}\n{spoilt}" if is_below else spoilt + ranks
    assert repr(cell.format(0)) in complaint(read, f",a,b,c\n{body}")


def test_one_row_of_means_and_deviations_is_no_level_of_the_header(read):
    said = complaint(read, table("name,s1,s2,s3\nage,68.4(7.1),61.0(3.5),59.9(8.0)"))
    assert "line 2 is taken for a header or a note, but has '68.4(7.1)'" in said


@pytest.mark.parametrize(
    "second", ["Second\nname,x,y\nu,1.5,2\n", "Key,,,\nabsent,0,,\nrare,1,,\n"]
)
def test_a_narrower_table_or_a_legend_does_not_join_the_first(read, second):
    matrix, flags = as_advised(read, f"{table()}\n{second}")
    assert (parts(matrix), flags) == (WHOLE, "--last-line 5")


def test_a_longer_table_does_not_displace_the_first(read):
    second = "".join(f"r{i},{i % 3}.5,{i % 4}\n" for i in range(9))
    matrix, flags = as_advised(read, f"First\n{table('name,1990,1991,1992')}\nname,u,v\n{second}")
    assert (parts(matrix)[0], flags) == (VALUES, "--last-line 6")


def test_a_lone_column_of_no_is_not_left_out_in_silence(read):
    names = [f"{name},{count}" for name, count in zip(ROWS, (3, 5, 2, 3), strict=True)]
    assert "may be data" in complaint(read, table("plot,Seed no.,s1,s2,s3", before=names))


def test_a_table_beside_the_first_is_doubted(read):
    beside = [f",R{i},{i * i}.5,{i % 2}.25" for i in range(4)]
    assert parts(as_advised(read, table("name,s1,s2,s3,,region,x,y", after=beside))[0]) == WHOLE


def test_a_row_of_flagged_numbers_keeps_its_own_cause(read):
    assert "take off the unit or the flag" in complaint(read, table() + "gE,4.1*,2.5**,3*\n")


def test_a_range_goes_by_names_first_as_its_ends_do(read):
    text = table("name,2,3,4")
    assert read(text, header=True, drop="2..3").column_names == ("4",)
    assert read(text, header=True, drop="03..04", drop_rows="gB..gD").values.tolist() == [[1.5]]


def test_a_header_that_is_most_of_the_file_is_doubted(read):
    words = "".join(f"q{i},low,high,mid{i}\n" for i in range(9))
    said = complaint(read, f",a,b,c\n{words}n,5.5,7,6\nm,1,2.5,4\n")
    assert "the header is most of the file" in said


def test_columns_that_are_most_of_the_table_are_doubted(read):
    rows = "".join(
        f"r{i},{i * i}.5" + "".join(f",w{i}{j}" for j in range(6)) + "\n" for i in range(4)
    )
    matrix, flags = as_advised(read, f"name,age,a,b,c,d,e,f\n{rows}")
    assert (matrix.column_names, flags) == (("age",), "--drop 3..8")


def test_categories_are_read_only_if_they_are_most_of_the_data(read):
    def arff(numeric, kind, fields):
        head = [f"@attribute n{j} real" for j in range(numeric)]
        head += [f"@attribute c{j} {kind}" for j in range(4)]
        rows = [",".join([f"{i * i}.5"] * numeric + [field] * 4) for i, field in enumerate(fields)]
        return "\n".join(["@relation r", *head, "@data", *rows])

    assert parts(read(arff(1, "{No,Yes}", ["Yes", "No"])))[0] == [[0.5, *[1] * 4], [1.5, *[0] * 4]]
    assert read(arff(3, "{No,Yes}", ["Yes", "No"])).column_names == ("n0", "n1", "n2")
    assert "most of the table" in complaint(read, arff(1, "{a,b}", ["a", "b", "a"]))


def test_only_a_far_larger_sheet_is_offered(read):
    data = [["id", *COLUMNS], *([name, *row] for name, row in zip(ROWS, VALUES, strict=True))]
    contents = [["table", "rows", "page"], ["a", 4, 2], ["b", 9, 3]]
    matrix, flags = as_advised(read, workbook(Contents=contents, Other=data[:2], All_data=data))
    assert (parts(matrix), flags) == (WHOLE, "--sheet 'All data'")
    assert parts(read(workbook(First=data, Second=data + data[1:3]))) == WHOLE


@pytest.mark.parametrize("header", ["name,s1,s2,s3", "name,2001,2002,2003"])
@pytest.mark.parametrize("between", ["", "\n", "\nSecond table\n", ",,,\nSecond table,,,\n"])
def test_a_second_table_is_told_where_the_first_ends(read, header, between):
    matrix, flags = as_advised(read, table(header) + between + table(header))
    assert (parts(matrix)[:2], flags) == ((VALUES, ROWS), "--last-line 5")


def test_the_last_line_holds_in_a_sheet_and_in_a_format(read):
    assert read(workbook(t=[["title"], *VALUES]), skip=1, last_line=3).values.tolist() == VALUES[:2]
    arff = "@relation r\n@attribute a real\n@attribute b real\n@data\n1.5,2\n3,4\nthe end"
    assert read(arff, last_line=6).values.tolist() == [[1.5, 2], [3, 4]]
    with pytest.raises(ValueError, match="--last-line must be at least 3, got 2"):
        read(table(), skip=2, last_line=2)


def test_many_rows_that_describe_the_samples_are_dropped_at_once(read):
    about = "visit,1,2b,1\nage,31,45,28\n" + "".join(f"k{i},u,v,w{i}\n" for i in range(3))
    rows = "".join(f"g{i},{i % 3}.5,{i % 4}.25,{i % 5}.75\n" for i in range(12))
    matrix, flags = as_advised(read, f",s1,s2,s3\n{about}{rows}")
    assert (matrix.shape, flags) == ((12, 3), "--drop-row 1..5")


def test_advice_that_would_fail_is_completed_or_not_given(read):
    said = complaint(read, table().replace("4.5", "oops") + "\nSecond table\n" + table())
    assert said.endswith("say --last-line 5 --missing=oops")
    said = complaint(read, table().replace("4.5", "4.5*") + "\nSecond table\n" + table())
    assert "--last-line" not in said


def test_the_value_of_a_long_table_is_not_what_describes_a_key(read):
    rows = [f"p{i},{week},{30 + i * i},{i + week / 4}\n" for i in range(5) for week in (1, 2, 4)]
    assert as_advised(read, "who,week,age,score\n" + "".join(rows))[1] == "--long who,week,score"


def test_a_factor_and_a_replicate_that_are_numbers_make_a_long_table(read):
    cells = itertools.product("abc", (0, 5, 20), (1, 2, 3))
    rows = [f"{s},{dose},{again},{i * 7 % 27 / 8}\n" for i, (s, dose, again) in enumerate(cells)]
    text = "strain,dose,again,od\n" + "".join(rows)
    assert "keep one kind of line or, if all measure the same" in complaint(read, text)
    assert as_advised(read, text)[1] == "--long strain,dose,od --combine mean"


RUNS = "task,repetition,solver,seconds\n" + "".join(
    f"{task},{repetition},{solver},{i + 3 * j + repetition / 10}\n"
    for i, task in enumerate("abc")
    for j, solver in enumerate("xy")
    for repetition in (1, 2)
)


def test_repeated_measurements_are_told_to_be_combined(read):
    matrix, flags = as_advised(read, RUNS)
    assert flags == "--long task,solver,seconds --combine mean"
    assert parts(matrix) == ([[0.15, 3.15], [1.15, 4.15], [2.15, 5.15]], tuple("abc"), ("x", "y"))
    with pytest.raises(ValueError, match=r"line 2 and line 3 .* say --combine"):
        read(RUNS, long="task,solver,seconds")


@pytest.mark.parametrize(
    ("how", "found"), [("sum", 0.9), ("mean", 0.3), ("median", 0.2), ("min", 0.1), ("max", 0.6)]
)
def test_combining_is_decimal_and_passes_over_missing_values(read, how, found):
    text = "r,c,v\na,x,0.1\na,x,NA\nb,x,NA\na,x,0.6\na,y,7\na,x,0.2\nb,x,NA\n"
    matrix = read(text, long="r,c,v", combine=how, absent=0)
    assert parts(matrix)[0] == [[found, 7], [None, 0]]
    assert f"the {how} of repeated pairs" in matrix.reading


def test_combining_keeps_every_digit_and_needs_a_long_table(read):
    large = 2**62 + 1
    text = f"r,c,v\na,x,{large}\na,x,{large}\na,x,1\na,y,{large}\n"
    assert read(text, long="r,c,v", combine="sum").values.tolist() == [[2 * large + 1, large]]
    with pytest.raises(ValueError, match=r"--combine is about .* needs --long"):
        read(text, combine="sum")
    with pytest.raises(ValueError, match=r"--combine takes mean, .* got 'mode'"):
        read(text, long="r,c,v", combine="mode")


@pytest.mark.parametrize(("flags", "side"), [("", "columns"), ("--transpose", "rows")])
def test_a_column_in_another_unit_is_told_to_be_standardized(tmp_path, capsys, flags, side):
    path = tmp_path / "t.csv"
    path.write_text(table("name,s1,s2,s3,grams", after=[1500.5, 920.25, 3100.5, 870.75]))
    command = ["solve", str(path), "-k2", "-l2", *shlex.split(flags)]
    with warnings.catch_warnings(action="default"):
        assert main(command) == 0
        assert f"another unit, say --standardize {side}" in capsys.readouterr().err
        assert main([*command, "--standardize", side]) == 0
        assert "doubt" not in "".join(capsys.readouterr())


def test_advice_that_is_past_the_limits_when_tried_does_not_fail_the_reading(read):
    rows = (f"u{i},m{(i + j) % 8000},{i % 7}.5\n" for i in range(8000) for j in (0, 1))
    with pytest.warns(coclust.DoubtfulReading, match="triples, with one cell on each line$"):
        assert read("user,film,rating\n" + "".join(rows)).shape == (16000, 1)
