"""One function for each command. Each returns the exit status."""

import json
import math
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from coclust import cost_frontier, solving
from coclust.base.clusters import empty_lines, names, number
from coclust.base.options import options_among
from coclust.base.problem import Problem
from coclust.base.scale import share_of
from coclust.base.squares import explained_variance
from coclust.cli import display, files
from coclust.cli.advice import advice
from coclust.cli.caveats import caveats
from coclust.cli.elbow import advise_on_pairs
from coclust.cli.inspection import inspection_text
from coclust.matrix import Matrix
from coclust.result import Decision, Result, Verdict
from coclust.screen.numbers import brief
from coclust.screen.prose import warn
from coclust.screen.sections import HEIGHT
from coclust.screen.status import live

INTERRUPTED = 130
_DEFAULT_BLOCKS = 6


def inspect(options: Namespace) -> int:
    """Show how the file is read. Doubts are shown too, even those that stop the other commands."""
    matrix, reading = files.examined(options)
    _say(options, inspection_text(files.prepared(matrix, options), reading))
    return 0


def solve(options: Namespace) -> int:
    """Optimise, or decide `--max-cost`; then show the answer and write what was asked for."""
    has_slack = bool(share_of("--slack", options.slack))
    if options.max_cost is not None and (has_slack or options.trade_off):
        raise ValueError("--slack and --trade-off start from the optimum, so not from --max-cost")
    if has_slack and options.refine is False:
        raise ValueError("--slack is spent on refining, so it cannot go with --no-refine")
    if options.drat and not (options.certificate or options.explain):
        raise ValueError("--drat chooses the kind of certificate, so it needs --certificate")
    original = files.load_original(options)
    matrix = files.prepared(original, options)
    # A mistake should be the only output.
    Problem.of(matrix, options.k, options.l, options.consecutive, options.ordered)
    files.say_how_read(options, matrix)
    started = time.monotonic()
    answer, interrupted = _search(matrix, options)
    closed_pipe = None
    try:
        _present(original, matrix, answer, options, interrupted, time.monotonic() - started)
    except BrokenPipeError as error:  # as after `| head`, which must not lose the certificate
        closed_pipe = error
    if options.certificate or (options.explain and not (interrupted or closed_pipe)):
        from coclust.cli import certifying

        left = options.time_limit and options.time_limit - (time.monotonic() - started)
        interrupted |= certifying.certify(matrix, answer, options, 0 if interrupted else left)
    if closed_pipe:
        raise closed_pipe
    return INTERRUPTED if interrupted else 0


def _present(
    original: Matrix,
    matrix: Matrix,
    answer: Result | Decision,
    options: Namespace,
    interrupted: bool,
    seconds: float,
) -> None:
    try:  # files first, so that a closed pipe loses none; the answer even if one fails
        _write_labels_and_plot(original, matrix, answer, options)
    finally:
        notes: list[str] = []
        limit = math.inf if options.time_limit is None else options.time_limit
        with suppress(KeyboardInterrupt, MemoryError):  # neither must lose the answer
            notes += caveats(matrix, answer, seconds, 0 if interrupted else limit - seconds)
        if options.json:
            print(json.dumps(_as_json(matrix, answer)))
            for note in notes:
                warn(note)
        else:
            is_final = isinstance(answer, Result) and not interrupted
            hint = advice(matrix, getattr(answer, "best_cost", 0), options) if is_final else None
            height = HEIGHT - display.EXPLANATION_HEIGHT * options.explain
            room = None if options.all else height
            _say(options, display.answer_text(matrix, answer, notes, hint, room))
    sys.stdout.flush()
    if options.trade_off and isinstance(answer, Result) and not interrupted:
        _draw_trade_off(matrix, answer, options)


def _draw_trade_off(matrix: Matrix, answer: Result, options: Namespace) -> None:
    with files.warnings_shown(), live() as show:
        show("refining within higher costs")
        if answer.cost != answer.best_cost:  # the curve begins without the slack
            settings = options_among(vars(options)) | {"slack": 0}
            answer = solving.solve(matrix, options.k, options.l, **settings)
        limits = {"seed": options.seed, "time_limit": options.time_limit}
        results = cost_frontier.trade_off(matrix, answer, **limits)
    files.write_plot(options.trade_off, "trade_off", results)


def summarize(options: Namespace) -> int:
    """Replace the table by a small one; then show that, and write what was asked for."""
    from coclust.cli import summarizing

    matrix = files.load(options)
    files.say_how_read(options, matrix)
    return INTERRUPTED if summarizing.summarize(matrix, options) else 0


def verify(options: Namespace) -> int:
    """Check a certificate. The status is 1 if it does not hold."""
    from coclust.cli import certifying

    return certifying.verify(options)


def _search(matrix: Matrix, options: Namespace) -> tuple[Result | Decision, bool]:
    """The answer, and whether Ctrl-C cut it short."""
    needs_tree = bool(options.certificate or options.explain) and not options.drat
    settings = options_among(vars(options)) | {"keep_proof": needs_tree}
    instance, c = (matrix, options.k, options.l), options.max_cost
    best: Result | None = None
    try:
        with live(logs=True) as show:

            def note(result: Result) -> None:
                nonlocal best
                best = result
                show(f"cost {brief(result.cost)}, lower bound {brief(result.lower_bound)}")

            if c is None:
                return solving.solve(*instance, callback=note, **settings), False
            del settings["slack"]  # c says what is allowed
            return solving.decide(*instance, c, callback=note, **settings), False
    except KeyboardInterrupt:
        warn("coclust: interrupted; this is the best answer so far")
        variant = {"consecutive": options.consecutive, "ordered": options.ordered}
        best = best or solving.solve(*instance, "lazy", time_limit=0, **variant)
        if c is None:
            share = explained_variance(matrix, best.row_labels, best.column_labels)
            return replace(best, explained_variance=share), True
        facts = best.lower_bound, best.method, best.k, best.l
        unknown = Verdict.UNKNOWN, c, None, None, None
        return Decision(*unknown, *facts, **variant, _proof=best._proof), True


