"""report.html: one file that needs no network."""

import base64
import json
from html import escape
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

import polars as pl

from experiments.model import FAILED
from experiments.report.typeset import as_html
from experiments.tables import derived, settings
from experiments.tables.axes import by_limits, described, varying
from experiments.tables.outputs import Findings
from experiments.tables.runs import SCHEMA

if TYPE_CHECKING:
    from experiments.report.figures import Drawn

_RUN_COLUMNS = (
    *("solver", "status", "cost", "lower_bound", "seconds", "peak_mib", "sat_calls"),
    *("certificate", "detail"),
)
_MOST_FAILURES, _MOST_SETTINGS = 50, 200


def render(findings: Findings, figures: list["Drawn"]) -> str:
    """The whole page, with the figures and the runs inside it."""
    runs = findings.runs
    counts = derived.by_solver(runs)
    notes = [derived.PAR2_NOTE, "Those under not_run are among the skipped."]
    if "finished" in counts:
        notes.append(derived.FINISHED_NOTE)
    sections = [("Solved", f"{as_html(counts)}<p>{escape(' '.join(notes))}</p>")]
    sections += [(analysis.title, as_html(analysis.table)) for analysis in findings.analyses]
    for figure in figures:
        source = f"data:image/svg+xml;base64,{base64.b64encode(figure.files['svg']).decode()}"
        image = f'<img alt="{escape(figure.title)}" src="{source}">'
        sections.append((figure.title, f"<p>{escape(figure.caption)}</p>{image}"))
    setting = settings.setting_columns(runs)
    if runs.n_unique(setting) <= _MOST_SETTINGS:
        table = as_html(settings.by_setting(runs))
        sections.append(("Median seconds to a proof", f"<p>{settings.POOLING_NOTE}</p>{table}"))
    sections += _trouble(runs)
    counters = [name for name in runs.columns if name not in SCHEMA and "." not in name]
    names = [*setting, "seed", *varying(runs, ["repetition"]), *_RUN_COLUMNS, *counters, "key"]
    shown = runs.select(name for name in names if runs[name].count())
    shown = shown.with_columns(
        pl.col("^seconds$").round_sig_figs(3), pl.col("^detail$").str.extract("(.*)\\s*$")
    )
    data = json.dumps({"columns": shown.columns, "rows": shown.rows()}, separators=(",", ":"))
    return Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        name=escape(findings.name),
        finding="".join(f"<li>{escape(sentence)}</li>" for sentence in headline(runs)),
        sections="\n".join(f"<h2>{escape(title)}</h2>\n{body}" for title, body in sections),
        runs=data.replace("<", "\\u003c"),
        provenance="".join(map(_provenance, findings.provenance.values())),
    )


def headline(runs: pl.DataFrame) -> list[str]:
    """The finding, for each set of limits: who solved how many, and how much faster."""
    if not len(runs.filter(derived.attempted)):
        return [f"No run was attempted, of {len(runs)} planned."]
    sentences = [
        f"With {described(limits)}: {sentence}" if limits else sentence
        for limits, own in by_limits(runs)
        for sentence in _standing(own)
    ]
    wrong, errors = (len(runs.filter(status=status)) for status in ("wrong", "error"))
    if wrong + errors:
        return [*sentences, f"{wrong} wrong and {errors} failed runs."]
    return [*sentences, "No run was wrong or failed."]


def _standing(runs: pl.DataFrame) -> list[str]:
    tried = runs.filter(derived.attempted)
    ranked = derived.ranked_solvers(tried)
    counts = {row["solver"]: row for row in derived.by_solver(runs).iter_rows(named=True)}
    idle = [solver for solver in counts if solver not in ranked]
    sentences = ["; ".join(_score(counts[solver]) for solver in (*ranked, *idle)) + "."]
    for other in ranked[1:5]:
        pair = derived.side_by_side(tried, ranked[0], other).drop_nulls(["first", "second"])
        if len(pair):
            ratio = pair.select((pl.col("second") / pl.col("first")).log().mean().exp()).item()
            faster, slower = (ranked[0], other) if ratio >= 1 else (other, ranked[0])
            sentences.append(
                f"{faster} was {max(ratio, 1 / ratio):.1f} times as fast as {slower} "
                f"(geometric mean over the {len(pair)} instances that both solved)."
            )
    return sentences


def _score(counts: dict[str, Any]) -> str:
    if not counts["ran"]:
        return f"{counts['solver']} was not run ({counts['runs']} planned)"
    tally = derived.tally(counts["solved"], counts["ran"], counts["not_run"])
    score = f"{counts['solver']} {tally}"
    if counts.get("finished"):
        finished = f"finished {counts['finished']} of {counts['ran']} without a proof"
        if (ratio := counts["finished_over_best"]) is not None:
            finished += f", at a median of {ratio:.3g} times the best cost found"
        only_finished = counts["finished"] == counts["ran"] and not counts["not_run"]
        score = f"{counts['solver']} {finished}" if only_finished else f"{score}, and {finished}"
    inapplicable = counts["skipped"] - counts["not_run"]
    return f"{score}, and {inapplicable} could not run" if inapplicable else score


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


def _provenance(origin: dict[str, object]) -> str:
    summary = f"{origin['started']} on {origin['cpu']}, jobs={origin['jobs']}: {origin['command']}"
    whole = json.dumps(origin, indent=1, ensure_ascii=False)
    return f"<details><summary>{escape(summary)}</summary><pre>{escape(whole)}</pre></details>"
