"""The fewest rows of wide tables, beside greedy colouring: python scripts/wide_tables.py.

`summarize` gets a second, or as long as greedy colouring took if that is longer. It prints a table
in Markdown.
"""

import time
from collections.abc import Iterator
from typing import Any

import coclust
from coclust import datasets
from experiments.baselines import by_distances

_SEEDS = range(3)


def list_tables() -> Iterator[tuple[str, Any, float]]:
    """Yield the name, the matrix and the tolerance of each table."""
    yield "`points`", datasets.points(3000, 500, 6), 1
    yield "`points`", datasets.points(15_000, 100, 4), 0.8
    yield "`distances`", datasets.distances(1500), 60
    for vertices, density in ((500, 0.5), (900, 0.1), (2000, 0.9), (3000, 0.02)):
        yield f"`graph` of density {density}", datasets.graph(vertices, density), 0.5
    yield "`garber`", datasets.load("garber").values, 1.5
    yield "`yeast`", datasets.load("yeast").values, 40


def write_range(numbers: list[int]) -> str:
    """Write the least and the largest, or just one if they are the same."""
    return " to ".join(f"{number:,}" for number in sorted({min(numbers), max(numbers)}))


def main() -> None:
    """Print a line for each table."""
    coclust.warm_up()
    by_distances.warm_up()
    print("| data | shape | tolerance | greedy | its seconds | at once | `summarize` | at least |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, matrix, error in list_tables():
        started = time.monotonic()
        greedy = by_distances.count_greedy_rows(matrix, error)
        seconds = time.monotonic() - started
        first = coclust.summarize(matrix, error=error, time_limit=0)
        found = [
            coclust.summarize(matrix, error=error, time_limit=max(seconds, 1), seed=seed)
            for seed in _SEEDS
        ]
        rows = write_range([summary.k for summary in found])
        bounds = write_range([summary.least_k or 1 for summary in found])
        table = f"{name} | {matrix.shape[0]:,} × {matrix.shape[1]:,} | {error}"
        print(f"| {table} | {greedy:,} | {seconds:.2f} | {first.k:,} | {rows} | {bounds} |")


if __name__ == "__main__":
    main()
