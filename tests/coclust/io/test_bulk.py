"""The quick way through a large file gives what the careful way does, or gives up."""

import warnings

import numpy as np
import pytest

from coclust.io.text import bulk, parsing
from tests.coclust.io.helpers import parts

ODD = (
    *("", "NA", "nan", "None", " 4", "4 ", "+4", "4.", ".5", "1e3", "1e", "1e999", "-inf", "-0"),
    *("1.234", "1,234", "0x10", "1_0", "5%", "true", "x", '"7"', '"', '"a\nb"', "#c", "1 2"),
    *(str(2**53 + 1), str(2**70), "0.1000000000000000055511151231257827", "4.9e-324", "1d2"),
)


@pytest.fixture
def both(read, monkeypatch):
    """What each way makes of a text, and whether the quick one saw it through."""
    taken = []

    def watched(*arguments):
        taken.append(found := bulk.read_in_bulk(*arguments))
        return found

    def outcome(text, least_bytes):
        monkeypatch.setattr(bulk, "LEAST_BYTES", least_bytes)
        try:
            with warnings.catch_warnings(action="ignore"):
                matrix = read(text)
        except ValueError as error:
            return str(error)
        return parts(matrix), matrix.values.dtype, matrix.reading

    monkeypatch.setattr(parsing, "read_in_bulk", watched)
    monkeypatch.setattr(parsing, "_SAMPLE_FIELDS", 1)  # so that the odd field comes unforeseen
    return lambda text: (outcome(text, 10**9), outcome(text, 0), bool(taken and taken[-1]))


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
def test_both_ways_agree(both, separator):
    random, quick = np.random.default_rng(0), 0
    for case in range(200):
        values = random.normal(size=(6, 3)) * 10.0 ** random.integers(-3, 9)
        values = values.astype(int) if case % 3 == 0 else values
        rows = [
            [f"g{i}"] * (case % 2) + list(map(repr, row)) for i, row in enumerate(values.tolist())
        ]
        if separator == ";":
            rows = [[field.replace(".", ",") for field in row] for row in rows]
        row = rows[random.integers(2, 6)]
        if (change := random.integers(8)) < 5:
            row[random.integers(len(row))] = random.choice(ODD)
        elif change == 5:
            del row[random.integers(len(row)) :]
        elif change == 6:
            row.append(random.choice(["", "1"]))
        text = "\n".join(map(separator.join, rows)) + random.choice(["", "\n", "\n\n", "\nEnd\n"])
        careful, fast, was_quick = both(text)
        assert fast == careful, text
        quick += was_quick
    assert quick > 20


def test_a_large_file_has_exactly_its_values(read):
    values = np.random.default_rng(0).normal(size=(400, 300))
    text = "".join(f"g{i},{','.join(map(repr, row))}\n" for i, row in enumerate(values.tolist()))
    assert len(text) > bulk.LEAST_BYTES
    assert (read(text).values == values).all()
