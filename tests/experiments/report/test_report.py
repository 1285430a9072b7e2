import shutil
import subprocess

import polars as pl
import pytest

from experiments.report import along_axes, figures, static, typeset
from experiments.tables import derived, overview
from experiments.tables.analyses import analyse
from experiments.tables.findings import from_tables
from experiments.tables.outputs import write_derived
from experiments.tables.views import View
from tests.experiments.report.quoted import PUBLISHED
from tests.experiments.tables.test_anytime import LIMIT, findings_of
from tests.experiments.test_commands import table

NAME = "=<img src=x>$x^_&%#|é中.csv"
AWKWARD = View(
    "t", NAME, pl.DataFrame({"[a_b": [NAME, "*\\input{x} ~ℓ ≤ Σ\n"], "cost": [0.1 + 0.2, None]})
)


def test_markdown_keeps_names_as_text():
    header, rule, first, second = typeset.markdown(AWKWARD).splitlines()
    assert (header, rule) == (r"| \[a\_b | cost |", "| --- | --: |")
    assert first == r"| =\<img src=x\>\$x^\_\&%\#\|é中.csv | 0.3 |"
    assert second.startswith(r"| \*\\input")


def test_latex_is_escaped():
    latex = typeset.latex(AWKWARD, NAME)
    assert latex.isascii()
    assert r"\$x\textasciicircum{}\_\&\%\#\textbar{}\'{e}(U+4E2D)" in latex
    assert r"\input" not in latex


