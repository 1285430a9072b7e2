"""What each stage of the search is worth: python scripts/stages.py. It prints a table in Markdown.

Each instance of the standard suite is solved with all stages, and again without each stage that
did any work on it. So are two large matrices, and some searches for the fewest rows. Each run has
2 s, and each instance three seeds. It takes about 10 minutes on two CPUs.
"""

import csv
import math
import pkgutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from ten_years import series

import coclust
from coclust import datasets

_SETS = ("easy", "medium", "hard", "many_blocks", "ordered", "wide")
_SEEDS = range(3)
_SECONDS = 2
_SHORT_SECONDS = 0.3  # A first run is slower, which matters below this. It is then repeated.
# The stages in `coclust.methods.lazy`. Proving cannot be left out, since it makes the search exact.
_STAGES = {
    "opening": "opening.stage",
    "diving": "diving.Diver.stage",
    "averaging": "averaging.stage",
    "each side by itself": "greedy.each_side_by_itself",
    "greedy": "greedy.stage",
    "packing": "packing.Packing.stage",
    "covering": "covering.stage",
    "SAT on the graph": "graph_sat.stage",
}

Search = Callable[..., Any]


class Outcome(NamedTuple):
    """How one search ended."""

    seconds: float
    gap: float


def export_suite(folder: Path) -> Iterator[Search]:
    """Yield a search for each instance of the suite."""
    for name in _SETS:
        command = "-m", "experiments", "export", f"+sweep={name}", "--to", str(folder / name)
        subprocess.run([sys.executable, *command], check=True, capture_output=True)
        for row in csv.DictReader((folder / name / "instances.csv").read_text().splitlines()):
            matrix = coclust.read_matrix(folder / name / row["file"]).values
            options: dict[str, Any] = {"ordered": row["ordered"] or None, "refine": False}
            yield partial(coclust.solve, matrix, int(row["k"]), int(row["l"]), **options)


def list_tolerances() -> Iterator[Search]:
    """Yield searches for the fewest rows."""
    for name in ("load", "greensboro", "sun", "wind"):
        yield partial(coclust.summarize, series(name, 0.05), error="10%", period=24)
    yield partial(coclust.summarize, datasets.distances(1000), error=60)
    yield partial(coclust.summarize, datasets.points(2000, 400, 6), error=1)
    yield partial(coclust.summarize, datasets.graph(500, 0.5), error=0.5)
    # The first two graphs have about as many edges as four and five colours allow.
    random_graphs = datasets.graph(150, 0.058), datasets.graph(100, 0.13)
    for graph in (*random_graphs, make_mycielski_graph(5), make_mycielski_graph(6)):
        yield partial(coclust.summarize, graph, error=0.5)


def list_large_matrices() -> Iterator[Search]:
    """Yield searches on two matrices of the sweep `scale`. The suite has none so large."""
    for size in (1000, 2236):
        matrix = datasets.planted(size, size, 11, 11, noise=0.8)
        yield partial(coclust.solve, matrix, 11, 11, refine=False)


def make_mycielski_graph(layers: int) -> Any:
    """Return the matrix of a sparse graph that needs four colours: a cone over an odd cycle."""
    length = 2 * layers + 1
    cycle = np.roll(np.eye(length), 1, axis=0) + np.roll(np.eye(length), -1, axis=0)
    path = np.eye(layers, k=1) + np.eye(layers, k=-1)
    path[0, 0] = 1
    edges = np.pad(np.kron(path, cycle), (0, 1))
    edges[-1, -1 - length : -1] = 1
    return 1 + np.maximum(edges, edges.T) - np.eye(len(edges))


def run(search: Search, seed: int) -> Outcome:
    """Time a search."""
    started = time.monotonic()
    answer = search(seed=seed, time_limit=_SECONDS)
    seconds = time.monotonic() - started
    if isinstance(answer, coclust.Summary):
        return Outcome(seconds, 1 - (answer.least_k or 1) / answer.k)
    return Outcome(seconds, 1 - answer.lower_bound / answer.cost if answer.cost else 0)


def find_used_stages(search: Search, seed: int) -> tuple[Outcome, set[str]]:
    """Run a search with all stages, and note which of them got more than one turn."""
    used = set()

    def watch(name: str, stage: Search) -> Search:
        def watched(*arguments: Any) -> Generator[int, None, None]:
            for turn, work in enumerate(stage(*arguments)):
                if turn:
                    used.add(name)
                yield work

        return watched

    with ExitStack() as stack:
        for name, place in _STAGES.items():
            target = f"coclust.methods.lazy.{place}"
            stack.enter_context(patch(target, watch(name, pkgutil.resolve_name(target))))
        return run(search, seed), used


def do_nothing(*_: Any) -> Generator[int, None, None]:
    """End at once, in place of a stage."""
    yield from ()


def compare(search: Search, seed: int) -> dict[str, tuple[Outcome, Outcome]]:
    """Return the outcomes with and without each stage that the search uses."""
    whole, used = find_used_stages(search, seed)
    if whole.seconds < _SHORT_SECONDS:
        whole = run(search, seed)
    pairs = {}
    for name in used:
        with patch(f"coclust.methods.lazy.{_STAGES[name]}", do_nothing):
            pairs[name] = whole, run(search, seed)
    return pairs


def describe(name: str, pairs: list[tuple[Outcome, Outcome]]) -> str:
    """Return a stage's line of the table."""
    sides = list(zip(*pairs, strict=True))
    proved = [sum(outcome.gap == 0 for outcome in side) for side in sides]
    gaps = [fmean(outcome.gap for outcome in side) for side in sides]
    ratios = [math.log(off.seconds / on.seconds) for on, off in pairs if on.gap == off.gap == 0]
    ratio = f"{math.exp(fmean(ratios)):.2f}× on {len(ratios)}" if ratios else ""
    cells = f"{proved[0]} | {proved[1]} | {gaps[0]:.2%} | {gaps[1]:.2%} | {ratio}"
    return f"| {name} | {len(pairs)} | {cells} |"


def main() -> None:
    """Print a line for each stage."""
    with tempfile.TemporaryDirectory() as folder:
        searches = [*export_suite(Path(folder)), *list_large_matrices(), *list_tolerances()]
    pairs = defaultdict(list)
    with ProcessPoolExecutor(2, initializer=coclust.warm_up) as pool:
        for seed in _SEEDS:
            for compared in pool.map(partial(compare, seed=seed), searches):
                for name, pair in compared.items():
                    pairs[name].append(pair)
    print("| stage | runs | proved | without it | mean gap | without it | time without it |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in _STAGES:
        print(describe(name, pairs[name]))


if __name__ == "__main__":
    main()
