"""Exact co-clustering under the maximum norm."""

from coclust import datasets, reductions
from coclust.complexity_table import ComplexityCase, complexity
from coclust.errors import DataUnavailable, NotApplicable, TooLarge
from coclust.matrix import Matrix
from coclust.methods import METHODS, warm_up
from coclust.polynomial.one_row_block import fewest_column_blocks
from coclust.rescaling import rescale
from coclust.result import Decision, Result, Stats, Status, Verdict
from coclust.sat.engine import ENGINES
from coclust.scoring import cost
from coclust.solving import decide, solve

__all__ = [
    "ENGINES",
    "METHODS",
    "ComplexityCase",
    "DataUnavailable",
    "Decision",
    "Matrix",
    "NotApplicable",
    "Result",
    "Stats",
    "Status",
    "TooLarge",
    "Verdict",
    "complexity",
    "cost",
    "datasets",
    "decide",
    "fewest_column_blocks",
    "reductions",
    "rescale",
    "solve",
    "warm_up",
]
