"""What the harness itself costs for each run: python scripts/harness_overhead.py 500 20000"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import polars as pl


def sweep(runs: int, folder: str) -> float:
    """The seconds that a sweep of this many tiny runs takes."""
    axes = ["m=4", "n=4", "sigma=3", "k=2", "l=2", f"seed=range({runs})", f"results_dir={folder}"]
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "experiments", "run", *axes], check=True, capture_output=True
    )
    return time.perf_counter() - started


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or ["500"]):
        with tempfile.TemporaryDirectory() as scratch:
            first, again = sweep(count, scratch), sweep(count, scratch)
            solving = pl.read_parquet(Path(scratch, "adhoc", "runs.parquet"))["seconds"].sum()
        each = 1000 * (first - float(solving)) / count
        print(
            f"{count} runs: {each:.1f} ms each, all included; {again:.2f} s to rerun when finished"
        )
