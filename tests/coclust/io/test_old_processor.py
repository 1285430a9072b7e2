"""Reading files on an emulated processor without AVX2, on which polars cannot run."""

import os
import platform
import shutil
import subprocess
import sys

import polars as pl
import pytest

PROGRAM = """
import coclust
from coclust.io.text import bulk

bulk.LEAST_BYTES = 0  # A large file would take long under emulation.
print(coclust.read_matrix("table.csv").values.tolist())
try:
    coclust.read_matrix("table.parquet")
except ValueError as error:
    print(error)
"""


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
def test_text_is_read_without_polars_and_parquet_is_refused_with_advice(tmp_path):
    table = pl.DataFrame({"a": [1.5, 3.5], "b": [2.5, 4.5]})
    table.write_csv(tmp_path / "table.csv")
    table.write_parquet(tmp_path / "table.parquet")
    command = ["qemu-x86_64", "-cpu", "Nehalem", sys.executable, "-c", PROGRAM]
    # A machine may have told numpy's OpenBLAS to assume its own processor.
    environment = os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    values, refusal = done.stdout.splitlines()
    assert values == "[[1.5, 2.5], [3.5, 4.5]]"
    assert "pip install 'polars[rtcompat]'" in refusal
