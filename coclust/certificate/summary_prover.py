"""Writing the certificate of a summary."""

from fractions import Fraction
from typing import Any

from coclust.base.search import Effort
from coclust.certificate import summary_claim
from coclust.certificate.document import Certificate
from coclust.certificate.prover import SHRINK_SECONDS, Prover
from coclust.result import Decision, Verdict
from coclust.summary.folding import folded
from coclust.summary.summary import Summary, take_fingerprint
from coclust.summary.whole_numbers import on_grid


class SummaryProver:
    """A summary with the data that it stands for. It has the methods of `Prover`."""

    def __init__(self, data: Any, summary: Summary) -> None:
        layout, evidence = summary._layout, summary._evidence
        values, own = folded(data, layout.period)
        digest = summary_claim.digest(values)
        # A summary of release 0.3.0 holds the certificate's digest, which is slower to take.
        if evidence.digest not in (take_fingerprint(values), digest):
            raise ValueError("the summary is of other data")
        outliers = [[*place, 0][:2] for place, _ in summary.outliers]
        table, grid = own.table(values), evidence.grid
        if grid is not None:
            table = on_grid(table, *grid)[0]
        k, bound = summary.k, evidence.bound
        if summary.least_k is not None and grid is not None:
            # One row fewer must cost more than two tolerances.
            k, bound = max(summary.least_k - 1, 1), (2 * grid.points + 1) * (summary.least_k > 1)
        question = bound, "lazy", k, summary.l, evidence.consecutive
        answer = Decision(
            Verdict.UNKNOWN,
            bound,
            None,
            None,
            None,
            *question,
            ordered=evidence.ordered,
            _proof=evidence.proof,
        )
        self._prover = Prover(summary_claim.without(table, own, outliers), answer)
        self._bound = bound
        is_named = isinstance(layout.variables[0], str)
        self._content = {
            "format": summary_claim.FORMAT,
            "version": summary_claim.VERSION,
            "shape": list(values.shape),
            "sha256": digest,
            "variables": list(layout.variables) if is_named else None,
            "period": layout.period,
            "status": str(summary.status),
            "errors": list(summary.errors.values()),
            "tolerances": summary.tolerances and list(summary.tolerances.values()),
            "values": [
                [x if x == x else None for x in row] for row in summary.values.values.tolist()
            ],
            "row_labels": summary.row_labels.tolist(),
            "column_labels": summary.column_labels.tolist(),
            "outliers": outliers,
            "grid": grid and grid._asdict() | {"units": list(map(str, grid.units))},
        }

    def certificate(
        self, effort: Effort, drat: bool, shrink_seconds: float = SHRINK_SECONDS
    ) -> Certificate:
        """With a witness for the summary's bound."""
        inner = self._prover.certificate(effort, drat, shrink_seconds)
        return Certificate(self._content | {"bound": inner.content})

    def weaker(self) -> Certificate:
        """With the same errors, and only as much of the bound as needs no search."""
        inner = self._prover.weaker().content
        is_whole = float(Fraction(inner["lower_bound"])) >= self._bound
        status = self._content["status"] if is_whole else "feasible"
        return Certificate(self._content | {"status": status, "bound": inner})
