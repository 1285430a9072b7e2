"""Exact co-clustering under the maximum norm."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coclust.base.scoring import cost
from coclust.base.squares import explained_variance
from coclust.cost_frontier import Frontier, frontier, trade_off
from coclust.errors import (
    DataUnavailable,
    DoubtfulReading,
    InvalidCertificate,
    NotApplicable,
    TooLarge,
)
from coclust.matrix import Matrix, as_matrix
from coclust.methods.complexity_table import ComplexityCase, complexity
from coclust.methods.polynomial.one_row_block import fewest_column_blocks
from coclust.methods.rescaling import rescale
from coclust.methods.sat.engine import ENGINES
from coclust.methods.table import METHOD_MODULES, METHODS, warm_up
from coclust.result import Decision, Result, Stats, Status, Verdict
from coclust.solving import decide, solve
from coclust.support.version import __version__

if TYPE_CHECKING:
    from coclust import datasets, reductions
    from coclust.certificate.certifying import certify
    from coclust.certificate.document import Certificate
    from coclust.certificate.verifier import verify
    from coclust.datasets.preparing import prepare
    from coclust.estimator import MaxNormCoclustering
    from coclust.io.reader import read_matrix
    from coclust.summary.summarizing import summarize
    from coclust.summary.summary import Summary

__all__ = [
    "ENGINES",
    "METHODS",
    "METHOD_MODULES",
    "Certificate",
    "ComplexityCase",
    "DataUnavailable",
    "Decision",
    "DoubtfulReading",
    "Frontier",
    "InvalidCertificate",
    "Matrix",
    "MaxNormCoclustering",
    "NotApplicable",
    "Result",
    "Stats",
    "Status",
    "Summary",
    "TooLarge",
    "Verdict",
    "__version__",
    "as_matrix",
    "certify",
    "complexity",
    "cost",
    "datasets",
    "decide",
    "explained_variance",
    "fewest_column_blocks",
    "frontier",
    "prepare",
    "read_matrix",
    "reductions",
    "rescale",
    "solve",
    "summarize",
    "trade_off",
    "verify",
    "warm_up",
]
_ON_FIRST_USE = {
    "Certificate": "certificate.document",
    "MaxNormCoclustering": "estimator",
    "Summary": "summary.summary",
    "certify": "certificate.certifying",
    "prepare": "datasets.preparing",
    "read_matrix": "io.reader",
    "summarize": "summary.summarizing",
    "verify": "certificate.verifier",
}


def __getattr__(name: str) -> Any:
    """What solving does not need loads on first use."""
    if name in _ON_FIRST_USE:
        return getattr(import_module(f"coclust.{_ON_FIRST_USE[name]}"), name)
    if name in ("datasets", "plot", "reductions", "text"):
        return import_module(f"coclust.{name}")
    raise AttributeError(f"module 'coclust' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
