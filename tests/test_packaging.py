"""The project as a user gets it: the README's examples, and an installed wheel."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[1]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
EXAMPLES = re.findall(r"```(python|console)\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)


@pytest.mark.parametrize(("kind", "example"), EXAMPLES, ids=[text[:30] for _, text in EXAMPLES])
def test_the_readmes_examples_print_what_it_shows(kind, example, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    if kind == "python":
        steps = [
            ([sys.executable, "-c", example], "\n".join(re.findall(r"print\(.*  # (.*)", example)))
        ]
    else:
        steps = [
            step.partition("\n")[::2] for step in re.split(r"^\$ ", example, flags=re.MULTILINE)[1:]
        ]
    for command, shown in steps:
        environment = {**os.environ, "PATH": PATH, "PYTHONPATH": str(ROOT), "COLUMNS": "100"}
        done = subprocess.run(
            command,
            shell=kind == "console",
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert shown.strip() in done.stdout


def test_the_main_command_works_from_a_wheel_in_an_empty_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {
            *("coclust", "experiments", "coclust_maxnorm")
        }
        data = "coclust/py.typed", "experiments/_conf/suite/best_known.csv"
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
    assert list((tmp_path / "site").rglob("branching*.pyc")), "the checkout ran, not the wheel"


def test_the_docs_name_only_files_and_tests_that_exist():
    sources = [
        path
        for top in ("coclust", "experiments", "scripts", "tests")
        for path in (ROOT / top).rglob("*.py")
    ]
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        text = page.read_text()
        links = re.findall(r"\]\((?!https:)([^)#]+)", text)
        assert [link for link in links if not (page.parent / link).exists()] == [], page
        paths = re.findall(r"`((?:coclust|experiments|tests|conf|scripts)/[\w./]*)`", text)
        assert [
            p for p in paths if not (ROOT / p).exists() and not re.search("NAME|rows_apart", p)
        ] == []
        for file, test in re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", text):
            found = [path.read_text() for path in sources if path.match(file)]
            assert any(test in source for source in found) or "rows_apart" in file, (page, file)
