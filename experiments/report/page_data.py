"""The runs, with their traces and logs, as the page's script reads them."""

import math
from pathlib import Path
from typing import Any

import polars as pl

from experiments.model import FAILED, LIMITS
from experiments.report.figures import solver_styles
from experiments.tables import derived, settings
from experiments.tables.axes import varying
from experiments.tables.findings import Findings
from experiments.tables.runs import PROBLEM, SCHEMA, numbered
from experiments.tables.views import heading

_ANSWER = ("solver", "status", "seconds", "cost", "lower_bound")
_MEASURED = "^(.*seconds|seconds_to_gap|.*_integral|final_gap|distance_to_best|explained_variance)$"
_MOST_POINTS, _FEWEST_POINTS = 300_000, 12  # of all traces together, and of one
_MOST_LOG_BYTES, _LEAST_LOG_BYTES = 10 << 20, 400


def page_data(findings: Findings) -> dict[str, Any]:
    """Columns with one value stand apart, which halves the size."""
    runs = findings.every_run.with_columns(pl.col(_MEASURED).cast(pl.Float64).round_sig_figs(4))
    counters = [name for name in runs.columns if name not in SCHEMA and "." not in name]
    implied = settings.implied_columns(runs)
    names = [name for name in settings.setting_columns(runs) if name not in implied]
    gap = ["final_gap"] if len(runs.filter(derived.is_open)) else []
    # The rest is a click away, so that the table fits the page.
    shown = ["dataset", *varying(runs, [*names[1:], "seed", "repetition"]), *_ANSWER, *gap]
    shown = [name for name in (*shown, "peak_mib", *counters) if runs[name].count()]
    known = [column for column in runs if column.count()]
    first_alike = pl.col("#").first().over(*PROBLEM, "c", "seed", *LIMITS)
    return {
        "count": len(runs),
        "columns": {c.name: _plain(c) if c.n_unique() > 1 else _plain(c[:1]) for c in known},
        "shown": shown,
        "headings": [heading(name) for name in shown],
        "task": numbered(runs).select(first_alike).to_series().to_list(),
        "colours": {solver: style.colour for solver, style in solver_styles(runs).items()},
        "traces": _traces(findings.traces),
        "logs": _logs(runs, findings.logs),
    }


def _plain(column: pl.Series) -> list[Any]:
    """JSON has no infinity."""
    values = column.to_list()
    if column.dtype.is_float():
        return [value if value is None or math.isfinite(value) else None for value in values]
    return values


def _traces(traces: pl.DataFrame) -> dict[str, list[list[float | None]]]:
    """By key: the times, costs and bounds. If all would be too many, the long ones are thinned."""
    if len(traces) > _MOST_POINTS:
        step = 1 + pl.len() // max(_FEWEST_POINTS, _MOST_POINTS // traces["key"].n_unique())
        place = pl.int_range(pl.len())
        traces = traces.filter(((place % step == 0) | (place == pl.len() - 1)).over("key"))
    rounded = traces.with_columns(pl.col("seconds").round_sig_figs(4))
    return {key: rest for key, *rest in rounded.group_by("key", maintain_order=True).all().rows()}


def _logs(runs: pl.DataFrame, files: dict[str, Path]) -> dict[str, str]:
    """If all would be too long, each keeps its end; those of failed runs come first."""
    keys = runs.sort(~pl.col("status").is_in(FAILED), maintain_order=True)["key"]
    wanted, room, logs = [key for key in dict.fromkeys(keys) if key in files], _MOST_LOG_BYTES, {}
    failed = set(runs.filter(pl.col("status").is_in(FAILED))["key"])
    for at, key in enumerate(wanted):
        text = files[key].read_text("utf-8", "replace")
        sharers = 2 * len(failed) if key in failed else len(wanted) - at
        if len(text) > (share := max(_LEAST_LOG_BYTES, room // sharers)):
            text = f"[the start is left out; `python -m experiments show` has it]\n{text[-share:]}"
        logs[key], room = text, room - len(text)
    return logs
