"""Print the table in docs/refining.md: what refining gains and takes, on real and large data.

Usage: python scripts/refining_table.py [SEEDS]
"""

import itertools
import sys
import time
from functools import partial
from statistics import fmean, median

from sklearn.metrics import adjusted_rand_score

import coclust
from coclust import datasets

REAL = {
    "awa": (3, 6, 8, 11, 20),
    "yeast": (5,),
    "alpha_factor": (5,),
    "chen": (4,),
    "alizadeh": (3, 5),
    "golub": (5,),
    "singh": (5,),
    "tomlins": (5,),
}
LARGE = {
    "uniform, 2 values": partial(datasets.uniform, sigma=2),
    "uniform, 10 values": partial(datasets.uniform, sigma=10),
    "planted": partial(datasets.planted, k=5, l=5),
}


def shares(results: list[coclust.Result]) -> str:
    """The variance explained with the first seed, and the least with any."""
    found = [result.explained_variance or 0 for result in results]
    return f"{found[0]:.3f} ({min(found):.3f})"


def main(seeds: int) -> None:
    """Print one row for each instance."""
    coclust.warm_up()
    print("| data | k = ℓ | unrefined | refined | with 5% slack | agreement | seconds |")
    for name, blocks in REAL.items():
        matrix = datasets.load(name)
        for k in blocks:
            plain = coclust.solve(matrix, k, k, refine=False).explained_variance
            tight, loose = (
                [coclust.solve(matrix, k, k, seed=seed, slack=slack) for seed in range(seeds)]
                for slack in (0, 0.05)
            )
            agreement = fmean(
                adjusted_rand_score(getattr(a, side), getattr(b, side))
                for a, b in itertools.combinations(tight, 2)
                for side in ("row_labels", "column_labels")
            )
            seconds = median(result.stats.refining_seconds for result in tight)
            figures = f"{plain:.3f} | {shares(tight)} | {shares(loose)} | {agreement:.2f}"
            print(f"| `{name}` | {k} | {figures} | {seconds:.2f} |")
    for name, make in LARGE.items():
        values = make(5000, 5000)
        times: dict[bool, list[float]] = {False: [], True: []}
        for refine in (False, True) * 3:
            started = time.perf_counter()
            coclust.solve(values, 5, 5, refine=refine)
            times[refine].append(time.perf_counter() - started)
        print(f"5000 × 5000 {name}: {min(times[False]):.2f} s, refined {min(times[True]):.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
