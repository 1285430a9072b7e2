"""Rows and columns that sum up the others. Sums are far larger, and would decide the optimum."""

import re
import warnings

import numpy as np

from coclust.support.arrays import Array

TOTAL = re.compile(
    r"(?i)(grand |row[ _]?|col(umn)?[ _]?|overall )?"
    r"(totals?|sums?|summe|gesamt|insgesamt|totale|totaal|итого|всего|合計|合计)\W*|(?-i:[Aa]ll)\W*"
)
"""Not "ALL", which is a kind of leukaemia."""
_MEAN = re.compile(r"(?i)(grand |row[ _]?|col(umn)?[ _]?|overall )?(means?|average|avg)\W*")


def find_totals(lines: Array, names: list[str]) -> dict[int, str]:
    """The lines that are named as totals or means, and do hold those of all the others."""
    named = [at for at, name in enumerate(names) if TOTAL.fullmatch(name) or _MEAN.fullmatch(name)]
    if not 0 < len(named) <= 2 or len(names) - len(named) < 2 or names.count(names[named[0]]) > 1:
        return {}
    others = np.delete(lines, named, axis=0).astype(float)
    with warnings.catch_warnings(action="ignore"):  # the mean of nothing
        summaries = {"totals": np.nansum(others, axis=0), "means": np.nanmean(others, axis=0)}
    found: dict[int, str] = {}
    for at in named:
        line = lines[at].astype(float)
        known = line == line
        for kind, summary in summaries.items():
            if known.any() and np.allclose(summary[known], line[known], rtol=0.01):
                found.setdefault(at, f"it holds the {kind}")
    return found
