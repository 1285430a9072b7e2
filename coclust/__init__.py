"""Exact co-clustering under the maximum norm."""

from coclust.errors import DataUnavailable, NotApplicable, TooLarge
from coclust.matrix import Matrix
from coclust.methods import METHODS, warm_up
from coclust.result import Decision, Result, Stats, Status, Verdict
from coclust.sat.engine import ENGINES
from coclust.scoring import cost
from coclust.solving import decide, solve

__all__ = [
    "ENGINES",
    "METHODS",
    "DataUnavailable",
    "Decision",
    "Matrix",
    "NotApplicable",
    "Result",
    "Stats",
    "Status",
    "TooLarge",
    "Verdict",
    "cost",
    "decide",
    "solve",
    "warm_up",
]
