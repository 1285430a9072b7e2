"""Exact co-clustering under the maximum norm."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coclust import datasets, reductions
from coclust.base.scoring import cost
from coclust.base.squares import explained_variance
from coclust.base.version import __version__
from coclust.certificate.document import Certificate
from coclust.certificate.verifier import verify
from coclust.cost_frontier import Frontier, frontier, trade_off
from coclust.datasets.preparing import prepare
from coclust.errors import (
    DataUnavailable,
    DoubtfulReading,
    InvalidCertificate,
    NotApplicable,
    TooLarge,
)
from coclust.io.reader import read_matrix
from coclust.matrix import Matrix, as_matrix
from coclust.methods.complexity_table import ComplexityCase, complexity
from coclust.methods.polynomial.one_row_block import fewest_column_blocks
from coclust.methods.rescaling import rescale
from coclust.methods.sat.engine import ENGINES
from coclust.methods.table import METHOD_MODULES, METHODS, warm_up
from coclust.result import Decision, Result, Stats, Status, Verdict
from coclust.solving import decide, solve

if TYPE_CHECKING:
    from coclust.certificate.prover import certify
    from coclust.estimator import MaxNormCoclustering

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
    "trade_off",
    "verify",
    "warm_up",
]
_ON_FIRST_USE = {
    "MaxNormCoclustering": "coclust.estimator",
    "certify": "coclust.certificate.prover",
}


def __getattr__(name: str) -> Any:
    """What is slow to import loads on first use."""
    if name in _ON_FIRST_USE:
        return getattr(import_module(_ON_FIRST_USE[name]), name)
    if name == "plot":
        return import_module("coclust.plot")
    raise AttributeError(f"module 'coclust' has no attribute {name!r}")