def test_every_table_fits_a_page_in_normal_type_and_still_goes_into_a_table_or_a_box(tmp_path):
    if shutil.which("pdflatex") is None:
        pytest.skip("needs pdflatex")
    (tmp_path / "awkward.tex").write_text(typeset.latex(AWKWARD, NAME))
    inputs = [rf"\input{{{path}}}\clearpage" for path in sorted(PUBLISHED.glob("*/tables/*.tex"))]
    own = [
        r"\input{awkward}",
        r"\begin{table}\centering\caption{Mine}Text \input{awkward}\end{table}",
        r"\noindent\resizebox{\textwidth}{!}{\input{awkward}}",
    ]
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "t.tex").write_text("\n\n".join([preamble, *inputs, *own, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "t.tex"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout
    assert len(inputs) > 24
    assert "Overfull" not in done.stdout
    assert "Float too large" not in done.stdout


def test_costs_show_what_a_heuristic_reached_with_the_best_in_bold_and_proofs_marked():
    runs = table(
        ("exact", "optimal", 1, 4.00000001),
        ("whole budget", "timeout", 10.1, 4.00000001),
        *(("repeated", "timeout", 1, cost) for cost in (4.00000001, 9, 4.00000002)),
        ("liar", "wrong", 1, 4.00000001),
        ("silent", "timeout", 10.1, None),
    ).with_columns(lower_bound=pl.when(solver="exact").then("cost"))
    cells = typeset.markdown(overview.costs(runs)).splitlines()[2].split(" | ")[-5:]
    assert cells == [r"**4.00000001\***", "**4.00000001**", "4.00000002", "wrong", "timeout |"]
    assert overview.timing(derived.evenly(runs)).table["whole budget "].item() == "(10.1)"
    caption = typeset.latex(overview.costs(runs), "").partition(r"\caption")[2]
    assert "in bold" in caption.splitlines()[0]


def test_a_cost_that_came_late_is_marked_and_does_not_win():
    found = findings_of(
        ([[1, 8, 1], [2 * LIMIT, 5, 1]], {"solver": "late"}), ([[1, 7, 1]], {"solver": "in time"})
    )
    assert typeset.markdown(overview.costs(found.runs)).splitlines()[2].endswith("| 5† | **7** |")


def test_every_part_of_a_wide_table_names_its_rows_and_long_names_stay_apart():
    names = [f"{'a_long_start_' * 4}{letter}{'_and_a_long_end' * 4}.csv" for letter in "AB"]
    runs = pl.concat(
        table(
            *((f"solver{at}", "optimal", 1, k) for at in range(14)), dataset=name, k=k, m=k * size
        )
        for name in names
        for k in (2, 3)
        for size in (10, 1000)
    )
    panels = overview.costs(runs).for_people().table.panels(72)
    assert len(panels) > 1
    for panel in panels:
        assert len({tuple(row[0][:3]) for row in panel.rows.values()}) == 8
        assert len(panel.columns) > 3


def test_people_see_no_column_that_is_zero_or_constant_and_files_keep_all():
    runs = table(("a", "optimal", 0.0000345, 1), ("b", "timeout", 10, 2))
    shown = overview.solvers(derived.evenly(runs)).for_people()
    assert shown.table.header == ["solver", "solved", "out of time", "PAR-2 time (s)"]
    assert shown.table.rows[0] == ["a", "1", "0", "0.0000345"]
    assert "runs = 1" in shown.legend
    assert r"| memout | skipped | error | wrong | par2\_seconds" in typeset.markdown(
        overview.solvers(derived.evenly(runs))
    )


def test_a_line_of_optima_joins_only_proved_neighbours():
    proved = (([[1, 20 - k, 20 - k]], {"k": k}) for k in (2, 3, 5, 6, 9))
    found = findings_of(*proved, ([[1, 16, 3]], {"k": 4}))
    (panel,) = along_axes.costs(found.runs).panels
    assert [(curve.look, list(curve.x)) for curve in panel.curves] == [
        *(("line", stretch) for stretch in ([2, 3], [5, 6], [9])),
        ("hollow", [4]),
    ]


def test_published_figures_show_something_and_count_the_values_that_occur():
    drawn = {
        sweep: {f.name: f.chart for f in figures.figures_of(from_tables(PUBLISHED / sweep))}
        for sweep in ("paper", "polynomial", "peers")
    }
    cactus = drawn["polynomial"]["cactus"]  # each special case has instances of its own
    assert set(cactus.styles) == {"lazy", "cut_enumeration"}
    assert {panel.title: list(panel.legend) for panel in drawn["peers"]["cactus"].panels} == {
        "free blocks": ["auto", "direct", "cp_sat"],
        "blocks in order": ["auto", "cp_sat"],
    }
    assert "final_gap" not in drawn["peers"]  # auto leaves one open, so the marks are on its axis
    details = [panel.details for panel in drawn["paper"]["axes"].panels]
    assert any("|Σ| = 5 to 8 (sigma = 8)" in text for text in details)
    assert not any("|Σ| = 8" in text for text in details)
    chart = drawn["peers"]["profile"]
    for text in (chart.note[:20], chart.panels[0].details[:20]):
        assert text.encode() in static.rendered(chart, "svg").replace(b"&apos;", b"'")
        assert text.encode() not in static.rendered(chart.without_captions(), "svg")


def test_growth_recovers_an_exponent():
    runs = pl.concat(
        table(("s", "optimal", size**3 / 1e6, 1), m=size, n=size) for size in (10, 20, 40)
    )
    (growth,) = analyse(runs, {"growth": {"s": 2}})
    assert growth.table.select("theorem_exponent", "fitted_exponent").rows() == [(2, 1.5)]


@pytest.mark.parametrize(
    ("axis", "values", "seconds", "fitted"),
    [("sigma", (2, 4, 8, 16), (5, 1, 4, 16), 2), ("l", (2, 3, 4), (1, 3, 9), 0.5)],
)
def test_growth_in_a_parameter_recovers_an_exponent(axis, values, seconds, fitted):
    specs = [{"sigma": 9, "l": 2, axis: value} for value in values]
    runs = pl.concat(
        table(("s", "optimal", time, 1), **spec) for time, spec in zip(seconds, specs, strict=True)
    ).with_columns(distinct="sigma")
    (growth,) = analyse(runs, {"parameter_growth": {"s": {axis: 3}}})
    assert growth.table.select("theorem_exponent", "fitted_exponent").rows() == [(3, fitted)]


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


def test_a_table_of_an_earlier_plan_is_not_left_beside_the_new_ones(tmp_path):
    for sweep in ("peers", "polynomial"):
        write_derived(tmp_path, from_tables(PUBLISHED / sweep))
    assert {"growth.csv", "speedups.csv"} & {path.name for path in tmp_path.iterdir()} == {
        "growth.csv"
    }
