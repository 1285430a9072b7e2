"""A worker: imports and warms up solvers once, then forks a process for each run it is sent."""

import gc
import logging
import resource
import shutil
import sys
import traceback
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection

from experiments.errors import UsageError
from experiments.foreign import executables
from experiments.model import SOLVED, Outcome, Run
from experiments.run import processes
from experiments.run.attempt import traceback_of, warm_up
from experiments.run.certifying import certify_run
from experiments.run.judge import judge, score_ahead
from experiments.run.loading import Loads
from experiments.run.supervise import SweepGone, supervise


def serve(sweep: Connection, notes: str, cpus: list[int]) -> None:
    """Answer each run with (outcome, whether that is final), until the connection is closed.

    A text that is sent instead is a notice of the library, such as that it is compiling.
    """
    processes.adopt_orphans()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warm: set[str] = set()
    matrix, loads = None, None
    while True:
        processes.die_with_parent()  # an import may hang, and then nobody watches the connection
        run, sent = sweep.recv()
        matrix, loads = matrix if sent is None else sent, loads or Loads(notes, run)
        try:
            if run.solver["_target_"] not in warm:
                _warm_up(run, loads, sweep)
                warm.add(run.solver["_target_"])
            # From here the worker must outlive the sweep for a moment, to clean up after the run.
            processes.die_with_parent(False)
            with executables.staged(run, matrix) as ready:
                ahead = partial(score_ahead, run.spec, matrix)
                seen = supervise(ready, matrix, sweep.fileno(), cpus, meanwhile=ahead)
            outcome = judge(run.spec, matrix, seen)
            outcome.loaded = loads.of_run(run)
        except SweepGone:
            return
        except UsageError as error:
            outcome = Outcome("error", str(error))
        except Exception as error:
            outcome = Outcome("error", traceback_of(error))
        if run.certify and outcome.status in SOLVED:
            outcome.certificate = "not finished: error"
            sweep.send((outcome, False))  # so that nothing from here on can lose the proof
            try:
                certify_run(run, matrix, outcome, sweep.fileno(), cpus)
                loads.keep(run)
            except SweepGone:
                return
            except Exception:
                traceback.print_exc()
        sweep.send((outcome, True))


class _Notices(logging.Handler):
    """Passes the library's warnings to the sweep, which shows each once for all its workers."""

    def __init__(self, sweep: Connection) -> None:
        super().__init__()
        self._sweep = sweep

    def emit(self, record: logging.LogRecord) -> None:
        self._sweep.send(record.getMessage())


def _warm_up(run: Run, loads: Loads, sweep: Connection) -> None:
    notices = _Notices(sweep)
    logging.getLogger("coclust").addHandler(notices)
    gc.disable()  # importing makes many objects and little garbage
    try:
        warm_up(run)
    finally:
        gc.enable()
        logging.getLogger("coclust").removeHandler(notices)
        loads.keep(run)
    gc.freeze()  # a collection in a forked run would copy every page of the worker


if __name__ == "__main__":
    descriptor, folder, *given = sys.argv[1:]
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(descriptor)), folder, list(map(int, given)))
    shutil.rmtree(folder, ignore_errors=True)  # the sweep may have been killed
