"""The `summarize` command: its text, its JSON and its folder of tables."""

import json
import time
from argparse import Namespace
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Any, cast

import numpy as np

from coclust.base.clusters import number
from coclust.base.options import Options, options_among
from coclust.cli import certifying, display, files
from coclust.matrix import Matrix
from coclust.screen.numbers import brief, rounded, rounded_up
from coclust.screen.prose import warn, wrapped
from coclust.screen.sections import HEIGHT, Section, fitted
from coclust.screen.status import live
from coclust.screen.tables import Table
from coclust.summary.summarizing import Summarizer
from coclust.summary.summary import Summary

Lines = Iterable[Iterable[object]]

_DIGITS = 4  # of a figure that is no guarantee
_MOST_LISTED = 12  # rows of the summary; the rest are in its files


def summarize(matrix: Matrix, options: Namespace) -> bool:
    """Summarise, write what was asked for, and show the answer. True after Ctrl-C."""
    started, interrupted = time.monotonic(), False
    settings = Options(**options_among(vars(options)), keep_proof=bool(options.certificate))
    with files.warnings_shown():
        question = options.k, options.l, options.error, options.period, options.outliers
        summarizer = Summarizer(matrix, *question, settings)
    try:
        with live(logs=True) as show:
            summarizer.search(lambda: show(summarizer.describe_progress()))
    except KeyboardInterrupt:
        if not (interrupted := summarizer.has_an_answer):
            raise
        warn("coclust: interrupted; this is the best summary so far")
    with live() as show:
        show("refining, and measuring the errors")
        summary = summarizer.summary(refines=not interrupted)
    try:  # the answer even if a file fails, and the certificate even after a closed pipe
        try:
            if options.output:
                _write_folder(Path(options.output), matrix, summary)
            if options.plot:
                files.write_plot(options.plot, "summary", matrix, summary)
        finally:
            text = _text(matrix, summary, options)
            print(
                json.dumps(_as_json(matrix, summary)) if options.json else "\n".join(text),
                flush=True,
            )
    finally:
        if options.certificate:
            left = options.time_limit and options.time_limit - (time.monotonic() - started)
            interrupted |= certifying.certify(matrix, summary, options, 0 if interrupted else left)
    return interrupted


def _text(matrix: Matrix, summary: Summary, options: Namespace) -> list[str]:
    height = None if options.all else HEIGHT
    sentences = *summary._state_verdict(), *summary.notes
    lines = [line for sentence in sentences for line in wrapped(sentence)]
    sections = [Section(lines), _errors(matrix, summary), _rows(summary, height)]
    return fitted([*sections, _outliers(matrix, summary)], height)


def _errors(matrix: Matrix, summary: Summary) -> Section:
    """A line for each variable. A table whose columns share a unit gets one for all."""
    tolerances = list((summary.tolerances or {}).values())
    totals = np.nansum(matrix.values, axis=0, dtype=float)
    names, errors = summary._layout.variable_names, list(summary.errors.values())
    rms, changes = list(summary.rms_errors.values()), list(summary.total_changes.values())
    if summary._layout.period is None and len(names) > 1 and len(set(tolerances)) <= 1:
        names, tolerances, errors = ["all columns"], tolerances[:1], [summary.error]
        rms, changes, totals = [summary.rms_error], [sum(changes)], totals.sum(keepdims=True)
    columns = {
        "": names,
        "tolerance": list(map(rounded_up, tolerances)),
        "worst error": list(map(rounded_up, errors)),
        "RMS error": [rounded(each, _DIGITS) for each in rms],
        "change in total": list(map(_change, changes, totals)),
    }
    header = [name for name, cells in columns.items() if cells]
    rows = [list(row) for row in zip(*map(columns.__getitem__, header), strict=True)]
    return Table(header, rows, [bool(name) for name in header]).section()


def _change(change: float, total: float) -> str:
    if abs(change) <= 1e-10 * abs(total):  # that much is the rounding of the means
        return "0"
    return rounded(change, _DIGITS) + (f" ({change / abs(total):+z.2%})" if total else "")


def _rows(summary: Summary, height: int | None) -> Section:
    """What each row stands for."""
    names, weights = _row_names(summary), summary.weights
    members = np.split(np.argsort(summary.row_labels, kind="stable"), weights.cumsum()[:-1])
    shown = np.argsort(-weights, kind="stable")[: height and _MOST_LISTED]
    items = []
    for row in sorted(shown.tolist()):
        own, lead = [names[i] for i in members[row]], f"  R{row} ({weights[row]}): "
        is_run = summary._evidence.rows_in_order
        items.append(display.block_lines(own, lead, is_run, height and 1))
    which = f"The {len(shown)} rows that stand for the most (--all shows all)"
    return Section([which if len(shown) < summary.k else "What each row stands for"], items)


