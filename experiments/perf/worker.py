"""The pyperf program. It starts itself again for each worker process."""

import pickle
import sys
import time
from pathlib import Path

import pyperf

from experiments.foreign import commits, executables
from experiments.instances import load_matrix
from experiments.model import Run
from experiments.run.attempt import bound_solver, seed_generators, warm_up


def _time(loops: int, run: Run, loaded: list[object]) -> float:
    if not loaded:  # only in the process that times this run, and before its warm-up
        warm_up(run)
        loaded.append(load_matrix(run.data))
    with executables.staged(run, loaded[0]) as ready, commits.imports_of(run.solver):
        solve = bound_solver(ready, lambda *_, **__: None)
        seed_generators(run.spec.seed)
        started = time.perf_counter()
        for _ in range(loops):
            solve(loaded[0])
        return time.perf_counter() - started


if __name__ == "__main__":
    runner = pyperf.Runner(
        program_args=("-P", "-m", "experiments.perf.worker"),
        add_cmdline_args=lambda command, options: command.extend(("--runs", options.runs)),
        metadata={"checkout": str(Path(sys.modules["experiments"].__path__[0]).parent.name)},
    )
    runner.argparser.add_argument("--runs", required=True)
    for name, planned in pickle.loads(Path(runner.parse_args().runs).read_bytes()).items():
        runner.bench_time_func(name, _time, planned, [])
