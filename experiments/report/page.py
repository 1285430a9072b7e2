"""report.html: one file that needs no network."""

import json
import shlex
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import polars as pl

from experiments.model import FAILED
from experiments.report import interactive
from experiments.report.figures import OF_GAPS, Figure
from experiments.report.page_data import page_data
from experiments.report.typeset import as_html
from experiments.store.privacy import without_paths
from experiments.tables import derived, overview
from experiments.tables.findings import Findings
from experiments.tables.views import View

_MOST_FAILURES, _MOST_ROWS, _MOST_OPEN_ROWS = 50, 500, 30


def render(findings: Findings, figures: list[Figure]) -> str:
    """The whole page, with the figures, the runs and Plotly inside it."""
    from plotly.offline import get_plotlyjs

    runs, analyses = findings.runs, {view.name: view for view in findings.analyses}
    of_gaps = [figure for figure in figures if figure.name in OF_GAPS]
    gaps = analyses.pop("gaps", None)
    sections = [
        *(_table(view) for view in analyses.values() if view.answer),
        _table(overview.groups(runs)),
        _table(overview.solvers(runs)),
        *_trouble(findings.every_run),
        *(_figure(figure) for figure in figures if figure not in of_gaps),
        *(_table(view) for view in analyses.values() if not view.answer),
        _table(overview.timing(runs)),
        _table(overview.costs(findings.every_run)),
        _table(gaps if of_gaps else None),
        *map(_figure, of_gaps),
    ]
    command = without_paths(shlex.join(findings.record_command))
    news = [*findings.news, f"To record that: {command}"] if findings.news else []
    charts = {figure.name: interactive.figure(figure.chart) for figure in figures}
    data = json.dumps(page_data(findings) | {"charts": charts}, separators=(",", ":"))
    return Template(_own_file("page.html")).substitute(
        name=escape(findings.name),
        question=escape(findings.question),
        finding="".join(f"<p>{escape(sentence)}</p>" for sentence in (*findings.answer, *news)),
        sections="\n".join(sections),
        provenance="".join(map(_provenance, findings.provenance["runs"].values())),
        data=data.replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script=_own_file("page.js"),
    )


def _table(view: View | None) -> str:
    """A long one is folded away."""
    if view is None or len(view.table) > _MOST_ROWS:
        return ""
    shown, count = view.for_people(), len(view.table)
    body = as_html(shown) + _paragraph(shown.legend)
    if count > _MOST_OPEN_ROWS:
        body = f"<details><summary>Show the {count} rows</summary>{body}</details>"
    return f"<h2>{escape(shown.title)}</h2>\n{body}"


def _figure(figure: Figure) -> str:
    place = f'<div class="chart" id="{figure.name}"></div>'
    body = _paragraph(figure.caption) + place + _paragraph(figure.chart.note)
    return f"<h2>{escape(figure.title)}</h2>\n{body}"


def _own_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _paragraph(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def _trouble(runs: pl.DataFrame) -> list[str]:
    failed = runs.filter(pl.col("status").is_in(FAILED)).head(_MOST_FAILURES)
    failures = "".join(
        f"<details><summary>{escape(row['status'])}: {escape(derived.run_name(row))}</summary>"
        f"<pre>{escape(row['detail'] or '')}</pre></details>"
        for row in failed.iter_rows(named=True)
    )
    skipped = derived.skipped(runs)
    return [
        f"<h2>Failures</h2>\n{failures}" if failures else "",
        _table(View("skipped", "Skipped", skipped) if len(skipped) else None),
    ]


def _provenance(origin: dict[str, Any]) -> str:
    summary = f"{origin['started']} on {origin['cpu']}, jobs={origin['jobs']}: {origin['command']}"
    whole = json.dumps(origin, indent=1, ensure_ascii=False)
    return f"<details><summary>{escape(summary)}</summary><pre>{escape(whole)}</pre></details>"
