"""Take the machine's drift out of asv's history: python scripts/bench_history.py MACHINE.

asv times each commit at another hour. This times its new ones again, in turns with the latest of
the others that has the benchmark, and stores that one's figure times their ratio.
"""

import itertools
import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from experiments.foreign.commits import CHECKOUT
from experiments.perf.interleaving import installed, is_timed, levels, new_pass

_PASSES, _MOST_AT_ONCE = 3, 7
_KEPT_COLUMNS = 5  # of a row of results; the rest are asv's statistics of its own timing


def cases_of(results: dict[str, Any], are_new: bool) -> dict[str, tuple[list[Any], int]]:
    """Each timed case of one commit, with its row and its place there. A new row has statistics."""
    return {
        f"{name}({', '.join(values)})": (row, at)
        for name, row in results["results"].items()
        if is_timed(name) and row[0] and (len(row) > _KEPT_COLUMNS) == are_new
        for at, values in enumerate(itertools.product(*row[1]))
        if row[0][at] is not None and not math.isnan(row[0][at])
    }


def latest_times(history: list[dict[str, Any]]) -> dict[str, tuple[str, float]]:
    """For each case, the last commit that has it and its time. A commit may have only some."""
    return {
        case: (commit["commit_hash"], row[0][place])
        for commit in history
        for case, (row, place) in cases_of(commit, are_new=False).items()
    }


def retime(commits: list[dict[str, Any]], others: list[dict[str, Any]]) -> None:
    """Replace the new times of these commits."""
    sides = [cases_of(commit, are_new=True) for commit in commits]
    known = latest_times(others)
    anchors = sorted({known[case][0] for side in sides for case in side if case in known})
    sites = list(map(installed, [*(commit["commit_hash"] for commit in commits), *anchors]))
    passes = defaultdict(list)
    for _ in range(_PASSES):
        with new_pass(sites) as this:
            for case in (case for case in this.cases(".") if any(case in side for side in sides)):
                print(case, file=sys.stderr)
                passes[case].append([figure or math.nan for figure in this.measure(case)])
    for case, figures in passes.items():
        ran = [at for at in range(len(sites)) if all(own[at] > 0 for own in figures)]
        times = dict(zip(ran, levels([[own[at] for at in ran] for own in figures]), strict=True))
        scale = 1.0
        if case in known and (anchor := len(commits) + anchors.index(known[case][0])) in times:
            scale = known[case][1] / times[anchor]
        for at in (at for at, side in enumerate(sides) if case in side and at in times):
            row, place = sides[at][case]
            row[0][place] = scale * times[at]
    for row, _ in itertools.chain(*(side.values() for side in sides)):
        del row[_KEPT_COLUMNS:]


def level(folder: Path) -> None:
    """Do that for every new commit of one machine, the oldest first."""
    history = [(path, json.loads(path.read_text())) for path in folder.glob("*-*.json")]
    history.sort(key=lambda entry: entry[1]["date"])
    while new := [entry for entry in history if cases_of(entry[1], True)][:_MOST_AT_ONCE]:
        others = [commit for _, commit in history if not cases_of(commit, True)]
        if len(new) == 1 and not others:  # there is nothing to set it against yet
            return
        retime([commit for _, commit in new], others)
        for path, commit in new:
            path.write_text(json.dumps(commit))


if __name__ == "__main__":
    level(CHECKOUT / "results" / "asv" / sys.argv[1])
