"""`certify`."""

from typing import Any

from coclust.base.options import Options
from coclust.base.search import Effort
from coclust.certificate.document import Certificate
from coclust.certificate.prover import SHRINK_SECONDS, Prover
from coclust.certificate.summary_prover import SummaryProver
from coclust.result import Decision, Result
from coclust.summary.summary import Summary


def certify(
    matrix: Any,
    result: Result | Decision | Summary,
    *,
    shrink_seconds: float = SHRINK_SECONDS,
    time_limit: float | None = None,
    workers: int = 1,
    drat: bool = False,
) -> Certificate:
    """A certificate of an answer of `solve`, `decide` or `summarize`, whatever its method.

    The bound is proved again, which takes about as long as `lazy` needs for it, unless the answer
    was found with `keep_proof`. Labels from another solver may leave blocks unused; others are then
    split.

    Parameters
    ----------
    matrix
        The matrix that was solved, or the data that was summarised.
    result
        The answer to certify.
    shrink_seconds
        The most time to spend on making the witness smaller.
    time_limit
        Seconds after which to give up with `TimeoutError`.
    workers
        Threads for proving the bound again.
    drat
        Write a DRAT proof, which other checkers can read. That can take far longer. Consecutive
        blocks get one anyway, unless a short witness will do.

    Raises
    ------
    ValueError
        If the answer does not hold for this matrix.
    TooLarge
        If the proof is more than a certificate may hold.
    """
    effort = Effort.starting(Options.among(locals()))
    return prover_of(matrix, result).certificate(effort, drat, shrink_seconds)


def prover_of(matrix: Any, result: Result | Decision | Summary) -> Prover | SummaryProver:
    """The one for that kind of answer."""
    return SummaryProver(matrix, result) if isinstance(result, Summary) else Prover(matrix, result)
