"""A worker: imports and warms up solvers once, then forks a process for each run it is sent."""

import gc
import resource
import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from experiments.model import Outcome, Run
from experiments.run import processes
from experiments.run.judge import judge
from experiments.run.supervise import SweepGone, supervise
from experiments.targets import function_of


def serve(sweep: Connection) -> None:
    processes.adopt_orphans()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warm: set[str] = set()
    matrix = None
    while True:
        processes.die_with_parent()  # an import may hang, and then nobody watches the connection
        run, sent = sweep.recv()
        matrix = matrix if sent is None else sent
        try:
            _prepare(run, warm)
            # From here the worker must outlive the sweep for a moment, to clean up after the run.
            processes.die_with_parent(False)
            outcome = judge(run.cell, matrix, supervise(run, matrix, sweep.fileno()))
        except SweepGone:
            return
        except Exception:
            outcome = Outcome("error", traceback.format_exc())
        sweep.send(outcome)


def _prepare(run: Run, warm: set[str]) -> None:
    """Import the solver, and call its module's `warm_up` if it has one, outside any timing."""
    module: Any = sys.modules[function_of(run.solver).__module__]
    if module.__name__ not in warm:
        getattr(module, "warm_up", lambda: None)()
        warm.add(module.__name__)
        gc.freeze()  # a collection in a forked run would copy every page of the worker


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
