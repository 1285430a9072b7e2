import io
import re
import shlex

from coclust.cli.arguments import parser
from coclust.cli.files import reader_keywords

VALUES = [[1.5, -0.25, 3.75], [2.25, 0.5, -1.5], [0.75, 4.5, 2.5], [-2.5, 1.25, 0.25]]
ROWS, COLUMNS = ("gA", "gB", "gC", "gD"), ("s1", "s2", "s3")
WHOLE = (VALUES, ROWS, COLUMNS)


def table(header="name,s1,s2,s3", before=ROWS, after=None, separator=","):
    """VALUES as text, with a field before each row, after it, or both."""
    rows = [[*map(str, row)] for row in VALUES]
    for at, row in enumerate(rows):
        row[:0] = [str(before[at])] if before else []
        row += [str(after[at])] if after else []
    records = [header] * bool(header) + list(map(",".join, rows))
    return "".join(f"{record}\n" for record in records).replace(",", separator)


def parts(matrix):
    values = [[None if cell != cell else cell for cell in row] for row in matrix.values.tolist()]
    return values, matrix.row_names, matrix.column_names


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def keywords(flags):
    """Those of `read_matrix` that the flags stand for."""
    return reader_keywords(parser().parse_args(["inspect", "FILE", *shlex.split(flags)]))


def names_flags(message, flags):
    return all(flag in message for flag in re.findall(r"--[a-z-]+", flags))
