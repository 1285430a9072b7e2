"""The manual's examples run, and print what it shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import coclust

ROOT = Path(__file__).parents[1]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
ENVIRONMENT = {**os.environ, "PATH": PATH, "PYTHONPATH": str(ROOT), "COLUMNS": "80"}
ONLY_IN_DOCS = "NAME|rows_apart|by_means"
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


def printed_by(command, folder):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def follow(page, folder):
    """Save each block that has a title, and run the others. Returns how many commands ran."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    steps = 0
    for kind, title, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(text)
        elif kind == "python":
            shown, steps = re.findall(r"print\(.*  # (.*)", text), steps + 1
            assert printed_by([sys.executable, "-c", text], folder).splitlines() == shown
        elif kind == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                pattern = "(?:.*\n)*?".join(map(re.escape, shown.split("...\n")))
                printed, steps = printed_by(["sh", "-c", command], folder), steps + 1
                assert re.fullmatch(pattern, printed), f"{command}\n{printed}"
    return steps


@pytest.mark.parametrize(
    ("page", "steps"),
    [
        ("README.md", 4),
        ("docs/tutorial-summary.md", 5),
        ("docs/summaries.md", 1),
        ("docs/library.md", 2),
        ("docs/tutorial-analyst.md", 10),
    ],
)
def test_the_examples_print_what_the_page_shows(page, steps, tmp_path):
    assert follow(page, tmp_path) == steps


def test_the_researchers_tutorial_ends_in_a_paper(tmp_path):
    shutil.copytree(ROOT / "results/published/peers", tmp_path / "results/published/peers")
    assert follow("docs/tutorial-researcher.md", tmp_path) == 6
    for output in ("tables/costs.tex", "figures/mean_gap.svg"):
        assert "means" in (tmp_path / "results/beside" / output).read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    printed_by(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], tmp_path)


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^::: coclust\.(\w+)$", (ROOT / "docs/api.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted([*coclust.__all__, "plot", "text"])


def test_the_docs_name_only_files_and_tests_that_exist():
    sources = [
        path
        for top in ("coclust", "examples", "experiments", "scripts", "tests")
        for path in (ROOT / top).rglob("*.py")
    ]
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        text = page.read_text()
        links = re.findall(r"\]\((?!https:)([^)#]+)", text)
        assert [link for link in links if not (page.parent / link).exists()] == [], page
        paths = re.findall(r"`((?:coclust|experiments|tests|conf|scripts)/[\w./]*)`", text)
        assert [
            p for p in paths if not (ROOT / p).exists() and not re.search(ONLY_IN_DOCS, p)
        ] == []
        for file, test in re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", text):
            found = [path.read_text() for path in sources if path.match(file)]
            assert any(test in source for source in found) or re.search(ONLY_IN_DOCS, file), (
                page,
                file,
            )
