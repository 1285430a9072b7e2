"""The project as a user gets it: an installed wheel."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import polars as pl

ROOT = Path(__file__).parents[1]


def test_the_main_command_works_from_a_wheel_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {
            *("coclust", "experiments", "coclust_maxnorm")
        }
        data = "coclust/py.typed", "experiments/_conf/suite/best_known.csv"
        data += ("experiments/_published/peers/runs.parquet",)
        assert set(data) <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    (empty := tmp_path / "empty").mkdir()
    overrides = ["+sweep=sat_vs_boundary", "data=uniform", "m=6", "k=2", "sigma=4", "seed=0"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    environment.pop("PYTHONPYCACHEPREFIX", None)  # where the bytecode is cached shows what ran
    subprocess.run(
        [sys.executable, "-m", "experiments", "run", *overrides],
        cwd=empty,
        env=environment,
        check=True,
    )
    assert (
        pl.read_parquet(empty / "results/sat_vs_boundary/runs.parquet")["status"].to_list()
        == ["optimal"] * 3
    )
    assert list((tmp_path / "site").rglob("brancher*.pyc")), "the checkout ran, not the wheel"
