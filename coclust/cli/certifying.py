"""What the commands do with certificates."""

import sys
from argparse import Namespace
from fractions import Fraction
from typing import Any

from coclust.base.options import Options
from coclust.base.search import Effort
from coclust.certificate import verifier
from coclust.certificate.document import Certificate
from coclust.cli import display, files
from coclust.cli.explanation import explanation_text, witness_cells
from coclust.errors import InvalidCertificate, TooLarge
from coclust.matrix import Matrix
from coclust.screen.prose import say, warn
from coclust.screen.sections import HEIGHT
from coclust.screen.status import live

_LEAST_SECONDS = 1.0  # so that a search which used up its time can still write out its proof
_MOST_MARKED = 300  # cells; more would hide the heat map


def certify(matrix: Matrix, answer: Any, options: Namespace, seconds: float | None) -> bool:
    """Write and explain the best certificate that there is time for. True after Ctrl-C."""
    from coclust.certificate.certifying import prover_of

    prover, cause = prover_of(matrix, answer), None
    limit = None if seconds is None else max(seconds, _LEAST_SECONDS)
    try:
        with live() as show:
            show("finding a witness for the lower bound")
            effort = Effort.starting(
                Options(time_limit=limit, seed=options.seed, workers=options.workers)
            )
            certificate = prover.certificate(effort, getattr(options, "drat", False))
    except (TimeoutError, TooLarge, KeyboardInterrupt) as error:
        certificate, cause = prover.weaker(), error
        bound = certificate.content.get("lower_bound")  # a summary's is in other units
        what = f"a lower bound of {bound} is" if bound else "the errors and a weaker bound are"
        warn(f"coclust: warning: {str(error) or 'interrupted'}, so only {what} certified")
    if options.certificate:
        with files.replacing(options.certificate) as path:
            certificate.save(path)
    if getattr(options, "explain", False):
        if options.plot and answer.row_labels is not None:
            if len(marked := witness_cells(matrix, certificate)) <= _MOST_MARKED:
                files.write_plot(options.plot, "heatmap", matrix, answer, marked=marked)
            else:
                warn("coclust: the witness is too large to mark on the plot")
        text = explanation_text(
            matrix, certificate, None if options.all else display.EXPLANATION_HEIGHT
        )
        print("", *text, sep="\n", file=sys.stderr if options.json else sys.stdout)
    return isinstance(cause, KeyboardInterrupt)


def verify(options: Namespace) -> int:
    """Check the certificate, and export and explain it if asked. Returns the exit status."""
    try:
        certificate = Certificate.load(options.claim)
        if verifier.is_of_a_summary(certificate):
            _read_as_summarized(certificate, options)
        matrix = files.load(options)
        files.say_how_read(options, matrix)
        # A stored proof is exported first, since another checker is of use where ours is slow.
        to_export = bool(options.cnf or options.proof)
        if to_export and verifier.has_proof(certificate):
            _export(matrix, certificate, options)
            to_export = False
        say(f"Verified: {verifier.verify(matrix, certificate, cover_steps=options.cover_steps)}")
    except InvalidCertificate as error:
        warn(f"coclust: not verified: {error}")
        return 1
    if options.explain and Fraction(certificate.content["lower_bound"]) > 0:  # else it is unchecked
        text = explanation_text(matrix, certificate, None if options.all else HEIGHT - 3)
        print("", *text, sep="\n", flush=True)
    if to_export:
        from coclust.certificate.prover import with_drat

        with live() as show:
            show("proving the bound again by SAT, for the export")
            certificate = with_drat(matrix, certificate)
        _export(matrix, certificate, options)
    return 0


def _read_as_summarized(certificate: Certificate, options: Namespace) -> None:
    """The certificate names its variables, so the user need not pick them again."""
    if options.explain or options.cnf or options.proof:
        raise ValueError("--explain, --cnf and --proof are not for the certificate of a summary")
    names, is_picked = certificate.content.get("variables"), options.columns or options.drop
    if type(names) is list and not (is_picked or options.transpose or options.long):
        options.columns = list(map(str, names))


def _export(matrix: Matrix, certificate: Certificate, options: Namespace) -> None:
    texts = verifier.formula_and_proof(matrix, certificate)
    for target, text in zip((options.cnf, options.proof), texts, strict=True):
        if target:
            with files.replacing(target) as path:
                path.write_text(text)
