"""report.html, in a real browser."""

import re
import shutil

import numpy as np
import plotly.graph_objects as go
import polars as pl
import pytest

from experiments.report import figures, interactive, page
from tests.experiments.report.quoted import PUBLISHED
from tests.experiments.tables.test_anytime import findings_of

NAME = "=<img src=x onerror=alert(1)><a href='x'>$x^_&%{x}#|é中.csv"
LOUD = """
def loud(matrix, k, l, report):
    print("</script><b>my log</b> 12 /sec/thread")
    report(([0] * 5, [0] * 4), lower_bound=0.5)
    import time; time.sleep(0.6 if (k, l) == (2, 3) else 0)
    return [min(i, k - 1) for i in range(5)], [min(j, l - 1) for j in range(4)]
"""


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*quiet, "--disable-quic"])


@pytest.fixture
def opened(browser):
    """Opens a report, and at the end checks that it made no error and no request."""
    tab, trouble, requests = browser.new_page(), [], []
    tab.on("pageerror", lambda error: trouble.append(error))
    tab.on("console", lambda message: trouble.append(message.text))
    tab.on("dialog", lambda dialog: trouble.append(dialog.message))
    tab.on("request", lambda request: requests.append(request.url))

    def open_report(path):
        tab.goto(path.as_uri())
        tab.wait_for_selector("body[data-drawn]")
        return tab

    yield open_report
    tab.close()
    assert trouble == []
    assert len([url for url in requests if not url.startswith("data:")]) == 1


def column(tab, name):
    place = tab.locator("#runs th").all_inner_texts().index(name)
    return tab.locator(f"#runs td:nth-child({place + 1})").all_inner_texts()


def test_every_interaction_works_offline_and_names_stay_text(harness, opened):
    harness.write(NAME, "1,9,4,7\n8,2,6,1\n3,3,9,5\n7,6,1,2\n2,8,5,9\n")
    harness.draws = True
    harness.add_solvers(LOUD, "loud")
    sweep = "data=file", "data.path=*.csv", "k=1,2,3", "l=2,3", "solver=direct,lazy,loud"
    harness("run", "-cd", "mine", *sweep)
    folder = harness.folder / "results/adhoc"
    assert pl.read_csv(folder / "timing.csv")["dataset"][0] == f"'{NAME}"
    tab = opened(folder / "report.html")
    drawn = [chart.get_attribute("id") for chart in tab.locator(".chart:has(.main-svg)").all()]
    assert (
        set(drawn)
        == {path.stem for path in (folder / "figures").iterdir()}
        == {
            "mean_gap",
            *("cactus", "profile", "scatter", "relative", "axes", "optimal_cost"),
        }
    )
    assert "each solved 6 of 6" in tab.inner_text("#finding")
    title = tab.locator("#axes .annotation-text").first.text_content()
    assert NAME.replace(" ", "") in title.replace(" ", "")  # it is wrapped
    assert tab.locator("img, .chart .annotation a").count() == 0

    point = tab.locator("#scatter .scatterlayer .point").first
    point.hover(force=True)
    assert f" on {NAME} 5×4 sigma=9 k=1 l=2" in tab.text_content("#scatter .hovertext")
    point.click(force=True)
    assert "k=1 l=2 seed=0: optimal" in tab.inner_text("#run-name")
    tab.click("#run button >> text=Close")

    def count(selector):
        return tab.locator(f"#cactus {selector}").count()

    assert count(".scatterlayer .point") == 12
    assert not tab.is_visible("#run")
    tab.locator("#cactus .legendtoggle").first.click()
    tab.wait_for_function(
        "() => document.querySelectorAll('#cactus .scatterlayer .point').length < 12"
    )
    assert count(".scatterlayer .point") == 6

    for scale in ("linear", "log"):
        tab.locator("#cactus .updatemenu-button", has_text=f"y {scale}").click()
        assert tab.evaluate("() => document.getElementById('cactus').layout.yaxis.type") == scale

    assert column(tab, "data") == [NAME] * 18
    for descending in (False, True):
        tab.click("#runs th >> text=/^cost$/")
        assert column(tab, "cost") == sorted(column(tab, "cost"), key=float, reverse=descending)
    runs = harness.runs()
    for words, kept in {
        "k=2 direct": (pl.col("k") == 2) & (pl.col("solver") == "direct"),
        "cost <= 6 solver!=lazy": (pl.col("cost") <= 6) & (pl.col("solver") != "lazy"),
        "final_gap>50%": pl.col("final_gap") > 0.5,
        "seconds>0.5 loud": (pl.col("seconds") > 0.5) & (pl.col("solver") == "loud"),
    }.items():
        tab.fill("#filter", words)
        listed = zip(*(column(tab, name) for name in ("solver", "k", "ℓ")), strict=True)
        assert (
            sorted(listed) == sorted(runs.filter(kept)["solver", "k", "l"].cast(str).rows()) != []
        )
    tab.click("#runs tbody tr")
    assert tab.inner_text("#log") == "</script><b>my log</b> 12 /sec/thread\n"
    shown = tab.evaluate("() => document.getElementById('trace').data")
    assert (shown[0]["y"][0], shown[1]["y"][0], len(shown)) == (8, 0.5, 2 * 3)
    assert tab.locator("#trace .scatterlayer .trace").first.is_visible()
    tab.keyboard.press("Escape")
    tab.fill("#filter", "secs>1")
    assert tab.inner_text("#count") == "no run has a value for secs"


