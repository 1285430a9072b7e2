"""SAT engines behind one interface. No other module imports one."""

import ctypes
import math
import multiprocessing
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from itertools import takewhile
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Protocol

import numpy as np

from coclust.base.search import Effort
from coclust.errors import NotApplicable
from coclust.support.arrays import Array
from coclust.support.interrupts import interrupt_deferred

_SET_PARENT_DEATH_SIGNAL = 1
_starting = threading.Lock()


class Engine(Protocol):
    """What a `Formula` needs of a SAT solver."""

    def add(self, clauses: Array) -> None:
        """Add one clause per row."""

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Whether the clauses can be satisfied; None if `conflicts` were not enough to tell."""

    def model(self) -> list[int]:
        """The true literals, after `solve` has returned True."""

    def conflicts(self) -> int:
        """How many the solver has met so far; 0 if it does not tell."""

    def close(self) -> None:
        """Free the solver's memory."""


class _Incremental:
    """Any python-sat solver that has assumptions and conflict budgets."""

    def __init__(self, name: str, effort: Effort, **options: bool) -> None:
        from pysat.solvers import Solver

        self._owner = Solver(name=name, **options)  # deletes the solver when it goes
        self._solver = self._owner.solver
        # On the main thread python-sat jumps out of the solver on Ctrl-C, and leaves SIGINT dead.
        self._off_main_thread = ThreadPoolExecutor(1)

    def add(self, clauses: Array) -> None:
        deque(map(self._solver.add_clause, _rows(clauses)), maxlen=0)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        call = self._off_main_thread.submit(self._solver.solve_limited, assumptions)
        answer: bool | None = call.result()
        return answer

    def model(self) -> list[int]:
        return self._solver.get_model() or []

    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def close(self) -> None:
        self._off_main_thread.shutdown()
        with interrupt_deferred():  # or the solver would be freed a second time
            self._owner.delete()


class _Cadical195(_Incremental):
    """The default engine, called without python-sat's wrappers, which cost more than the calls."""

    def __init__(self, name: str, effort: Effort, with_proof: bool = False) -> None:
        import pysolvers

        super().__init__(name, effort, with_proof=with_proof)
        self._add = partial(pysolvers.cadical195_add_cl, self._solver.cadical)
        self._solve = partial(pysolvers.cadical195_solve_lim, self._solver.cadical)

    def add(self, clauses: Array) -> None:
        deque(map(self._add, _rows(clauses)), maxlen=0)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        code = self._solve(assumptions, 0)  # 0: leave SIGINT to Python
        self._solver.status = None if code == 0 else bool(code > 0)
        return None if code == 0 else bool(code > 0)


class Refuter:
    """CaDiCaL on a fixed formula, for which assumptions a refutation needs, and for its proof."""

    def __init__(
        self, clauses: Iterable[list[int]], effort: Effort, with_proof: bool = False
    ) -> None:
        self._engine, self._effort = _Cadical195("cadical195", effort, with_proof), effort
        self._solver = self._engine._solver
        try:
            for clause in clauses:
                self._solver.add_clause(clause)
                effort.check_time()
        except BaseException:
            self.close()  # the garbage collector may close the proof's file first, and crash
            raise

    def needed(self, assumptions: list[int], deadline: float = math.inf) -> list[int] | None:
        """The assumptions that a refutation uses; None if there is none before the deadline."""
        while (
            answer := self._engine.solve(assumptions, 2000)
        ) is None and time.monotonic() < deadline:
            self._effort.check_time()
        self._solver.prev_assumps = assumptions
        return (self._solver.get_core() or []) if answer is False else None

    def proof(self) -> str:
        """In the DRAT format, up to the empty clause."""
        steps = takewhile(lambda step: step.strip() != "0", self._solver.get_proof())
        return "".join(f"{step}\n" for step in (*steps, "0"))

    def close(self) -> None:
        """Free the solver's memory."""
        self._engine.close()


class _OneShot:
    """An engine that cannot resume: each question goes whole to a process that can be stopped."""

    def __init__(self, name: str, effort: Effort) -> None:
        self._name, self._effort = name, effort
        self._clauses: list[Array] = []
        self._model: list[int] | None = None

    def add(self, clauses: Array) -> None:
        self._clauses.append(clauses.astype(np.int32))

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        can_fork = "fork" in multiprocessing.get_all_start_methods()
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        receiver, sender = context.Pipe(duplex=False)
        clauses = [*self._clauses, np.array(assumptions, dtype=np.int32).reshape(-1, 1)]
        child = context.Process(target=_solve_once, args=(self._name, clauses, sender))
        _start(child)
        sender.close()
        try:
            while not receiver.poll(0.02):
                self._effort.check_time()
            self._model = receiver.recv()
        except EOFError:
            raise RuntimeError(f"the SAT engine {self._name} died without an answer") from None
        finally:
            child.kill()
            child.join()
            receiver.close()
        return self._model is not None

    def model(self) -> list[int]:
        return self._model or []

    def conflicts(self) -> int:
        return 0

    def close(self) -> None:
        self._clauses.clear()


def _start(child: BaseProcess) -> None:
    """A worker of a `multiprocessing.Pool` is a daemon, which may not have children.

    That rule is against orphans, and this child leaves none: it is killed with its parent.
    """
    with _starting:
        this = multiprocessing.current_process()
        was_daemon, this.daemon = this.daemon, False
        try:
            child.start()
        finally:
            this.daemon = was_daemon


def _solve_once(name: str, batches: list[Array], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL, 0, 0, 0)
    clauses = (clause for batch in batches for clause in batch.tolist())
    if name == "picosat":
        import pycosat

        model = pycosat.solve(clauses)
        sender.send(None if model == "UNSAT" else model)
        return
    from pysat.solvers import Solver

    solver = Solver(name=name, bootstrap_with=clauses)
    sender.send((solver.get_model() or []) if solver.solve() else None)


def _rows(clauses: Array) -> Iterator[tuple[int, ...]]:
    # zip reuses one tuple, where tolist() alone would make a list for each clause.
    return zip(*clauses.T.tolist(), strict=True)


_ENGINES: dict[str, Callable[[str, Effort], Engine]] = {
    "cadical195": _Cadical195,
    **dict.fromkeys(("cadical103", "cadical153", "cadical300"), _Incremental),
    **dict.fromkeys(("glucose3", "glucose4", "glucose42", "gluecard3", "gluecard4"), _Incremental),
    **dict.fromkeys(("maplechrono", "maplecm", "maplesat", "mergesat3"), _Incremental),
    **dict.fromkeys(("minicard", "minisat22"), _Incremental),
    # Kissat ignores assumptions and aborts on a second call; Lingeling has no conflict budget; and
    # pycosat, which wraps the paper's PicoSAT, takes a whole formula at once.
    **dict.fromkeys(("kissat404", "lingeling", "picosat"), _OneShot),
}
ENGINES = tuple(_ENGINES)
"""The names that `solve` takes as `engine`: the SAT solvers of python-sat, and "picosat"."""


def check_engine(name: str) -> None:
    """Raise `ValueError`, listing the choices, if there is no such engine."""
    if name not in _ENGINES:
        raise ValueError(f"unknown SAT engine {name!r}; choose from {', '.join(ENGINES)}")


def open_engine(effort: Effort) -> Engine:
    """A new solver of the kind that `effort` names. The caller must close it."""
    if effort.options.engine == "picosat" and find_spec("pycosat") is None:
        raise NotApplicable("the engine picosat needs pycosat: install the extra `picosat`")
    return _ENGINES[effort.options.engine](effort.options.engine, effort)
