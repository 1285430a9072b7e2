"""Compare two commits on the asv suite: python scripts/bench_compare.py BASE [HEAD] [-b REGEX].

It exits with 0 for no regression, 1 for slower, hungrier or wrong, 2 for a broken build, 3 if
nothing was measured, and 4 if the passes disagree.
"""

import os
import subprocess
import sys

from coclust.screen.prose import Parser, say, warn
from experiments.foreign.commits import git
from experiments.perf.interleaving import BrokenBuild, installed
from experiments.perf.regressions import BROKEN_BUILD, NOTHING_MEASURED, compare


def resolve(revision: str) -> str:
    """The commit's full hash. Exits if there is no such commit."""
    try:
        return git("rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}").decode().strip()
    except subprocess.CalledProcessError:
        say(f"nothing measured: {revision!r} is not a commit")
        sys.exit(NOTHING_MEASURED)


if __name__ == "__main__":
    parser = Parser(description=" ".join(str(__doc__).split()))
    parser.add_argument("base")
    parser.add_argument("head", nargs="?", default="HEAD")
    parser.add_argument("--bench", "-b", default=".", metavar="REGEX")
    parser.add_argument("--machine", help="has no effect, since nothing is stored")
    given = parser.parse_args()
    os.environ.setdefault("COCLUST_BENCH_SEEDS", "20")  # or a seed's luck would pass for a change
    try:
        base, head = map(installed, [resolve(given.base), resolve(given.head)])
        status, sentences = compare(base, head, given.bench, tell=lambda case: warn(f"  {case}"))
    except BrokenBuild as error:
        cause, _, details = str(error).partition("\n")
        print(details, end="", file=sys.stderr)
        status, sentences = BROKEN_BUILD, [f"broken build: {cause}"]
    for sentence in sentences:
        say(sentence)
    sys.exit(status)