def _write_labels_and_plot(
    original: Matrix, matrix: Matrix, answer: Result | Decision, options: Namespace
) -> None:
    if answer.row_labels is None:
        if options.output or options.sorted or options.plot:
            warn("coclust: there are no labels, so none are written or drawn")
        return
    if options.output:
        files.write_csv(options.output, _label_rows(matrix, answer))
    if options.sorted:
        files.write_csv(options.sorted, _sorted_rows(original, matrix, answer))
    if options.plot:
        files.write_plot(options.plot, "heatmap", matrix, answer)


def _label_rows(matrix: Matrix, answer: Any) -> Iterator[tuple[object, ...]]:
    """A fifth column comes only if there is something to note, so that no old script meets it."""
    empty, labels = empty_lines(matrix), (answer.row_labels, answer.column_labels)
    fields = 5 if any(side.any() for side in empty) else 4
    yield ("axis", "index", "name", "block", "note")[:fields]
    for side, (axis, own) in enumerate(zip(("row", "column"), names(matrix), strict=True)):
        for index, block in enumerate(labels[side]):
            note = "no values" if empty[side][index] else ""
            yield (axis, index, own[index], block, note)[:fields]


def _sorted_rows(original: Matrix, matrix: Matrix, answer: Any) -> Iterator[list[object]]:
    """Yield the original values in the order of the matrix that was solved.

    Blocks are written as R0 and C0, so that no tool can take them for values.
    """
    from coclust.plot.arrangement import sides_of

    rows, columns = (side.order for side in sides_of(matrix, answer))
    row_names, column_names = names(matrix)
    yield ["name", "block", *(column_names[j] for j in columns)]
    yield ["block", "", *(f"C{block}" for block in answer.column_labels[columns])]
    for i in rows:
        cells = ("" if v is None or v != v else number(v) for v in original.values[i, columns])
        yield [row_names[i], f"R{answer.row_labels[i]}", *cells]


def _as_json(matrix: Matrix, answer: Result | Decision) -> dict[str, Any]:
    rows, columns = (
        None if side is None else side.tolist()
        for side in (answer.row_labels, answer.column_labels)
    )
    empty = zip(("empty_rows", "empty_columns"), empty_lines(matrix), strict=True)
    return {
        "shape": matrix.shape,
        **{key: getattr(answer, key) for key in ("cost", "lower_bound", "status", "method")},
        "row_labels": rows,
        "column_labels": columns,
        "row_names": matrix.row_names,
        "column_names": matrix.column_names,
        "explained_variance": answer.explained_variance,
        "best_cost": answer.best_cost if isinstance(answer, Result) else None,
        **({"ordered": answer.ordered} if answer.ordered else {}),
        **{key: side.nonzero()[0].tolist() for key, side in empty if side.any()},
    }


def frontier(options: Namespace) -> int:
    """Solve over a grid of (k, ℓ), and show the table of costs."""
    matrix = files.load(options)
    axes = [
        min(size, _DEFAULT_BLOCKS) if given is None else given
        for given, size in zip((options.k, options.l), matrix.shape, strict=True)
    ]
    settings = options_among(vars(options))
    done: dict[tuple[int, int], Result] = {}
    status = 0
    try:
        with live(logs=True) as show:

            def note(pair: tuple[int, int], result: Result) -> None:
                done[pair] = result
                show(f"{len(done)} pairs done; {pair} costs {brief(result.cost)}")

            costs = cost_frontier.frontier(matrix, *axes, callback=note, **settings)
    except KeyboardInterrupt:
        warn("coclust: interrupted; pairs that were not reached show rough bounds")
        rough = cost_frontier.frontier(matrix, *axes, **settings | {"time_limit": 0})
        costs, status = cost_frontier.Frontier(rough.results | done), INTERRUPTED
    files.say_how_read(options, matrix)
    hint = advise_on_pairs(costs, matrix.shape)
    header = "k", "l", "cost", "lower_bound", "status"
    rows = [(*pair, r.cost, r.lower_bound, r.status) for pair, r in costs.results.items()]
    if options.output:
        files.write_csv(options.output, [header, *rows])
    if options.plot:
        files.write_plot(options.plot, "frontier", costs, options.max_cost)
    if options.json:
        minimal = None if options.max_cost is None else costs.minimal_pairs(options.max_cost)
        results = [dict(zip(header, row, strict=True)) for row in rows]
        answer = {"shape": matrix.shape, "results": results, "minimal_pairs": minimal}
        print(json.dumps(answer | {"advice": hint}))
    _say(options, display.frontier_text(costs, options.max_cost, hint))
    return status


def export(options: Namespace) -> int:
    """Write an instance's CNF."""
    from coclust.methods.sat.dimacs import write_dimacs

    matrix = files.load(options)
    instance = matrix, options.k, options.l, options.max_cost, options.method
    if options.output is None:
        write_dimacs(*instance, sys.stdout)
    else:
        with files.replacing(options.output) as path, path.open("w") as file:
            write_dimacs(*instance, file)
    files.say_how_read(options, matrix)
    return 0


def _say(options: Namespace, text: Iterable[str]) -> None:
    if not getattr(options, "json", False):
        print("\n".join(text))