def test_a_published_report_opens_with_its_answer_and_fits_1300_pixels(harness, opened):
    folder = shutil.copytree(PUBLISHED / "sat_vs_boundary", harness.folder / "published")
    (folder / "report.html").unlink(missing_ok=True)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    harness.env["BROWSER"] = "echo opened %s"
    assert f"opened {(folder / 'report.html').as_uri()}" in harness("report", "published", "--open")
    assert {path: path.read_bytes() for path in before} == before
    tab = opened(folder / "report.html")
    tab.set_viewport_size({"width": 1300, "height": 900})
    assert "direct and boundary" in tab.inner_text("h1")
    assert tab.inner_text("#finding").startswith("direct solved more")
    overflow = "[...document.querySelectorAll('.wide')].map((e) => e.scrollWidth - e.clientWidth)"
    assert set(tab.evaluate(overflow)) == {0}
    assert not re.search(r"\de-\d", tab.inner_text("body"))

    assert "name=NAME" in harness("report", "published", "--figures", "pdf", status=2)
    harness("report", "published", "name=own")
    assert (harness.folder / "results/own/tables/costs.tex").exists()


def many_runs(count):
    random = np.random.default_rng(0)
    return findings_of(
        *(
            (
                [[0.01, 9, 1], [random.uniform(0.1, 9), 5, 5 if at % 7 else 4]],
                {"solver": "ab"[at % 2], "k": 2 + at // 2 % 5, "seed": at // 10},
            )
            for at in range(count)
        )
    )


def test_twenty_thousand_runs_can_be_filtered_and_opened(tmp_path, opened):
    found = many_runs(20_000)
    html = page.render(found, figures.figures_of(found))
    assert len(html) < 12_000_000
    (tmp_path / "report.html").write_text(html, "utf-8")
    tab = opened(tmp_path / "report.html")
    assert tab.locator(".chart .point").count() < 10_000
    tab.fill("#filter", "seed>=1999 status=optimal")
    assert tab.inner_text("#count") == "8 of 20000 runs"
    tab.click("#runs tbody tr")
    assert "seed=1999: optimal" in tab.inner_text("#run-name")


def test_plotly_accepts_every_chart():
    found = findings_of(
        *(
            ([[0.01, 9, 1], [k + at, 10 - k, min(5 - at, 10 - k)]], {"solver": solver, "k": k})
            for k in range(2, 9)
            for at, solver in enumerate("ab")
        )
    )
    drawn = figures.figures_of(found)
    assert len(drawn) == 9
    for figure in drawn:
        assert go.Figure(interactive.figure(figure.chart)).data
