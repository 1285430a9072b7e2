import shutil
import subprocess

import polars as pl
import pytest

from experiments.report import typeset
from experiments.tables.analyses import analyse
from tests.experiments.test_commands import table

NAME = "=<img src=x onerror=alert(1)>$x^_&%#|é中.csv"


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
