"""The `summarize` command: its text, its JSON and its folder of tables."""

import json
import math
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coclust.base.clusters import number
from coclust.base.options import Options, options_among
from coclust.cli import certifying, display, files
from coclust.matrix import Matrix
from coclust.screen.numbers import about, brief, rounded
from coclust.screen.prose import warn, wrapped
from coclust.screen.sections import HEIGHT, Section, fitted
from coclust.screen.status import live
from coclust.screen.tables import Table
from coclust.summary.summarizing import Summarizer, columns_in_words
from coclust.summary.summary import Summary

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
    sentences = *_verdict(summary), *_caveats(matrix, summary, options), *summary.notes
    lines = [line for sentence in sentences for line in wrapped(sentence)]
    sections = [Section(lines), _errors(matrix, summary), _rows(summary, height)]
    return fitted([*sections, _outliers(matrix, summary)], height)


def _verdict(summary: Summary) -> Iterator[str]:
    layout, k, is_optimal = summary._layout, summary.k, summary.status == "optimal"
    word = "row" if layout.period is None else "period"
    size = f"{k:,} {'typical ' * (word == 'period')}{word}{'s' * (k > 1)}"
    if summary.l < len(summary.column_labels):
        size += f" of {columns_in_words(summary.l, layout)}"
    order = ", each a run of neighbours," * summary._evidence.rows_in_order
    head = f"{size}{order} stand{'s' * (k == 1)} for {len(summary.row_labels):,}"
    if summary.tolerances is not None:
        yield f"{head}, and keep{'s' * (k == 1)} the tolerance."
        yield (
            "No fewer can: that is proved."
            if is_optimal
            else f"Fewer may do, but not fewer than {summary.least_k:,}."
        )
    else:
        error, least = summary.error, summary.least_error
        if summary.relative_error is None:
            worst, least_text = about(error, least), about(least, error)
        else:
            shares = 100 * summary.relative_error, 100 * (least or 0)
            worst, least_text = (f"{'about ' * bool(s)}{rounded(s, _DIGITS)}%" for s in shares)
            worst += " of each variable's range"
        yield f"{head}, with a worst error of {worst}."
        yield (
            "No summary of that size does better: that is proved."
            if is_optimal
            else f"A summary of that size may do better, but not below {least_text}."
        )


def _caveats(matrix: Matrix, summary: Summary, options: Namespace) -> Iterator[str]:
    """What would make the verdict mean less than it seems to."""
    if count := len(summary.outliers):
        yield (
            f"{count:,} {'entry is' if count == 1 else 'entries are'} kept apart. The error and "
            "the proof are about the rest, and another choice of entries might do better."
        )
        given = options.error.values() if isinstance(options.error, dict) else [options.error]
        if summary.relative_error is not None or any("%" in str(each) for each in given):
            yield (
                "The ranges behind the percentages include what is kept apart. To avoid that, "
                "give --error in the data's own units."
            )
    elif options.outliers:
        yield "No entry is kept apart, since none was found that would help."
    if options.k and summary.k > 1 and options.period is None and options.l is None:
        values = matrix.values.astype(float)
        halves = np.fmax.reduce(values) / 2 - np.fmin.reduce(values) / 2
        halves = halves[halves > 0]
        if 2 * (count := int((halves < summary.error).sum())) > len(halves):
            yield (
                f"The error is over half the range of {count:,} of the columns, so it guarantees "
                "little there. If their units differ, give a share instead, as in --error 5%."
            )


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
        "tolerance": list(map(_upwards, tolerances)),
        "worst error": list(map(_upwards, errors)),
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


def _upwards(error: float) -> str:
    """A guarantee is never rounded down."""
    text = brief(error)
    if float(text) < error:
        text = rounded(float(text) + 10.0 ** (math.floor(math.log10(error)) - 5), 6)
    return text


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
    values = summary.values.values.tolist()
    return {
        "shape": matrix.shape,
        **{key: getattr(summary, key) for key in (*facts, *more)},
        **{
            key: getattr(summary, key).tolist()
            for key in ("weights", "row_labels", "column_labels")
        },
        "row_names": summary._layout.row_names,
        "column_names": summary.values.column_names,
        "values": [[x if x == x else None for x in row] for row in values],
        "outliers": [outlier._asdict() for outlier in summary.outliers],
    }


def _write_folder(folder: Path, matrix: Matrix, summary: Summary) -> None:
    folder.mkdir(exist_ok=True)
    for name, rows in zip(files.SUMMARY_FILES, _tables(matrix, summary), strict=True):
        files.write_csv(str(folder / name), rows)


def _header(ours: list[str], theirs: Sequence[str]) -> list[str]:
    """Our headings and then the user's. One of ours gives way, so that theirs find their values."""
    while taken := set(ours) & set(theirs):
        ours = [f"_{name}" if name in taken else name for name in ours]
    return [*ours, *theirs]


def _tables(matrix: Matrix, summary: Summary) -> list[Iterable[Iterable[object]]]:
    """In the order of `files.SUMMARY_FILES`. Each starts with its header."""
    layout, labels = summary._layout, summary.column_labels
    texts = [["" if x != x else number(x) for x in row] for row in summary.values.values.tolist()]
    variables = layout.variable_names
    values: list[Iterable[object]]
    if layout.period is None:
        values = [
            _header(["row"], summary.values.column_names or ()),
            *([r, *row] for r, row in enumerate(texts)),
        ]
        columns = zip(range(len(labels)), variables, labels, strict=True)
    else:  # a line for each step of each period, as models of time take them
        blocks = labels.reshape(len(variables), -1)
        starts, lengths = np.unique(blocks[0], return_index=True, return_counts=True)[1:]
        values = [_header(["row", "column", "start", "steps"], variables)]
        values += (
            [r, at, layout.step_names[start], length, *(row[b] for b in blocks[:, start])]
            for r, row in enumerate(texts)
            for at, (start, length) in enumerate(zip(starts, lengths, strict=True))
        )
        columns = zip(range(layout.steps), layout.step_names, blocks[0], strict=True)
    names = matrix.row_names or [""] * matrix.shape[0]
    return [
        values,
        [("row", "weight"), *enumerate(summary.weights)],
        [
            ("index", "name", "row"),
            *zip(
                range(len(summary.row_labels)), _row_names(summary), summary.row_labels, strict=True
            ),
        ],
        [("index", "name", "column"), *columns],
        [
            ("index", "name", "variable", "value"),
            *((i, names[i], variables[j], number(x)) for (i, j), x in summary.outliers),
        ],
    ]
