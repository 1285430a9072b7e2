#!/usr/bin/env python3
"""A solver that is a program of its own, and could be in any language.

python -m experiments run --config-dir examples/external_solver solver=auto,descent
"""

import argparse
import json
import math
import random
import time
from pathlib import Path

Matrix = list[list[float]]


def widths(matrix: Matrix, rows: list[int], columns: list[int]) -> list[float]:
    """The ranges of the clusters, the widest first."""
    clusters: dict[tuple[int, int], list[float]] = {}
    for block, values in zip(rows, matrix, strict=True):
        for other, value in zip(columns, values, strict=True):
            if not math.isnan(value):
                clusters.setdefault((block, other), []).append(value)
    return sorted((max(cells) - min(cells) for cells in clusters.values()), reverse=True)


def main() -> None:
    """Print a line of JSON for each better solution."""
    parser = argparse.ArgumentParser()
    parser.add_argument("matrix", type=Path)
    parser.add_argument("blocks", type=int, nargs=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--restarts", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=math.inf)
    options = parser.parse_args()
    deadline, chance = time.monotonic() + 0.8 * options.seconds, random.Random(options.seed)
    matrix = [list(map(float, text.split())) for text in options.matrix.read_text().splitlines()]
    sizes, best = (len(matrix), len(matrix[0])), [math.inf]
    for restart in range(options.restarts):
        print(f"restart {restart}")  # any other line goes to the run's log
        rows, columns = labels = [
            [chance.randrange(blocks) for _ in range(size)]
            for size, blocks in zip(sizes, options.blocks, strict=True)
        ]
        present = widths(matrix, rows, columns)
        for _ in range(10 * sum(sizes)):
            if present[:1] < best:
                best = present[:1]
                answer = {"row_labels": rows, "column_labels": columns, "restart": restart}
                print(json.dumps(answer), flush=True)  # or it is lost if the run is killed
            if time.monotonic() > deadline:
                return
            side = chance.randrange(2)
            at = chance.randrange(sizes[side])
            before, labels[side][at] = labels[side][at], chance.randrange(options.blocks[side])
            if (moved := widths(matrix, rows, columns)) <= present:
                present = moved
            else:
                labels[side][at] = before


if __name__ == "__main__":
    main()
