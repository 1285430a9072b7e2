import json
import shutil
import subprocess

import polars as pl
import pytest

from experiments.report import typeset
from experiments.tables.analyses import analyse
from tests.experiments.test_commands import table

NAME = "=<img src=x onerror=alert(1)>$x^_&%#|é中.csv"


@pytest.fixture
def report(harness):
    harness.write(NAME, "1,9,4,7\n8,2,6,1\n3,3,9,5\n7,6,1,2\n2,8,5,9\n")
    harness("run", "data=file", f"data.path={NAME}", "k=1,2,3", "l=2,3", "solver=direct,lazy")
    return harness.folder / "results" / "adhoc"


def test_in_a_browser_the_report_is_offline_escaped_sortable_and_filterable(report):
    assert pl.read_csv(report / "timing.csv")["dataset"][0] == f"'{NAME}"
    assert {path.stem for path in (report / "figures").iterdir()} == {
        *("cactus", "profile", "scatter", "axes", "optimal_cost")
    }
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=chromium, args=[*quiet, "--disable-quic"]
        ).new_page()
        trouble, requests = [], []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((report / "report.html").as_uri())

        def column(name):
            place = page.locator("#runs th").all_inner_texts().index(name)
            return page.locator(f"#runs td:nth-child({place + 1})").all_inner_texts()

        assert "solved 6 of 6" in page.inner_text("#finding")
        assert column("dataset") == [NAME] * 12
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 5
        for descending in (False, True):
            page.click("#runs th >> text=/^cost$/")
            assert column("cost") == sorted(column("cost"), key=float, reverse=descending)
        assert len(set(column("cost"))) > 1
        page.fill("#filter", "k=2 direct")
        assert (column("k"), column("solver")) == (["2"] * 2, ["direct"] * 2)
    assert trouble == []
    assert [url for url in requests if not url.startswith(("data:", "file:"))] == []
    assert json.loads((report / "provenance.json").read_text())["runs"]


AWKWARD = pl.DataFrame({"[a_b": [NAME, "*\\input{x} ~ℓ ≤ Σ\n"], "cost": [0.1 + 0.2, None]})


def test_markdown_keeps_names_as_text():
    header, rule, first, second = typeset.markdown(AWKWARD).splitlines()
    assert (header, rule) == (r"| \[a\_b | cost |", "| --- | --: |")
    assert first == r"| =\<img src=x onerror=alert(1)\>\$x^\_\&%\#\|é中.csv | 0.3 |"
    assert second.startswith(r"| \*\\input")


def test_latex_is_escaped_and_compiles(tmp_path):
    latex = typeset.latex(AWKWARD)
    assert latex.isascii()
    assert r"\$x\textasciicircum{}\_\&\%\#\textbar{}\'{e}(U+4E2D)" in latex
    assert r"\input" not in latex
    if shutil.which("pdflatex") is None:
        pytest.skip("needs pdflatex")
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{latex}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "t.tex"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout


def test_growth_recovers_an_exponent():
    runs = pl.concat(
        table(("s", "optimal", size**3 / 1e6, 1), m=size, n=size) for size in (10, 20, 40)
    )
    (growth,) = analyse(runs, {"growth": {"s": 2}})
    assert growth.table.select("theorem_exponent", "fitted_exponent").rows() == [(2, 1.5)]


def test_speedups_cover_what_the_peer_proves_slowly_and_all_that_both_prove():
    times = [("optimal", 0.5), ("optimal", 2), ("optimal", 8), ("timeout", 10)]
    runs = pl.concat(
        table(("us", "optimal", 0.01, 1), ("peer", *peer, 1), seed=seed)
        for seed, peer in enumerate(times)
    )
    speedups = analyse(runs, {"speedups": {"of": "us", "over": ["peer"], "slower_than": 1}})[
        0
    ].table
    row = speedups.select("instances", "geometric_mean", "least", "only_solver_proved").row(0)
    assert row == pytest.approx((2, 400, 200, 1))
    row = speedups.select("instances_all", "geometric_mean_all", "least_all", "both_ran").row(0)
    assert row == pytest.approx((3, 200, 50, 4))