def _outliers(matrix: Matrix, summary: Summary) -> Section:
    items = [
        wrapped(f"{brief(value)} at {display.place_of(matrix, (place[0], place[1]))}", "  ")
        for place, value in summary.outliers
    ]
    return Section(["Kept apart"] if items else [], items)


def _row_names(summary: Summary) -> list[str]:
    word = "row" if summary._layout.period is None else "period"
    given = summary._layout.row_names or [""] * len(summary.row_labels)
    return [name or f"{word} {at}" for at, name in enumerate(given, 1)]


def _as_json(matrix: Matrix, summary: Summary) -> dict[str, Any]:
    facts = "k", "l", "status", "error", "errors", "relative_error", "least_error", "tolerances"
    more = "least_k", "rms_error", "rms_errors", "total_changes", "notes"
    return {
        "shape": matrix.shape,
        **{key: getattr(summary, key) for key in (*facts, *more)},
        **{
            key: getattr(summary, key).tolist()
            for key in ("weights", "row_labels", "column_labels")
        },
        "row_names": summary._layout.row_names,
        "column_names": summary.values.column_names,
        **{name: _as_lists(table) for name, table in _get_small_tables(summary).items()},
        "outliers": [outlier._asdict() for outlier in summary.outliers],
    }


def _get_small_tables(summary: Summary) -> dict[str, Matrix]:
    """Return the tables that have a number for each cluster."""
    return {
        name: cast(Matrix, getattr(summary, name)) for name in ("values", "low", "high", "means")
    }


def _as_lists(table: Matrix) -> list[list[float | None]]:
    return [[x if x == x else None for x in row] for row in table.values.tolist()]


def _write_folder(folder: Path, matrix: Matrix, summary: Summary) -> None:
    folder.mkdir(exist_ok=True)
    tables = _list_labels(matrix, summary)
    for name, table in _get_small_tables(summary).items():
        tables[f"{name}.csv"] = _list_clusters(summary, table)
    for name in files.SUMMARY_FILES:
        files.write_csv(str(folder / name), tables[name])


def _header(ours: list[str], theirs: Sequence[str]) -> list[str]:
    """Our headings and then the user's. One of ours gives way, so that theirs find their values."""
    while taken := set(ours) & set(theirs):
        ours = [f"_{name}" if name in taken else name for name in ours]
    return [*ours, *theirs]


def _list_clusters(summary: Summary, table: Matrix) -> Lines:
    """Return the lines of a file that has a number for each cluster, after its header."""
    layout = summary._layout
    texts = [["" if x != x else number(x) for x in row] for row in table.values.tolist()]
    if layout.period is None:
        header = _header(["row"], table.column_names or ())
        return [header, *([row, *cells] for row, cells in enumerate(texts))]

    # A series gets a line for each step of each period, as models of time take them.
    blocks = summary.column_labels.reshape(len(layout.variables), -1)
    _, starts, lengths = np.unique(blocks[0], return_index=True, return_counts=True)
    lines: list[Iterable[object]] = [
        _header(["row", "column", "start", "steps"], layout.variable_names)
    ]
    for row, cells in enumerate(texts):
        for column, (start, length) in enumerate(zip(starts, lengths, strict=True)):
            own = [cells[block] for block in blocks[:, start]]
            lines.append([row, column, layout.step_names[start], length, *own])
    return lines


def _list_labels(matrix: Matrix, summary: Summary) -> dict[str, Lines]:
    """Return by name the lines of the files that say what stands for what."""
    layout = summary._layout
    variables = layout.variable_names
    column_names = variables if layout.period is None else layout.step_names
    rows = zip(count(), _row_names(summary), summary.row_labels)
    columns = zip(count(), column_names, summary.column_labels)
    names = matrix.row_names or [""] * matrix.shape[0]
    outliers = [(i, names[i], variables[j], number(x)) for (i, j), x in summary.outliers]
    return {
        "weights.csv": [("row", "weight"), *enumerate(summary.weights)],
        "rows.csv": [("index", "name", "row"), *rows],
        "columns.csv": [("index", "name", "column"), *columns],
        "outliers.csv": [("index", "name", "variable", "value"), *outliers],
    }
