"""Compare two commits on the asv suite: python scripts/bench_compare.py BASE [HEAD] [-b REGEX].

asv's own commands exit alike for a regression and for a broken build. This exits with
0 no regression, 1 slower, hungrier or wrong, 2 a broken build, 3 nothing measured.
"""

import argparse
import itertools
import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

FINE, REGRESSION, BROKEN_BUILD, NOTHING_MEASURED = range(4)
ROOT = Path(__file__).resolve().parents[1]
CANARY = "surroundings.track_installed"
FACTORS = {"time": 1.5, "timeraw": 1.5, "peakmem": 1.2, "track": 1.2}

Figures = dict[str, float | None]
"""By benchmark and parameters: None if it failed, NaN if it was skipped."""


def measure(commit: str, pattern: str, machine: str) -> Figures:
    """Run the matching benchmarks on one commit, leaving the stored history alone."""
    with tempfile.TemporaryDirectory() as results:
        config = json.loads((ROOT / "asv.conf.json").read_text()) | {"results_dir": results}
        with tempfile.NamedTemporaryFile("w", dir=ROOT, prefix=".asv-", suffix=".json") as file:
            json.dump(config, file)
            file.flush()
            options = ["--config", file.name, "-m", machine, "-b", pattern, "-b", CANARY, "-e"]
            subprocess.run([sys.executable, "-m", "asv", "run", *options, f"{commit}^!"], cwd=ROOT)
        figures: Figures = {}
        for path in Path(results).glob(f"*/{commit[:8]}-*.json"):
            for name, (values, parameters, *_) in json.loads(path.read_text())["results"].items():
                cases = [f"{name}({', '.join(case)})" for case in itertools.product(*parameters)]
                figures |= dict(zip(cases, values or [None] * len(cases), strict=True))
        return figures


def worse(before: Figures, after: Figures) -> dict[str, str]:
    """What regressed, and how."""
    found = {}
    for name, new in after.items():
        old, kind = before.get(name), name.partition("(")[0].rpartition(".")[2].partition("_")[0]
        if new is None:
            found[name] = "failed: a wrong answer or an error"
        elif (
            old is not None
            and not math.isnan(old)
            and (math.isnan(new) or new > FACTORS[kind] * old)
        ):
            found[name] = "is no longer measured" if math.isnan(new) else f"{old:.4g} -> {new:.4g}"
    return found


def compare(base: str, head: str, pattern: str, machine: str) -> tuple[int, str]:
    """The exit status and the message."""
    before, after = (measure(commit, pattern, machine) for commit in (base, head))
    for commit, figures in ((base, before), (head, after)):
        if figures.pop(f"{CANARY}()", None) is None:
            return BROKEN_BUILD, f"broken build: {commit[:8]} could not be built or imported"
    if noisy := [name for name in worse(before, after) if ".time" in name and after[name]]:
        # A slowdown must show twice, against the slower of the base's two times.
        again = "|".join({re.escape(name.partition("(")[0]) for name in noisy})
        for commit, figures, pick in ((base, before, max), (head, after, min)):
            for name, value in measure(commit, again, machine).items():
                if name in noisy and value is not None:
                    figures[name] = pick(value, figures[name] or value)
    if found := worse(before, after):
        return REGRESSION, "\n".join(f"regression: {name} {how}" for name, how in found.items())
    shared = sum(
        not math.isnan((before.get(name) or 0) + (new or 0))
        for name, new in after.items()
        if before.get(name) is not None
    )
    if shared == 0:
        return NOTHING_MEASURED, "nothing measured: no benchmark gave a figure on both commits"
    return FINE, f"no regression in {shared} figures"


def resolve(revision: str) -> str:
    """The commit's full hash. Exits if there is no such commit."""
    command = ["git", "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip()
    if not found:
        print(f"nothing measured: {revision!r} is not a commit")
        sys.exit(NOTHING_MEASURED)
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base")
    parser.add_argument("head", nargs="?", default="HEAD")
    parser.add_argument("--bench", "-b", default=".", metavar="REGEX")
    parser.add_argument("--machine", default="local")
    given = parser.parse_args()
    status, message = compare(resolve(given.base), resolve(given.head), given.bench, given.machine)
    print(f"\n{message}")
    sys.exit(status)
