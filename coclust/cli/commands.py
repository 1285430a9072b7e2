"""One function for each command. Each returns the exit status."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from coclust import cost_frontier, solving
from coclust.base.clusters import names, number
from coclust.base.problem import Problem
from coclust.base.scale import share_of
from coclust.base.squares import explained_variance
from coclust.certificate import verifier
from coclust.certificate.document import Certificate
from coclust.cli import display, files
from coclust.cli.advice import advice
from coclust.cli.explanation import explanation_text, witness_cells
from coclust.cli.inspection import inspection_text
from coclust.errors import InvalidCertificate
from coclust.io.options import Options
from coclust.io.reader import examine
from coclust.matrix import Matrix
from coclust.result import Decision, Result, Verdict
from coclust.text import printable

INTERRUPTED = 130
_DEFAULT_BLOCKS = 6


def inspect(options: Namespace) -> int:
    """Show how the file is read. Doubts are shown too, even those that stop the other commands."""
    matrix, reading = examine(options.file, Options.of(**files.reader_keywords(options)))
    _say(options, inspection_text(files.prepared(matrix, options), reading))
    return 0


def solve(options: Namespace) -> int:
    """Optimise, or decide `--max-cost`; then show the answer and write what was asked for."""
    has_slack = bool(share_of("--slack", options.slack))
    if options.max_cost is not None and (has_slack or options.trade_off):
        raise ValueError("--slack and --trade-off start from the optimum, so not from --max-cost")
    if has_slack and options.refine is False:
        raise ValueError("--slack is spent on refining, so it cannot go with --no-refine")
    matrix = files.load(options)
    Problem.of(matrix, options.k, options.l)  # a mistake should be the only output
    _say_how_read(options, matrix)
    answer, interrupted = _search(matrix, options)
    if options.json:
        print(json.dumps(_as_json(matrix, answer)))
    try:  # files first, so that a closed pipe loses none; the answer even if one fails
        _write_labels_and_plot(matrix, answer, options)
    finally:
        _say(options, display.answer_text(matrix, answer))
    is_for_people = isinstance(answer, Result) and not (options.json or interrupted)
    if is_for_people and (hint := advice(matrix, getattr(answer, "best_cost", 0))):
        _say(options, ["", *display.wrapped(hint)])
    if options.trade_off and isinstance(answer, Result) and not interrupted:
        _draw_trade_off(matrix, answer, options)
    if (options.certificate or options.explain) and not interrupted:
        _certify(matrix, answer, options)
    elif options.certificate:
        print("coclust: no certificate is written after an interruption", file=sys.stderr)
    return INTERRUPTED if interrupted else 0


def _draw_trade_off(matrix: Matrix, answer: Result, options: Namespace) -> None:
    sys.stdout.flush()
    with files.warnings_shown(), display.live() as show:
        show("refining within higher costs")
        if answer.cost != answer.best_cost:  # the curve begins without the slack
            answer = solving.solve(matrix, options.k, options.l, **_settings(options))
        limits = {"seed": options.seed, "time_limit": options.time_limit}
        results = cost_frontier.trade_off(matrix, answer, **limits)
    files.write_plot(options.trade_off, "trade_off", results)


def _certify(matrix: Matrix, answer: Result | Decision, options: Namespace) -> None:
    from coclust.certificate.prover import certify

    sys.stdout.flush()
    with display.live() as show:
        show("finding a witness for the lower bound")
        certificate = certify(matrix, answer)
    if options.certificate:
        with files.replacing(options.certificate) as path:
            certificate.save(path)
    if options.explain:
        if options.plot and answer.row_labels is not None:
            marked = witness_cells(certificate)
            files.write_plot(options.plot, "heatmap", matrix, answer, marked=marked)
        print(
            *explanation_text(matrix, certificate),
            sep="\n",
            file=sys.stderr if options.json else sys.stdout,
        )


def verify(options: Namespace) -> int:
    """Check a certificate. The status is 1 if it does not hold."""
    matrix = files.load(options)
    _say_how_read(options, matrix)
    try:
        certificate = Certificate.load(options.claim)
        # The export comes first, since another checker is of use where ours is slow.
        if options.cnf or options.proof:
            texts = verifier.formula_and_proof(matrix, certificate)
            for target, text in zip((options.cnf, options.proof), texts, strict=True):
                if target:
                    with files.replacing(target) as path:
                        path.write_text(text)
        print(f"Verified: {verifier.verify(matrix, certificate)}")
    except InvalidCertificate as error:
        print(f"coclust: not verified: {printable(str(error))}", file=sys.stderr)
        return 1
    if options.explain and Fraction(certificate.content["lower_bound"]) > 0:  # else it is unchecked
        _say(options, explanation_text(matrix, certificate))
    return 0


def _settings(options: Namespace) -> dict[str, Any]:
    keys = ("method", "consecutive", "time_limit", "seed", "workers", "refine")
    return {key: getattr(options, key) for key in keys}


def _search(matrix: Matrix, options: Namespace) -> tuple[Result | Decision, bool]:
    """The answer, and whether Ctrl-C cut it short."""
    settings = _settings(options)
    instance, c = (matrix, options.k, options.l), options.max_cost
    best: Result | None = None
    try:
        with display.live() as show:

            def note(result: Result) -> None:
                nonlocal best
                best = result
                show(f"cost {number(result.cost)}, lower bound {number(result.lower_bound)}")

            if c is None:
                return solving.solve(
                    *instance, callback=note, slack=options.slack, **settings
                ), False
            return solving.decide(*instance, c, callback=note, **settings), False
    except KeyboardInterrupt:
        print("coclust: interrupted; this is the best answer so far", file=sys.stderr)
        best = best or solving.solve(*instance, "lazy", options.consecutive, time_limit=0)
        if c is None:
            share = explained_variance(matrix, best.row_labels, best.column_labels)
            return replace(best, explained_variance=share), True
        return Decision(
            Verdict.UNKNOWN, c, None, None, None, best.lower_bound, best.method, best.k, best.l
        ), True


def _write_labels_and_plot(matrix: Matrix, answer: Result | Decision, options: Namespace) -> None:
    if answer.row_labels is None:
        if options.output or options.plot:
            print("coclust: there are no labels, so none are written or drawn", file=sys.stderr)
        return
    if options.output:
        files.write_csv(options.output, _label_rows(matrix, answer))
    if options.plot:
        files.write_plot(options.plot, "heatmap", matrix, answer)


def _label_rows(matrix: Matrix, answer: Any) -> Iterator[tuple[object, ...]]:
    yield "axis", "index", "name", "block"
    for axis, labels, own in zip(
        ("row", "column"), (answer.row_labels, answer.column_labels), names(matrix), strict=True
    ):
        yield from ((axis, index, own[index], block) for index, block in enumerate(labels))


def _as_json(matrix: Matrix, answer: Result | Decision) -> dict[str, Any]:
    rows, columns = (
        None if side is None else side.tolist()
        for side in (answer.row_labels, answer.column_labels)
    )
    return {
        "shape": matrix.shape,
        **{key: getattr(answer, key) for key in ("cost", "lower_bound", "status", "method")},
        "row_labels": rows,
        "column_labels": columns,
        "row_names": matrix.row_names,
        "column_names": matrix.column_names,
        "explained_variance": answer.explained_variance,
        "best_cost": answer.best_cost if isinstance(answer, Result) else None,
    }


def frontier(options: Namespace) -> int:
    """Solve over a grid of (k, ℓ), and show the table of costs."""
    matrix = files.load(options)
    axes = [
        min(size, _DEFAULT_BLOCKS) if given is None else given
        for given, size in zip((options.k, options.l), matrix.shape, strict=True)
    ]
    settings = {
        key: getattr(options, key) for key in ("consecutive", "time_limit", "seed", "workers")
    }
    done: dict[tuple[int, int], Result] = {}
    status = 0
    try:
        with display.live() as show:

            def note(pair: tuple[int, int], result: Result) -> None:
                done[pair] = result
                show(f"{len(done)} pairs done; {pair} costs {number(result.cost)}")

            costs = cost_frontier.frontier(matrix, *axes, callback=note, **settings)
    except KeyboardInterrupt:
        print(
            "coclust: interrupted; pairs that were not reached show rough bounds", file=sys.stderr
        )
        rough = cost_frontier.frontier(matrix, *axes, **settings | {"time_limit": 0})
        costs, status = cost_frontier.Frontier(rough.results | done), INTERRUPTED
    _say_how_read(options, matrix)
    header = "k", "l", "cost", "lower_bound", "status"
    rows = [(*pair, r.cost, r.lower_bound, r.status) for pair, r in costs.results.items()]
    if options.output:
        files.write_csv(options.output, [header, *rows])
    if options.plot:
        files.write_plot(options.plot, "frontier", costs, options.max_cost)
    if options.json:
        minimal = None if options.max_cost is None else costs.minimal_pairs(options.max_cost)
        results = [dict(zip(header, row, strict=True)) for row in rows]
        print(json.dumps({"shape": matrix.shape, "results": results, "minimal_pairs": minimal}))
    _say(options, display.frontier_text(costs, options.max_cost))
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
    _say_how_read(options, matrix)
    return 0


def _say_how_read(options: Namespace, matrix: Matrix) -> None:
    is_for_people = options.command != "export" and not getattr(options, "json", False)
    print(
        printable(f"Read {matrix.reading}"),
        file=sys.stdout if is_for_people else sys.stderr,
        flush=True,
    )


def _say(options: Namespace, text: Iterable[str]) -> None:
    if not getattr(options, "json", False):
        print("\n".join(text))
