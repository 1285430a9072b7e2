"""Times the README's `summarize` example with an empty cache and a full one, beside a commit."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from coclust.screen.prose import Parser

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = "summarize examples/town.csv --period 1d --columns load -k 8 --outliers 3 --plot out.png"
WARM_STARTS = 3  # They follow each cold start.


def unpack(commit: str, folder: Path) -> None:
    """Put the commit's library and examples in the folder, with bytecode as after installing."""
    archive = subprocess.check_output(["git", "archive", commit, "coclust", "examples"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", "coclust"], cwd=folder, check=True)


def time_example(folder: Path) -> float:
    """Return the seconds that the example takes, with every cache of kernels in the folder."""
    import matplotlib

    environment = os.environ | dict.fromkeys(("XDG_CACHE_HOME", "TMPDIR"), str(folder))
    environment.pop("NUMBA_CACHE_DIR", None)
    environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # Its list of fonts is not ours.
    command = [sys.executable, "-m", "coclust", *EXAMPLE.split()]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def report(start: str, base: list[float], head: list[float]) -> None:
    """Print the medians, and the range of the ratios of runs that were next to each other."""
    ratios = [ours / theirs for ours, theirs in zip(head, base, strict=True)]
    print(
        f"{start}: {statistics.median(head):.2f} s against {statistics.median(base):.2f} s, "
        f"a ratio of {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    )


def main() -> None:
    """Time HEAD and the other commit in turns, so that noise hits both alike."""
    parser = Parser(description=__doc__)
    parser.add_argument("base", help="the commit to compare HEAD with")
    parser.add_argument("--rounds", type=int, default=3, help="how many cold starts of each")
    options = parser.parse_args()

    cold: tuple[list[float], list[float]] = [], []
    warm: tuple[list[float], list[float]] = [], []
    for _ in range(options.rounds):
        with tempfile.TemporaryDirectory() as base, tempfile.TemporaryDirectory() as head:
            folders = Path(base), Path(head)
            for commit, folder, times in zip((options.base, "HEAD"), folders, cold, strict=True):
                unpack(commit, folder)
                times.append(time_example(folder))
            for _ in range(WARM_STARTS):
                for folder, times in zip(folders, warm, strict=True):
                    times.append(time_example(folder))
    report("empty cache", *cold)
    report("full cache", *warm)


if __name__ == "__main__":
    main()
