"""report.html: one file that needs no network."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import polars as pl

from experiments.model import FAILED
from experiments.report import interactive
from experiments.report.figures import Figure
from experiments.report.page_data import page_data
from experiments.report.typeset import as_html
from experiments.tables import derived, settings
from experiments.tables.analyses import Analysis
from experiments.tables.findings import Findings

_MOST_FAILURES, _MOST_SETTINGS = 50, 200
_NOTES = {
    "gaps": "The gap is (cost − bound) / cost, and the distance is (cost − best known cost) / "
    "cost. The integrals are their areas over time, in seconds, up to the limit. Lower is better."
}


def render(findings: Findings, analyses: list[Analysis], figures: list[Figure]) -> str:
    """The whole page, with the figures, the runs and Plotly inside it."""
    from plotly.offline import get_plotlyjs

    runs = findings.runs
    counts = derived.by_solver(runs)
    notes = [derived.PAR2_NOTE, "Those under not_run are among the skipped."]
    if "finished" in counts:
        notes.append(derived.FINISHED_NOTE)
    sections = [("Solved", as_html(counts) + _paragraph(" ".join(notes)))]
    sections += [(a.title, as_html(a.table) + _paragraph(_NOTES.get(a.name, ""))) for a in analyses]
    for name, title, caption, chart in figures:
        place = f'<div class="chart" id="{name}"></div>'
        sections.append((title, _paragraph(caption) + place + _paragraph(chart.note)))
    if runs.n_unique(settings.setting_columns(runs)) <= _MOST_SETTINGS:
        table = as_html(settings.by_setting(runs))
        sections.append(("Median seconds to a proof", _paragraph(settings.POOLING_NOTE) + table))
    sections += _trouble(runs)
    charts = {figure.name: interactive.figure(figure.chart) for figure in figures}
    data = json.dumps(page_data(findings) | {"charts": charts}, separators=(",", ":"))
    return Template(_own_file("page.html")).substitute(
        name=escape(findings.name),
        finding="".join(f"<li>{escape(sentence)}</li>" for sentence in findings.sentences()),
        sections="\n".join(f"<h2>{escape(title)}</h2>\n{body}" for title, body in sections),
        provenance="".join(map(_provenance, findings.provenance["runs"].values())),
        data=data.replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script=_own_file("page.js"),
    )


def _own_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _paragraph(text: str) -> str:
    return f'<p class="note">{escape(text.replace("`", ""))}</p>' if text else ""


def _trouble(runs: pl.DataFrame) -> list[tuple[str, str]]:
    failed = runs.filter(pl.col("status").is_in(FAILED)).head(_MOST_FAILURES)
    failures = "".join(
        f"<details><summary>{escape(row['status'])}: {escape(derived.run_name(row))}</summary>"
        f"<pre>{escape(row['detail'] or '')}</pre></details>"
        for row in failed.iter_rows(named=True)
    )
    skipped = derived.skipped(runs)
    sections = [
        ("Failures", failures),
        ("Skipped", as_html(skipped) if len(skipped) else ""),
    ]
    return [(title, body) for title, body in sections if body]


def _provenance(origin: dict[str, Any]) -> str:
    summary = f"{origin['started']} on {origin['cpu']}, jobs={origin['jobs']}: {origin['command']}"
    whole = json.dumps(origin, indent=1, ensure_ascii=False)
    return f"<details><summary>{escape(summary)}</summary><pre>{escape(whole)}</pre></details>"
