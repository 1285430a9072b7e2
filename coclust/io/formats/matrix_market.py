"""Matrix Market, with the files of names that some tools put beside it."""

import io
import re
from collections.abc import Iterator

from coclust.io.advice import Advice, Unreadable
from coclust.io.formats.libraries import read_as
from coclust.io.limits import check_cells
from coclust.io.packing import File
from coclust.io.reading import Reading
from coclust.io.table import Table, array_table
from coclust.io.text.digits import has_rounded_number

_PREAMBLE = re.compile(rb"(?:[ \t]*(?:%[^\n]*)?\r?\n)*+[^\n]*\n?")
_INTEGER = rb"[+-]?\d++"
_REAL = rb"[+-]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?\d++)?+|(?i:nan|inf(?:inity)?))"
_ROWS = ("features.tsv", "genes.tsv", "genes.txt", "rownames", "rownames.txt", "rows.txt", "rows")
_COLUMNS = ("barcodes.tsv", "barcodes.txt", "colnames", "colnames.txt", "cols.txt", "cols")


def matches(file: File) -> bool:
    """By its banner."""
    return file.data[:17].removeprefix(b"\xef\xbb\xbf")[:14].lower() == b"%%matrixmarket"


def read(file: File, reading: Reading) -> Table:
    """The matrix made dense. Symmetric ones are filled in."""
    from scipy.io import mminfo, mmread

    data = file.data.removeprefix(b"\xef\xbb\xbf")
    with read_as("Matrix Market"):
        m, n, entries, layout, kind, _ = mminfo(io.BytesIO(data))
        check_cells(m, n)
        check_cells(entries, 1)
        if kind == "complex":
            raise ValueError("it holds complex numbers, not real ones")
    data = _checked(data, layout, kind, reading)
    reading.notes.append("Matrix Market" + ", with absent entries as 0" * (layout != "array"))
    if has_rounded_number(data, "."):
        reading.doubt("some numbers have more digits than a float holds, and are rounded")
    with read_as("Matrix Market"):
        array = mmread(io.BytesIO(data))
    return array_table(array, *_names(file, m, n, reading))


def _checked(data: bytes, layout: str, kind: str, reading: Reading) -> bytes:
    """scipy reads as much of a number as it understands, and drops the rest in silence."""
    start = preamble.end() if (preamble := _PREAMBLE.match(data)) else 0
    mark = b"," if reading.options.decimal == "," else b"."
    body = data[start:].translate(bytes.maketrans(b"dD" + mark, b"ee."))  # Fortran's exponents
    value = {"pattern": [], "real": [_REAL], "double": [_REAL]}.get(kind, [_INTEGER])
    fields = [_INTEGER] * (0 if layout == "array" else 2) + value
    entry = rb"(?:[ \t]*+(?:" + rb"[ \t]++".join(fields) + rb")?+[ \t\r]*+(?:\n|\Z))"
    end = good.end() if (good := re.match(entry + b"*+", body)) else 0
    if end < len(body):
        number = data.count(b"\n", 0, start + end) + 1
        text = data[start + end : start + end + 60].partition(b"\n")[0].decode(errors="replace")
        raise Unreadable(
            f"line {number}: {text.strip()!r} is not an entry of a Matrix Market file "
            f"of the kind '{layout} {kind}'",
            Advice("if the comma is a decimal mark, say {}", {"decimal": ","}),
        )
    return data[:start] + re.sub(rb"(?<![eE])\+", b"", body) + b"\n"


def _names(file: File, m: int, n: int, reading: Reading) -> list[list[str] | None]:
    """Cell Ranger has the genes as rows, and kallisto has them as columns."""
    found = [next(_name_files(file, endings), None) for endings in (_ROWS, _COLUMNS)]

    def fits(order: list[tuple[str, list[str]] | None]) -> bool:
        return all(
            not side or len(side[1]) == size for side, size in zip(order, (m, n), strict=True)
        )

    is_kallisto = found[0] is not None and found[0][0].endswith(".genes.txt")
    for order in (found[::-1], found) if is_kallisto else (found, found[::-1]):
        if fits(order):
            if used := [repr(side[0]) for side in order if side]:
                reading.notes.append(f"names from {' and '.join(used)}")
            return [side[1] if side else None for side in order]
    sizes = " and ".join(f"{side[0]!r} has {len(side[1])}" for side in found if side)
    reading.doubt(f"the names beside it are not used: the matrix is {m} × {n}, but {sizes}")
    return [None, None]


def _name_files(file: File, endings: tuple[str, ...]) -> Iterator[tuple[str, list[str]]]:
    stem = file.name.removesuffix(".mtx")
    starts = [f"{stem}.", f"{stem}_", f"{file.name}_"]
    starts += [stem.removesuffix("matrix")] if stem.endswith("matrix") else []
    for name in (start + ending for start in starts for ending in endings):
        if (data := file.neighbour(name)) is not None:
            text = data.decode(errors="replace").removeprefix("\ufeff")
            records = filter(str.strip, text.split("\n"))
            yield name, [record.split("\t")[0].strip().strip('"') for record in records]
