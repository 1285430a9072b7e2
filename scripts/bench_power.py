"""How often a comparison finds a planted slowdown: python scripts/bench_power.py TRIALS [REGEX].

HEAD is set against copies of itself whose solves spin for longer, while every CPU but one is busy.
"""

import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from experiments.foreign.commits import git
from experiments.perf.interleaving import installed
from experiments.perf.regressions import FINE, INCONCLUSIVE, REGRESSION, compare
from experiments.run.processes import cpu_count

FACTORS = (2, 1.25, 1)
PATTERN = r"(Lazy|Consecutive|LocalSearch)\.time_solve"
SLOWER = """
def _slowed(function, factor={factor}):
    import functools, time

    @functools.wraps(function)
    def slowed(*arguments, **keywords):
        started = time.process_time()
        answer = function(*arguments, **keywords)
        end = started + factor * (time.process_time() - started)
        while time.process_time() < end:
            pass
        return answer

    return slowed

solve, decide = _slowed(solve), _slowed(decide)
"""
# It works and rests by turns, over much memory, which disturbs more than a steady loop does.
NEIGHBOUR = """
import random, time, numpy
values = numpy.ones(1 << 24)
while True:
    end = time.time() + random.uniform(0.5, 4)
    while time.time() < end:
        values += 1
    time.sleep(random.uniform(0, 0.3))
"""

if __name__ == "__main__":
    trials, pattern = int(sys.argv[1]), (sys.argv[2:] or [PATTERN])[0]
    base = installed(git("rev-parse", "HEAD").decode().strip())
    busy = [subprocess.Popen([sys.executable, "-c", NEIGHBOUR]) for _ in range(cpu_count() - 1)]
    try:
        for factor in FACTORS:
            with tempfile.TemporaryDirectory() as scratch:
                head = shutil.copytree(base, Path(scratch, "planted"))
                with (head / "coclust" / "__init__.py").open("a") as file:
                    file.write(SLOWER.format(factor=factor))
                found = Counter(compare(base, head, pattern)[0] for _ in range(trials))
            counts = found[REGRESSION], found[INCONCLUSIVE], found[FINE]
            print("{}×: {} regression, {} inconclusive, {} no regression".format(factor, *counts))
    finally:
        for process in busy:
            process.kill()
